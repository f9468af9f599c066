//! Settles what the [states](super::sets) of some terminals decide in a type.
//!
//! A pending link is true only where its outside end is one of the terminals that it names. So a variable outside is
//! tried at each of those, and at any other node. What has one value in all these trials is replaced by it. The rest stays
//! pending, and later joins settle it as usual.

use super::join_spec::Class;
use super::paths::PathTable;
use super::sets::Block;
use super::types::{PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::DecodeError;
use crate::logic::{Atom, Avoided, Clause, ClauseId, Connective, Length, MAX_VARIABLES, Measure, variables};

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
        let mut trial = Trial { types, block, assumption: self, places: [Place::Unknown; MAX_VARIABLES], tables: None };
        let cases = trial.settle_all(block.body, cases)?;
        types.subsets(block.connective, block.body, cases)
    }

    /// What is left of a type of the `block`'s body, where no terminal has failed. With `reach`, each must have a state.
    /// `tables` are the part's.
    pub fn apply_to_body(self, types: &mut Types<'_>, block: &Block, of: Type, tables: &[Type]) -> TypeResult {
        let (places, tables) = ([Place::Unknown; MAX_VARIABLES], Some(tables));
        Trial { types, block, assumption: self, places, tables }.settle(block.body, of)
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
    /// The part's tables of paths, in the search for a cheapest set. No terminal fails there, so more can be settled.
    tables: Option<&'t [Type]>,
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
            (
                &Clause::Literal { atom: Atom::Path { metric, without, .. }, holds },
                TypeShape::Ends { from, to, table },
            ) if metric.measure == Measure::Reach
                && let Some((tables, open)) = self.tables.zip(self.open_terminals(without)) =>
            {
                let usual = tables[self.types.program.metric(metric)];
                self.through_terminals(holds, [from, to], (table.unwrap_or(usual), without.is_some()), open)
            }
            (&Clause::OverNodes { connective, variable, body, .. }, TypeShape::Nodes { inside, outside })
                if self.tables.is_some() =>
            {
                let (inside, outside) = (self.settle_all(body, inside)?, self.settle(body, *outside)?);
                let outside = self.without_idle_links(variable, body, outside)?;
                self.types.nodes(connective, body, inside, outside)
            }
            _ => self.with_parts(clause, of, &Self::settle),
        }
    }

    /// `of` with what `change` makes of each of its parts. A set quantifier stays as it is.
    fn with_parts(
        &mut self,
        clause: ClauseId,
        of: Type,
        change: &dyn Fn(&mut Self, ClauseId, Type) -> TypeResult,
    ) -> TypeResult {
        match (&self.types.program.clauses[clause], &*self.types.shape(clause, of)) {
            (whole, TypeShape::Parts(types)) => {
                let parts = whole.parts().iter().zip(types).map(|(&part, &of)| change(self, part, of));
                let parts = parts.collect::<Result<_, _>>()?;
                self.types.parts(clause, parts)
            }
            (&Clause::OverNodes { connective, body, .. }, TypeShape::Nodes { inside, outside }) => {
                let inside = inside.iter().map(|&case| change(self, body, case)).collect::<Result<_, _>>()?;
                let outside = change(self, body, *outside)?;
                self.types.nodes(connective, body, inside, outside)
            }
            (&Clause::Count { arity, precision, body, .. }, TypeShape::Tuples(tallies)) => {
                let tallies =
                    tallies.iter().map(|tally| Ok(PartialTuples { body: change(self, body, tally.body)?, ..*tally }));
                let tallies = tallies.collect::<Result<_, DecodeError>>()?;
                self.types.tuples(arity, precision, body, tallies)
            }
            (Clause::Literal { .. } | Clause::OverSets { .. }, _) => Ok(of),
            _ => Err(WRONG_SHAPE),
        }
    }

    /// `of` without the links to each terminal at which `variable` gives it the same truth with them and without. "A member
    /// inside is linked to this terminal" is of no use once the terminal is known to be none.
    fn without_idle_links(&mut self, variable: usize, clause: ClauseId, mut of: Type) -> TypeResult {
        for terminal in variables((self.types.pending_classes(of) & self.assumption.terminals).into()) {
            let truth = |this: &mut Self, of| {
                this.at(variable, Place::At(terminal as Class), |this| this.everywhere(clause, of))
            };
            if let Some(before) = truth(self, of) {
                let fewer = self.unlinked(clause, of, (variable, terminal as Class))?;
                of = if truth(self, fewer) == Some(before) { fewer } else { of };
            }
        }
        Ok(of)
    }

    /// `of` as if no node inside had a link to `terminal`, where `variable` is the other end.
    fn unlinked(&mut self, clause: ClauseId, of: Type, (variable, terminal): (usize, Class)) -> TypeResult {
        self.types.spend(1)?;
        if self.types.pending_classes(of) >> terminal & 1 == 0 || self.types.program.free[clause] >> variable & 1 == 0 {
            return Ok(of);
        }
        match (&self.types.program.clauses[clause], &*self.types.shape(clause, of)) {
            (&Clause::Literal { atom: Atom::Link { .. }, holds }, TypeShape::Ends { from, to, .. }) => {
                let [from, to] =
                    [from, to].map(|end| Vec::from_iter(end.iter().copied().filter(|end| end.0 != terminal)));
                if from.is_empty() && to.is_empty() { Ok(Type::truth(!holds)) } else { self.types.ends(from, to, None) }
            }
            _ => self.with_parts(clause, of, &|this, part, of| this.unlinked(part, of, (variable, terminal))),
        }
    }

    /// The terminals that a path `without` some nodes may pass, as bits, if their states say.
    fn open_terminals(&self, without: Option<Avoided>) -> Option<u32> {
        let avoided = match without {
            None => 0,
            Some(Avoided::Variable(set)) => 1 << self.block.variables.iter().position(|&own| own == set)?,
            Some(Avoided::Passing(_)) => return None,
        };
        let is_open = |&terminal: &usize| {
            self.assumption
                .state(terminal as Class)
                .is_some_and(|state| state < self.block.live_states() && state & avoided == 0)
        };
        Some(variables(self.assumption.terminals.into()).filter(is_open).map(|terminal| 1 << terminal).sum())
    }

    /// The type of a pending `reach` whose paths go on through the `open` terminals, and end at no others. Parts that join the
    /// same terminals in different ways then have the same type. Only an atom that `avoids` nodes gets a table of its own.
    fn through_terminals(
        &mut self,
        holds: bool,
        ends: [&[(Class, Length)]; 2],
        (table, avoids): (Type, bool),
        open: u32,
    ) -> TypeResult {
        let as_bits = |ends: &[(Class, Length)]| ends.iter().map(|&(class, _)| 1 << class).sum::<u32>() & open;
        let listed = |bits: u32| Vec::from_iter(variables(bits.into()).map(|terminal| (terminal as Class, 0)));
        let (table, count) = (self.types.path_table(table), (u32::BITS - open.leading_zeros()) as usize);
        self.types.spend(8 + count * count / 4)?;
        let own =
            |terminal: usize| if open >> terminal & 1 == 1 { as_bits(table.row(terminal)) | 1 << terminal } else { 0 };
        let mut rows = Vec::from_iter((0..count).map(own));
        for via in 0..count {
            let onward = rows[via];
            rows.iter_mut().filter(|row| **row >> via & 1 == 1).for_each(|row| *row |= onward);
        }
        let [start, end] = ends.map(as_bits);
        let from = variables(start.into()).fold(0, |all, terminal| all | rows[terminal]);
        let to = (0..count).filter(|&terminal| rows[terminal] & end != 0).map(|terminal| 1 << terminal).sum::<u32>();
        if from & to != 0 || ends.map(<[_]>::is_empty) != [from == 0, to == 0] {
            return Ok(Type::truth((from & to != 0) == holds));
        }
        let table = avoids.then(|| self.types.table_type(PathTable::by_key(rows, |&row| Ok(listed(row)))?));
        self.types.ends(listed(from), listed(to), table.transpose()?)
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
            (&Clause::Literal { atom, holds }, TypeShape::Ends { from, to, .. }) => {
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
    fn atom(&self, atom: Atom, from: &[(Class, Length)], to: &[(Class, Length)]) -> Verdict {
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
            // A path that does not lead to the terminal inside the part may still do so outside.
            Atom::Path { from: first, to: second, without: None, .. } if from.is_empty() != to.is_empty() => {
                let (outside, classes) = if from.is_empty() { (first, to) } else { (second, from) };
                let terminal = terminal(outside)?;
                classes.iter().any(|&(class, _)| Some(class) == terminal).then_some(true).ok_or(0)
            }
            Atom::Member { node, set } if let Some(bit) = self.block.variables.iter().position(|&own| own == set) => {
                let state = terminal(node)?.and_then(|terminal| self.assumption.state(terminal));
                state.map(|state| state >> bit & 1 == 1).ok_or(0)
            }
            _ => Err(0),
        }
    }
}
