//! The sizes of the loops in a loop nesting forest (Tarjan), in O(m log n) time.
//!
//! A node's *loop* is its strongly connected component within its own depth-first subtree.

use std::mem::replace;

use super::Adjacency;
use super::forest::Forest;
use crate::nodes::{Node, UnionFind};

/// The end of a list.
const END: usize = usize::MAX;

/// A link between two places, in one linked list at a time.
#[derive(Clone, Copy)]
struct LinkEntry {
    from: Node,
    to: Node,
    next: usize,
}

/// The size of each place's loop. `entering` holds the reverses of the links that `forest` follows.
pub(super) fn loop_sizes(forest: &Forest, entering: &Adjacency) -> Vec<u32> {
    let count = forest.len();
    // A link waits at the lowest common ancestor of its ends, since no smaller subtree holds it.
    let (mut links, mut waiting) = (Vec::with_capacity(entering.link_count()), vec![END; count]);
    let mut ancestors: Vec<usize> = Vec::new();
    for to in 0..count {
        while ancestors.pop_if(|above| !forest.subtree(*above).contains(&to)).is_some() {}
        ancestors.push(to);
        for (from, _) in forest.links(entering, to) {
            let common = ancestors[ancestors.partition_point(|&above| forest.subtree(above).contains(&from)) - 1];
            let next = replace(&mut waiting[common], links.len());
            links.push(LinkEntry { from: from as Node, to: to as Node, next });
        }
    }

    // Finished loops are contracted. The root of each set has the set's size and its list of unused links in.
    let (mut sets, mut set_sizes, mut links_in) = (UnionFind::new(count), vec![1; count], vec![END; count]);
    let (mut sizes, mut lists) = (vec![0; count], Vec::new());
    for place in (0..count).rev() {
        let mut link = waiting[place];
        while link != END {
            let rest = replace(&mut links_in[sets.root(links[link].to) as usize], link);
            link = replace(&mut links[link].next, rest);
        }
        // The place reaches all of its subtree, so a backward search from it finds its loop.
        let mut size = 1;
        lists.push(replace(&mut links_in[place], END));
        while let Some(mut link) = lists.pop() {
            while link != END {
                let set = sets.root(links[link].from);
                if sets.join(place as Node, set).is_some() {
                    size += set_sizes[set as usize];
                    lists.push(replace(&mut links_in[set as usize], END));
                }
                link = links[link].next;
            }
        }
        set_sizes[sets.root(place as Node) as usize] = size;
        sizes[place] = size;
    }
    sizes
}
