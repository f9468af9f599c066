//! The decomposition by breadth-first layers, after Dourisboure and Gavoille.
//!
//! A *cluster* is the nodes of one layer that are connected without going above it. The clusters form a tree. Each
//! elects its lowest id by a short flood, and collects its nodes and the clusters below along the flood's tree.

use std::collections::BTreeMap;

use super::fragment::{Fragment, TypeContext};
use crate::error::Error;
use crate::nodes::Node;
use crate::simulator::runtime::Port;
use crate::simulator::tree::Tree;

/// At the root, the whole network. With too low a `length` it is still right, but from a wider decomposition.
pub(super) async fn collect(
    tree: &Tree<'_>,
    length: u32,
    type_context: TypeContext<'_>,
) -> Result<Option<Fragment>, Error> {
    let (line, site, depth) = (tree.line, tree.line.site, tree.depth().await);
    let neighbours = line.exchange(site.ports(), |_| (depth, site.id)).await;
    let parents = elect(tree, depth, &neighbours, length).await;
    let served = |port| {
        Vec::from_iter(parents.iter().filter(|(_, parent)| **parent == Some(port)).map(|(layer, _)| depth - layer))
    };
    let children = line.exchange(site.ports(), served).await;

    let mut held = Fragment::default();
    held.add(Fragment::node(site.id, site.links.len(), site.tests.clone()), type_context)?;
    for (&(_, other), &kinds) in neighbours.iter().zip(&site.links).filter(|(other, _)| **other < (depth, site.id)) {
        held.add(Fragment::link(site.id, other, kinds), type_context)?;
    }
    // A leader has no parent in its own layer, and so takes its cluster on to the layer above.
    for (layer, parent) in parents.into_iter().rev() {
        for port in site.ports().filter(|&port| children[port].iter().any(|rise| neighbours[port].0 - rise == layer)) {
            held.add(line.receive(port).await, type_context)?;
        }
        parent.into_iter().for_each(|parent| line.send(parent, &std::mem::take(&mut held)));
    }
    Ok((depth == 0).then_some(held))
}

/// For this node's layer and for a few above, the port towards the leader of its cluster there.
async fn elect(tree: &Tree<'_>, depth: u32, neighbours: &[(u32, Node)], length: u32) -> BTreeMap<u32, Option<Port>> {
    // A path of that length between a cluster's nodes goes at most `max_descent` layers below it.
    let (site, max_descent) = (tree.line.site, (length / 2).max(1));
    let (mut parents, mut leaders) = (BTreeMap::from([(depth, None)]), BTreeMap::from([(depth, site.id)]));
    let mut updates = leaders.clone();
    for _ in 0..length.max(1) {
        let told = |port: Port| {
            let layers = neighbours[port].0.saturating_sub(max_descent)..=neighbours[port].0;
            Vec::from_iter(updates.range(layers).map(|(layer, &leader)| (neighbours[port].0 - layer, leader)))
        };
        let received = tree.line.exchange(site.ports(), told).await;
        updates.clear();
        for (port, (rise, leader)) in site.ports().flat_map(|port| received[port].iter().map(move |&one| (port, one))) {
            let layer = depth - rise;
            if leaders.get(&layer).is_none_or(|&known| leader < known) {
                leaders.insert(layer, leader);
                updates.insert(layer, leader);
                parents.insert(layer, Some(port));
            }
        }
    }
    parents
}
