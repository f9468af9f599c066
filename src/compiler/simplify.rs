//! Builds clauses in their simplest form.
//!
//! A type follows its formula's shape, so each rule here shortens labels: constants fold, equal clauses are shared, and
//! a quantifier covers only the parts that use its variable.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::logic::{Clause, ClauseId, Connective, Operator, Program, Spacing};

/// Distinct clauses, each after its parts.
#[derive(Clone, Default)]
pub(super) struct Clauses {
    /// That of the program which they are of.
    pub spacing: Spacing,
    all: IndexSet<Clause>,
    free: Vec<u64>,
    depths: Vec<usize>,
    negations: FxHashMap<ClauseId, ClauseId>,
}

impl Index<ClauseId> for Clauses {
    type Output = Clause;

    fn index(&self, clause: ClauseId) -> &Clause {
        &self.all[clause]
    }
}

impl Clauses {
    /// The clauses of `program`, under the same ids.
    pub fn of(program: &Program) -> Self {
        let mut clauses = Self { spacing: program.spacing, ..Self::default() };
        program.clauses.iter().for_each(|clause| _ = clauses.add(clause.clone()));
        clauses
    }

    pub fn free(&self, clause: ClauseId) -> u64 {
        self.free[clause]
    }

    pub fn depth(&self, clause: ClauseId) -> usize {
        self.depths[clause]
    }

    pub fn add(&mut self, clause: Clause) -> ClauseId {
        let (free, depth) = (clause.free(&self.free), clause.depth(&self.depths));
        let (id, is_new) = self.all.insert_full(clause);
        self.free.extend(is_new.then_some(free));
        self.depths.extend(is_new.then_some(depth));
        id
    }

    pub fn truth(&mut self, truth: bool) -> ClauseId {
        self.add(Clause::Constant(truth.into()))
    }

