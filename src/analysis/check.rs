//! Model checking: a formula's value on a whole graph, or the tuples that satisfy it.
//!
//! A first-order formula is evaluated in its local normal form, which takes linear time where degrees
//! are low. If that is not over in about linear time, or the formula quantifies over sets, the covers
//! and the type engine take over: they build labels for this one question.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::instance::Instance;
use crate::budget::Budget;
use crate::compiler::LocalForm;
use crate::error::{Code, Error};
use crate::label::{DecodeError, LinkIndex};
use crate::logic::{Clause, Decimal, DirectEvaluator, Facts, Program, Residual, Spacing};
use crate::nodes::Node;
use crate::scheme::Differences;
use crate::scheme::build::{DEFAULT_MAX_LABEL_BYTES, Job};
use crate::scheme::formula::build::{Cover, FormulaOptions, build};
use crate::scheme::formula::evaluate_within;
use crate::{Arguments, Failures, Header};

/// The steps of direct evaluation that cost about as much as labels would: for any graph, and for each node and link.
const DIRECT_STEPS: (usize, usize) = (1 << 24, 1 << 10);

/// Labels are decoded for so many nodes at a time, so that a list can stop at its limit.
const BATCH: usize = 1 << 10;

/// Nodes for all free variables, each with the value there, which is 1 for true. Those with the value 0 are left out.
pub(crate) type Found = Vec<(Vec<Node>, Decimal)>;

/// Which values are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// Each has a node for all free variables but the last, which goes through all nodes.
    pub starts: &'a [Vec<Node>],
    /// The search stops once it has found so many.
    pub most: usize,
}

#[cfg(test)]
impl Wanted<'_> {
    /// With one free variable or none.
    pub const ALL: Self = Self { starts: &[Vec::new()], most: usize::MAX };
}

