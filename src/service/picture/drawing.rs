//! A part of a graph, drawn by itself.

use super::{Plane, Point, plane};
use crate::budget::Progress;
use crate::error::Error;
use crate::graph::{Graph, Neighbours};
use crate::nodes::{Bfs, Node};

/// Some nodes of a graph, each with a place, and the links among them.
pub(crate) struct Drawing {
    pub nodes: Vec<Node>,
    pub points: Vec<Point>,
    /// By the positions of their ends in `nodes`, and whether they lead both ways.
    pub links: Vec<([Node; 2], bool)>,
    /// Whether the points come from the graph's own coordinates.
    pub is_map: bool,
}

impl Drawing {
    /// All of `graph` if it has `most` nodes at most, and otherwise the `most` that are nearest to those `around`.
    pub fn new(graph: &Graph, around: &[Node], most: usize, progress: &Progress) -> Result<Self, Error> {
        let (count, neighbours) = (graph.node_count(), Neighbours::new(graph));
        let starts = match around {
            _ if count <= most => Vec::from_iter(0..count as Node),
            [] => Vec::from_iter((0..count as Node).max_by_key(|&node| neighbours.of(node).len())),
            _ => around[..around.len().min(most)].to_vec(),
        };
        let mut search = Bfs::new(count);
        let nodes =
            search.run_up_to(most, starts, u32::MAX, |node| neighbours.of(node).iter().map(|next| next.node)).to_vec();

        let (mut beside, mut links) = (vec![Vec::new(); nodes.len()], Vec::new());
        for (place, &node) in (0..).zip(&nodes) {
            for next in neighbours.of(node) {
                let Some(other) = search.position(next.node).map(|other| other as Node) else { continue };
                beside[place as usize].push(other);
                if next.out.is_some() && (next.back.is_none() || place < other) {
                    links.push(([place, other], next.back.is_some()));
                }
            }
        }
        let (plane, points) = plane::points(graph, &nodes, &beside, progress)?;
        Ok(Self { nodes, points, links, is_map: plane != Plane::Layout })
    }
}
