//! The cover by few-colour parts of a low-treedepth colouring.
//!
//! Any `few` nodes have at most `few` colours, so they lie together in one part. The colouring makes
//! every such part a graph of treedepth at most `few`. On a class of bounded expansion the number
//! of colours, and so the overlap, does not grow with the graph.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::cover::{Cluster, components};
use super::degeneracy_ranks;
use crate::budget::Progress;
use crate::logic::LinksWithKinds;
use crate::nodes::{Bfs, Node};

type Colour = u32;

/// How many links the searches may follow, for each node that the clusters may hold.
const STEPS_PER_MEMBER: usize = 32;

/// What each further choice of colours costs, in steps. It bounds the memory that they take.
const STEPS_PER_CHOICE: usize = 512;

/// The cover would be larger than it may be, or its build was cancelled.
#[derive(Debug)]
pub(crate) struct CoverTooLarge {
    /// How many colours had been used by then.
    pub colours: usize,
}

/// Clusters such that any `few` nodes lie in one; or only any `few` `connected` ones, which takes far fewer. They hold
/// at most `most` nodes in all, with no more colours than that makes for each node of the graph. No node has a home in
/// them.
pub(crate) fn parts(
    links: &LinksWithKinds,
    few: usize,
    connected: bool,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Cluster>, CoverTooLarge> {
    let (search, steps) = (Bfs::new(links.node_count()), most.saturating_mul(STEPS_PER_MEMBER));
    let mut colourer = Colourer { links, progress, search, steps, colours: Vec::new(), palette: 0 };
    colourer.assign_colours(few, most / links.node_count())?;
    let parts = if connected { colourer.connected_parts(few, most) } else { colourer.all_parts(few, most) };
    Ok(parts?.into_iter().map(|nodes| Cluster::new(nodes, Vec::new())).collect())
}

struct Colourer<'a> {
    links: &'a LinksWithKinds,
    progress: &'a Progress,
    search: Bfs,
    steps: usize,
    colours: Vec<Colour>,
    palette: usize,
}