impl Instance<'_> {
    /// The values for the free variables that are `wanted`, in order. Each gets a fresh `budget`.
    pub fn values(&self, wanted: Wanted<'_>, budget: &Budget<'_>) -> Result<Found, Error> {
        let size = self.graph.node_count() + self.graph.table.len();
        let steps = DIRECT_STEPS.0 + (DIRECT_STEPS.1 + 8 * wanted.starts.len()) * size;
        if let Some(values) = self.directly(wanted, &budget.with_steps(steps), budget)? {
            return Ok(values);
        }
        match self.by_labels(wanted, budget, &Differences::default()) {
            // A dense graph is narrow in no cover, but may be small.
            Err(error) if error.code() == Code::OverBudget => {
                self.directly(wanted, &budget.with_steps(usize::MAX), budget)?.ok_or(error)
            }
            other => other,
        }
    }

    /// The position of each start that is `wanted`, with each node for the last variable if any is free.
    fn tuples(&self, Wanted { starts, .. }: Wanted<'_>) -> impl Iterator<Item = (usize, Option<Node>)> + use<> {
        let (is_free, count) = (self.given < self.nodes.len(), self.graph.node_count() as Node);
        let lasts = (0..if is_free { count } else { 1 }).map(move |node| is_free.then_some(node));
        (0..starts.len()).flat_map(move |start| lasts.clone().map(move |last| (start, last)))
    }

    /// `None` if the formula has no local form, or takes more than the budget `in_all` or that `at_one_node`.
    pub(super) fn directly(
        &self,
        wanted: Wanted<'_>,
        in_all: &Budget<'_>,
        at_one_node: &Budget<'_>,
    ) -> Result<Option<Found>, Error> {
        // The normal form then treats a free variable as one that a quantifier has bound.
        let open =
            Program { arguments: self.query.program.arguments[..self.given].to_vec(), ..self.query.program.clone() };
        // Where no quantifier needs `distance` as its guard, it ranges over fewer nodes by hops.
        let by_hops = (open.spacing != Spacing::Hops).then(|| Program { spacing: Spacing::Hops, ..open.clone() });
        let is_near = |LocalForm(form): &LocalForm| {
            form.clauses.iter().filter_map(Clause::guard).all(|guard| guard.hops < u32::MAX)
        };
        let by_hops = by_hops.and_then(|program| self.query.local_form(&program, self.graph, 0).ok()).filter(is_near);
        let program = match by_hops.map_or_else(|| self.query.local_form(&open, self.graph, u64::MAX), Ok) {
            _ if self.graph.node_count() == 0 => open,
            Ok(LocalForm(program)) => program,
            Err(_) => return Ok(None),
        };
        let facts = Facts::new(self.graph, &self.query);
        let count = facts.links.node_count() as Node;
        let budget = at_one_node.with_steps(at_one_node.steps.min(in_all.steps));
        let mut evaluator = DirectEvaluator::new(&program, &facts, &budget);
        (0..)
            .zip(&self.nodes)
            .for_each(|(variable, node)| node.iter().for_each(|&node| evaluator.bind(variable, node)));
        let metered = |evaluator: &mut DirectEvaluator<'_>, work: &dyn Fn(&mut DirectEvaluator<'_>) -> Residual| {
            budget.refill();
            let value = work(evaluator);
            budget.check().and(in_all.spend(budget.spent())).ok().map(|()| value)
        };
        let values = (|| {
            for &counter in &program.counters {
                let total = match &program.clauses[counter] {
                    Clause::Search(search) => metered(&mut evaluator, &|evaluator| {
                        let truth = evaluator.by_count(search).unwrap_or_else(|| {
                            let members = evaluator.members(search, (0..count).inspect(|_| budget.refill()));
                            evaluator.search(search, &members)
                        });
                        truth.into()
                    }),
                    clause if clause.guard().is_some() => {
                        metered(&mut evaluator, &|evaluator| evaluator.value(counter))
                    }
                    _ => (0..count)
                        .map(|node| metered(&mut evaluator, &|evaluator| evaluator.share(counter, [node])))
                        .sum(),
                };
                evaluator.counters.push(total?);
            }
            let mut found = Vec::new();
            for (start, last) in self.tuples(wanted) {
                let tuple = || wanted.starts[start].iter().copied().chain(last);
                (self.given..).zip(tuple()).for_each(|(variable, node)| evaluator.bind(variable, node));
                let value = metered(&mut evaluator, &|evaluator| evaluator.value(program.root()))?.known();
                found.extend((value != Some(0)).then(|| (tuple().collect(), value)));
                if found.len() >= wanted.most {
                    break;
                }
            }
            Some(found)
        })();
        budget.progress.check()?;
        let exact = |(tuple, value): (_, Option<i64>)| {
            Ok((tuple, Decimal::new(value.ok_or(DecodeError::Overflow)?, program.places)))
        };
        values.map(|values| values.into_iter().map(exact).collect()).transpose()
    }

    /// The values under `failures`, from the labels that a user would build. Failed nodes have no value.
    pub fn by_labels(
        &self,
        wanted: Wanted<'_>,
        budget: &Budget<'_>,
        failures: &Differences<Node, LinkIndex>,
    ) -> Result<Found, Error> {
        let job = Job { steps: budget.steps, ..Job::new(self.graph, DEFAULT_MAX_LABEL_BYTES, budget.progress) };
        // The limit on labels is not the caller's to raise.
        let built = build(job, &self.query, FormulaOptions { cover: Cover::Auto, failures: !failures.is_empty() });
        let labeling = built.map_err(|error| error.with_hint(None))?.0;
        let failed = FxHashSet::from_iter(&failures.nodes);
        let failures = Failures::of(Differences {
            nodes: failures.nodes.iter().map(|&node| labeling.label_of(node)).collect(),
            pairs: failures.pairs.iter().map(|ends| ends.map(|end| labeling.label_of(end))).collect(),
            links: failures.links.iter().filter_map(|&link| labeling.link_label_of(link)).collect(),
            changes: Vec::new(),
        });
        let header = Header::parse(&labeling.header().unwrap_or_default())?;
        let at = |(start, last): (usize, Option<Node>)| {
            let tuple = Vec::from_iter(wanted.starts[start].iter().copied().chain(last));
            let nodes = self.nodes[..self.given].iter().copied().chain(tuple.iter().copied().map(Some));
            let named = self.query.program.arguments.iter().zip(nodes);
            let arguments = named.fold(Arguments::new(), |arguments, (name, node)| match node {
                Some(node) => arguments.node(name, labeling.label_of(node)),
                None => arguments.set(name, []),
            });
            Ok((tuple, evaluate_within(&budget.fresh(), &header, &arguments, &failures)?))
        };
        let mut tuples =
            self.tuples(wanted).filter(|(_, last)| last.is_none_or(|last| !failed.contains(&last))).peekable();
        let mut found = Found::new();
        while found.len() < wanted.most && tuples.peek().is_some() {
            let batch = Vec::from_iter(tuples.by_ref().take(BATCH)).into_par_iter().map(at);
            found.extend(batch.collect::<Result<Found, Error>>()?.into_iter().filter(|(_, value)| *value != 0.into()));
        }
        found.truncate(wanted.most);
        Ok(found)
    }
}
