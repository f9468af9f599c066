//! The classes of a part: its nodes, grouped by how they link to the outside.

use std::ops::Range;

use indexmap::IndexMap;

use crate::logic::{LinkFacts, LinksWithKinds};
use crate::nodes::Node;

impl LinksWithKinds {
    /// The links of `node` to the nodes before, in and after `range`.
    fn split(&self, node: Node, range: &Range<Node>) -> [&[(Node, LinkFacts)]; 3] {
        let links = self.of(node);
        let [start, end] = [range.start, range.end].map(|edge| links.partition_point(|&(other, _)| other < edge));
        [&links[..start], &links[start..end], &links[end..]]
    }
}

/// A run of nodes, and one node for each class in it, in rising order. The nodes that have no link
/// to the outside are in no class.
pub(crate) struct Classes {
    range: Range<Node>,
    pub examples: Vec<Node>,
}

impl Classes {
    pub fn new(range: Range<Node>, examples: Vec<Node>) -> Self {
        Self { range, examples }
    }

    pub fn of_node(node: Node) -> Self {
        Self { range: node..node + 1, examples: vec![node] }
    }

    /// The classes of this run and the one that follows it together, and for each class of the
    /// two, the one that it becomes. Takes time linear in the examples' links.
    pub fn unite(&self, next: &Self, links: &LinksWithKinds) -> (Self, Vec<Option<u32>>) {
        let range = self.range.start..next.range.end;
        let mut examples = IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
        let targets = self.examples.iter().chain(&next.examples).map(|&node| {
            let [before, _, after] = links.split(node, &range);
            (before.len() + after.len() > 0).then(|| {
                let entry = examples.entry((before, after));
                let class = entry.index() as u32;
                entry.or_insert(node);
                class
            })
        });
        let targets = targets.collect();
        (Self { examples: examples.into_values().collect(), range }, targets)
    }

    /// Each class of this run and class of `next` that are linked, in rising order.
    pub fn links_to(&self, next: &Self, links: &LinksWithKinds) -> Vec<(u32, u32, LinkFacts)> {
        let from_class = |(class, &node): (u32, &Node)| {
            let [_, across, _] = links.split(node, &next.range);
            across.iter().filter_map(move |(other, link)| {
                Some((class, next.examples.binary_search(other).ok()? as u32, link.clone()))
            })
        };
        (0..).zip(&self.examples).flat_map(from_class).collect()
    }
}
