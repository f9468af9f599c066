//! The peer that benchmarks time labels against: the guarded evaluator, on the whole surviving graph.

use super::{Evaluator, Facts, Local, Query};
use crate::graph::Graph;
use crate::ids::Node;

/// A first-order formula, ready to be evaluated on one graph.
pub struct Afresh {
    local: Local,
    facts: Facts,
}

impl Afresh {
    /// `None` unless `text` has a local normal form on `graph`.
    pub fn new(graph: &Graph, text: &str) -> Option<Self> {
        let query = Query::compile(text, graph).ok()?;
        Some(Self {
            local: Local::new(&query.program, graph.node_count(), &graph.ball_bound()).ok()?,
            facts: Facts::new(graph, &query),
        })
    }

    /// Takes the `failed` nodes out, and returns the evaluation, with 1 for true. Each of `arguments`
    /// is a variable and a node that it stands for or holds. A node is its position in the graph.
    pub fn question(&self, arguments: &[(&str, usize)], failed: &[usize]) -> impl Fn() -> Option<i64> {
        let (program, count) = (&self.local.0, self.facts.links.node_count());
        let (mut roles, mut is_live) = (vec![0; count], vec![true; count]);
        for (variable, name) in program.arguments.iter().enumerate() {
            arguments.iter().filter(|(given, _)| given == name).for_each(|&(_, node)| roles[node] |= 1 << variable);
        }
        failed.iter().for_each(|&node| is_live[node] = false);
        let facts = self.facts.retaining(|one, other| is_live[one as usize] && is_live[other as usize]);
        move || {
            let mut evaluator = Evaluator::new(program, &facts, usize::MAX).with_arguments(&roles);
            for &counter in &program.counters {
                let value = match program.clauses[counter].guard() {
                    Some(_) => evaluator.value(counter),
                    None => evaluator.share(counter, (0..count as Node).filter(|&node| is_live[node as usize])),
                };
                evaluator.counters.push(value);
            }
            evaluator.value(program.root()).known()
        }
    }
}
