//! What the formats share that number their nodes from 1, and state their counts first.

use super::builder::{GraphBuilder, Offset, Read};
use crate::nodes::Node;

/// The counts that a file promises.
pub(super) struct Counts {
    at: Offset,
    pub nodes: usize,
    links: usize,
}

impl Counts {
    pub fn new(builder: &GraphBuilder<'_>, at: Offset, nodes: usize, links: usize) -> Read<Self> {
        builder.check_node_count(nodes).map(|()| Self { at, nodes, links })
    }

    pub fn node(&self, builder: &GraphBuilder<'_>, word: &str) -> Read<Node> {
        match word.parse::<usize>() {
            Ok(number) if (1..=self.nodes).contains(&number) => Ok(number as Node - 1),
            _ => {
                Err(builder
                    .error(builder.offset_of(word), format!("`{word:.40}` is not a node from 1 to {}", self.nodes)))
            }
        }
    }

    /// Declares the nodes, if the file had as many links as it promised.
    pub fn finish(self, builder: &mut GraphBuilder<'_>, found: usize) -> Read {
        if found != self.links {
            return Err(builder.error(self.at, format!("it promises {} links, but the file has {found}", self.links)));
        }
        (1..=self.nodes).try_for_each(|number| builder.declare(self.at, &number.to_string()).map(drop))
    }
}

/// The words of `line`, if all are whole numbers.
pub(super) fn whole_numbers(line: &str) -> Option<Vec<usize>> {
    line.split_whitespace().map(|word| word.parse().ok()).collect()
}
