//! How far a local program looks.

use rustc_hash::FxHashSet;

use super::{Binder, LocalForm, far};
use crate::compiler::simplify::Clauses;
use crate::logic::{Atom, Clause, ClauseId, MAX_VARIABLES, variables};

/// The radii that the covers need, in the program's spacing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Radii {
    /// What a node adds to any counter depends only on the ball of this radius round it. So does its part in a search.
    pub counted: u32,
    /// A named node changes only the shares of nodes this near, in counters without a guard.
    pub influence: u32,
    /// The balls of this radius round the named nodes hold all that a question changes.
    pub named: u32,
}

impl LocalForm {
    /// The radii for questions with `failures`, or without.
    pub fn radii(&self, failures: bool) -> Radii {
        let (Self(program), clauses) = (self, Clauses::of(&self.0));
        // A failed link is checked against the labels of its ends.
        let least = if failures { program.spacing.hop() } else { 0 };
        let mut radii = Radii { counted: least, influence: 0, named: least };
        for &count in &program.counters {
            let Some((binder, body)) = Binder::of(&clauses[count]) else { continue };
            let mut offsets = [None; MAX_VARIABLES];
            offsets[binder.variable] = Some(0);
            let arguments = clauses.free(body) & program.node_arguments();
            for argument in variables(arguments) {
                offsets[argument] = far::guard_by(&clauses, binder, body, 1 << argument).map(|guard| guard.hops);
            }
            let counted = RadiusWalk::of(&clauses, body, offsets, false);
            radii.counted = radii.counted.max(counted.radius);

            // The radius round the arguments, if only the counted nodes within the given hops of them matter.
            let round_arguments = |hops: u32| {
                let mut offsets = offsets;
                variables(arguments).for_each(|argument| offsets[argument] = Some(0));
                offsets[binder.variable] = Some(hops);
                RadiusWalk::of(&clauses, body, offsets, arguments.count_ones() > 1).radius
            };
            let influence = if failures { Some(counted.radius) } else { counted.influence };
            let has_one_centre = !failures && clauses.free(count) == arguments && arguments.count_ones() == 1;
            let named = match (binder.guard, influence) {
                // The counter is evaluated directly, on the nodes near its arguments.
                (Some(guard), _) => round_arguments(guard.hops),
                // Only nodes near the one argument change, so all they look at is measured from there.
                (None, Some(hops)) if has_one_centre => round_arguments(hops),
                // A node that changes needs its own ball, inside that of the node that changed it.
                (None, Some(hops)) => hops.saturating_add(counted.radius),
                // No question changes the counter.
                (None, None) => 0,
            };
            radii.named = radii.named.max(named);
            radii.influence = radii.influence.max(influence.filter(|_| binder.guard.is_none()).unwrap_or(0));
        }
        // Any node that a question changes may be a member of a search.
        if let Some(radius) = program.searches().map(|search| search.radius(program.spacing)).max() {
            radii.counted = radii.counted.max(radius);
            radii.named = radii.named.max(radii.influence.saturating_add(radii.counted));
        }
        radii
    }
}

/// How far each variable can be from a centre where it matters. An argument may be anywhere.
type Offsets = [Option<u32>; MAX_VARIABLES];

/// A walk through a counter's body.
struct RadiusWalk<'a> {
    clauses: &'a Clauses,
    /// Whether two variables may be near different centres.
    several_centres: bool,
    radius: u32,
    /// How far out an argument can make a difference, if any can.
    influence: Option<u32>,
    seen: FxHashSet<(ClauseId, Vec<Option<u32>>)>,
}

impl<'a> RadiusWalk<'a> {
    fn of(clauses: &'a Clauses, body: ClauseId, offsets: Offsets, several_centres: bool) -> Self {
        let radius = offsets.into_iter().flatten().max().unwrap_or(0);
        let mut radius_walk = Self { clauses, several_centres, radius, influence: None, seen: FxHashSet::default() };
        radius_walk.walk(body, offsets);
        radius_walk
    }

    fn walk(&mut self, id: ClauseId, mut offsets: Offsets) {
        let free = self.clauses.free(id);
        if free == 0 || !self.seen.insert((id, variables(free).map(|variable| offsets[variable]).collect())) {
            return;
        }
        let clause = &self.clauses[id];
        if let Some((binder @ Binder { guard: Some(guard), variable, .. }, body)) = Binder::of(clause) {
            // Another variable may hold this one nearer to the centre than its guard does.
            let by = |anchors: u64, hops: u32| {
                variables(anchors).filter_map(|anchor| offsets[anchor]).max().map(|offset| offset.saturating_add(hops))
            };
            let others = variables(free).filter_map(|other| far::guard_by(self.clauses, binder, body, 1 << other));
            offsets[variable] = others.chain([guard]).filter_map(|guard| by(guard.anchors, guard.hops)).min();
            variables(guard.anchors).for_each(|anchor| self.cover((anchor, variable, guard.hops), &offsets));
        }
        match *clause {
            Clause::Literal { atom: Atom::Member { node, .. }, .. } => {
                self.influence = self.influence.max(offsets[node])
            }
            Clause::Literal { atom, .. } => {
                self.clauses.spacing.tie(atom).into_iter().for_each(|tie| self.cover(tie, &offsets))
            }
            _ => clause.parts().iter().for_each(|&part| self.walk(part, offsets)),
        }
    }

    /// Widens the radius to hold every path of at most `hops` links between two variables.
    fn cover(&mut self, (one, other, hops): (usize, usize, u32), offsets: &Offsets) {
        let needed = match (offsets[one], offsets[other]) {
            (Some(one), Some(other)) => {
                let round_trip = one.saturating_add(hops).saturating_add(other);
                // Each link of a path between two balls must lie within one of them.
                (if self.several_centres { self.clauses.spacing.half(round_trip) } else { round_trip / 2 })
                    .max(one)
                    .max(other)
            }
            (known, None) | (None, known) => {
                // The other end is an argument, which matters wherever such a path can lead.
                let reach = known.map(|offset| offset.saturating_add(hops));
                self.influence = self.influence.max(reach);
                reach.unwrap_or(0)
            }
        };
        self.radius = self.radius.max(needed);
    }
}
