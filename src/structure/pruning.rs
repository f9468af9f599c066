//! Finds low clique-width in dense graphs by pruning twins and pendant nodes.
//!
//! Two nodes are *twins* if every other node has the same links to both; a *pendant* node has one neighbour. Either can
//! be merged into its partner without giving the pair a second class. Cliques, cographs, forests and all other
//! distance-hereditary graphs reduce to single nodes this way.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::part::Part;
use crate::logic::{LinkFacts, LinksWithKinds};
use crate::nodes::Node;

/// Twins are sought across this many kinds of link, besides twins with no link between them.
const TWIN_KINDS: usize = 8;

/// For each node that pruning leaves, a balanced tree of all that was merged into it. Takes O(n + m) time.
pub(super) fn prune(links: &LinksWithKinds) -> Vec<Option<Part>> {
    let count = links.node_count();
    let mut merges = MergeTrees { nodes: count, pairs: Vec::new() };
    let mut trees: Vec<Option<usize>> = (0..count).map(Some).collect();
    // Neighbourhoods are compared by sums of hashes. A collision costs width, never correctness.
    let mut sums: Vec<u64> = (0..count as Node)
        .map(|node| links.of(node).iter().fold(0, |sum: u64, (other, link)| sum.wrapping_add(hash(*other, link))))
        .collect();
    let mut degrees: Vec<usize> = (0..count as Node).map(|node| links.of(node).len()).collect();
    let all_kinds: BTreeSet<&LinkFacts> =
        (0..count as Node).flat_map(|node| links.of(node)).map(|link| &link.1).collect();
    let twin_kinds: Vec<LinkFacts> =
        [LinkFacts::default()].into_iter().chain(all_kinds.into_iter().take(TWIN_KINDS).cloned()).collect();

    // Twins `u` and `v`, where the links from `u` to `v` have the kinds `k`, have the same sum once each is counted as
    // its own neighbour with the kinds that its twin has to it.
    let key = |sums: &[u64], node: Node, seen_by: &LinkFacts| sums[node as usize].wrapping_add(hash(node, seen_by));
    let mut by_key: FxHashMap<(usize, u64), Node> = FxHashMap::default();
    let (mut queue, mut queued) = (VecDeque::from_iter(0..count as Node), vec![true; count]);
    while let Some(node) = queue.pop_front() {
        queued[node as usize] = false;
        let is_live = |other: Node| other != node && trees[other as usize].is_some();
        let twin = twin_kinds.iter().enumerate().find_map(|(number, kinds)| {
            let wanted = key(&sums, node, &kinds.reversed());
            by_key.get(&(number, wanted)).copied().filter(|&other| is_live(other) && key(&sums, other, kinds) == wanted)
        });
        let anchor = || links.of(node).iter().map(|link| link.0).find(|&other| is_live(other));
        let Some(partner) = twin.or_else(|| (degrees[node as usize] == 1).then(anchor)?) else {
            by_key
                .extend(twin_kinds.iter().enumerate().map(|(number, kinds)| ((number, key(&sums, node, kinds)), node)));
            continue;
        };
        let pair = trees[partner as usize].zip(trees[node as usize].take());
        trees[partner as usize] = pair.map(|(kept, folded)| merges.add(kept, folded));
        for &(other, ref link) in links.of(node).iter().filter(|link| trees[link.0 as usize].is_some()) {
            sums[other as usize] = sums[other as usize].wrapping_sub(hash(node, &link.reversed()));
            degrees[other as usize] -= 1;
            if !std::mem::replace(&mut queued[other as usize], true) {
                queue.push_back(other);
            }
        }
    }
    trees.into_iter().map(|tree| tree.map(|tree| merges.balanced(tree))).collect()
}

fn hash(node: Node, link: &LinkFacts) -> u64 {
    let add = |seed: u64, field: &u64| xxh3_64_with_seed(&field.to_le_bytes(), seed);
    if link.is_none() { 0 } else { link.lengths.iter().flatten().fold(add(node.into(), &link.kinds.0), add) }
}

/// Binary trees of any depth. A tree below `nodes` is that node; the others are `pairs`.
struct MergeTrees {
    nodes: usize,
    /// The size, the heavier half and the lighter half.
    pairs: Vec<[usize; 3]>,
}

impl MergeTrees {
    fn pair(&self, tree: usize) -> Option<[usize; 3]> {
        tree.checked_sub(self.nodes).map(|index| self.pairs[index])
    }

    fn add(&mut self, one: usize, other: usize) -> usize {
        let [one_size, other_size] = [one, other].map(|tree| self.pair(tree).map_or(1, |[size, ..]| size));
        let (heavy, light) = if one_size >= other_size { (one, other) } else { (other, one) };
        self.pairs.push([one_size + other_size, heavy, light]);
        self.nodes + self.pairs.len() - 1
    }

    /// `tree` at depth O(log n). Each new part is a stretch of a heavy path with its light subtrees, so it meets the
    /// rest only at its two ends and has few classes.
    fn balanced(&self, mut tree: usize) -> Part {
        let mut along_path = Vec::new();
        while let Some([_, heavy, light]) = self.pair(tree) {
            along_path.push(self.balanced(light));
            tree = heavy;
        }
        along_path.push(Part::Leaf(tree as Node));
        join_in_order(along_path)
    }
}

/// One part of `parts`, of which there is at least one, halving their weight at each level.
fn join_in_order(mut parts: Vec<Part>) -> Part {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let total: usize = parts.iter().map(Part::size).sum();
    let mut before = 0;
    let centred_in_first_half = parts.iter().take_while(|part| {
        before += part.size();
        2 * before - part.size() <= total
    });
    let middle = centred_in_first_half.count().clamp(1, parts.len() - 1);
    let later = parts.split_off(middle);
    join_in_order(parts).pair(join_in_order(later))
}
