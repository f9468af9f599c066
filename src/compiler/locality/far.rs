//! What a clause simplifies to when some of its variables are far from the others.
//!
//! Each variable is on one of two sides. An atom that relates the two sides is false once they are far enough apart,
//! and a guarded quantifier's variable is on the side of its anchor.

use rustc_hash::FxHashMap;

use super::{Binder, NoLocalForm, Rewriter, Rewritten};
use crate::compiler::simplify::Clauses;
use crate::logic::{Clause, ClauseId, Connective, Guard, MAX_VARIABLES, Operator, variables};

/// For each side, the variables on it; for each variable, how many hops it may be from that side's first variables.
#[derive(Clone, Copy)]
struct Sides {
    masks: [u64; 2],
    offsets: [u32; MAX_VARIABLES],
}

/// A clause, with all that the [`Sides`] say of its free variables.
type MemoKey = (ClauseId, [u64; 2], Vec<u32>);

impl Sides {
    fn new(variable: usize, others: u64) -> Self {
        Self { masks: [1 << variable, others], offsets: [0; MAX_VARIABLES] }
    }

    fn key(&self, clause: ClauseId, free: u64) -> MemoKey {
        (clause, self.masks.map(|mask| mask & free), variables(free).map(|variable| self.offsets[variable]).collect())
    }

    fn divide(&self, free: u64) -> bool {
        self.masks.iter().all(|mask| mask & free != 0)
    }

    /// How far apart the sides can be at most if `one` and `other`, on different sides, are within `hops`.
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
    let mut evaluator = FarEvaluator { clauses, known: FxHashMap::default() };
    let (value, hops) = evaluator.far_value(body, &Sides::new(binder.variable, anchors))?;
    (anchors != 0 && value == binder.neutral()).then_some(Guard { anchors, hops })
}

/// A value that a clause is sure to have once the sides are more than the given hops apart.
type FarValue = Option<(i64, u32)>;

struct FarEvaluator<'a> {
    clauses: &'a Clauses,
    known: FxHashMap<MemoKey, FarValue>,
}

impl FarEvaluator<'_> {
    fn far_value(&mut self, clause: ClauseId, sides: &Sides) -> FarValue {
        let free = self.clauses.free(clause);
        if !sides.divide(free) {
            return self.clauses.constant(clause).map(|value| (value, 0));
        }
        let key = sides.key(clause, free);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let found = self.compute(clause, sides);
        self.known.insert(key, found);
        found
    }

    fn compute(&mut self, clause: ClauseId, sides: &Sides) -> FarValue {
        match self.clauses[clause] {
            Clause::Literal { atom, holds } => Some(((!holds).into(), sides.span(self.clauses.spacing.tie(atom)?))),
            Clause::Junction { connective, ref parts } => {
                let parts: Vec<FarValue> = parts.iter().map(|&part| self.far_value(part, sides)).collect();
                let decisive = parts.iter().flatten().filter(|(value, _)| (*value != 0) == connective.decisive());
                decisive.min().copied().or_else(|| parts.into_iter().collect::<Option<Vec<_>>>()?.into_iter().max())
            }
            Clause::Binary { operator, parts } => match parts.map(|part| self.far_value(part, sides)) {
                [Some((left, one)), Some((right, other))] => Some((operator.apply(left, right)?, one.max(other))),
                [zero @ Some((0, _)), _] | [_, zero @ Some((0, _))] if operator == Operator::Multiply => zero,
                _ => None,
            },
            ref quantifier => {
                let (binder, body) = Binder::of(quantifier)?;
                let guard = binder.guard.filter(|guard| guard.anchors & !(sides.masks[0] | sides.masks[1]) == 0)?;
                let mut branches = (0..2).filter_map(|side| sides.with(binder.variable, guard, side));
                branches.try_fold((binder.neutral(), 0), |(neutral, farthest), (sides, _)| {
                    let (value, hops) = self.far_value(body, &sides)?;
                    (value == neutral).then_some((neutral, hops.max(farthest)))
                })
            }
        }
    }
}

/// The state kept while one far form is built.
#[derive(Default)]
struct FarFormState {
    /// The largest span of an atom that was made false.
    hops: Option<u32>,
    known: FxHashMap<MemoKey, ClauseId>,
}

impl Rewriter<'_> {
    /// `body` simplified for a `variable` that is far from the `outer` ones, and the greatest distance that does not
    /// count as far, if any atom relates them. No quantifier in the result mentions both sides.
    pub(super) fn far_form(
        &mut self,
        body: ClauseId,
        variable: usize,
        outer: u64,
    ) -> Result<(ClauseId, Option<u32>), NoLocalForm> {
        let mut state = FarFormState::default();
        Ok((self.part(body, &Sides::new(variable, outer), &mut state)?, state.hops))
    }

    fn part(&mut self, id: ClauseId, sides: &Sides, state: &mut FarFormState) -> Rewritten {
        let (free, clause) = (self.clauses.free(id), self.clauses[id].clone());
        let key = sides.key(id, free);
        if let Some(&known) = state.known.get(&key).or((!sides.divide(free)).then_some(&id)) {
            return Ok(known);
        }
        self.step()?;
        let parted = if let Clause::Literal { atom, holds } = clause {
            state.hops = state.hops.max(self.clauses.spacing.tie(atom).map(|tie| sides.span(tie)));
            self.clauses.truth(!holds)
        } else if let Some((binder @ Binder { guard: Some(guard), .. }, body)) = Binder::of(&clause) {
            let mut branches = Vec::new();
            for (side, (inner, guard)) in
                (0..2).filter_map(|side| Some((side, sides.with(binder.variable, guard, side)?)))
            {
                let body = self.part(body, &inner, state)?;
                branches.push(self.by_cases(Binder { guard: Some(guard), ..binder }, body, inner.masks[1 - side])?);
            }
            let connective = if binder.neutral() == 0 { Connective::Any } else { Connective::All };
            binder.combine(branches, connective, &mut self.clauses)
        } else {
            let parts = clause.parts().iter().map(|&part| self.part(part, sides, state)).collect::<Result<_, _>>()?;
            self.clauses.with_parts(&clause, parts)
        };
        state.known.insert(key, parted);
        Ok(parted)
    }
}
