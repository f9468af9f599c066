//! Coordinates for nodes that have none, so that distances in the picture follow hops in the graph.
//!
//! This is sparse stress, lowered by stochastic gradient descent. A *spring* holds each node to its
//! neighbours and to a few far-apart *pivots*, each of which stands for the nodes nearest to it.

use fastrand::Rng;

use super::Point;
use crate::budget::{Cancelled, Progress};
use crate::nodes::{Bfs, Node};

/// The springs to pivots, for all nodes together. In a small graph every node is a pivot.
const PIVOT_SPRINGS: usize = 600_000;

const ROUNDS: i32 = 30;

/// It moves only its `node`.
struct Spring {
    node: Node,
    anchor: Node,
    length: f32,
    strength: f32,
}

/// A point for each node, given its `neighbours`. Takes about linear time.
pub(super) fn points(neighbours: &[Vec<Node>], progress: &Progress) -> Result<Vec<Point>, Cancelled> {
    let (mut springs, mut rng) = (to_pivots(neighbours, progress)?, Rng::with_seed(0));
    for (middle, around) in (0..).zip(neighbours) {
        for (place, &node) in around.iter().enumerate() {
            springs.push(Spring { node, anchor: middle, length: 1.0, strength: 1.0 });
            // Nodes with the same neighbours would otherwise end in one spot.
            let siblings = around.iter().cycle().skip(place + 1).take(4.min(around.len() - 1));
            springs.extend(siblings.map(|&anchor| Spring { node, anchor, length: 2.0, strength: 0.1 }));
        }
    }
    rng.shuffle(&mut springs);

    let longest = springs.iter().map(|spring| f64::from(spring.length)).fold(1.0, f64::max);
    let mut points = Vec::from_iter(neighbours.iter().map(|_| [rng.f64(), rng.f64()]));
    let (first_pace, last_pace) = (longest * longest, 0.02);
    for round in 0..ROUNDS {
        progress.check()?;
        let pace = first_pace * (last_pace / first_pace).powf(f64::from(round) / f64::from(ROUNDS - 1));
        for Spring { node, anchor, length, strength } in &springs {
            let ([x, y], [to_x, to_y]) = (points[*node as usize], points[*anchor as usize]);
            let apart = ((to_x - x).powi(2) + (to_y - y).powi(2)).sqrt().max(1e-9);
            let share = (pace * f64::from(*strength)).min(1.0) * (apart - f64::from(*length)) / apart / 2.0;
            points[*node as usize] = [x + share * (to_x - x), y + share * (to_y - y)];
        }
    }
    Ok(points)
}

fn to_pivots(neighbours: &[Vec<Node>], progress: &Progress) -> Result<Vec<Spring>, Cancelled> {
    let count = neighbours.len();
    let pivots = (PIVOT_SPRINGS / count.max(1)).min(count);
    let stands_for = (count as f32 / pivots as f32).sqrt();
    let (mut springs, mut search, mut nearest) = (Vec::new(), Bfs::new(count), vec![u32::MAX; count]);
    // A node that no pivot reaches is given a bounded distance, or small components would take all pivots.
    let gap = 1 + count.isqrt() as u32 / 8;
    for _ in 0..pivots {
        progress.check()?;
        let Some(pivot) = (0..count as Node).max_by_key(|&node| nearest[node as usize]) else { break };
        let last = search.run([pivot], u32::MAX, |node| neighbours[node as usize].iter().copied()).last().copied();
        let reach = last.and_then(|last| search.distance(last)).unwrap_or(0);
        for node in 0..count as Node {
            let hops = search.distance(node);
            nearest[node as usize] = nearest[node as usize].min(hops.unwrap_or(gap));
            let length = hops.unwrap_or(reach / 2 + gap + 1) as f32;
            let strength = if hops.is_some() { stands_for } else { 0.1 } / (length * length);
            springs.extend((length > 1.0).then_some(Spring { node, anchor: pivot, length, strength }));
        }
    }
    Ok(springs)
}
