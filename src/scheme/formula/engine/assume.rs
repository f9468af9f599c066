//! Settles what the [states](super::sets) of some terminals decide in a type.
//!
//! A pending link is true only where its outside end is one of the terminals that it names. So a variable outside is
//! tried at each of those, and at any other node. What has one value in all these trials is replaced by it. The rest stays
//! pending, and later joins settle it as usual.

use super::join_spec::Class;
use super::sets::Block;
use super::types::{PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId, Connective, MAX_VARIABLES, variables};

/// The states of some terminals.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Assumption {
    /// Those that have a state, as bits.
    pub terminals: u32,
    /// Four bits for each terminal.
    states: u128,
}

impl Assumption {
    pub fn with(self, terminal: Class, state: usize) -> Self {
        Self { terminals: self.terminals | 1 << terminal, states: self.states | (state as u128) << (4 * terminal) }
    }

    /// What it says of the `terminals` alone.
    pub fn among(self, terminals: u32) -> Self {
        let others = variables((self.terminals & !terminals).into());
        let states = others.fold(self.states, |states, other| states & !(0xf << (4 * other)));
        Self { terminals: self.terminals & terminals, states }
    }

    fn state(self, terminal: Class) -> Option<usize> {
        (self.terminals >> terminal & 1 == 1).then_some((self.states >> (4 * terminal)) as usize & 0xf)
    }

    /// What is left of a type of `block` that does not branch.
    pub fn apply(self, types: &mut Types<'_>, block: &Block, of: Type) -> TypeResult {
        let shape = types.shape(block.clause, of);
        let TypeShape::Subsets(cases) = &*shape else { return Ok(of) };
        let mut trial = Trial { types, block, assumption: self, places: [Place::Unknown; MAX_VARIABLES] };
        let cases = trial.settle_all(block.body, cases)?;
        types.subsets(block.connective, block.body, cases)
    }
}

/// Where a variable outside the part is.
#[derive(Clone, Copy)]
enum Place {
    Unknown,
    At(Class),
    /// At no terminal that the type names.
    Elsewhere,
}

/// A truth; or else, as bits, the variables whose unknown places may decide it.
type Verdict = Result<bool, u64>;

/// Stops at the first decisive case.
fn junction(connective: Connective, cases: impl Iterator<Item = Verdict>) -> Verdict {
    let mut verdict = Ok(!connective.decisive());
    for case in cases {
        match case {
            Ok(truth) if truth == connective.decisive() => return case,
            Ok(_) => {}
            Err(wanted) => verdict = Err(wanted | verdict.err().unwrap_or(0)),
        }
    }
    verdict
}

struct Trial<'t, 'p> {
    types: &'t mut Types<'p>,
    block: &'t Block,
    assumption: Assumption,
    places: [Place; MAX_VARIABLES],
}

impl Trial<'_, '_> {
    fn settle_all(&mut self, clause: ClauseId, cases: &[Type]) -> Result<Vec<Type>, DecodeError> {
        cases.iter().map(|&case| self.settle(clause, case)).collect()
    }

    /// `of`, with a value in the place of each part that has one.
    fn settle(&mut self, clause: ClauseId, of: Type) -> TypeResult {
        self.types.spend(1)?;
        if self.types.pending_classes(of) & self.assumption.terminals == 0 {
            return Ok(of);
        }
        if let Some(truth) = self.everywhere(clause, of) {
            return Ok(Type::truth(truth));
        }
        match (&self.types.program.clauses[clause], &*self.types.shape(clause, of)) {
            (whole, TypeShape::Parts(types)) => {
                let parts = whole.parts().iter().zip(types).map(|(&part, &of)| self.settle(part, of));
                let parts = parts.collect::<Result<_, _>>()?;
                self.types.parts(clause, parts)
            }
            (&Clause::OverNodes { connective, body, .. }, TypeShape::Nodes { inside, outside }) => {
                let (inside, outside) = (self.settle_all(body, inside)?, self.settle(body, *outside)?);
                self.types.nodes(connective, body, inside, outside)
            }
            (&Clause::Count { arity, precision, body, .. }, TypeShape::Tuples(tallies)) => {
                let tallies =
                    tallies.iter().map(|tally| Ok(PartialTuples { body: self.settle(body, tally.body)?, ..*tally }));
                let tallies = tallies.collect::<Result<_, DecodeError>>()?;
                self.types.tuples(arity, precision, body, tallies)
            }
            (Clause::Literal { .. } | Clause::OverSets { .. }, _) => Ok(of),
            _ => Err(WRONG_SHAPE),
        }
    }

