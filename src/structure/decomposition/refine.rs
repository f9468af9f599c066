//! Narrows a decomposition by local search.
//!
//! A *patch* is a few connected bags, round a widest one. What it shares with each bag outside is made a clique, so any
//! decomposition of the patch's nodes fits back in its place.

use std::time::Instant;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::fill::{BitMatrix, MAX_NODES};
use super::{Decomposition, RefineLimits};
use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;
use crate::structure::Topology;

/// Each further node multiplies a bag's weight by this.
const WEIGHT_BASE: f64 = 2.0;

/// A patch may get heavier by about this many widest bags, which lets the search leave a local minimum.
const TEMPERATURE: f64 = 0.5;

pub(super) fn refine(
    graph: &impl Topology,
    start: &Decomposition,
    seed: u64,
    effort: RefineLimits,
    progress: &Progress,
) -> Result<Decomposition, Cancelled> {
    let (mut tree, mut rng) = (EditableTree::new(start), Rng::with_seed(seed));
    for _ in 0..effort.patches {
        progress.check()?;
        let widest = tree.widest(&mut rng);
        let size = tree.bags[widest].len();
        if size <= effort.enough + 1 || size >= MAX_NODES || effort.deadline.is_some_and(|end| Instant::now() > end) {
            break;
        }
        let room = (size as f64 * (1.5 + 12.0 * rng.f64().powi(2))) as usize;
        let patch = tree.patch(widest, room.min(MAX_NODES), &mut rng);
        let Some(steps) = patch.graph(graph).eliminate(size - 1, &mut rng) else { continue };
        let (new, homes) = Decomposition::by_elimination(patch.nodes.len(), steps, Vec::new());
        let weight = |bag: &Vec<Node>| WEIGHT_BASE.powi(bag.len() as i32 - size as i32);
        let gain = new.bags.iter().map(weight).sum::<f64>()
            - patch.bags.iter().map(|&bag| weight(&tree.bags[bag])).sum::<f64>();
        if gain <= -TEMPERATURE * rng.f64().ln() {
            tree.replace(&patch, &new, &homes);
        }
    }
    Ok(tree.finish())
}

/// A decomposition that can change. A removed bag is left empty.
struct EditableTree {
    bags: Vec<Vec<Node>>,
    around: Vec<Vec<usize>>,
    free: Vec<usize>,
    /// The bags of each size.
    by_size: Vec<IndexSet<usize, FxBuildHasher>>,
}

struct BagPatch {
    bags: Vec<usize>,
    nodes: IndexSet<Node, FxBuildHasher>,
    borders: Vec<Border>,
}

/// A link of the tree that leaves a patch.
struct Border {
    inside: usize,
    outside: usize,
    /// The positions among the patch's nodes of those that both bags hold.
    shared: Vec<usize>,
}

impl EditableTree {
    fn new(start: &Decomposition) -> Self {
        let mut by_size = vec![IndexSet::default(); start.width() + 2];
        start.bags.iter().enumerate().for_each(|(place, bag)| _ = by_size[bag.len()].insert(place));
        Self { bags: start.bags.clone(), around: start.around(), free: Vec::new(), by_size }
    }

    fn widest(&self, rng: &mut Rng) -> usize {
        let widest = self.by_size.iter().rfind(|bags| !bags.is_empty());
        widest.map_or(0, |bags| bags[rng.usize(..bags.len())])
    }

    /// Grows at random from `start`, up to `room` nodes.
    fn patch(&self, start: usize, room: usize, rng: &mut Rng) -> BagPatch {
        let mut patch = BagPatch { bags: Vec::new(), nodes: IndexSet::default(), borders: Vec::new() };
        let mut frontier = vec![(start, start)];
        while !frontier.is_empty() {
            let (inside, bag) = frontier.swap_remove(rng.usize(..frontier.len()));
            let shared = Vec::from_iter(self.bags[bag].iter().filter_map(|node| patch.nodes.get_index_of(node)));
            if patch.nodes.len() + self.bags[bag].len() - shared.len() > room {
                patch.borders.push(Border { inside, outside: bag, shared });
                continue;
            }
            patch.bags.push(bag);
            patch.nodes.extend(&self.bags[bag]);
            frontier.extend(self.around[bag].iter().filter(|&&next| next != inside).map(|&next| (bag, next)));
        }
        patch
    }

    /// Puts `new`, in which the nodes of `patch` are numbered by position and have these `homes`, in its place.
    fn replace(&mut self, patch: &BagPatch, new: &Decomposition, homes: &[usize]) {
        for &bag in &patch.bags {
            self.by_size[std::mem::take(&mut self.bags[bag]).len()].swap_remove(&bag);
            self.around[bag].clear();
            self.free.push(bag);
        }
        let places = Vec::from_iter(
            new.bags.iter().map(|bag| self.add(bag.iter().map(|&node| patch.nodes[node as usize]).collect())),
        );
        let inner = new.links.iter().map(|link| link.map(|bag| places[bag]));
        let outer = patch
            .borders
            .iter()
            .map(|border| [places[border.shared.iter().map(|&node| homes[node]).max().unwrap_or(0)], border.outside]);
        patch.borders.iter().for_each(|border| self.around[border.outside].retain(|&bag| bag != border.inside));
        for [one, other] in inner.chain(outer) {
            self.around[one].push(other);
            self.around[other].push(one);
        }
    }

    fn add(&mut self, bag: Vec<Node>) -> usize {
        let place = self.free.pop().unwrap_or_else(|| {
            self.bags.push(Vec::new());
            self.around.push(Vec::new());
            self.bags.len() - 1
        });
        self.by_size[bag.len()].insert(place);
        self.bags[place] = bag;
        place
    }

    fn finish(mut self) -> Decomposition {
        let root = self.widest(&mut Rng::with_seed(0));
        let (mut whole, mut stack) = (Decomposition::default(), vec![(root, root, None)]);
        while let Some((bag, from, parent)) = stack.pop() {
            let place = whole.add(std::mem::take(&mut self.bags[bag]), parent);
            stack.extend(self.around[bag].iter().filter(|&&next| next != from).map(|&next| (next, bag, Some(place))));
        }
        whole
    }
}

impl BagPatch {
    fn graph(&self, whole: &impl Topology) -> BitMatrix {
        let mut graph = BitMatrix::new(self.nodes.len());
        for (place, &node) in self.nodes.iter().enumerate() {
            whole
                .around(node)
                .filter_map(|other| self.nodes.get_index_of(&other))
                .for_each(|other| graph.link(place, other));
        }
        for Border { shared, .. } in &self.borders {
            shared.iter().for_each(|&one| shared.iter().for_each(|&other| graph.link(one, other)));
        }
        graph
    }
}
