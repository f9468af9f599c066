//! Each node's links in one flat array, built in O(n + m) time.

use super::Circuit;
use crate::nodes::Node;

/// One way of a circuit, as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Exit {
    /// The other end.
    pub node: Node,
    pub circuit: u32,
}

pub(crate) struct Adjacency {
    starts: Vec<usize>,
    links: Vec<Exit>,
}

impl Adjacency {
    /// Lists each circuit at `ends[0]` if the first of its `ways` holds, and at `ends[1]` if the second does.
    /// Loops are left out.
    pub fn new(node_count: usize, circuits: &[Circuit], ways: impl Fn(&Circuit) -> [bool; 2]) -> Self {
        let sides = |circuit: &Circuit| if circuit.ends[0] == circuit.ends[1] { [false; 2] } else { ways(circuit) };
        let mut starts = vec![0; node_count + 1];
        for circuit in circuits {
            for (end, is_listed) in circuit.ends.into_iter().zip(sides(circuit)) {
                starts[end as usize] += usize::from(is_listed);
            }
        }
        for node in 0..node_count {
            starts[node + 1] += starts[node];
        }
        // Each list is filled from its end, which leaves `starts` at its beginning.
        let mut links = vec![Exit::default(); starts[node_count]];
        for (position, circuit) in circuits.iter().enumerate().rev() {
            for (side, is_listed) in sides(circuit).into_iter().enumerate() {
                if is_listed {
                    let start = &mut starts[circuit.ends[side] as usize];
                    *start -= 1;
                    links[*start] = Exit { node: circuit.ends[1 - side], circuit: position as u32 };
                }
            }
        }
        Self { starts, links }
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    pub fn of(&self, node: Node) -> &[Exit] {
        &self.links[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}
