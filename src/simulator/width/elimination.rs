//! Eliminates a share of the nodes in each phase, until none is left.
//!
//! The eliminated nodes form connected *parts*, and a part's live neighbours are a clique. Live nodes with few
//! neighbours bid, and one wins if its bid is lower than all its neighbours'. It then leads a new part, of itself and
//! the parts beside it. Each phase takes a few aggregations.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::hierarchy::EliminationTree;
use super::parts::{PartInfo, PartTrees};
use crate::nodes::Node;
use crate::simulator::tree::Tree;

/// At least one in this many live nodes bids, where the width allows. Fewer would mean more phases, and more a wider
/// result.
const NODES_PER_BIDDER: usize = 4;

/// When a node is eliminated.
#[derive(Clone, Copy)]
pub(super) enum EliminationRule {
    /// When it has few neighbours, and never more than this.
    FewestUpTo(usize),
    /// At this position in an order.
    AtRank(usize),
}

/// A node's neighbours or its rank, a random number, and its id. The lowest wins.
type Bid = (usize, usize, Node);

/// `None`, at every node, if all that are left have too many neighbours.
pub(super) async fn eliminate<'t>(tree: &Tree<'t>, rule: EliminationRule) -> Option<EliminationTree<'t>> {
    let site = tree.line.site;
    let (height, mut coins) = (tree.aggregate(tree.depth().await, u32::max).await, Rng::with_seed(site.seed));
    let mut hierarchy = EliminationTree::new(site, tree.neighbours().await);
    let (mut own, mut most) = (None::<PartInfo>, 0);
    loop {
        let parts = PartTrees::connect(tree, height, own).await;
        let beside = BTreeSet::from_iter(parts.around.iter().flatten().copied().filter(|_| own.is_none()));
        let live_ports = site.ports().filter(|&port| own.is_none() && parts.around[port].is_none());

        // Each leader tells its part's size and clique, which only it knows at first.
        let known = (own.map_or(0, |part| part.size), hierarchy.later.clone());
        let mut told = parts.each(async |_, part| part.down(known.clone()).await).await;
        told.retain(|(leader, _)| beside.contains(leader));
        let mut neighbours = BTreeSet::from_iter(live_ports.clone().map(|port| hierarchy.neighbours[port]));
        neighbours.extend(told.iter().flat_map(|(_, (_, clique))| clique).filter(|&&other| other != site.id));

        let (live, threshold) = count_live_nodes(tree, own.is_none().then_some(neighbours.len()), rule).await?;
        most = most.max(threshold);
        let bid = match rule {
            _ if own.is_some() => None,
            EliminationRule::FewestUpTo(_) => {
                (neighbours.len() <= most).then(|| (neighbours.len(), coins.usize(..site.nodes), site.id))
            }
            EliminationRule::AtRank(rank) => Some((rank, 0, site.id)),
        };
        let mut rivals = tree.line.exchange(live_ports, |_| bid).await;
        let lowest = parts
            .each(async |leader, part| part.aggregate(bid.filter(|_| beside.contains(&leader)), lower).await)
            .await;
        rivals.extend(lowest.into_iter().filter(|(leader, _)| beside.contains(leader)).map(|(_, bid)| bid));

        let wins = bid.is_some() && rivals.into_iter().fold(bid, lower) == bid;
        let new =
            wins.then(|| PartInfo { leader: site.id, size: 1 + told.iter().map(|(_, (size, _))| size).sum::<usize>() });
        if wins {
            (own, hierarchy.later) = (new, Vec::from_iter(neighbours));
        }
        for (leader, (successor, route)) in
            parts.each(async |leader, part| announce(part, new.filter(|_| beside.contains(&leader))).await).await
        {
            let Some(successor) = successor else { continue };
            route.into_iter().for_each(|ports| hierarchy.add_route(leader, successor.leader, ports));
            own = own.map(|part| if part.leader == leader { successor } else { part });
        }
        if live == 1 {
            return Some(hierarchy);
        }
    }
}

fn lower(one: Option<Bid>, other: Option<Bid>) -> Option<Bid> {
    one.into_iter().chain(other).min()
}

/// How many nodes are live, and the fewest neighbours that enough of them stay within. `None` if none can go.
async fn count_live_nodes(tree: &Tree<'_>, neighbours: Option<usize>, rule: EliminationRule) -> Option<(usize, usize)> {
    let key = match rule {
        EliminationRule::FewestUpTo(most) => neighbours.filter(|&count| count <= most),
        EliminationRule::AtRank(_) => neighbours.map(|_| 0),
    };
    let own = (usize::from(neighbours.is_some()), BTreeMap::from_iter(key.map(|key| (key, 1_usize))));
    let (live, histogram) = tree
        .up(own, |(live, mut histogram), (more, other), _| {
            other.into_iter().for_each(|(key, count)| *histogram.entry(key).or_default() += count);
            (live + more, histogram)
        })
        .await;
    let mut within = 0;
    let enough = histogram.iter().find(|(_, count)| {
        within += **count;
        NODES_PER_BIDDER * within >= live
    });
    tree.down(enough.or(histogram.last_key_value()).map(|(&key, _)| (live, key))).await
}

/// Tells a `part` which `new` one takes it in, if any does. A node on the path from the old leader to the new one also
/// gets its ports towards the two.
async fn announce(part: &Tree<'_>, new: Option<PartInfo>) -> (Option<PartInfo>, Option<[Option<usize>; 2]>) {
    let mut onward = None;
    let below = part
        .up(new, |own, other, port| {
            onward = onward.or(other.map(|_| port));
            own.or(other)
        })
        .await;
    (part.down(below).await, below.map(|_| [part.parent, onward]))
}
