//! A graph as a question's failures and changes leave it.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::harm::{Adjacency, Circuit, Topology};
use crate::graph::Graph;
use crate::label::{DecodeError, LinkIndex};
use crate::nodes::{Bfs, Node};
use crate::scheme::Differences;
use crate::scheme::overrides::overrides;

/// Which nodes and links of a graph survive, and which links a question adds.
pub(crate) struct Surviving<'g> {
    pub graph: &'g Graph,
    pub is_live: Vec<bool>,
    /// For each link, whether it leads from its first end to its second, and back. Its ends may have failed.
    ways: Vec<[bool; 2]>,
    /// Each with the position of the change that adds it.
    added: Vec<(Circuit, usize)>,
}

/// What a circuit stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    /// The link for each of its two ways. In an undirected graph both are the same.
    Links([Option<LinkIndex>; 2]),
    /// The position of the change that adds it.
    Change(usize),
}

impl<'g> Surviving<'g> {
    pub fn new(graph: &'g Graph, differences: &Differences<Node, LinkIndex>) -> Result<Self, DecodeError> {
        let (mut is_live, mut ways) =
            (vec![true; graph.node_count()], vec![[true, !graph.directed]; graph.table.len()]);
        differences.nodes.iter().for_each(|&node| is_live[node as usize] = false);
        differences.links.iter().for_each(|&link| ways[link as usize] = [false; 2]);

        let (arena, changes) = (Bump::new(), &differences.changes);
        let overrides = overrides(&arena, changes, &differences.pairs, |one, other| graph.are_linked(one, other))?;
        let mut new_ways = FxHashMap::default();
        for (&(from, to), weight) in &overrides {
            let is_back = !graph.directed && to < from;
            let links = graph.table.with_ends(if is_back { [to, from] } else { [from, to] });
            match weight {
                None => links.for_each(|link| ways[link as usize][usize::from(is_back)] = false),
                Some(_) if links.is_empty() => {
                    new_ways.entry([from.min(to), from.max(to)]).or_insert([false; 2])[usize::from(to < from)] = true
                }
                Some(_) => {}
            }
        }
        let added = changes.iter().enumerate().filter_map(|(position, change)| {
            let ends = [change.ends[0].min(change.ends[1]), change.ends[0].max(change.ends[1])];
            Some((Circuit { ends, ways: new_ways.remove(&ends)? }, position))
        });
        Ok(Self { graph, is_live, ways, added: added.collect() })
    }

    /// A copy of what is left of the graph's own nodes and links.
    pub fn to_graph(&self) -> Graph {
        self.graph.retaining(&self.is_live, &Vec::from_iter(self.ways.iter().map(|ways| ways.contains(&true))))
    }

    /// A circuit for each link, and then for each added one. One at a failed node has no ways.
    pub fn links(&self) -> Vec<Circuit> {
        let own = self.graph.table.ends.iter().zip(&self.ways).map(|(&ends, &ways)| Circuit { ends, ways });
        let live = |Circuit { ends, ways }| Circuit {
            ends,
            ways: ways.map(|way| way && ends.iter().all(|&end| self.is_live[end as usize])),
        };
        own.chain(self.added.iter().map(|&(circuit, _)| circuit)).map(live).collect()
    }

    /// For each node, whether a way leads to it from a surviving one of `sources`. Takes linear time.
    pub fn reached_from(&self, sources: impl Iterator<Item = Node>) -> Vec<bool> {
        let count = self.graph.node_count();
        let (adjacency, mut search) = (Adjacency::new(count, &self.links(), |circuit| circuit.ways), Bfs::new(count));
        let (sources, mut is_reached) = (sources.filter(|&source| self.is_live[source as usize]), vec![false; count]);
        let found = search.run(sources, u32::MAX, |node| adjacency.of(node).iter().map(|link| link.node));
        found.iter().for_each(|&node| is_reached[node as usize] = true);
        is_reached
    }

    /// What can fail, with `sources` and the graph's loads; and what each circuit stands for. In a directed graph a
    /// circuit is a link together with one opposite link, matched in the order of the file. Its lower end comes first.
    pub fn topology(&self, sources: impl Iterator<Item = Node>) -> (Topology, Vec<Origin>) {
        let (graph, table) = (self.graph, &self.graph.table);
        let (mut circuits, mut origins) = (Vec::with_capacity(table.len()), Vec::with_capacity(table.len()));
        for run in table.runs() {
            let [from, to] = table.ends[run.start as usize];
            let opposite = if graph.directed { table.with_ends([to, from]) } else { run.clone() };
            let (ends, mut sides) = match from < to {
                true => ([from, to], [run, opposite]),
                false if opposite.is_empty() => ([to, from], [opposite, run]),
                false => continue,
            };
            while let links @ ([Some(_), _] | [_, Some(_)]) = sides.each_mut().map(Iterator::next) {
                let leads = |way: usize| {
                    links[way].is_some_and(|link| self.ways[link as usize][if graph.directed { 0 } else { way }])
                };
                circuits.push(Circuit { ends, ways: [leads(0), leads(1)] });
                origins.push(Origin::Links(links));
            }
        }
        circuits.extend(self.added.iter().map(|&(circuit, _)| circuit));
        origins.extend(self.added.iter().map(|&(_, change)| Origin::Change(change)));

        let mut is_source = vec![false; graph.node_count()];
        sources.for_each(|source| is_source[source as usize] = true);
        let loads = (0..graph.node_count() as Node).map(|node| graph.supply.units(node)).collect();
        (Topology { is_live: self.is_live.clone(), circuits, is_source, loads }, origins)
    }
}
