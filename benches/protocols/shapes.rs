//! Families of networks, by their number of nodes. The first end of the first link asks the question.

pub type Links = Vec<[usize; 2]>;

/// A name, and the links for about so many nodes.
pub type Family = (&'static str, fn(usize) -> Links);

pub const GRID: Family = ("grid", |size| {
    let side = size.isqrt();
    let across = (0..side * side).filter(|node| node % side > 0).map(|node| [node - 1, node]);
    across.chain((side..side * side).map(|node| [node - side, node])).collect()
});

pub const TREE: Family = ("binary tree", |size| (1..size).map(|node| [(node - 1) / 2, node]).collect());

/// Asked on the rim.
pub const WHEEL: Family =
    ("wheel", |size| (1..size).flat_map(|node| [[node, node % (size - 1) + 1], [node, 0]]).collect());

pub const LADDER: Family = ("ladder", |size| {
    (2..size).map(|node| [node - 2, node]).chain((0..size / 2).map(|rung| [2 * rung, 2 * rung + 1])).collect()
});

/// A binary tree whose leaves are joined in a ring. Its width is 3, and its diameter logarithmic.
pub const HALIN: Family = ("ringed tree", |size| {
    let mut leaves = Vec::from_iter(size / 2..size);
    leaves.sort_by_key(|leaf| (leaf + 1) << (leaf + 1).leading_zeros());
    let ring = leaves.iter().zip(leaves.iter().cycle().skip(1)).map(|(&one, &next)| [one, next]);
    TREE.1(size).into_iter().chain(ring).collect()
});

/// The diameter, and two nodes that are so far apart.
pub fn diameter(links: &Links) -> (usize, [usize; 2]) {
    let mut around = vec![Vec::new(); links.iter().flatten().max().map_or(0, |last| last + 1)];
    for &[one, other] in links {
        around[one].push(other);
        around[other].push(one);
    }
    let farthest = |start: usize| {
        let (mut found, mut is_seen, mut next) = (vec![(0, start)], vec![false; around.len()], 0);
        is_seen[start] = true;
        while let Some(&(hops, node)) = found.get(next) {
            let new = around[node].iter().filter(|&&other| !std::mem::replace(&mut is_seen[other], true));
            found.extend(new.map(|&other| (hops + 1, other)));
            next += 1;
        }
        (found[next - 1].0, [start, found[next - 1].1])
    };
    (0..around.len()).map(farthest).max().unwrap_or_default()
}