    /// The truth that `of` has wherever its free variables are.
    fn everywhere(&mut self, clause: ClauseId, of: Type) -> Option<bool> {
        let variable = match self.verdict(clause, of) {
            Ok(truth) => return Some(truth),
            Err(wanted) => variables(wanted).next()?,
        };
        let mut truths = self.places_in(of).map(|place| self.at(variable, place, |this| this.everywhere(clause, of)));
        let first = truths.next()??;
        truths.all(|truth| truth == Some(first)).then_some(first)
    }

    /// The places that `of` can tell apart, without the terminals that have failed.
    fn places_in(&self, of: Type) -> impl Iterator<Item = Place> + use<> {
        let (assumption, failed) = (self.assumption, self.block.live_states());
        let named = variables(self.types.pending_classes(of).into()).map(|terminal| terminal as Class);
        let live = named.filter(move |&terminal| assumption.state(terminal) != Some(failed));
        live.map(Place::At).chain([Place::Elsewhere])
    }

    fn at<T>(&mut self, variable: usize, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.places[variable], place);
        let result = work(self);
        self.places[variable] = before;
        result
    }

    /// Once the budget has run out, nothing is decided.
    fn verdict(&mut self, clause: ClauseId, of: Type) -> Verdict {
        let whole = &self.types.program.clauses[clause];
        if whole.is_number() || self.types.spend(1).is_err() {
            return Err(0);
        }
        if let Some(value @ (0 | 1)) = self.types.settled(clause, of) {
            return Ok(value == 1);
        }
        match (whole, &*self.types.shape(clause, of)) {
            (&Clause::Literal { atom, holds }, TypeShape::Ends { from, to }) => {
                self.atom(atom, from, to).map(|truth| truth == holds)
            }
            (Clause::Junction { connective, parts }, TypeShape::Parts(types)) => {
                junction(*connective, parts.iter().zip(types).map(|(&part, &of)| self.verdict(part, of)))
            }
            (Clause::Binary { operator, parts }, TypeShape::Parts(types)) => {
                match [0, 1].map(|side| self.verdict(parts[side], types[side])) {
                    [Ok(left), Ok(right)] => Ok(operator.compare(&left, &right)),
                    [left, right] => Err(left.err().unwrap_or(0) | right.err().unwrap_or(0)),
                }
            }
            (&Clause::OverNodes { connective, variable, body, .. }, TypeShape::Nodes { inside, outside }) => {
                let outside = self.places_in(of).map(|place| (Some(place), *outside));
                let cases = inside.iter().map(|&case| (None, case)).chain(outside).map(|(place, case)| {
                    // A node that may not exist decides nothing.
                    let exists = match place {
                        Some(Place::At(terminal)) => self.assumption.state(terminal).is_some(),
                        other => other.is_none(),
                    };
                    let verdict = self.at(variable, place.unwrap_or(Place::Elsewhere), |this| this.verdict(body, case));
                    if verdict == Ok(connective.decisive()) && !exists { Err(0) } else { verdict }
                });
                junction(connective, cases)
            }
            _ => Err(0),
        }
    }

    /// An atom that the part has not settled. An end that is outside has no classes.
    fn atom(&self, atom: Atom, from: &[(Class, u32)], to: &[(Class, u32)]) -> Verdict {
        let terminal = |variable: usize| match self.places[variable] {
            Place::Unknown => Err(1_u64 << variable),
            Place::At(terminal) => Ok(Some(terminal)),
            Place::Elsewhere => Ok(None),
        };
        match atom {
            Atom::Link { from: first, to: second, .. } if from.is_empty() != to.is_empty() => {
                let (outside, classes) = if from.is_empty() { (first, to) } else { (second, from) };
                Ok(terminal(outside)?.is_some_and(|terminal| classes.contains(&(terminal, 0))))
            }
            Atom::Member { node, set } if let Some(bit) = self.block.variables.iter().position(|&own| own == set) => {
                let state = terminal(node)?.and_then(|terminal| self.assumption.state(terminal));
                state.map(|state| state >> bit & 1 == 1).ok_or(0)
            }
            _ => Err(0),
        }
    }
}