    pub fn constant(&self, clause: ClauseId) -> Option<i64> {
        match self.all[clause] {
            Clause::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The parts of `clause` if it is a junction of this `connective`, else the clause alone.
    pub fn cases(&self, connective: Connective, clause: ClauseId) -> Vec<ClauseId> {
        match &self.all[clause] {
            Clause::Junction { connective: inner, parts } if *inner == connective => parts.clone(),
            _ => vec![clause],
        }
    }

    pub fn junction(&mut self, connective: Connective, parts: Vec<ClauseId>) -> ClauseId {
        let (decisive, neutral) = (self.truth(connective.decisive()), self.truth(!connective.decisive()));
        let mut parts: Vec<ClauseId> = parts.into_iter().flat_map(|part| self.cases(connective, part)).collect();
        parts.retain(|&part| part != neutral);
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            _ if parts.contains(&decisive) => decisive,
            [] => neutral,
            [only] => only,
            _ => self.add(Clause::Junction { connective, parts }),
        }
    }

    pub fn binary(&mut self, operator: Operator, parts: [ClauseId; 2]) -> ClauseId {
        match (operator, parts.map(|part| self.constant(part))) {
            (_, [Some(left), Some(right)]) if let Some(value) = operator.apply(left, right) => {
                self.add(Clause::Constant(value))
            }
            (Operator::Add | Operator::Subtract, [_, Some(0)]) | (Operator::Multiply, [Some(0), _] | [_, Some(1)]) => {
                parts[0]
            }
            (Operator::Add, [Some(0), _]) | (Operator::Multiply, [Some(1), _] | [_, Some(0)]) => parts[1],
            _ => self.add(Clause::Binary { operator, parts }),
        }
    }

    /// `term` compared with a constant.
    pub fn compare(&mut self, term: ClauseId, operator: Operator, constant: i64) -> ClauseId {
        let constant = self.add(Clause::Constant(constant));
        self.binary(operator, [term, constant])
    }

    /// The sum of `terms`, as a balanced tree.
    pub fn sum(&mut self, terms: &[ClauseId]) -> ClauseId {
        match terms {
            [] => self.truth(false),
            [only] => *only,
            _ => {
                let halves = <[_; 2]>::from(terms.split_at(terms.len() / 2)).map(|half| self.sum(half));
                self.binary(Operator::Add, halves)
            }
        }
    }

    /// The clause that is 1 where `clause` is 0, and 0 elsewhere.
    pub fn negation(&mut self, clause: ClauseId) -> ClauseId {
        if let Some(&known) = self.negations.get(&clause) {
            return known;
        }
        let negation = match self[clause].clone() {
            Clause::Literal { atom, holds } => self.add(Clause::Literal { atom, holds: !holds }),
            Clause::Junction { connective, parts } => {
                let parts = parts.into_iter().map(|part| self.negation(part)).collect();
                self.junction(connective.opposite(), parts)
            }
            Clause::Binary { operator, parts } if !operator.is_arithmetic() => self.binary(operator.negated(), parts),
            Clause::OverNodes { connective, variable, guard, body } => {
                let body = self.negation(body);
                self.add(Clause::OverNodes { connective: connective.opposite(), variable, guard, body })
            }
            _ => self.compare(clause, Operator::Equal, 0),
        };
        self.negations.insert(clause, negation);
        negation
    }

    /// `clause` with other `parts` in the place of its own.
    pub fn with_parts(&mut self, clause: &Clause, parts: Vec<ClauseId>) -> ClauseId {
        match *clause {
            Clause::Junction { connective, .. } => self.junction(connective, parts),
            Clause::Binary { operator, .. } => self.binary(operator, [parts[0], parts[1]]),
            _ => {
                let mut clause = clause.clone();
                clause.parts_mut().copy_from_slice(&parts);
                self.add(clause)
            }
        }
    }

    /// `exists` or `forall` over nodes or `sets`, pushed as far into `body` as it goes.
    pub fn quantify(&mut self, connective: Connective, sets: bool, variable: usize, body: ClauseId) -> ClauseId {
        let cases = self.cases(connective, body);
        if cases.len() > 1 {
            let cases = cases.into_iter().map(|case| self.quantify(connective, sets, variable, case)).collect();
            return self.junction(connective, cases);
        }
        let (inside, mut outside): (Vec<_>, Vec<_>) =
            self.cases(connective.opposite(), body).into_iter().partition(|&part| self.free[part] >> variable & 1 == 1);
        let (is_idle, body) = (inside.is_empty(), self.junction(connective.opposite(), inside));
        // There is always a set, but every node may have failed, so even a quantifier whose node variable is unused
        // must stay.
        match (sets, is_idle) {
            (true, true) => {}
            (true, false) => {
                let body = self.set_quantifiers_first(connective, variable, body);
                outside.push(self.add(Clause::OverSets { connective, variable, body }));
            }
            (false, _) => outside.push(self.add(Clause::OverNodes { connective, variable, guard: None, body })),
        }
        self.junction(connective.opposite(), outside)
    }

    /// `body` with a set quantifier among its parts moved in front, so that it is next to that over `variable`. The
    /// type engine takes such neighbours as one.
    fn set_quantifiers_first(&mut self, connective: Connective, variable: usize, body: ClauseId) -> ClauseId {
        let mut parts = self.cases(connective.opposite(), body);
        let as_inner = |part: ClauseId| match self[part] {
            Clause::OverSets { connective: own, variable: inner, body } if own == connective && inner > variable => {
                Some((inner, body))
            }
            _ => None,
        };
        let inner =
            Vec::from_iter(parts.iter().enumerate().filter_map(|(place, &part)| Some((place, as_inner(part)?))));
        let [(place, (variable, inner_body))] = inner[..] else { return body };
        parts[place] = inner_body;
        let body = self.junction(connective.opposite(), parts);
        let body = self.set_quantifiers_first(connective, variable, body);
        self.add(Clause::OverSets { connective, variable, body })
    }

    /// The clauses that `root` needs, renumbered, with `root` last.
    fn finish(self, root: ClauseId) -> Vec<Clause> {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            if needed[id] {
                self.all[id].parts().iter().for_each(|&part| needed[part] = true);
            }
        }
        let (mut kept, mut new_ids) = (Vec::new(), Vec::new());
        for (mut clause, needed) in self.all.into_iter().zip(needed) {
            new_ids.push(kept.len());
            clause.parts_mut().iter_mut().for_each(|part| *part = new_ids[*part]);
            kept.extend(needed.then_some(clause));
        }
        kept
    }

    /// The program that has the arguments and tests of `model`, and `root` as its root clause.
    pub fn into_program(self, root: ClauseId, model: &Program) -> Program {
        model.with_clauses(self.finish(root))
    }
}

impl Clause {
    fn parts_mut(&mut self) -> &mut [ClauseId] {
        match self {
            Self::Constant(_) | Self::Literal { .. } | Self::Amount { .. } => &mut [],
            Self::Junction { parts, .. } => parts,
            Self::Binary { parts, .. } => parts,
            Self::Search(search) => &mut search.parts,
            Self::OverNodes { body, .. }
            | Self::OverSets { body, .. }
            | Self::Count { body, .. }
            | Self::Counter(body) => std::slice::from_mut(body),
        }
    }
}

impl Connective {
    pub(super) fn opposite(self) -> Self {
        if self == Self::Any { Self::All } else { Self::Any }
    }
}
