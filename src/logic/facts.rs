//! The data that a formula depends on, for a graph or for the subgraph that some labels hold.

use super::program::LinkKinds;
use crate::nodes::Node;

/// Each node's neighbours in rising order, with the kinds of link to them.
pub(crate) struct LinksWithKinds {
    starts: Vec<usize>,
    all: Vec<(Node, LinkKinds)>,
}

impl LinksWithKinds {
    /// Takes a row for each node, in any order within the row.
    pub fn from_rows(rows: impl Iterator<Item = impl Iterator<Item = (Node, LinkKinds)>>) -> Self {
        let (mut starts, mut all) = (Vec::with_capacity(rows.size_hint().0 + 1), Vec::new());
        starts.push(0);
        for row in rows {
            let start = all.len();
            all.extend(row);
            all[start..].sort_unstable();
            starts.push(all.len());
        }
        Self { starts, all }
    }

    pub fn of(&self, node: Node) -> &[(Node, LinkKinds)] {
        &self.all[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        self.of(node).iter().map(|&(other, _)| other)
    }

    /// The kinds of link from the side of `from`; none if there is no link.
    pub fn between(&self, from: Node, to: Node) -> LinkKinds {
        let row = self.of(from);
        row.binary_search_by_key(&to, |link| link.0).map_or(LinkKinds::default(), |index| row[index].1)
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The links among `nodes`, which are renumbered by their positions in that list.
    pub fn among(&self, nodes: &[Node], position: impl Fn(Node) -> Option<usize> + Copy) -> Self {
        let renumbered = move |&(other, kinds): &(Node, LinkKinds)| Some((position(other)? as Node, kinds));
        Self::from_rows(nodes.iter().map(|&node| self.of(node).iter().filter_map(renumbered)))
    }

    pub fn link_count(&self) -> usize {
        self.all.len() / 2
    }

    /// The same nodes, with only the links whose ends are `kept` together.
    pub fn retaining(&self, kept: impl Fn(Node, Node) -> bool + Copy) -> Self {
        let row = |node| self.of(node).iter().copied().filter(move |&(other, _)| kept(node, other));
        Self::from_rows((0..self.node_count() as Node).map(row))
    }
}

/// The links, and the attribute tests that each node passes.
pub(crate) struct Facts {
    pub links: LinksWithKinds,
    pub node_tests: usize,
    /// For each node, whether it passes each test.
    pub passed: Vec<bool>,
}

impl Facts {
    pub fn tests_of(&self, node: Node) -> &[bool] {
        &self.passed[node as usize * self.node_tests..][..self.node_tests]
    }
}
