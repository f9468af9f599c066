//! Model checking: a formula's value on a whole graph, or the nodes that satisfy it.
//!
//! A first-order formula is evaluated in its local normal form, which takes linear time where degrees
//! are low. If that is not over in about linear time, or the formula quantifies over sets, the covers
//! and the type engine take over: they build labels for this one question.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::compiler::{LocalForm, Query};
use crate::error::{Code, Error};
use crate::graph::{Graph, Value};
use crate::label::{DecodeError, LinkIndex};
use crate::logic::{Clause, DirectEvaluator, Facts, Program, Residual, is_set};
use crate::nodes::Node;
use crate::scheme::Differences;
use crate::scheme::build::{DEFAULT_MAX_LABEL_BYTES, Job};
use crate::scheme::formula::build::{Cover, FormulaOptions, build};
use crate::scheme::formula::evaluate_within;
use crate::{Answer, Arguments, Failures, Header};

/// The steps of direct evaluation that cost about as much as labels would: for any graph, and for each node and link.
const DIRECT_STEPS: (usize, usize) = (1 << 24, 1 << 10);

/// A formula with its arguments, on one graph.
pub(crate) struct Check {
    graph: Graph,
    /// It tests an attribute wherever the formula asked for a set argument's members.
    query: Query,
    /// The node of each argument; none for a set, and for the last if that is free.
    nodes: Vec<Option<Node>>,
}

impl Check {
    /// `given` has the node or the members of each argument. Only the last may be missing, and is then free.
    pub fn new(mut graph: Graph, mut query: Query, given: &BTreeMap<&str, Vec<Node>>) -> Self {
        let mut nodes = Vec::new();
        for (variable, name) in query.program.arguments.clone().iter().enumerate() {
            let members = given.get(name.as_str()).map_or(&[][..], Vec::as_slice);
            nodes.push(members.first().copied().filter(|_| !is_set(name)));
            if is_set(name) {
                // No attribute test can spell this name.
                let attribute = format!("\0{name}");
                graph
                    .node_attributes
                    .0
                    .insert(attribute.clone(), members.iter().map(|&node| (node, Value::Number(1.0))).collect());
                query.test_instead_of(variable, attribute);
            }
        }
        Self { graph, query, nodes }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn is_term(&self) -> bool {
        self.query.program.is_term
    }

    fn free(&self) -> Option<usize> {
        let last = self.nodes.len().checked_sub(1)?;
        (self.nodes[last].is_none() && !is_set(&self.query.program.arguments[last])).then_some(last)
    }

    /// The value, with 1 for true; or with a free variable, that for each node. Each node gets a fresh `budget`.
    pub fn values(&self, budget: &Budget<'_>) -> Result<Vec<i64>, Error> {
        let steps = DIRECT_STEPS.0 + DIRECT_STEPS.1 * (self.graph.node_count() + self.graph.table.len());
        if let Some(values) = self.directly(&budget.with_steps(steps), budget)? {
            return Ok(values);
        }
        match self.by_labels(budget, &Differences::default()) {
            // A dense graph is narrow in no cover, but may be small.
            Err(error) if error.code() == Code::OverBudget => {
                self.directly(&budget.with_steps(usize::MAX), budget)?.ok_or(error)
            }
            other => other,
        }
    }

    /// `None` if the formula has no local form, or takes more than the budget `in_all` or that `at_one_node`.
    pub(super) fn directly(&self, in_all: &Budget<'_>, at_one_node: &Budget<'_>) -> Result<Option<Vec<i64>>, Error> {
        let (count, free, program) = (self.graph.node_count() as Node, self.free(), &self.query.program);
        // The normal form then treats the free variable as one that a quantifier has bound.
        let open =
            Program { arguments: program.arguments[..free.unwrap_or(self.nodes.len())].to_vec(), ..program.clone() };
        let program = match LocalForm::new(&open, &self.graph, u64::MAX) {
            _ if count == 0 => open,
            Ok(LocalForm(program)) => program,
            Err(_) => return Ok(None),
        };
        let facts = Facts::new(&self.graph, &self.query);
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
            let at = |node| {
                free.iter().for_each(|&variable| evaluator.bind(variable, node));
                metered(&mut evaluator, &|evaluator| evaluator.value(program.root()))
            };
            (0..if free.is_some() { count } else { 1 }).map(at).collect::<Option<Vec<_>>>()
        })();
        budget.progress.check()?;
        Ok(values
            .map(|values| values.into_iter().map(|value| value.known().ok_or(DecodeError::Overflow)).collect())
            .transpose()?)
    }

    /// The values under `failures`, from the labels that a user would build. Failed nodes have no value.
    pub fn by_labels(&self, budget: &Budget<'_>, failures: &Differences<Node, LinkIndex>) -> Result<Vec<i64>, Error> {
        let job = Job { steps: budget.steps, ..Job::new(&self.graph, DEFAULT_MAX_LABEL_BYTES, budget.progress) };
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
        let at = |free: Node| {
            let named = self.query.program.arguments.iter().zip(&self.nodes);
            let arguments = named.fold(Arguments::new(), |arguments, (name, node)| match is_set(name) {
                true => arguments.set(name, []),
                false => arguments.node(name, labeling.label_of(node.unwrap_or(free))),
            });
            Ok(match evaluate_within(&budget.fresh(), &header, &arguments, &failures)? {
                Answer::Truth(truth) => truth.into(),
                Answer::Number(number) => number,
            })
        };
        match self.free() {
            Some(_) => (0..self.graph.node_count() as Node)
                .into_par_iter()
                .filter(|node| !failed.contains(node))
                .map(at)
                .collect(),
            None => Ok(vec![at(0)?]),
        }
    }
}