impl Colourer<'_> {
    fn require(&self, holds: bool) -> Result<(), CoverTooLarge> {
        if holds && self.progress.check().is_ok() { Ok(()) } else { Err(CoverTooLarge { colours: self.palette }) }
    }

    /// Charges the budget for scanning the links of `nodes`.
    fn spend(&mut self, nodes: &[Node]) -> Result<(), CoverTooLarge> {
        self.steps = self.steps.saturating_sub(nodes.iter().map(|&node| self.links.of(node).len()).sum());
        self.require(self.steps > 0)
    }

    /// Zhu's colouring. Nodes are coloured from the densest core outward, and each forbids its colour to those that it
    /// reaches in 2^(`few` − 1) hops through later nodes. So in a connected graph of `few` colours, the earliest node
    /// has a colour of its own.
    fn assign_colours(&mut self, few: usize, most_colours: usize) -> Result<(), CoverTooLarge> {
        let (links, ranks) = (self.links, degeneracy_ranks(self.links));
        let mut order = Vec::from_iter(0..links.node_count() as Node);
        order.sort_by_key(|&node| Reverse(ranks[node as usize]));
        let radius = 2_u32.saturating_pow(few.saturating_sub(1).try_into().unwrap_or(u32::MAX));
        let mut forbidden = vec![FxHashSet::default(); links.node_count()];
        self.colours = vec![0; links.node_count()];
        for node in order {
            let taken = std::mem::take(&mut forbidden[node as usize]);
            let colour = (0..).take_while(|colour: &Colour| taken.contains(colour)).count();
            (self.colours[node as usize], self.palette) = (colour as Colour, self.palette.max(colour + 1));
            let is_later = |other: &Node| ranks[*other as usize] < ranks[node as usize];
            let reached = self.search.run([node], radius, |from| links.around(from).filter(is_later)).to_vec();
            reached[1..].iter().for_each(|&other| _ = forbidden[other as usize].insert(colour as Colour));
            self.spend(&reached)?;
            self.require(self.palette <= most_colours)?;
        }
        Ok(())
    }

    /// The nodes of each choice of `few` colours.
    fn all_parts(&self, few: usize, most: usize) -> Result<Vec<Vec<Node>>, CoverTooLarge> {
        let mut classes = vec![Vec::new(); self.palette];
        (0..).zip(&self.colours).for_each(|(node, &colour)| classes[colour as usize].push(node));
        let few = few.min(self.palette);
        // Each choice so far: the least colour that may still join it, and its nodes.
        let mut choices = vec![(0, Vec::new())];
        for chosen in 1..=few {
            let mut held = 0;
            for (next, nodes) in std::mem::take(&mut choices) {
                for (colour, class) in classes.iter().enumerate().take(self.palette - (few - chosen)).skip(next) {
                    choices.push((colour + 1, [nodes.as_slice(), class].concat()));
                    held += nodes.len() + class.len();
                    self.require(held <= most)?;
                }
            }
        }
        Ok(choices.into_iter().map(|(_, nodes)| nodes).collect())
    }

    /// Grows a component from each node, by one colour at a time, for each colour that it touches.
    fn connected_parts(&mut self, few: usize, most: usize) -> Result<Vec<Vec<Node>>, CoverTooLarge> {
        let (links, colours) = (self.links, std::mem::take(&mut self.colours));
        // By the number of colours first, so that a choice has all its seeds before it is processed.
        let mut seeds: BTreeMap<(usize, Vec<Colour>), Vec<Node>> = BTreeMap::new();
        (0..).zip(&colours).for_each(|(node, &colour)| seeds.entry((1, vec![colour])).or_default().push(node));
        let (mut parts, mut held) = (Vec::new(), 0);
        while let Some(((_, chosen), starts)) = seeds.pop_first() {
            let is_chosen = |node: Node| chosen.contains(&colours[node as usize]);
            for nodes in components(links, &mut self.search, &starts, is_chosen) {
                self.spend(&nodes)?;
                let beside = nodes.iter().flat_map(|&node| links.around(node)).filter(|&node| !is_chosen(node));
                let touched = BTreeSet::from_iter(beside.map(|node| colours[node as usize]));
                if chosen.len() == few || touched.is_empty() {
                    held += nodes.len();
                    self.require(held <= most)?;
                    parts.push(nodes);
                    continue;
                }
                for colour in touched {
                    let mut wider = [chosen.as_slice(), &[colour]].concat();
                    wider.sort_unstable();
                    let starts = seeds.entry((wider.len(), wider)).or_default();
                    self.steps = self.steps.saturating_sub(if starts.is_empty() { STEPS_PER_CHOICE } else { 4 });
                    starts.push(nodes[0]);
                }
            }
        }
        Ok(parts)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::cover::overlaps;
    use super::*;
    use crate::testing::{self, cases};

    /// Whether each component of `nodes` has a treedepth of at most `times`.
    fn is_shallow(links: &LinksWithKinds, nodes: &[Node], times: usize) -> bool {
        let pieces = components(links, &mut Bfs::new(links.node_count()), nodes, |node| nodes.contains(&node));
        pieces.iter().all(|piece| {
            let without = |gone: &Node| Vec::from_iter(piece.iter().copied().filter(|node| node != gone));
            times > 0 && piece.iter().any(|gone| is_shallow(links, &without(gone), times - 1))
        })
    }

    proptest! {
        #![proptest_config(cases(150))]

        #[test]
        fn any_few_nodes_lie_in_a_part_of_low_treedepth(seed: u64, size in 1..24_usize, few in 1..4_usize, connected: bool) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let links = testing::links(&testing::graph(&mut rng, size));
            let parts = parts(&links, few, connected, 1 << 20, &Progress::default()).unwrap();
            prop_assert!(parts.iter().all(|part| is_shallow(&links, &part.nodes, few)));
            prop_assert_eq!(BTreeSet::from_iter(parts.iter().map(|part| &part.nodes)).len(), parts.len());
            for _ in 0..50 {
                let mut nodes = vec![rng.u32(..size as Node)];
                for _ in 1..few {
                    let beside = Vec::from_iter(nodes.iter().flat_map(|&node| links.around(node)));
                    nodes.extend(if connected { rng.choice(beside) } else { Some(rng.u32(..size as Node)) });
                }
                prop_assert!(parts.iter().any(|part| nodes.iter().all(|node| part.nodes.contains(node))));
            }
        }
    }

    #[test]
    fn the_overlap_does_not_grow_with_a_grid() {
        for side in [20, 80] {
            let links = testing::links(&testing::plain(side * side, testing::grid(side)));
            let parts = parts(&links, 3, true, 1 << 20, &Progress::default()).unwrap();
            assert!(overlaps(&parts, side * side).into_iter().max() <= Some(40));
        }
    }
}
