//! Coordinates for nodes that have none, so that distances in the picture follow hops in the graph.
//!
//! This is sparse stress, lowered by stochastic gradient descent. A *spring* holds each node to its
//! neighbours and to a few far-apart *pivots*, each of which stands for the nodes nearest to it. A large graph gets
//! pivot MDS instead, which takes the two main axes of the nodes' hops to the pivots.

use fastrand::Rng;
use rstar::RTree;

use super::Point;
use crate::budget::{Cancelled, Progress};
use crate::nodes::{Bfs, Node};

/// The springs to pivots, for all nodes together. In a small graph every node is a pivot.
const PIVOT_SPRINGS: usize = 600_000;

const ROUNDS: i32 = 30;

/// The moves of all nodes together, when they are spread.
const SPREADING_WORK: usize = 500_000;

/// A graph of fewer nodes is clear without spreading.
const FEWEST_SPREAD: usize = 200;

/// How far a node pushes others, in the lengths of links.
const REACH: f64 = 6.0;

/// A graph of more nodes gets no springs.
const MOST_SPRUNG: usize = 40_000;

/// The pivots for the main axes.
const AXIS_PIVOTS: usize = 24;

/// It moves only its `node`.
struct Spring {
    node: Node,
    anchor: Node,
    length: f32,
    strength: f32,
}

/// A point for each node, given its `neighbours`. Takes about linear time.
pub(super) fn points(neighbours: &[Vec<Node>], progress: &Progress) -> Result<Vec<Point>, Cancelled> {
    if neighbours.len() > MOST_SPRUNG {
        return along_main_axes(neighbours, progress);
    }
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
    spread(&mut points, neighbours, progress)?;
    Ok(lying_down(points))
}

/// Unfolds a meshed core, which is a blot otherwise: links pull and near nodes push, by Fruchterman and Reingold's forces.
fn spread(points: &mut [Point], neighbours: &[Vec<Node>], progress: &Progress) -> Result<(), Cancelled> {
    let rounds = if points.len() < FEWEST_SPREAD { 0 } else { (SPREADING_WORK / points.len()).min(200) };
    for round in 0..rounds {
        progress.check()?;
        let (tree, farthest) = (RTree::bulk_load(points.to_vec()), 1.5 * (rounds - round) as f64 / rounds as f64);
        for (node, around) in neighbours.iter().enumerate() {
            // A force towards another point, given as a function of the squared distance.
            let towards = |[x, y]: Point, force: fn(f64) -> f64| {
                let [across, up] = [x - points[node][0], y - points[node][1]];
                [across, up].map(|part| part * force(across * across + up * up + 1e-6))
            };
            let near = tree.locate_within_distance(points[node], REACH * REACH).take(200);
            let pushes = near.map(|&other| towards(other, |square| 0.15 * (REACH.powi(-2) - 1.0 / square)));
            let pulls = around.iter().map(|&next| towards(points[next as usize], |square| 0.2 * square.sqrt()));
            let [across, up] =
                pushes.chain(pulls).fold([0.0; 2], |sum: Point, force| [sum[0] + force[0], sum[1] + force[1]]);
            let share = (farthest / across.hypot(up)).min(1.0);
            points[node] = [points[node][0] + share * across, points[node][1] + share * up];
        }
    }
    Ok(())
}

/// `points`, turned so that their longest way is across, as a screen's is.
fn lying_down(points: Vec<Point>) -> Vec<Point> {
    let mean = |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let covariance =
        |one: usize, other: usize| mean(&|at| at[one] * at[other]) - mean(&|at| at[one]) * mean(&|at| at[other]);
    let (sine, cosine) = ((2.0 * covariance(0, 1)).atan2(covariance(0, 0) - covariance(1, 1)) / 2.0).sin_cos();
    points.iter().map(|[x, y]| [x * cosine + y * sine, y * cosine - x * sine]).collect()
}

