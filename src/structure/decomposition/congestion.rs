//! A lower bound for graphs such as grids and roads, whose minors all have a low degree.
//!
//! Take any t *terminals*. At treewidth k, some k + 1 nodes leave no component with over half of them,
//! and so block at least t²/2 of the routes between ordered pairs. If we find routes of which no k + 1
//! nodes carry that many, the treewidth is above k.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

use crate::budget::{Cancelled, Progress};
use crate::nodes::Node;
use crate::structure::Topology;

const MAX_TERMINALS: usize = 256;

/// Each round routes every pair once more, avoiding congested nodes.
const ROUNDS: u64 = 16;

/// A node that has carried one route for each terminal has its cost multiplied by this.
const CONGESTION_PENALTY: f32 = 1.5;

/// Ends with the round in which the `deadline` passes.
pub(super) fn bound(
    graph: &impl Topology,
    terminals: &[Node],
    deadline: Option<Instant>,
    progress: &Progress,
) -> Result<usize, Cancelled> {
    let (terminals, nodes) = (&terminals[..terminals.len().min(MAX_TERMINALS)], graph.node_count());
    let mut is_terminal = vec![false; nodes];
    terminals.iter().for_each(|&node| is_terminal[node as usize] = true);
    let (mut loads, mut costs, mut unrouted, mut best) = (vec![0_u64; nodes], vec![1.0; nodes], 0, 0);
    let pairs = terminals.len() as u64 * terminals.len() as u64;
    for round in 1..=ROUNDS {
        for &source in terminals {
            progress.check()?;
            let mut carried = Vec::from_iter(is_terminal.iter().map(|&is| u32::from(is)));
            for (node, parent) in cheapest_tree(graph, &costs, source, &is_terminal, terminals.len()).into_iter().rev()
            {
                let routes = carried[node as usize];
                carried[parent as usize] += if node == source { 0 } else { routes };
                loads[node as usize] += u64::from(routes);
                costs[node as usize] *= f64::from(CONGESTION_PENALTY.powf(routes as f32 / terminals.len() as f32));
            }
            unrouted += terminals.len() as u64 - u64::from(carried[source as usize]);
        }
        let mut busiest = Vec::from_iter(loads.iter().copied().filter(|&load| load > 0));
        busiest.sort_unstable_by_key(|&load| Reverse(load));
        let blocked = busiest.into_iter().scan(unrouted, |sum, load| Some(*sum + load).inspect(|more| *sum = *more));
        best = best.max(blocked.take_while(|blocked| 2 * blocked < round * pairs).count());
        if deadline.is_some_and(|end| Instant::now() > end) {
            break;
        }
    }
    Ok(best)
}

/// Nodes with their parents, cheapest first, until this number of `terminals` is among them.
fn cheapest_tree(
    graph: &impl Topology,
    costs: &[f64],
    source: Node,
    is_terminal: &[bool],
    mut terminals: usize,
) -> Vec<(Node, Node)> {
    // The cost is per node and not per link, so the first path to reach it is the cheapest. Positive floats sort as
    // their bits do.
    let (mut line, mut is_reached) = (BinaryHeap::from([Reverse((0, source, source))]), vec![false; costs.len()]);
    is_reached[source as usize] = true;
    let mut tree = Vec::new();
    while let Some(Reverse((cost, node, parent))) = line.pop().filter(|_| terminals > 0) {
        tree.push((node, parent));
        terminals -= usize::from(is_terminal[node as usize]);
        for next in graph.around(node).filter(|&next| !std::mem::replace(&mut is_reached[next as usize], true)) {
            line.push(Reverse(((f64::from_bits(cost) + costs[next as usize]).to_bits(), next, node)));
        }
    }
    tree
}
