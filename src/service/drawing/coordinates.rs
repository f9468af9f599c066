//! The coordinates that a graph's file gives its nodes.

use std::f64::consts::TAU;

use super::Point;
use crate::graph::Graph;
use crate::nodes::{Bfs, Node};

/// The coordinates of `nodes`, if most of them have any. Each other node is put near one of its `neighbours`.
pub(super) fn points(graph: &Graph, nodes: &[Node], neighbours: &[Vec<Node>]) -> Option<Vec<Point>> {
    let given = given(graph)?;
    let mut points = Vec::from_iter(nodes.iter().map(|&node| given[node as usize]));
    let known = Vec::from_iter(points.iter().flatten().copied());
    let bounds = |axis: usize| {
        known.iter().fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at[axis]), high.max(at[axis])])
    };
    let [[left, right], [bottom, top]] = [0, 1].map(bounds);
    let step = (right - left).max(top - bottom) / 50.0;
    if 2 * known.len() <= nodes.len() || !step.is_normal() {
        return None;
    }

    let (mut search, mut rng) = (Bfs::new(nodes.len()), fastrand::Rng::with_seed(0));
    let placed = (0..nodes.len() as Node).filter(|&node| points[node as usize].is_some());
    for &node in search.run(placed, u32::MAX, |node| neighbours[node as usize].iter().copied()) {
        let near = Vec::from_iter(neighbours[node as usize].iter().filter_map(|&next| points[next as usize]));
        let mean = |axis: usize| near.iter().map(|at| at[axis]).sum::<f64>() / near.len() as f64;
        let (sine, cosine) = (rng.f64() * TAU).sin_cos();
        points[node as usize].get_or_insert_with(|| [mean(0) + step * cosine, mean(1) + step * sine]);
    }
    let mut below = || [left + rng.f64() * (right - left), bottom - step * (2.0 + rng.f64())];
    Some(points.into_iter().map(|point| point.unwrap_or_else(&mut below)).collect())
}

fn given(graph: &Graph) -> Option<Vec<Option<Point>>> {
    let numbers = |names: &[&str]| {
        let (values, mut numbers) = (graph.node_attributes.any_of(names)?, vec![None; graph.node_count()]);
        values.iter().for_each(|(node, value)| numbers[*node as usize] = value.number());
        Some(numbers)
    };
    let points = |across, up| {
        let pairs = numbers(across)?.into_iter().zip(numbers(up)?);
        Some(Vec::from_iter(pairs.map(|(x, y)| Some([x?, y?]))))
    };
    let earth = points(&["lon", "longitude", "lng", "long"], &["lat", "latitude"]).map(projected);
    earth.or_else(|| points(&["x", "graphics.x"], &["y", "graphics.y"])).or_else(|| positions(graph))
}

/// Degrees as a flat map that is true to scale at their mean latitude.
fn projected(mut points: Vec<Option<Point>>) -> Vec<Option<Point>> {
    let (sum, count) = points.iter().flatten().fold((0.0, 0.0), |(sum, count), at| (sum + at[1], count + 1.0));
    let shrink = f64::to_radians(sum / count).cos().max(0.1);
    points.iter_mut().flatten().for_each(|at| at[0] *= shrink);
    points
}

/// From `pos`, which Graphviz and NetworkX write as two numbers in one text.
fn positions(graph: &Graph) -> Option<Vec<Option<Point>>> {
    let mut points = vec![None; graph.node_count()];
    for (node, value) in graph.node_attributes.any_of(&["pos"])? {
        let text = value.text();
        let mut numbers = text.split([',', ' ', '[', ']', '(', ')', '!']).filter_map(crate::graph::parse_number);
        points[*node as usize] = numbers.next().zip(numbers.next()).map(Point::from);
    }
    Some(points)
}
