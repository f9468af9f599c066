//! Adds up the counters of a local normal form over the breadth-first tree.

use crate::budget::Budget;
use crate::error::Error;
use crate::label::DecodeError;
use crate::logic::{Clause, DirectEvaluator, Facts, LinksWithKinds, Program, Residual};
use crate::simulator::tree::Tree;

/// A formula in local normal form, which every node knows as part of its program.
pub(crate) struct Counters {
    pub program: Program,
    /// A node's shares depend on nothing farther away.
    pub radius: u32,
    /// Whether it is [summed](Program::summed) over a free variable. A node's answer is then its share of the last counter.
    pub is_query: bool,
    /// For each counter, how many of the first must be known before it.
    needs: Vec<usize>,
}

impl Counters {
    pub fn new(program: Program, radius: u32, is_query: bool) -> Self {
        let mut needs: Vec<usize> = Vec::new();
        for clause in &program.clauses {
            needs.push(match *clause {
                Clause::Counter(count) => program.counter(count) + 1,
                _ => clause.parts().iter().map(|&part| needs[part]).max().unwrap_or(0),
            });
        }
        Self { needs: program.counters.iter().map(|&count| needs[count]).collect(), program, radius, is_query }
    }

    /// The position of the counter that no node adds up, because its shares are the answers.
    pub fn unsummed(&self) -> Option<usize> {
        self.needs.len().checked_sub(1).filter(|_| self.is_query)
    }

    /// This node's answer, from its `share` of the counter at a position, given the first ones. Counters that do not
    /// depend on each other share a wave.
    pub(super) async fn answer(
        &self,
        tree: &Tree<'_>,
        mut share: impl AsyncFnMut(usize, &[Residual]) -> Result<Residual, Error>,
    ) -> Result<i64, Error> {
        let (mut totals, count) = (Vec::new(), self.unsummed().unwrap_or(self.needs.len()));
        while totals.len() < count {
            let ready = (totals.len()..count).take_while(|&position| self.needs[position] <= totals.len());
            let mut shares = Vec::new();
            for position in ready {
                shares.push(share(position, &totals).await?.known());
            }
            let sum = |(own, other): (Option<i64>, Option<i64>)| own?.checked_add(other?);
            let sums = tree.aggregate(shares, |own, other| own.into_iter().zip(other).map(sum).collect()).await;
            totals.extend(sums.into_iter().map(|sum| sum.map_or(Residual::Overflow, Residual::Known)));
        }
        if let Some(last) = self.unsummed() {
            return Ok(share(last, &totals).await?.known().ok_or(DecodeError::Overflow)?);
        }
        let links = LinksWithKinds::from_rows(std::iter::empty::<std::iter::Empty<_>>());
        let nothing = Facts { links, node_tests: 0, passed: Vec::new() };
        let unlimited = Budget::default().with_steps(usize::MAX);
        let mut evaluator = DirectEvaluator::new(&self.program, &nothing, &unlimited);
        evaluator.counters = totals;
        Ok(evaluator.value(self.program.root()).known().ok_or(DecodeError::Overflow)?)
    }
}
