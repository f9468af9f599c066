//! Keeps a node quantifier's cases few, by merging some and dropping those that others make needless.
//!
//! "Some node is linked to a, or some node is linked to b" is "some node is linked to a or b". So the cases follow the
//! terminals, and not the sets of them that nodes are linked to.

use rustc_hash::FxHashMap;

use super::paths::{ClassLengths, reaches_all};
use super::types::{Type, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId, Connective, Operator};

/// A case is compared with at most so many others.
const MAX_COMPARED: usize = 256;

/// Compares the types of one part.
pub(super) struct Merger<'t, 'p> {
    types: &'t mut Types<'p>,
    /// Without terminals, a link's end has only one class.
    has_terminals: bool,
    known: FxHashMap<(ClauseId, Type, Type), bool>,
}

impl<'t, 'p> Merger<'t, 'p> {
    pub fn new(types: &'t mut Types<'p>, has_terminals: bool) -> Self {
        Self { types, has_terminals, known: FxHashMap::default() }
    }

    /// Fewer cases of `body` that have the same junction in this `connective`.
    pub fn reduce(
        &mut self,
        connective: Connective,
        body: ClauseId,
        mut cases: Vec<Type>,
    ) -> Result<Vec<Type>, DecodeError> {
        cases.retain(|&case| self.types.settled(body, case) != Some((!connective.decisive()).into()));
        cases.sort_unstable();
        cases.dedup();
        let mut kept = Vec::new();
        while let Some(mut case) = cases.pop() {
            if kept.len() > MAX_COMPARED {
                return Ok([kept, cases, vec![case]].concat());
            }
            let mut position = 0;
            while let Some(&other) = kept.get(position) {
                match self.merge(connective, body, [other, case])? {
                    Some(merged) => (case, _) = (merged, kept.swap_remove(position)),
                    None => position += 1,
                }
            }
            kept.push(case);
        }
        Ok(kept)
    }

    /// The one type that is the junction of `both` in this `connective`, if there is one.
    fn merge(
        &mut self,
        connective: Connective,
        clause: ClauseId,
        both: [Type; 2],
    ) -> Result<Option<Type>, DecodeError> {
        self.types.spend(1)?;
        for [case, other] in [both, [both[1], both[0]]] {
            if self.stands_for(connective, clause, case, other) {
                return Ok(Some(case));
            }
        }
        let [Some(one), Some(other)] = both.map(|of| self.types.stored(of).cloned()) else { return Ok(None) };
        Ok(Some(match (&self.types.program.clauses[clause], &*one, &*other) {
            (
                &Clause::Literal { atom, holds },
                TypeShape::Ends { from, to, table },
                TypeShape::Ends { from: other_from, to: other_to, table: other_table },
            ) if holds == connective.decisive()
                && (self.has_terminals || matches!(atom, Atom::Path { .. }))
                && table == other_table
                && (from == other_from || to == other_to) =>
            {
                self.types.ends(nearest(from, other_from), nearest(to, other_to), *table)?
            }
            (Clause::Junction { parts, .. }, TypeShape::Parts(one), TypeShape::Parts(other)) => {
                let mut differing = (0..parts.len()).filter(|&place| one[place] != other[place]);
                let (Some(place), None) = (differing.next(), differing.next()) else { return Ok(None) };
                let Some(merged) = self.merge(connective, parts[place], [one[place], other[place]])? else {
                    return Ok(None);
                };
                self.types.parts(clause, [&one[..place], &[merged], &one[place + 1..]].concat())?
            }
            (
                &Clause::OverNodes { connective: own, body, .. },
                TypeShape::Nodes { inside, outside },
                TypeShape::Nodes { inside: other_inside, outside: other_outside },
            ) if own == connective => {
                let Some(outside) = self.merge(connective, body, [*outside, *other_outside])? else { return Ok(None) };
                let inside = self.reduce(connective, body, [&inside[..], other_inside].concat())?;
                self.types.nodes(connective, body, inside, outside)?
            }
            _ => return Ok(None),
        }))
    }

    /// Whether one atom's own `table` has each path of the `other`. One that has none of its own avoids no node.
    fn has_all_paths(&self, table: Option<Type>, other: Option<Type>) -> bool {
        let [Some(table), Some(other)] = [table, other] else { return table.is_none() };
        table == other || {
            let [table, other] = [table, other].map(|of| self.types.path_table(of));
            self.types.spend(other.words() / 4).is_ok() && table.has_all_of(&other)
        }
    }

