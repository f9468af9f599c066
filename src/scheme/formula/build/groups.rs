//! Finds the members of a formula's searches, and divides them into the groups that labels on `balls` hold.

use crate::error::Error;
use crate::logic::{Clause, DirectEvaluator, Facts, LinksWithKinds, Program, Residual};
use crate::nodes::{Bfs, Node};
use crate::scheme::build::Job;

/// Some members of one search.
pub(super) struct Group {
    pub members: Vec<Node>,
    /// Whether every label needs it, because the search has few members before any question.
    pub is_for_all: bool,
}

/// The groups of all searches. Gives each search its value among the `baselines`, where the other counters have theirs.
pub(super) fn groups(
    job: Job<'_>,
    program: &Program,
    facts: &Facts,
    baselines: &mut [Residual],
) -> Result<Vec<Group>, Error> {
    let (mut groups, budget) = (Vec::new(), job.budget(job.steps / 2));
    let mut evaluator = DirectEvaluator::new(program, facts, &budget);
    for (position, &part) in program.counters.iter().enumerate() {
        let Clause::Search(search) = &program.clauses[part] else { continue };
        let most = usize::try_from(search.most).unwrap_or(usize::MAX);
        // The count of the members has shown that no one node takes long.
        let nodes = in_clumps(&facts.links, most.saturating_add(1)).into_iter().inspect(|_| budget.refill());
        let members = evaluator.members(search, nodes);
        evaluator.counters = baselines[..position].to_vec();
        baselines[position] = evaluator.by_count(search).unwrap_or_else(|| evaluator.search(search, &members)).into();
        job.progress.check()?;
        if budget.check().is_err() {
            let cause =
                format!("the search for {} nodes among {} takes too long. Ask for fewer", search.picks, members.len());
            return Err(Error::over_budget(cause));
        }
        let (count, is_for_all) = ((members.len() / most.saturating_add(1)).max(1), members.len() <= most);
        let start = |group: usize| group * members.len() / count;
        let own =
            (0..count).map(|group| Group { members: members[start(group)..start(group + 1)].to_vec(), is_for_all });
        groups.extend(own.filter(|group| !group.members.is_empty()));
    }
    Ok(groups)
}

/// All nodes, as connected clumps of up to `size`, so that the balls of a group overlap.
fn in_clumps(links: &LinksWithKinds, size: usize) -> Vec<Node> {
    let (mut order, mut is_taken, mut search) =
        (Vec::new(), vec![false; links.node_count()], Bfs::new(links.node_count()));
    for start in 0..links.node_count() as Node {
        if !is_taken[start as usize] {
            let around = |node| links.around(node).filter(|&other| !is_taken[other as usize]);
            let clump = search.run_up_to(size, [start], u32::MAX, around);
            clump.iter().for_each(|&node| is_taken[node as usize] = true);
            order.extend(clump);
        }
    }
    order
}
