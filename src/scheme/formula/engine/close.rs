//! The values that a type has when nothing lies outside its part: every pending atom is false.

use rustc_hash::FxHashMap;

use super::join::Summary;
use super::types::{Type, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Clause, ClauseId, Residual, ResidualSum};

impl Summary {
    /// The value of the program's subject at `position`, where the first `counters` are known.
    pub fn value(
        &self,
        types: &mut Types<'_>,
        position: usize,
        counters: &[Residual],
    ) -> Result<Residual, DecodeError> {
        let subject = types.program.counters.get(position).copied().unwrap_or(types.program.root());
        types.close(subject, self.of[position], counters)
    }
}

impl Types<'_> {
    /// The value of a program in normal form, given all its `counters`.
    pub fn whole(&mut self, counters: &[Residual]) -> Result<Residual, DecodeError> {
        self.close(self.program.root(), Type::EMPTY_PART, counters)
    }

    fn close(&mut self, clause: ClauseId, of: Type, counters: &[Residual]) -> Result<Residual, DecodeError> {
        let mut evaluator = Evaluator { types: self, counters, known: FxHashMap::default() };
        let value = evaluator.close(clause, of);
        self.budget.check()?;
        Ok(value)
    }
}

struct Evaluator<'t, 'p> {
    types: &'t Types<'p>,
    counters: &'t [Residual],
    known: FxHashMap<(ClauseId, Type), Residual>,
}

impl Evaluator<'_, '_> {
    /// Once the budget has run out, values are invalid.
    fn close(&mut self, clause: ClauseId, of: Type) -> Residual {
        let value = if self.types.budget.check().is_err() { false.into() } else { self.compute(clause, of) };
        _ = self.types.budget.spend(4 * value.size());
        value
    }

    fn compute(&mut self, clause: ClauseId, of: Type) -> Residual {
        let program = self.types.program;
        let settled = self.types.settled(clause, of).map(Residual::Known);
        if let Some(value) = settled.or_else(|| self.known.get(&(clause, of)).cloned()) {
            return value;
        }
        let value = match (&program.clauses[clause], self.types.shape(clause, of).as_ref()) {
            (Clause::Literal { holds, .. }, _) => (!holds).into(),
            // A sum closes only the nodes that it has placed.
            (Clause::Amount { .. }, _) => Residual::Known(0),
            (&Clause::Counter(count), _) => Residual::counter(program.counter(count), self.counters),
            (Clause::Junction { connective, parts }, TypeShape::Parts(types)) => {
                Residual::junction(*connective, parts.iter().zip(types).map(|(&part, &of)| self.close(part, of)))
            }
            (&Clause::OverNodes { connective, body, .. }, TypeShape::Nodes { inside: cases, .. }) => {
                Residual::junction(connective, cases.iter().map(|&case| self.close(body, case)))
            }
            (Clause::OverSets { .. }, TypeShape::Subsets(cases)) => {
                let block = self.types.block(clause);
                Residual::junction(block.connective, cases.iter().map(|&case| self.close(block.body, case)))
            }
            // Only forged labels leave the whole graph with a terminal.
            (_, TypeShape::Branch { .. }) => false.into(),
            (Clause::Binary { operator, parts }, TypeShape::Parts(types)) => {
                Residual::binary(*operator, [0, 1].map(|side| self.close(parts[side], types[side])))
            }
            (&Clause::Count { arity, precision, body, .. }, TypeShape::Tuples(tallies)) => {
                let mut total = ResidualSum::default();
                for tally in tallies.iter().filter(|tally| tally.placed.count_ones() as usize == arity) {
                    match (self.close(body, tally.body), tally.count.try_into()) {
                        (Residual::Known(0), _) => {}
                        (term, Ok(times)) => total.add(term, times),
                        (_, Err(_)) => total.add(Residual::Overflow, 1),
                    }
                }
                match total.finish() {
                    Residual::Known(count @ 0..) => Residual::Known(precision.reduce(count as u128) as i64),
                    other => other,
                }
            }
            _ => unreachable!("a type is made and read along its clause, so it has that clause's shape"),
        };
        self.known.insert((clause, of), value.clone());
        value
    }
}
