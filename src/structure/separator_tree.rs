//! Nested dissection: regions, split by small separators into smaller regions.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Topology;
use super::balance::join_lightest;
use super::cut_node::best_cut_node;
use super::separator::balanced_separator;
use super::subgraph::Subgraph;
use crate::budget::{Cancelled, Phase, Progress};
use crate::nodes::Node;

/// A set of nodes: a separator, and at most two smaller regions with no link between them.
///
/// A region with a separator is connected. One without is a *group*, which only keeps the tree
/// binary where a separator leaves many components. The tree is O(log n) deep.
#[derive(Debug, PartialEq)]
pub(crate) struct Region {
    pub size: usize,
    pub separator: Vec<Node>,
    /// The region's neighbours outside it, sorted. Each is in an ancestor's separator.
    pub boundary: Vec<Node>,
    pub children: Vec<Region>,
}

impl Region {
    /// The region of all nodes. A connected region of at most `leaf_size` nodes is all separator.
    pub fn dissect(neighbours: &impl Topology, leaf_size: usize, progress: &Progress) -> Result<Self, Cancelled> {
        Self::dissect_without(neighbours, &[], leaf_size, progress)
    }

    /// The region of all nodes but those `outside`, which are its boundary.
    pub fn dissect_without(
        neighbours: &impl Topology,
        outside: &[usize],
        leaf_size: usize,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        progress.begin(Phase::Partitioning, work(neighbours.node_count()));
        let dissection = Dissection { neighbours, leaf_size, progress };
        let components = Subgraph::whole(neighbours).components_without(outside);
        let root = dissection.group(components, 0)?;
        Ok(root.unwrap_or(Self { size: 0, separator: Vec::new(), boundary: Vec::new(), children: Vec::new() }))
    }

    /// The most nodes that one region has in its separator and boundary together.
    pub fn width(&self) -> usize {
        self.children.iter().map(Self::width).fold(self.separator.len() + self.boundary.len(), usize::max)
    }

    fn pair(self, other: Self) -> Self {
        let mut boundary = [self.boundary.as_slice(), &other.boundary].concat();
        boundary.sort();
        boundary.dedup();
        Self { size: self.size + other.size, separator: Vec::new(), boundary, children: vec![self, other] }
    }
}

/// About the work of dissecting so many nodes, which is in proportion to them at each level.
fn work(size: usize) -> usize {
    (size as f64 * (size as f64 + 1.0).log2()) as usize
}

struct Dissection<'a, T> {
    neighbours: &'a T,
    leaf_size: usize,
    progress: &'a Progress,
}

impl<T: Topology> Dissection<'_, T> {
    /// One region for all of `components`. Those with the same boundary are grouped first, because their joint summary
    /// is as short as that of one.
    fn group(&self, components: Vec<Subgraph>, depth: usize) -> Result<Option<Region>, Cancelled> {
        let regions: Vec<Region> =
            components.into_par_iter().map(|component| self.split(component, depth)).collect::<Result<_, _>>()?;
        let mut alike: BTreeMap<Vec<Node>, Vec<Region>> = BTreeMap::new();
        for region in regions {
            alike.entry(region.boundary.clone()).or_default().push(region);
        }
        let join = |regions| join_lightest(regions, |region: &Region| region.size, Region::pair);
        Ok(join(alike.into_values().filter_map(join).collect()))
    }

    fn split(&self, component: Subgraph, depth: usize) -> Result<Region, Cancelled> {
        let size = component.len();
        let entries: BTreeMap<Node, usize> =
            component.exits(self.neighbours).map(|(vertex, outside)| (outside, vertex)).collect();
        let is_tree = component.targets.len() == 2 * (size - 1);
        let cut = if size <= self.leaf_size {
            (0..size).collect()
        } else if is_tree && entries.len() > 3 && depth % 2 == 1 {
            // Halving the boundary at every other level keeps a forest's width constant.
            let mut weights = vec![0; size];
            entries.values().for_each(|&vertex| weights[vertex] += 1);
            vec![best_cut_node(&component, &weights).0]
        } else {
            balanced_separator(&component)
        };
        let separator = cut.iter().map(|&vertex| component.nodes[vertex]).collect();
        let components = component.components_without(&cut);
        drop(component);
        self.progress.advance(work(size) - components.iter().map(|part| work(part.len())).sum::<usize>())?;
        let children = match self.group(components, depth + 1)? {
            Some(group) if group.separator.is_empty() => group.children,
            single => Vec::from_iter(single),
        };
        Ok(Region { size, separator, boundary: entries.into_keys().collect(), children })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::graph::Neighbours;
    use crate::testing::{self, cases};

    fn dissect(neighbours: &Neighbours, leaf_size: usize) -> Region {
        Region::dissect(neighbours, leaf_size, &Progress::default()).unwrap()
    }

    /// Checks the invariants of `region` and all below it, and returns its depth.
    fn check(region: &Region, neighbours: &Neighbours) -> usize {
        let inside = BTreeSet::from_iter(crate::structure::NodeTree::from(region).nodes);
        assert_eq!(inside.len(), region.size);
        let around = inside.iter().flat_map(|&node| neighbours.of(node)).map(|other| other.node);
        let outside: BTreeSet<_> = around.filter(|node| !inside.contains(node)).collect();
        assert_eq!(region.boundary, Vec::from_iter(outside));
        assert!(region.children.len() <= 2);
        for node in region.children.iter().flat_map(|child| &child.boundary) {
            assert!(region.separator.contains(node) || region.boundary.contains(node));
        }
        1 + region.children.iter().map(|child| check(child, neighbours)).max().unwrap_or(0)
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn regions_nest_and_stay_shallow(seed: u64, size in 1..300_usize, leaf_size in 1..9_usize) {
            let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), size);
            let neighbours = Neighbours::new(&graph);
            let root = dissect(&neighbours, leaf_size);
            prop_assert_eq!(root.size, graph.node_count());
            prop_assert!(check(&root, &neighbours) <= 4 * root.size.ilog2() as usize + 2);
        }
    }

    #[test]
    fn a_deep_tree_has_constant_width() {
        let mut rng = fastrand::Rng::with_seed(1);
        let links = (1..50_000_usize).map(|node| (node, node.saturating_sub(rng.usize(1..4))));
        assert!(dissect(&Neighbours::new(&testing::plain(50_000, links)), 1).width() <= 6);
    }
}
