//! Part-wise aggregation: a tree for each of many disjoint, connected sets of nodes.
//!
//! A part may be far longer than the network is wide. So it also uses a *shortcut*, after Ghaffari and Haeupler: the
//! paths up the breadth-first tree from its nodes. A link serves only the log n largest parts that ask. A flood from
//! the part's leader, over its own links and the shortcut's, then leaves a shallow tree.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use futures_util::future::join_all;

use crate::label::index_width;
use crate::nodes::Node;
use crate::simulator::runtime::{Endpoint, Port, Site};
use crate::simulator::tree::{MAIN, Tree};

/// A part as its members know it.
#[derive(Clone, Copy)]
pub(super) struct PartInfo {
    pub leader: Node,
    pub size: usize,
}
crate::simulator::runtime::fieldwise!(PartInfo { leader, size });

/// The channel of the part that has this `leader`.
pub(super) fn channel_of(site: &Site, leader: Node) -> Endpoint<'_> {
    site.line(MAIN + 1 + leader)
}

/// The parts that a node is in, is beside, or has shortcut links of.
pub(super) struct PartTrees<'s> {
    /// By leader.
    trees: Vec<(Node, Tree<'s>)>,
    /// The leader of the neighbour's part at each port.
    pub around: Vec<Option<Node>>,
}

impl<'s> PartTrees<'s> {
    /// `whole` is the breadth-first tree, of this `height`. Two parts may not be adjacent.
    pub async fn connect(whole: &Tree<'s>, height: u32, own: Option<PartInfo>) -> Self {
        let site = whole.line.site;
        let around = whole.line.exchange(site.ports(), |_| own.map(|part| part.leader)).await;
        let mut ports = BTreeMap::<Node, BTreeSet<Port>>::new();
        let mut lend = |leader, port| ports.entry(leader).or_default().insert(port);
        for port in site.ports() {
            own.map(|part| part.leader).or(around[port]).into_iter().for_each(|leader| _ = lend(leader, port));
        }

        // Each part that asks, with its members below this node. A small part needs no shortcut.
        let asking = own.filter(|part| part.size > height as usize).map(|part| ((Reverse(part.size), part.leader), 1));
        let mut asking = BTreeMap::from_iter(asking);
        for &child in &whole.children {
            for (part, below) in whole.line.receive::<Vec<(PartInfo, usize)>>(child).await {
                *asking.entry((Reverse(part.size), part.leader)).or_default() += below;
                lend(part.leader, child);
            }
        }
        if let Some(parent) = whole.parent {
            let asking = asking.into_iter().map(|((Reverse(size), leader), below)| (PartInfo { leader, size }, below));
            let served = Vec::from_iter(
                asking.filter(|(part, below)| *below < part.size).take(index_width(site.nodes) as usize),
            );
            served.iter().for_each(|(part, _)| _ = lend(part.leader, parent));
            whole.line.send(parent, &served);
        }

        let grown = ports.iter().map(async |(&leader, ports)| {
            (leader, Tree::flooded(channel_of(site, leader), leader, ports.iter().copied()).await)
        });
        Self { trees: join_all(grown).await, around }
    }

    /// Does some `work` on all their trees at once.
    pub async fn each<T>(&self, work: impl AsyncFn(Node, &Tree<'s>) -> T) -> Vec<(Node, T)> {
        join_all(self.trees.iter().map(async |(leader, tree)| (*leader, work(*leader, tree).await))).await
    }
}
