//! Asks a new labeling some sample questions, so that one which is ready answers.

use fastrand::Rng;
use indexmap::IndexSet;

use crate::error::Error;
use crate::label::{DecodeError, Labeling};
use crate::logic::Facts;
use crate::nodes::Node;
use crate::scheme::Failures;
use crate::scheme::build::Job;
use crate::scheme::formula::{Arguments, Header, evaluate_within};

const QUESTIONS: usize = 8;

/// The failed nodes of a question, and the members of each of its sets.
const FAILURES: usize = 4;
const MEMBERS: usize = 2;

/// A sample question may take a job's steps divided by this, since users ask harder ones.
const SHARE: usize = 4;

/// The steps of the median sample question. The first one fails the node of highest degree.
pub(super) fn usual_steps(job: Job<'_>, facts: &Facts, labeling: &Labeling) -> Result<usize, Error> {
    let header = Header::parse(&labeling.header().unwrap_or_default())?;
    let (count, mut rng) = (job.graph.node_count(), Rng::with_seed(0));
    let busiest = (0..count as Node).max_by_key(|&node| facts.links.of(node).len());
    let mut steps = [0; QUESTIONS];
    for (question, steps) in steps.iter_mut().enumerate() {
        let mut failed = IndexSet::<Node>::from_iter(busiest.filter(|_| question == 0));
        failed.extend((0..FAILURES).map(|_| rng.u32(..count as Node)));
        failed.truncate(if header.failures { FAILURES.min(count / 2) } else { 0 });
        let mut live = std::iter::repeat_with(|| rng.u32(..count as Node)).filter(|node| !failed.contains(node));
        let mut labels = live.by_ref().map(|node| labeling.label_of(node));
        let arguments =
            header.node_arguments().zip(&mut labels).fold(Arguments::new(), |all, (name, node)| all.node(name, node));
        let arguments =
            header.set_arguments().fold(arguments, |all, name| all.set(name, labels.by_ref().take(MEMBERS)));
        let failures = failed.iter().map(|&node| labeling.label_of(node)).fold(Failures::new(), Failures::node);

        let budget = job.budget(job.steps / SHARE);
        if evaluate_within(&budget, &header, &arguments, &failures) == Err(DecodeError::OverBudget) {
            job.progress.check()?;
            return Err(Error::over_budget(
                "its labels take too long to decode. Nest fewer quantifiers, or lower the bounds on `hops` and `distance`",
            ));
        }
        *steps = budget.spent();
    }
    steps.sort_unstable();
    Ok(steps[QUESTIONS / 2])
}
