//! Nodes as numbers: their ids, and the two algorithms on them that decoders and builders share.

mod bfs;
mod ids;
mod union_find;

pub(crate) use bfs::Bfs;
pub(crate) use ids::{Ids, plain_number};
pub(crate) use union_find::UnionFind;

/// A node's position among its graph's [`Ids`].
pub(crate) type Node = u32;
