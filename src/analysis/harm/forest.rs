//! Depth-first search without recursion, in O(n + m) time.
//!
//! A node's *place* is its position in preorder. A subtree is then a range of places, and a parent comes before its
//! children.

use std::ops::{Index, Range};

use super::Adjacency;
use crate::nodes::Node;

/// No place, or no circuit.
pub(super) const NONE: u32 = u32::MAX;

/// A node in the forest.
pub(super) struct Visit {
    pub node: Node,
    /// The circuit from its parent, or [`NONE`] at a root.
    pub circuit: u32,
    parent: u32,
    root: u32,
    /// The first place after its subtree.
    end: u32,
}

/// A depth-first forest, indexed by place.
pub(super) struct Forest {
    visits: Vec<Visit>,
    places: Vec<u32>,
}

impl Forest {
    /// Grows a tree from each of `starts` that no earlier tree has reached.
    pub fn new(adjacency: &Adjacency, starts: impl IntoIterator<Item = Node>) -> Self {
        let mut visits = Vec::with_capacity(adjacency.node_count());
        let mut places = vec![NONE; adjacency.node_count()];
        let mut path = Vec::new();
        for start in starts {
            if places[start as usize] != NONE {
                continue;
            }
            let root = visits.len() as u32;
            places[start as usize] = root;
            visits.push(Visit { node: start, circuit: NONE, parent: NONE, root, end: NONE });
            path.push((root, adjacency.of(start).iter()));
            while let Some((parent, links)) = path.last_mut() {
                let next = visits.len() as u32;
                if let Some(link) = links.find(|link| places[link.node as usize] == NONE) {
                    places[link.node as usize] = next;
                    visits.push(Visit { node: link.node, circuit: link.circuit, parent: *parent, root, end: NONE });
                    path.push((next, adjacency.of(link.node).iter()));
                } else {
                    visits[*parent as usize].end = next;
                    path.pop();
                }
            }
        }
        Self { visits, places }
    }

    /// The number of nodes that were reached.
    pub fn len(&self) -> usize {
        self.visits.len()
    }

    pub fn place(&self, node: Node) -> Option<usize> {
        Some(self.places[node as usize]).filter(|&place| place != NONE).map(|place| place as usize)
    }

    pub fn parent(&self, place: usize) -> Option<usize> {
        Some(self[place].parent).filter(|&parent| parent != NONE).map(|parent| parent as usize)
    }

    pub fn root(&self, place: usize) -> usize {
        self[place].root as usize
    }

    /// The place of the root of the tree that holds `node`.
    pub fn root_of(&self, node: Node) -> Option<usize> {
        self.place(node).map(|place| self.root(place))
    }

    pub fn roots(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len()).filter(|&place| self.root(place) == place)
    }

    pub fn subtree(&self, place: usize) -> Range<usize> {
        place..self[place].end as usize
    }

    /// The number of nodes in a subtree.
    pub fn size(&self, place: usize) -> i64 {
        self.subtree(place).len() as i64
    }

    /// The place of the other end, and the circuit, of each link in `adjacency` that stays within the tree.
    pub fn links(&self, adjacency: &Adjacency, place: usize) -> impl Iterator<Item = (usize, u32)> {
        let tree = self.subtree(self.root(place));
        let links = adjacency.of(self[place].node).iter();
        links
            .map(|link| (self.places[link.node as usize] as usize, link.circuit))
            .filter(move |(other, _)| tree.contains(other))
    }

    /// The nodes in the order in which the search left them.
    pub fn postorder(&self) -> Vec<Node> {
        let (mut nodes, mut depths) = (vec![0; self.len()], vec![0; self.len()]);
        for (place, visit) in self.visits.iter().enumerate() {
            depths[place] = self.parent(place).map_or(0, |parent| depths[parent] + 1);
            // Of the nodes up to the end of its subtree, only its ancestors are left after it.
            nodes[visit.end as usize - 1 - depths[place]] = visit.node;
        }
        nodes
    }
}

impl Index<usize> for Forest {
    type Output = Visit;

    fn index(&self, place: usize) -> &Visit {
        &self.visits[place]
    }
}
