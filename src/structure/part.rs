//! A binary tree whose leaves are nodes.

use crate::nodes::Node;

/// One node, or two smaller parts.
pub(crate) enum Part {
    Leaf(Node),
    Pair { size: usize, halves: Box<[Part; 2]> },
}

impl Part {
    pub(super) fn pair(self, other: Self) -> Self {
        Self::Pair { size: self.size() + other.size(), halves: Box::new([self, other]) }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Leaf(_) => 1,
            Self::Pair { size, .. } => *size,
        }
    }
}
