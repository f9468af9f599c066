//! Set quantifiers on parts that have terminals.
//!
//! A terminal's *state* says which of a quantifier's sets hold it, or that it has failed. The quantifier's type is a
//! decision diagram: it branches on the states of the terminals in their order, and ends in the cases that are open in
//! those states. The states [settle](super::assume) most cases, so the cost follows the terminals and not the nodes
//! beside them. Two diagrams are joined state by state.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assume::Assumption;
use super::join::Joiner;
use super::join_spec::{Class, JoinKind};
use super::types::{Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::logic::{Clause, ClauseId, Connective};

/// The place in the order of the terminal that a join takes in. It comes after all that stay.
const ABSORBED: Class = Class::MAX;

/// Marks the clause in the key of a join that is not narrowed yet.
const NOT_NARROWED: u32 = 1 << 31;

/// Neighbouring set quantifiers of one kind, which are taken as one.
pub(super) struct Block {
    pub clause: ClauseId,
    pub connective: Connective,
    pub variables: SmallVec<[usize; 3]>,
    pub body: ClauseId,
    /// How many states a terminal has. Bit `k` of a live one is for `variables[k]`; a failure comes after those.
    pub states: usize,
}

impl Block {
    pub fn live_states(&self) -> usize {
        1 << self.variables.len()
    }

    /// The variables of the sets that hold a node in a live `state`, as bits.
    pub fn members(&self, state: usize) -> u64 {
        self.variables.iter().enumerate().fold(0, |all, (bit, variable)| all | (state as u64 >> bit & 1) << variable)
    }
}

impl Types<'_> {
    /// The block that starts at a [`Clause::OverSets`].
    pub(super) fn block(&self, clause: ClauseId) -> Block {
        let mut block =
            Block { clause, connective: Connective::Any, variables: SmallVec::new(), body: clause, states: 0 };
        while let Clause::OverSets { connective, variable, body } = self.program.clauses[block.body]
            && block.variables.len() < self.set_rules.block
            && (block.variables.is_empty() || connective == block.connective)
        {
            (block.connective, block.body) = (connective, body);
            block.variables.push(variable);
        }
        Block { states: block.live_states() + usize::from(self.set_rules.failures), ..block }
    }

    fn branch(&mut self, terminal: Class, states: Vec<Type>) -> TypeResult {
        match states.iter().all(|&state| state == states[0]) {
            true => Ok(states[0]),
            false => self.intern(TypeShape::Branch { terminal, states }),
        }
    }

    /// The terminal that a type branches on first.
    pub(super) fn first_terminal(&self, of: Type) -> Option<Class> {
        match self.stored(of).map(Arc::as_ref) {
            Some(&TypeShape::Branch { terminal, .. }) => Some(terminal),
            _ => None,
        }
    }

    /// What a type is once the terminal that it branches on first has `state`.
    fn in_state(&self, of: Type, state: usize) -> Type {
        match self.stored(of).map(Arc::as_ref) {
            Some(TypeShape::Branch { states, .. }) => states.get(state).copied().unwrap_or(Type::EMPTY_PART),
            _ => of,
        }
    }

    /// The type of a node that is itself the `terminal`, and has one of the `cases` in each live state.
    pub(super) fn of_terminal(&mut self, block: &Block, terminal: Class, cases: Vec<Type>) -> TypeResult {
        // Nothing reads what it has for a failure.
        let cases = cases.iter().cycle().take(block.states);
        let states =
            cases.map(|&case| self.subsets(block.connective, block.body, vec![case])).collect::<Result<_, _>>()?;
        self.branch(terminal, states)
    }

    /// The type that has the cases of all `types`, none of which branches.
    fn union(&mut self, block: &Block, types: &[Type]) -> TypeResult {
        let mut cases = Vec::new();
        for &of in types {
            match self.shape(block.clause, of).as_ref() {
                TypeShape::Subsets(own) => cases.extend(own),
                TypeShape::Value(_) => cases.push(of),
                _ => return Err(WRONG_SHAPE),
            }
        }
        self.spend(cases.len())?;
        self.subsets(block.connective, block.body, cases)
    }
}

