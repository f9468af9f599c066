//! One form for all trees that labels follow: separator trees, partition trees and elimination trees.

use bincode::{Decode, Encode};

use super::{Part, Region, Step, TerminalPart};
use crate::nodes::Node;

/// A region of a tree, without its nodes. In preorder they are its separator, and then those of each child. A page holds
/// it in bincode.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct Shape {
    pub size: u32,
    /// How many nodes are its own.
    pub separator: u32,
    /// At most two.
    pub children: Vec<Shape>,
}

impl Shape {
    fn new(separator: usize, children: Vec<Self>) -> Self {
        let below: u32 = children.iter().map(|child| child.size).sum();
        Self { size: separator as u32 + below, separator: separator as u32, children }
    }

    /// Each child, with how many nodes of this region come before it.
    pub fn children(&self) -> impl Iterator<Item = (u32, &Self)> {
        self.children
            .iter()
            .scan(self.separator, |next, child| Some((std::mem::replace(next, *next + child.size), child)))
    }
}

/// A shape with its nodes.
#[derive(Clone)]
pub(crate) struct NodeTree {
    /// In preorder.
    pub nodes: Vec<Node>,
    pub shape: Shape,
}

impl NodeTree {
    fn of(shape: impl FnOnce(&mut Vec<Node>) -> Shape) -> Self {
        let mut nodes = Vec::new();
        Self { shape: shape(&mut nodes), nodes }
    }

    /// This tree, whose nodes are positions in `nodes`.
    pub fn among(self, nodes: &[Node]) -> Self {
        Self { nodes: self.nodes.into_iter().map(|position| nodes[position as usize]).collect(), ..self }
    }
}

impl From<&Region> for NodeTree {
    fn from(root: &Region) -> Self {
        fn shape(region: &Region, nodes: &mut Vec<Node>) -> Shape {
            nodes.extend(&region.separator);
            Shape::new(region.separator.len(), region.children.iter().map(|child| shape(child, nodes)).collect())
        }
        Self::of(|nodes| shape(root, nodes))
    }
}

/// Each node is a region by itself.
impl From<&Part> for NodeTree {
    fn from(root: &Part) -> Self {
        fn shape(part: &Part, nodes: &mut Vec<Node>) -> Shape {
            match part {
                Part::Pair { halves, .. } => Shape::new(0, halves.iter().map(|half| shape(half, nodes)).collect()),
                Part::Leaf(node) => {
                    nodes.push(*node);
                    Shape::new(1, Vec::new())
                }
            }
        }
        Self::of(|nodes| shape(root, nodes))
    }
}

/// The nodes that a part takes in one after another are a separator, with the last one first.
impl From<&TerminalPart> for NodeTree {
    fn from(root: &TerminalPart) -> Self {
        fn shape(part: &TerminalPart, nodes: &mut Vec<Node>) -> Shape {
            let (mut step, first) = (Some(&part.step), nodes.len());
            while let Some(Step::Absorb(node, below)) = step {
                nodes.push(*node);
                step = below.as_ref().map(|below| &below.step);
            }
            let halves = if let Some(Step::Merge(halves)) = step { &halves[..] } else { &[] };
            Shape::new(nodes.len() - first, halves.iter().map(|half| shape(half, nodes)).collect())
        }
        Self::of(|nodes| shape(root, nodes))
    }
}
