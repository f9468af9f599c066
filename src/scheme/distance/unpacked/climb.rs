//! Walks from a node up the eliminated regions, and so finds its lengths to its hubs.

use std::cmp::Ordering;

use super::super::kernels::LANES;
use super::opened::{Entry, Opened, Start};
use super::region::{Region, lower};

pub(super) struct Climb<'s> {
    pub opened: &'s Opened<'s>,
    /// 0 for lengths from the node, and 1 for those to it.
    way: usize,
    /// The next to be passed.
    pub place: usize,
    /// The length to each node of its bag through the regions that are passed, and then padding.
    pub known: &'s mut [f64],
    /// The same for the place that was passed last.
    passed: &'s mut [f64],
}

impl<'s> Climb<'s> {
    pub fn new(opened: &'s Opened<'s>) -> Self {
        let [known, passed] = [(); 2]
            .map(|()| opened.scratch.alloc_slice_fill_copy(opened.widest.next_multiple_of(LANES), f64::INFINITY));
        Self { opened, way: 0, place: 0, known, passed }
    }

    pub fn begin(&mut self, Start { place, entry }: Start<'s>, way: usize) {
        let Self { opened, known, .. } = self;
        known.fill(f64::INFINITY);
        match entry {
            Entry::Node(position) => known[usize::from(position)] = 0.0,
            Entry::Cell { side, offsets } => {
                let boundary = &opened.places[place].region.parts.children[side].table.boundary;
                boundary
                    .iter()
                    .zip(offsets.way(way))
                    .for_each(|(&position, length)| known[usize::from(position)] = length);
            }
        }
        (self.way, self.place) = (way, place);
    }

    /// Passes its place, and returns the lengths to that separator. Each that is below `limit` is that of a shortest path on
    /// which no node is higher. After the root, the climb is over.
    #[inline]
    pub fn pass(&mut self, limit: f64) -> &[f64] {
        let place = &self.opened.places[self.place];
        let region @ Region { parts, .. } = place.region;
        parts.failed.iter().for_each(|&failed| self.known[usize::from(failed)] = f64::INFINITY);
        region.ascend(self.known, self.way, limit);
        std::mem::swap(&mut self.known, &mut self.passed);
        self.known[..parts.parent_size.next_multiple_of(LANES)].fill(f64::INFINITY);
        parts.boundary.iter().zip(&*self.passed).for_each(|(&above, &length)| self.known[usize::from(above)] = length);
        self.place = place.parent.unwrap_or(0);
        &self.passed[parts.separator()]
    }
}

/// Climbs from the two `ends` of a question until both are in one of the `first` places, or with 0 past the root. Returns
/// the length of a shortest path that stays below those places, and the climbs.
pub(super) fn meet<'s>(opened: &'s Opened<'s>, ends: [Start<'s>; 2], first: usize) -> (f64, [Climb<'s>; 2]) {
    let (mut from, mut to, mut best) = (Climb::new(opened), Climb::new(opened), f64::INFINITY);
    from.begin(ends[0], 0);
    to.begin(ends[1], 1);
    // A place comes after its parent, so the later of two is not round the other.
    while from.place.max(to.place) >= first {
        match from.place.cmp(&to.place) {
            Ordering::Greater => _ = from.pass(best),
            Ordering::Less => _ = to.pass(best),
            Ordering::Equal => {
                let is_root = from.place == 0;
                from.pass(best).iter().zip(to.pass(best)).for_each(|(there, onward)| lower(&mut best, there + onward));
                if is_root {
                    break;
                }
            }
        }
    }
    (best, [from, to])
}
