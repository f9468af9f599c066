//! How a clause reads when some of its variables are far from the others.
//!
//! Each variable stands on one of two sides. An atom across is false once the sides are far
//! enough apart, and a guarded quantifier's variable stands on the side of its anchor.

use rustc_hash::FxHashMap;

use super::{Binder, Obstacle, Rewriter, Rewritten};
use crate::compiler::simplify::Clauses;
use crate::logic::{Clause, ClauseId, Connective, Guard, MAX_VARIABLES, Operator, variables};

/// For each side, the variables on it; for each variable, how far it may have strayed from there.
#[derive(Clone, Copy)]
struct Sides {
    masks: [u64; 2],
    offsets: [u32; MAX_VARIABLES],
}

/// A clause, with all that the [`Sides`] say of its free variables.
type Key = (ClauseId, [u64; 2], Vec<u32>);

impl Sides {
    fn new(variable: usize, others: u64) -> Self {
        Self { masks: [1 << variable, others], offsets: [0; MAX_VARIABLES] }
    }

    fn key(&self, clause: ClauseId, free: u64) -> Key {
        (clause, self.masks.map(|mask| mask & free), variables(free).map(|variable| self.offsets[variable]).collect())
    }

    fn divide(&self, free: u64) -> bool {
        self.masks.iter().all(|mask| mask & free != 0)
    }

    /// How far apart the sides can be at most if `one` and `other`, across, are within `hops`.
    fn span(&self, (one, other, hops): (usize, usize, u32)) -> u32 {
        self.offsets[one].saturating_add(hops).saturating_add(self.offsets[other])
    }

    /// These sides with `variable` guarded by the anchors on one `side`, if there are any.
    fn with(mut self, variable: usize, guard: Guard, side: usize) -> Option<(Self, Guard)> {
        let anchors = guard.anchors & self.masks[side];
        self.offsets[variable] =
            variables(anchors).map(|anchor| self.offsets[anchor]).max()?.saturating_add(guard.hops);
        self.masks = self.masks.map(|mask| mask & !(1 << variable));
        self.masks[side] |= 1 << variable;
        Some((self, Guard { anchors, ..guard }))
    }
}

/// The tightest guard by some of the `candidates` that `body` implies for the binder's variable.
pub(super) fn guard(clauses: &Clauses, binder: Binder, body: ClauseId, candidates: u64) -> Option<Guard> {
    let choices = variables(candidates).map(|anchor| 1 << anchor).chain([candidates]);
    choices.filter_map(|anchors| guard_by(clauses, binder, body, anchors)).min_by_key(|guard| guard.hops)
}

/// The guard by all of `anchors` that `body` implies for the binder's variable.
pub(super) fn guard_by(clauses: &Clauses, binder: Binder, body: ClauseId, anchors: u64) -> Option<Guard> {
    let mut horizon = Horizon { clauses, known: FxHashMap::default() };
    let (value, hops) = horizon.beyond(body, &Sides::new(binder.variable, anchors))?;
    (anchors != 0 && value == binder.neutral()).then_some(Guard { anchors, hops })
}

/// A value that a clause is sure to have once the sides are more than so many hops apart.
type Beyond = Option<(i64, u32)>;

struct Horizon<'a> {
    clauses: &'a Clauses,
    known: FxHashMap<Key, Beyond>,
}

impl Horizon<'_> {
    fn beyond(&mut self, clause: ClauseId, sides: &Sides) -> Beyond {
        let free = self.clauses.free(clause);
        if !sides.divide(free) {
            return self.clauses.constant(clause).map(|value| (value, 0));
        }
        let key = sides.key(clause, free);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let found = self.work_out(clause, sides);
        self.known.insert(key, found);
        found
    }

    fn work_out(&mut self, clause: ClauseId, sides: &Sides) -> Beyond {
        match self.clauses[clause] {
            Clause::Literal { atom, holds } => Some(((!holds).into(), sides.span(atom.tie()?))),
            Clause::Junction { connective, ref parts } => {
                let parts: Vec<Beyond> = parts.iter().map(|&part| self.beyond(part, sides)).collect();
                let decisive = parts.iter().flatten().filter(|(value, _)| (*value != 0) == connective.decisive());
                decisive.min().copied().or_else(|| parts.into_iter().collect::<Option<Vec<_>>>()?.into_iter().max())
            }
            Clause::Binary { operator, parts } => match parts.map(|part| self.beyond(part, sides)) {
                [Some((left, one)), Some((right, other))] => Some((operator.apply(left, right)?, one.max(other))),
                [zero @ Some((0, _)), _] | [_, zero @ Some((0, _))] if operator == Operator::Multiply => zero,
                _ => None,
            },
            ref quantifier => {
                let (binder, body) = Binder::of(quantifier)?;
                let guard = binder.guard.filter(|guard| guard.anchors & !(sides.masks[0] | sides.masks[1]) == 0)?;
                let mut branches = (0..2).filter_map(|side| sides.with(binder.variable, guard, side));
                branches.try_fold((binder.neutral(), 0), |(neutral, farthest), (sides, _)| {
                    let (value, hops) = self.beyond(body, &sides)?;
                    (value == neutral).then_some((neutral, hops.max(farthest)))
                })
            }
        }
    }
}

/// What the making of one far form has met so far.
#[derive(Default)]
struct Parting {
    /// The largest span of an atom that was made false.
    hops: Option<u32>,
    known: FxHashMap<Key, ClauseId>,
}

impl Rewriter<'_> {
    /// `body` as it reads when `variable` is far from the `outer` ones, and how many hops are not
    /// yet far, if any atom ties them. No quantifier in the result speaks of both sides.
    pub(super) fn far_form(
        &mut self,
        body: ClauseId,
        variable: usize,
        outer: u64,
    ) -> Result<(ClauseId, Option<u32>), Obstacle> {
        let mut parting = Parting::default();
        Ok((self.part(body, &Sides::new(variable, outer), &mut parting)?, parting.hops))
    }

    fn part(&mut self, id: ClauseId, sides: &Sides, parting: &mut Parting) -> Rewritten {
        let (free, clause) = (self.clauses.free(id), self.clauses[id].clone());
        let key = sides.key(id, free);
        if let Some(&known) = parting.known.get(&key).or((!sides.divide(free)).then_some(&id)) {
            return Ok(known);
        }
        self.step()?;
        let parted = if let Clause::Literal { atom, holds } = clause {
            parting.hops = parting.hops.max(atom.tie().map(|tie| sides.span(tie)));
            self.clauses.truth(!holds)
        } else if let Some((binder @ Binder { guard: Some(guard), .. }, body)) = Binder::of(&clause) {
            let mut branches = Vec::new();
            for (side, (inner, guard)) in
                (0..2).filter_map(|side| Some((side, sides.with(binder.variable, guard, side)?)))
            {
                let body = self.part(body, &inner, parting)?;
                branches.push(self.by_cases(Binder { guard: Some(guard), ..binder }, body, inner.masks[1 - side])?);
            }
            let connective = if binder.neutral() == 0 { Connective::Any } else { Connective::All };
            binder.combine(branches, connective, &mut self.clauses)
        } else {
            let parts = clause.parts().iter().map(|&part| self.part(part, sides, parting)).collect::<Result<_, _>>()?;
            self.clauses.with_parts(&clause, parts)
        };
        parting.known.insert(key, parted);
        Ok(parted)
    }
}
