//! Disjoint sets of nodes. Each call takes nearly constant time.

use super::Node;

pub(crate) struct UnionFind {
    parents: Vec<Node>,
    /// For a root, a bound on the depth of its tree.
    ranks: Vec<u8>,
}

impl UnionFind {
    /// `count` nodes, each in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as Node).collect(), ranks: vec![0; count] }
    }

    /// The node that stands for the set of `node`.
    pub fn root(&mut self, mut node: Node) -> Node {
        while self.parents[node as usize] != node {
            self.parents[node as usize] = self.parents[self.parents[node as usize] as usize];
            node = self.parents[node as usize];
        }
        node
    }

    /// Joins two nodes' sets. Returns the root that stays and the one merged into it, or `None` if they were one set.
    pub fn join(&mut self, one: Node, other: Node) -> Option<[Node; 2]> {
        let mut roots = [self.root(one), self.root(other)];
        if roots[0] == roots[1] {
            return None;
        }
        if self.ranks[roots[0] as usize] < self.ranks[roots[1] as usize] {
            roots.reverse();
        }
        let [kept, merged] = roots.map(|root| root as usize);
        self.parents[merged] = roots[0];
        self.ranks[kept] = self.ranks[kept].max(self.ranks[merged] + 1);
        Some(roots)
    }

    /// One node of each set, in rising order.
    pub fn roots(&self) -> impl Iterator<Item = Node> {
        (0..).zip(&self.parents).filter_map(|(node, &parent)| (node == parent).then_some(node))
    }
}
