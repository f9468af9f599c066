//! Protocols for networks of low treewidth, after Li. They take rounds in proportion to the diameter.
//!
//! [`parts`] aggregates within many connected sets at once. On that, [`elimination`] builds a [`hierarchy`] of
//! logarithmic height, along which [`paths`] and [`solve`] pass their summaries.

mod elimination;
mod hierarchy;
mod parts;
pub(super) mod paths;
pub(super) mod solve;

use elimination::EliminationRule;
use hierarchy::EliminationTree;

use super::gather::topology;
use super::runtime::Site;
use super::tree::Tree;
use crate::budget::Progress;
use crate::error::Error;
use crate::nodes::Node;
use crate::structure::decomposition::Decomposition;

/// How wide a decomposition may be.
#[derive(Clone, Copy)]
pub(crate) struct WidthBound {
    pub max_width: usize,
    /// If the nodes find none that narrow, they are to prove that the treewidth is above this. `max_width` must then be
    /// at least 4 times as much, and 4 more.
    pub to_refute: Option<usize>,
}

impl WidthBound {
    /// A width of 7 `k` + 4, or the proof that the treewidth is above `k`.
    pub fn promise(k: usize) -> Self {
        Self { max_width: 7 * k + 4, to_refute: Some(k) }
    }

    fn refusal(self) -> Error {
        match self.to_refute {
            Some(k) => {
                Error::over_budget(format!("the network is too wide: its treewidth is above {k}")).with_limit("width")
            }
            None => super::wider_than(self.max_width),
        }
    }
}

/// A node's own bag in a tree decomposition.
#[derive(Debug)]
pub(crate) struct NodeBag {
    /// With the node itself.
    pub nodes: Vec<Node>,
    pub parent: Option<Node>,
}

/// This node's bag; or at every node none, if the network is wider than the `bound`.
pub(super) async fn bag(site: &Site, bound: WidthBound) -> Result<Option<NodeBag>, Error> {
    let tree = Tree::breadth_first(site).await;
    Ok(decompose(&tree, bound).await?.map(|hierarchy| hierarchy.bag()))
}

async fn decompose<'t>(
    tree: &Tree<'t>,
    WidthBound { max_width, to_refute }: WidthBound,
) -> Result<Option<EliminationTree<'t>>, Error> {
    let Some(k) = to_refute else {
        return Ok(elimination::eliminate(tree, EliminationRule::FewestUpTo(max_width)).await);
    };
    // At treewidth k, each node can be eliminated with k links at most.
    let site = tree.line.site;
    if tree.aggregate(site.links.len(), |own, other| own + other).await / 2 > k.saturating_mul(site.nodes) {
        return Ok(None);
    }
    if let found @ Some(_) = elimination::eliminate(tree, EliminationRule::FewestUpTo(max_width)).await {
        return Ok(found);
    }
    // A heuristic's failure is no proof. The root learns the network, and finds either a proof or a better order.
    let found = topology(tree).await.map(|graph| Decomposition::within(&graph, k, max_width, &Progress::default()));
    let order = tree.down(found.transpose()?.flatten().map(|found| found.order())).await;
    let Some(rank) = order.and_then(|order| order.iter().position(|&node| node == site.id)) else { return Ok(None) };
    Ok(elimination::eliminate(tree, EliminationRule::AtRank(rank)).await)
}
