//! Connected networks.

use fastrand::Rng;

use crate::graph::Graph;
use crate::testing::{self, Pairs};

/// A triangulation, grown at its newest faces or anywhere, with some links flipped and some taken out again.
pub fn planar(rng: &mut Rng, size: usize) -> Pairs {
    let (mut faces, is_deep) = (vec![[0, 1, 2], [0, 2, 1]], rng.bool());
    for node in 3..size {
        let [a, b, c] = faces.remove(rng.usize(if is_deep { faces.len() - 2 } else { 0 }..faces.len()));
        faces.extend([[a, b, node], [b, c, node], [c, a, node]]);
    }
    let beside = |faces: &[[usize; 3]], from, to| {
        let third = |face: &[usize; 3]| {
            (0..3).find(|&at| [face[at], face[(at + 1) % 3]] == [from, to]).map(|at| face[(at + 2) % 3])
        };
        faces.iter().enumerate().find_map(|(place, face)| Some((place, third(face)?)))
    };
    for _ in 0..rng.usize(..size) {
        let one = rng.usize(..faces.len());
        let [a, b, c] = faces[one];
        let (other, d) = beside(&faces, b, a).unwrap();
        if c != d && beside(&faces, c, d).is_none() {
            (faces[one], faces[other]) = ([c, a, d], [d, b, c]);
        }
    }
    let mut links = Vec::from_iter(
        faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).filter(|&(a, b)| a < b && b < size),
    );
    rng.shuffle(&mut links);
    let (mut components, kept) = (Vec::from_iter(0..size), rng.choice([0.0, 0.2, 0.6, 1.0]).unwrap());
    links.retain(|&(one, other)| {
        let (one, other) = (components[one], components[other]);
        components.iter_mut().filter(|component| **component == one).for_each(|component| *component = other);
        one != other || rng.f32() < kept
    });
    shuffled(rng, size, links)
}

/// The first link gets the first two nodes, which `decorated` links anyway.
fn shuffled(rng: &mut Rng, size: usize, links: Pairs) -> Pairs {
    let mut order = Vec::from_iter(0..size);
    rng.shuffle(&mut order);
    order.sort_by_key(|&node| links.first().is_some_and(|&(one, other)| node != one && node != other));
    let number = |node| order.iter().position(|&other| other == node).unwrap();
    links.into_iter().map(|(one, other)| (number(one), number(other))).collect()
}

pub fn decorated_planar(rng: &mut Rng, size: usize) -> Graph {
    let pairs = planar(rng, size);
    if size == 1 { lone() } else { testing::decorated(rng, size, pairs) }
}

/// Planar, or each node linked to a few of those just before it.
pub fn connected(rng: &mut Rng, size: usize) -> Graph {
    if size == 1 || rng.u8(..3) == 0 {
        return decorated_planar(rng, size);
    }
    let (span, links) = (rng.usize(1..6), rng.usize(1..4));
    let pairs = (1..size)
        .flat_map(|node| vec![node; links])
        .map(|node| (node, rng.usize(node.saturating_sub(span)..node)))
        .collect();
    let pairs = shuffled(rng, size, pairs);
    testing::decorated(rng, size, pairs)
}

fn lone() -> Graph {
    Graph::read(br#"{"nodes": [{"id": 0, "role": "core"}], "links": []}"#).unwrap()
}

pub fn ladder(size: usize) -> Pairs {
    (2..size).map(|node| (node - 2, node)).chain((0..size / 2).map(|rung| (2 * rung, 2 * rung + 1))).collect()
}

/// The last node is the hub.
pub fn wheel(size: usize) -> Pairs {
    (0..size - 1).flat_map(|node| [(node, (node + 1) % (size - 1)), (node, size - 1)]).collect()
}