    /// Whether a term of the type `low` is sure to be at most one of the type `high`, whatever lies outside.
    fn is_at_most(&self, clause: ClauseId, low: Type, high: Type) -> bool {
        if low == high || self.types.spend(4).is_err() {
            return low == high;
        }
        match (&self.types.program.clauses[clause], &*self.types.shape(clause, low), &*self.types.shape(clause, high)) {
            (_, TypeShape::Value(low), TypeShape::Value(high)) => low <= high,
            (&Clause::Binary { operator, parts }, TypeShape::Parts(low), TypeShape::Parts(high)) => {
                let rises = |side: usize| self.is_at_most(parts[side], low[side], high[side]);
                let is_factor =
                    |side: usize| low[side] == high[side] && self.types.settled(parts[side], low[side]) >= Some(0);
                match operator {
                    Operator::Add => rises(0) && rises(1),
                    Operator::Subtract => rises(0) && self.is_at_most(parts[1], high[1], low[1]),
                    Operator::Multiply => is_factor(0) && rises(1) || is_factor(1) && rises(0),
                    _ => false,
                }
            }
            (&Clause::Count { arity, precision, body, .. }, TypeShape::Tuples(low), TypeShape::Tuples(high)) => {
                // By how much `high` is ahead in each open tally, and under `None` in what is counted for good.
                let mut lead = FxHashMap::<_, i128>::default();
                for (tally, side) in low.iter().map(|tally| (tally, -1)).chain(high.iter().map(|tally| (tally, 1))) {
                    let value =
                        self.types.settled(body, tally.body).filter(|_| tally.placed.count_ones() as usize == arity);
                    *lead.entry(value.is_none().then_some((tally.placed, tally.body))).or_default() +=
                        side * i128::from(tally.count) * value.map_or(1, |value| value.signum().into());
                }
                let is_gain = |(tally, lead): (Option<(u8, Type)>, i128)| {
                    lead == 0
                        || tally
                            .map_or(Some(1), |(_, of)| self.sign(body, of))
                            .is_some_and(|sign| i128::from(sign) * lead >= 0)
                };
                precision.period == 1
                    && self.types.spend(low.len() + high.len()).is_ok()
                    && lead.into_iter().all(is_gain)
            }
            _ => false,
        }
    }

    /// The sign that a term has unless it is 0, if that is known.
    fn sign(&self, clause: ClauseId, of: Type) -> Option<i64> {
        self.types.spend(1).ok()?;
        match (&self.types.program.clauses[clause], &*self.types.shape(clause, of)) {
            (_, TypeShape::Value(value)) => Some(value.signum()),
            (&Clause::Binary { operator: Operator::Multiply, parts }, TypeShape::Parts(types)) => {
                Some(self.sign(parts[0], types[0])? * self.sign(parts[1], types[1])?)
            }
            (whole, _) => (!whole.is_number()).then_some(1),
        }
    }

    /// Whether `case` settles a quantifier of this `connective` whenever `other` does.
    fn stands_for(&mut self, connective: Connective, body: ClauseId, case: Type, other: Type) -> bool {
        if connective == Connective::Any { self.implies(body, other, case) } else { self.implies(body, case, other) }
    }

    /// Whether `weak` is sure to be true if `strong` is, whatever lies outside.
    pub fn implies(&mut self, clause: ClauseId, strong: Type, weak: Type) -> bool {
        if strong == weak || strong == Type::truth(false) || weak == Type::truth(true) {
            return true;
        }
        let [Some(one), Some(other)] = [strong, weak].map(|of| self.types.stored(of).cloned()) else { return false };
        match (&self.types.program.clauses[clause], &*one, &*other) {
            _ if self.types.spend(1).is_err() => false,
            (
                &Clause::Literal { holds, .. },
                TypeShape::Ends { from, to, table },
                TypeShape::Ends { from: weak_from, to: weak_to, table: weak_table },
            ) => {
                let mut sides = [(from, to, *table), (weak_from, weak_to, *weak_table)];
                sides.rotate_left(usize::from(!holds));
                let [(from, to, table), (more_from, more_to, more_table)] = sides;
                reaches_all(more_from, from) && reaches_all(more_to, to) && self.has_all_paths(more_table, table)
            }
            (&Clause::Binary { operator, parts }, TypeShape::Parts(strong), TypeShape::Parts(weak)) => {
                let [less, more] = match operator {
                    Operator::Less | Operator::AtMost => [0, 1],
                    Operator::Greater | Operator::AtLeast => [1, 0],
                    _ => return false,
                };
                self.is_at_most(parts[less], weak[less], strong[less])
                    && self.is_at_most(parts[more], strong[more], weak[more])
            }
            (Clause::Junction { parts, .. }, TypeShape::Parts(strong), TypeShape::Parts(weak)) => {
                parts.iter().zip(strong).zip(weak).all(|((&part, &strong), &weak)| self.implies(part, strong, weak))
            }
            (
                &Clause::OverNodes { connective, body, .. },
                TypeShape::Nodes { inside, outside },
                TypeShape::Nodes { inside: weak_inside, outside: weak_outside },
            ) => {
                if let Some(&known) = self.known.get(&(clause, strong, weak)) {
                    return known;
                }
                let (needed, offered) =
                    if connective == Connective::Any { (inside, weak_inside) } else { (weak_inside, inside) };
                let implies = self.implies(body, *outside, *weak_outside)
                    && needed
                        .iter()
                        .all(|&other| offered.iter().any(|&case| self.stands_for(connective, body, case, other)));
                self.known.insert((clause, strong, weak), implies);
                implies
            }
            _ => false,
        }
    }
}

/// The classes that either end reaches, each by the shorter path.
fn nearest(one: &ClassLengths, other: &ClassLengths) -> ClassLengths {
    let mut both = [&one[..], other].concat();
    both.sort_unstable();
    both.dedup_by_key(|&mut (class, _)| class);
    both
}
