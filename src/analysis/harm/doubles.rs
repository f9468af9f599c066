//! The pairs of outages that do more harm than their members do apart, in O(nm log n) time.
//!
//! Each *pass* takes one member out and works out all single outages again. Pairs of two-way circuits need no passes.

use rayon::prelude::*;

use super::circuit_pairs::CircuitPairs;
use super::state::OutageState;
use super::{Element, Harms, Measure};
use crate::budget::{Cancelled, Phase};

impl Harms<'_> {
    /// Visits once each pair whose harm is above 0 and above the sum of its members' harms. Its members are nodes if
    /// `nodes`, circuits if `circuits`, and either if both. Each pair is sorted, but they come in no fixed order, from
    /// the threads of rayon's current pool.
    pub fn doubles(
        &self,
        nodes: bool,
        circuits: bool,
        visit: &(dyn Fn([Element; 2], i64) + Sync),
    ) -> Result<(), Cancelled> {
        let visit = |[one, other]: [Element; 2], harm| visit([one.min(other), one.max(other)], harm);
        let firsts = self.first_members(nodes, circuits);
        self.progress.begin(Phase::Ranking, firsts.len() + 1);
        if circuits && self.state.is_two_way() {
            CircuitPairs::new(&self.state).visit(&visit, self.progress)?;
        }
        self.progress.advance(1)?;
        self.passes(&firsts, || self.state.elements(nodes, circuits), &visit)
    }

    /// The same for the pairs among some `members`, which are sorted. It takes a pass for each.
    pub fn doubles_among(
        &self,
        members: &[Element],
        visit: &(dyn Fn([Element; 2], i64) + Sync),
    ) -> Result<(), Cancelled> {
        let firsts = Vec::from_iter(members.iter().copied().filter(|&member| self.state.component(member).is_some()));
        self.progress.begin(Phase::Ranking, firsts.len());
        self.passes(&firsts, || members.iter().copied(), &|[one, other], harm| {
            visit([one.min(other), one.max(other)], harm)
        })
    }

    /// Visits the pairs of one of the sorted `firsts` and one of the `seconds`.
    fn passes<I: Iterator<Item = Element>>(
        &self,
        firsts: &[Element],
        seconds: impl Fn() -> I + Sync,
        visit: &(dyn Fn([Element; 2], i64) + Sync),
    ) -> Result<(), Cancelled> {
        firsts.par_iter().try_for_each(|&first| {
            let pass = Pass::new(self, first)?;
            for second in seconds() {
                // A pair of two first members belongs to the pass of the lesser.
                if let Some(harm) = pass.harm(second)
                    && harm > (self.single(first) + self.single(second)).max(0)
                    && (first < second || firsts.binary_search(&second).is_err())
                {
                    visit([first, second], harm);
                }
            }
            self.progress.advance(1)
        })
    }

    /// An estimate of the simple steps that [`Self::doubles`] takes, its calls of `visit` included.
    /// Takes O(m log m) time.
    pub fn doubles_steps(&self, nodes: bool, circuits: bool) -> u64 {
        let (state, passes) = (&self.state, self.first_members(nodes, circuits).len() as u64 + 1);
        let pairs = if circuits && state.is_two_way() { CircuitPairs::new(state).candidate_count() } else { 0 };
        passes.saturating_mul(self.pass_steps()).saturating_add(pairs)
    }

    /// An estimate of the simple steps of one pass.
    pub fn pass_steps(&self) -> u64 {
        // The ratios of these steps for each node and circuit are those of measured times.
        let each = match (self.state.is_two_way(), self.state.measure) {
            (true, _) => 4,
            (false, Measure::Supply) => 12,
            (false, _) => 52,
        };
        each * (self.state.topology.is_live.len() + self.state.topology.circuits.len()) as u64
    }

    /// The elements that get a pass, sorted.
    ///
    /// A node that is unsupplied, or alone in its component, changes no other harm. Two circuits do no harm unless one
    /// is in the forest, or for strong components in the backward forest.
    fn first_members(&self, nodes: bool, circuits: bool) -> Vec<Element> {
        let (state, forest) = (&self.state, &self.state.forest);
        let mut firsts = Vec::new();
        if nodes {
            let places = (0..forest.len()).filter(|&place| forest.size(forest.root(place)) > 1);
            firsts.extend(places.filter_map(|place| state.node(forest[place].node)));
        }
        if circuits && !state.is_two_way() {
            let backward = (state.measure == Measure::Stranded).then(|| state.backward_forest());
            for forest in std::iter::once(forest).chain(&backward) {
                firsts.extend((0..forest.len()).filter_map(|place| state.circuit(forest[place].circuit)));
            }
        }
        firsts.sort_unstable();
        firsts.dedup();
        firsts
    }
}

/// The harms of all pairs that have one given member.
struct Pass<'a> {
    before: &'a Harms<'a>,
    first: Element,
    /// The single outages of the topology without `first`.
    after: Harms<'a>,
    /// The component of `before` that holds `first`.
    component: usize,
    /// The sizes of the largest two pieces of that component, with 0 for one that is missing. Not for supply.
    largest: [i64; 2],
}

impl<'a> Pass<'a> {
    fn new(before: &'a Harms<'a>, first: Element) -> Result<Self, Cancelled> {
        let OutageState { topology, measure, ref forest, .. } = before.state;
        let state = match first {
            Element::Node(node) => OutageState::new(topology, measure, &[node], &[]),
            Element::Circuit(circuit) => OutageState::new(topology, measure, &[], &[(circuit, [true; 2])]),
        };
        let component = before.state.component(first).expect("a first member is in a tree");
        let mut largest = [0; 2];
        for root in state.forest.roots().filter(|&root| forest.root_of(state.forest[root].node) == Some(component)) {
            let size = state.forest.size(root);
            largest = [largest[0].max(size), largest[1].max(largest[0].min(size))];
        }
        Ok(Self { before, first, after: Harms::from_state(state, before.progress)?, component, largest })
    }

    /// The harm of losing `second` too. `None` only where that is at most the sum of the two single harms.
    fn harm(&self, second: Element) -> Option<i64> {
        let (before, after) = (&self.before.state, &self.after.state);
        if before.measure == Measure::Supply {
            return (second != self.first).then(|| self.before.single(self.first) + self.after.single(second));
        }
        // One that splits no piece cannot raise the harm of `first`, and harms in different components only add up.
        let split_off = self.after.single(second);
        if split_off == 0 || before.component(second) != Some(self.component) {
            return None;
        }
        let piece = after.forest.size(after.component(second)?);
        let largest_other = self.largest[usize::from(piece == self.largest[0])];
        let largest = largest_other.max(piece - second.node_count() - split_off);
        Some(before.forest.size(self.component) - self.first.node_count() - second.node_count() - largest)
    }
}