/// Calls `visit` with so many `pivots`, each the farthest node from the earlier ones; and with each node's hops to it, and
/// whether a path leads there.
fn from_pivots(
    neighbours: &[Vec<Node>],
    pivots: usize,
    progress: &Progress,
    mut visit: impl FnMut(Node, Vec<(f32, bool)>),
) -> Result<(), Cancelled> {
    let count = neighbours.len();
    let (mut search, mut nearest) = (Bfs::new(count), vec![u32::MAX; count]);
    // A node that no pivot reaches is given a bounded distance, or small components would take all pivots.
    let gap = 1 + count.isqrt() as u32 / 8;
    for _ in 0..pivots {
        progress.check()?;
        let Some(pivot) = (0..count as Node).max_by_key(|&node| nearest[node as usize]) else { break };
        let last = search.run([pivot], u32::MAX, |node| neighbours[node as usize].iter().copied()).last().copied();
        let reach = last.and_then(|last| search.distance(last)).unwrap_or(0);
        let hops = (0..).zip(&mut nearest).map(|(node, nearest)| {
            let hops = search.distance(node);
            *nearest = hops.unwrap_or(gap).min(*nearest);
            (hops.unwrap_or(reach / 2 + gap + 1) as f32, hops.is_some())
        });
        visit(pivot, hops.collect());
    }
    Ok(())
}

fn to_pivots(neighbours: &[Vec<Node>], progress: &Progress) -> Result<Vec<Spring>, Cancelled> {
    let count = neighbours.len();
    let pivots = (PIVOT_SPRINGS / count.max(1)).min(count);
    let (stands_for, mut springs) = ((count as f32 / pivots as f32).sqrt(), Vec::new());
    from_pivots(neighbours, pivots, progress, |anchor, hops| {
        for (node, (length, is_reached)) in (0..).zip(hops).filter(|(_, (length, _))| *length > 1.0) {
            springs.push(Spring {
                node,
                anchor,
                length,
                strength: if is_reached { stands_for } else { 0.1 } / (length * length),
            });
        }
    })?;
    Ok(springs)
}

fn along_main_axes(neighbours: &[Vec<Node>], progress: &Progress) -> Result<Vec<Point>, Cancelled> {
    let (count, mut rng) = (neighbours.len(), Rng::with_seed(0));
    // For each node, its squared hops to each pivot, less the means of that row and that column.
    let (mut rows, mut column) = (vec![[0.0_f32; AXIS_PIVOTS]; count], 0);
    from_pivots(neighbours, AXIS_PIVOTS, progress, |_, hops| {
        let mean = (hops.iter().map(|&(hops, _)| f64::from(hops * hops)).sum::<f64>() / count as f64) as f32;
        rows.iter_mut().zip(hops).for_each(|(row, (hops, _))| row[column] = hops * hops - mean);
        column += 1;
    })?;
    let mut products = [[0.0; AXIS_PIVOTS]; AXIS_PIVOTS];
    for row in &mut rows {
        let mean = row.iter().sum::<f32>() / AXIS_PIVOTS as f32;
        *row = row.map(|cell| cell - mean);
        for (sums, &one) in products.iter_mut().zip(&*row) {
            sums.iter_mut().zip(&*row).for_each(|(sum, &other)| *sum += f64::from(one) * f64::from(other));
        }
    }
    type Axis = [f64; AXIS_PIVOTS];
    let dot = |one: &Axis, other: &Axis| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
    // Power iteration, at right angles to an `earlier` axis.
    let mut main_axis = |earlier: Axis| {
        (0..200).fold(std::array::from_fn(|_| rng.f64()), |axis: Axis, _| {
            let next = products.map(|row| dot(&row, &axis));
            let next: Axis = std::array::from_fn(|pivot| next[pivot] - dot(&next, &earlier) * earlier[pivot]);
            next.map(|part| part / dot(&next, &next).sqrt().max(1e-300))
        })
    };
    let first = main_axis([0.0; AXIS_PIVOTS]);
    let axes = [first, main_axis(first)];
    let points = Vec::from_iter(rows.iter().map(|row| axes.map(|axis| dot(&row.map(f64::from), &axis))));
    // Nodes with the same hops would lie in one spot, so each moves by up to a usual link's length.
    let length = |node: usize| neighbours[node].first().map(|&next| (points[node][0] - points[next as usize][0]).abs());
    let usual = ((0..count).filter_map(length).sum::<f64>() / count as f64).max(1.0);
    Ok(points.iter().map(|point| point.map(|number| number + usual * (rng.f64() - 0.5))).collect())
}
