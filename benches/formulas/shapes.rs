//! Graphs of bounded width, and grids, as lists of links.

use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;

/// Each node is linked to a random clique of `k` in a k-tree, and each such link is `kept` with this chance.
pub fn partial_k_tree(rng: &mut Rng, size: usize, k: usize, kept: f64) -> String {
    let (mut cliques, mut links) = (vec![Vec::from_iter(0..k)], Vec::new());
    for node in k..size {
        let clique = cliques[rng.usize(..cliques.len())].clone();
        links.extend(clique.iter().filter(|_| rng.f64() < kept).map(|&other| (node, other)));
        cliques.extend((0..k).map(|place| [&clique[..place], &clique[place + 1..], &[node]].concat()));
    }
    as_file(size, &links)
}

pub fn grid(side: usize) -> String {
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    as_file(side * side, &Vec::from_iter(across.chain((side..side * side).map(|node| (node - side, node)))))
}

pub fn cograph(rng: &mut Rng, size: usize) -> String {
    let mut links = Vec::new();
    split(rng, 0..size, true, &mut links);
    as_file(size, &links)
}

/// Splits `nodes` at random, and links the two sides fully if they are `joined`.
fn split(rng: &mut Rng, nodes: Range<usize>, joined: bool, links: &mut Vec<(usize, usize)>) {
    if nodes.len() > 1 {
        let cut = rng.usize(nodes.start + 1..nodes.end);
        for one in (nodes.start..cut).filter(|_| joined) {
            links.extend((cut..nodes.end).map(|other| (one, other)));
        }
        for side in [nodes.start..cut, cut..nodes.end] {
            let joined = rng.bool();
            split(rng, side, joined, links);
        }
    }
}

/// In PACE's format, which keeps the nodes that have no link.
fn as_file(size: usize, links: &[(usize, usize)]) -> String {
    let mut file = format!("p tw {size} {}\n", links.len());
    links.iter().for_each(|(one, other)| writeln!(file, "{} {}", one + 1, other + 1).expect("a string grows"));
    file
}
