//! Keeps a node quantifier's cases few, by merging some and dropping those that others make needless.
//!
//! "Some node is linked to a, or some node is linked to b" is "some node is linked to a or b". So the cases follow the
//! terminals, and not the sets of them that nodes are linked to.

use rustc_hash::FxHashMap;

use super::types::{ClassHops, Type, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId, Connective};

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
                TypeShape::Ends { from, to },
                TypeShape::Ends { from: other_from, to: other_to },
            ) if holds == connective.decisive()
                && (self.has_terminals || matches!(atom, Atom::Within { .. }))
                && (from == other_from || to == other_to) =>
            {
                self.types.intern(TypeShape::Ends { from: nearest(from, other_from), to: nearest(to, other_to) })?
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

    /// Whether `case` settles a quantifier of this `connective` whenever `other` does.
    fn stands_for(&mut self, connective: Connective, body: ClauseId, case: Type, other: Type) -> bool {
        if connective == Connective::Any { self.implies(body, other, case) } else { self.implies(body, case, other) }
    }

    /// Whether `weak` is sure to be true if `strong` is, whatever lies outside.
    fn implies(&mut self, clause: ClauseId, strong: Type, weak: Type) -> bool {
        if strong == weak || strong == Type::truth(false) || weak == Type::truth(true) {
            return true;
        }
        let [Some(one), Some(other)] = [strong, weak].map(|of| self.types.stored(of).cloned()) else { return false };
        match (&self.types.program.clauses[clause], &*one, &*other) {
            _ if self.types.spend(1).is_err() => false,
            (
                &Clause::Literal { holds, .. },
                TypeShape::Ends { from, to },
                TypeShape::Ends { from: weak_from, to: weak_to },
            ) => {
                let ends = [(from, weak_from), (to, weak_to)];
                ends.into_iter()
                    .all(|(strong, weak)| if holds { reaches_all(weak, strong) } else { reaches_all(strong, weak) })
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

/// Whether `end` reaches each class that `other` does, in no more hops.
fn reaches_all(end: &ClassHops, other: &ClassHops) -> bool {
    other.iter().all(|&(class, hops)| end.iter().any(|&(own, fewer)| own == class && fewer <= hops))
}

/// The classes that either end reaches, each in the fewer hops.
fn nearest(one: &ClassHops, other: &ClassHops) -> ClassHops {
    let mut both = [&one[..], other].concat();
    both.sort_unstable();
    both.dedup_by_key(|&mut (class, _)| class);
    both
}
