//! Pairs of circuits where every circuit is two-way, in O(m log m) time and O(1) for each pair that forms a cut.
//!
//! Each circuit outside the forest gets a random word, and each one in it the XOR of those that cover it. A bridge's
//! word is 0, and two others form a cut just when their words are equal (Pritchard and Thurimella). With 128 bits, the
//! chance of any false match is below m² / 2^128.
//!
//! A bridge is in no other pair that does more harm than its members, with one exception. Where a bridge carries a
//! negative load, its harm is negative, yet it takes nothing off the harm of a bridge on its way to the sources.

use std::iter::successors;

use fastrand::Rng;
use rayon::prelude::*;

use super::state::OutageState;
use super::{Element, Measure};
use crate::budget::{Cancelled, Progress};

/// Fixed, so that a ranking is the same on every run.
const SEED: u64 = 1;

/// A circuit that is not a bridge.
struct Member {
    word: u128,
    /// The place below it, or `usize::MAX` for a circuit outside the forest.
    place: usize,
    circuit: Element,
    /// The weight of the subtree below it, or 0 for a circuit outside the forest.
    weight: i64,
}

/// A bridge that carries supply.
struct Bridge {
    circuit: Element,
    load: i64,
    /// The nearest bridge with a positive load on its way to the sources.
    above: Option<usize>,
    /// How many such bridges there are.
    depth: u64,
}

pub(super) struct CircuitPairs<'a> {
    state: &'a OutageState<'a>,
    /// Sorted by word and place. Those with one word lie on one path down the forest, but for one outside it.
    members: Vec<Member>,
    bridges: Vec<Bridge>,
}

impl<'a> CircuitPairs<'a> {
    pub fn new(state: &'a OutageState<'a>) -> Self {
        let forest = &state.forest;
        let weights = state.subtree_weights(|place| forest.parent(place));
        let (mut rng, mut words, mut members) = (Rng::with_seed(SEED), vec![0; forest.len()], Vec::new());
        let mut add = |word, place, circuit, weight| {
            members.extend(state.circuit(circuit).map(|circuit| Member { word, place, circuit, weight }));
        };
        for place in (0..forest.len()).rev() {
            let Some(parent) = forest.parent(place) else { continue };
            for (other, circuit) in forest.links(&state.leaving, place) {
                if other < place && circuit != forest[place].circuit {
                    let word = rng.u128(1..);
                    words[place] ^= word;
                    words[other] ^= word;
                    add(word, usize::MAX, circuit, 0);
                }
            }
            words[parent] ^= words[place];
            if words[place] != 0 {
                add(words[place], place, forest[place].circuit, weights[place]);
            }
        }
        members.sort_unstable_by_key(|member| (member.word, member.place));

        let mut bridges: Vec<Bridge> = Vec::new();
        if state.measure == Measure::Supply {
            let mut nearest: Vec<Option<usize>> = vec![None; forest.len()];
            for place in 0..forest.len() {
                let above = forest.parent(place).and_then(|parent| nearest[parent]);
                nearest[place] = above;
                if words[place] == 0
                    && let Some(circuit) = state.circuit(forest[place].circuit)
                {
                    if weights[place] > 0 {
                        nearest[place] = Some(bridges.len());
                    }
                    let depth = above.map_or(0, |above| bridges[above].depth + 1);
                    bridges.push(Bridge { circuit, load: weights[place], above, depth });
                }
            }
        }
        Self { state, members, bridges }
    }

    /// The number of pairs that [`Self::visit`] looks at.
    pub fn candidate_count(&self) -> u64 {
        let classes = self.members.chunk_by(|one, other| one.word == other.word).map(|class| class.len() as u64);
        let nested = self.bridges.iter().filter(|bridge| bridge.load < 0).map(|bridge| bridge.depth);
        classes.map(|size| size * (size - 1) / 2).chain(nested).sum()
    }

    /// Visits each pair whose harm is above 0 and above the sum of its members' harms, in either order.
    pub fn visit(&self, visit: &(impl Fn([Element; 2], i64) + Sync), progress: &Progress) -> Result<(), Cancelled> {
        self.members.par_iter().enumerate().try_for_each(|(index, upper)| {
            for lower in self.members[index + 1..].iter().take_while(|lower| lower.word == upper.word) {
                let harm = self.state.split_harm(upper.place, upper.weight - lower.weight);
                if harm > 0 {
                    visit([upper.circuit, lower.circuit], harm);
                }
            }
            progress.check()
        })?;
        self.bridges.par_iter().filter(|lower| lower.load < 0).try_for_each(|lower| {
            for upper in successors(lower.above, |&upper| self.bridges[upper].above) {
                visit([self.bridges[upper].circuit, lower.circuit], self.bridges[upper].load);
            }
            progress.check()
        })
    }
}