impl Joiner<'_, '_> {
    /// The join of two types of the set quantifier `clause`.
    pub(super) fn join_sets(&mut self, clause: ClauseId, left: Type, right: Type) -> TypeResult {
        let block = self.types.block(clause);
        let joined = self.join_by_state(&block, left, right)?;
        if self.spec.kind != (JoinKind::Absorb { has_failed: false }) {
            return Ok(joined);
        }
        // The only new pending atoms are those for the links of the node that was taken in.
        let neighbours =
            self.spec.targets[self.spec.sides[0]..].iter().flatten().fold(0, |all, target| all | 1 << target);
        let mut narrower = Narrower { types: self.types, block: &block, known: FxHashMap::default() };
        narrower.narrow(joined, neighbours, Assumption::default())
    }

    fn join_by_state(&mut self, block: &Block, left: Type, right: Type) -> TypeResult {
        let key = (self.number, block.clause as u32 | NOT_NARROWED, left, right);
        if let Some(known) = self.known(block.clause, key)? {
            return Ok(known);
        }
        let places = [(left, 0), (right, self.spec.sides[0])].map(|(of, offset)| {
            Some(self.spec.targets[offset + self.types.first_terminal(of)? as usize].unwrap_or(ABSORBED))
        });
        let joined = match places.into_iter().flatten().min() {
            None => self.join_cases(block, left, right)?,
            Some(place) => {
                let states = match (self.spec.kind, place) {
                    (JoinKind::Classes, _) => return Err(WRONG_SHAPE),
                    (JoinKind::Absorb { has_failed: true }, ABSORBED) => block.live_states()..block.states,
                    (_, ABSORBED) => 0..block.live_states(),
                    _ => 0..block.states,
                };
                let joined = states.map(|state| {
                    let side = |of, own| if own == Some(place) { self.types.in_state(of, state) } else { of };
                    self.join_by_state(block, side(left, places[0]), side(right, places[1]))
                });
                let joined = joined.collect::<Result<Vec<_>, _>>()?;
                if place == ABSORBED { self.types.union(block, &joined)? } else { self.types.branch(place, joined)? }
            }
        };
        self.remember(key, joined)
    }

    fn join_cases(&mut self, block: &Block, left: Type, right: Type) -> TypeResult {
        let [left, right] = [left, right].map(|of| self.types.shape(block.clause, of));
        let (TypeShape::Subsets(left), TypeShape::Subsets(right)) = (&*left, &*right) else { return Err(WRONG_SHAPE) };
        let cases = self.join_all(left.iter().flat_map(|&l| right.iter().map(move |&r| (block.body, l, r))))?;
        self.types.subsets(block.connective, block.body, cases)
    }
}

/// Makes a diagram branch on more terminals, and drops the cases that their states settle.
struct Narrower<'t, 'p> {
    types: &'t mut Types<'p>,
    block: &'t Block,
    known: FxHashMap<(Type, u32, Assumption), Type>,
}

impl Narrower<'_, '_> {
    /// `of` under an `assumption`, and under each state of the `open` terminals, which are bits.
    fn narrow(&mut self, of: Type, open: u32, assumption: Assumption) -> TypeResult {
        let pending = self.types.pending_classes(of);
        let (open, assumption) = (open & pending, assumption.among(pending));
        if open == 0 && assumption.terminals == 0 {
            return Ok(of);
        }
        if let Some(&known) = self.known.get(&(of, open, assumption)) {
            return Ok(known);
        }
        self.types.spend(8)?;
        let first = self.types.first_terminal(of);
        let left = if first.is_none() { assumption.apply(self.types, self.block, of)? } else { of };
        let next_open =
            Some(open & self.types.pending_classes(left)).filter(|&open| open != 0).map(u32::trailing_zeros);
        let narrowed = match first.into_iter().chain(next_open).min() {
            None => left,
            Some(terminal) => {
                let states = (0..self.block.states).map(|state| {
                    let below = if first == Some(terminal) { self.types.in_state(left, state) } else { left };
                    let assumption =
                        if next_open == Some(terminal) { assumption.with(terminal, state) } else { assumption };
                    self.narrow(below, open & u32::MAX << terminal << 1, assumption)
                });
                let states = states.collect::<Result<_, _>>()?;
                self.types.branch(terminal, states)?
            }
        };
        self.known.insert((of, open, assumption), narrowed);
        Ok(narrowed)
    }
}
