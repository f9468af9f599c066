//! A graph with its changes, read a node at a time: what a build or an edit needs near some nodes, without the rest.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::changes::{Changes, Fields, LinkAt, LinkRecord, NodeRecord};
use super::{Graph, ID, Kind, Value};
use crate::label::LinkIndex;
use crate::nodes::Node;

/// Finds a graph's links by either end, and its attributes by their owner.
pub(crate) struct GraphIndex {
    /// For each node and one more: the first link from it in the graph's table, and the first to it in `incoming`.
    starts: Vec<[LinkIndex; 2]>,
    incoming: Vec<LinkIndex>,
    /// For nodes and for links, each column's positions in the order of their owners.
    columns: OnceLock<[BTreeMap<String, Vec<u32>>; 2]>,
}

impl GraphIndex {
    pub fn new(graph: &Graph) -> Self {
        let mut starts = vec![[0; 2]; graph.node_count() + 1];
        for &[from, to] in &graph.table.ends {
            starts[from as usize + 1][0] += 1;
            starts[to as usize][1] += 1;
        }
        (1..starts.len()).for_each(|node| starts[node] = [0, 1].map(|end| starts[node][end] + starts[node - 1][end]));
        let mut incoming = vec![0; graph.table.len()];
        for (link, &[_, to]) in graph.table.ends.iter().enumerate().rev() {
            starts[to as usize][1] -= 1;
            incoming[starts[to as usize][1] as usize] = link as LinkIndex;
        }
        Self { starts, incoming, columns: OnceLock::new() }
    }

    /// About the most memory that it takes for a graph which takes so many `bytes`.
    pub fn bytes_beside(bytes: u64) -> u64 {
        bytes / 4
    }

    /// That of a graph with the same links.
    pub(super) fn with_other_attributes(&self) -> Self {
        Self { starts: self.starts.clone(), incoming: self.incoming.clone(), columns: OnceLock::new() }
    }

    /// The links from `node` for `end` 0, or its part of `incoming` for 1.
    fn links(&self, node: Node, end: usize) -> Range<LinkIndex> {
        let start = |node: usize| self.starts[node.min(self.starts.len() - 1)][end];
        start(node as usize)..start(node as usize + 1)
    }
}

/// A neighbour, with the least weight of the links that lead to it and of those that lead back. With none it is infinite.
pub(crate) type Ways = (Node, [f64; 2]);

#[derive(Clone, Copy)]
pub(crate) struct GraphView<'a> {
    pub base: &'a Graph,
    pub index: &'a GraphIndex,
    pub changes: &'a Changes,
}

impl<'a> GraphView<'a> {
    pub fn node_count(self) -> usize {
        self.changes.node_count(self.base.node_count())
    }

    /// The links of the base that have these `ends`.
    pub(super) fn in_base(self, [from, to]: [Node; 2]) -> Range<LinkIndex> {
        let Range { start, end } = self.index.links(from, 0);
        let ends = &self.base.table.ends[start as usize..end as usize];
        let before = |last: Node| start + ends.partition_point(|ends| ends[1] < last) as LinkIndex;
        before(to)..before(to + 1)
    }

    /// The indexes of the links that have these `ends`.
    pub fn with_ends(self, ends: [Node; 2]) -> Range<LinkIndex> {
        let Ok(links) = self.changes.with_ends(ends, || Ok::<_, Infallible>(self.in_base(ends)));
        links
    }

    /// The links that have these `ends`, in this order.
    pub fn run(self, ends: [Node; 2]) -> impl Iterator<Item = LinkAt<'a>> {
        let run = self.changes.records.runs.get(&ends);
        let changed = run.into_iter().flat_map(|run| &run.links).map(move |link| LinkAt::Changed(ends, link));
        (if run.is_none() { self.in_base(ends) } else { 0..0 }).map(LinkAt::Unchanged).chain(changed)
    }

    /// Calls `visit` with the ends of each link at `node`, and the link.
    #[inline]
    pub fn visit_links(self, node: Node, mut visit: impl FnMut([Node; 2], LinkAt<'a>)) {
        let (runs, own) = (&self.changes.records.runs, [node, 0]..=[node, Node::MAX]);
        let incoming = self.index.links(node, 1).map(|position| self.index.incoming[position as usize]);
        for link in self.index.links(node, 0).chain(incoming) {
            let ends = self.base.table.ends[link as usize];
            if !runs.contains_key(&ends) {
                visit(ends, LinkAt::Unchanged(link));
            }
        }
        if !runs.is_empty() {
            let incoming = self.changes.reversed.range(own.clone()).map(|&[to, from]| [from, to]);
            for ends in runs.range(own).map(|(&ends, _)| ends).chain(incoming) {
                runs[&ends].links.iter().for_each(|link| visit(ends, LinkAt::Changed(ends, link)));
            }
        }
    }

    /// The neighbours of `node`, in rising order, each with what `value` gives for its links to there and back. `merge` makes
    /// one of two values, and `none` stands for no link.
    #[inline]
    pub fn around<T: Clone>(
        self,
        node: Node,
        none: T,
        value: impl Fn(LinkAt<'a>) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> SmallVec<[(Node, [T; 2]); 12]> {
        let mut all = SmallVec::<[(Node, [T; 2]); 12]>::new();
        self.visit_links(node, |[from, to], link| {
            let (value, is_out) = (value(link), from == node);
            let way = |leads: bool| if leads || !self.base.directed { value.clone() } else { none.clone() };
            all.push((if is_out { to } else { from }, [way(is_out), way(!is_out)]));
        });
        all.sort_unstable_by_key(|&(other, _)| other);
        all.dedup_by(|later, first| {
            if later.0 == first.0 {
                first.1 = [0, 1].map(|way| merge(first.1[way].clone(), later.1[way].clone()));
            }
            later.0 == first.0
        });
        all
    }

    /// The neighbours of `node`, in rising order.
    #[inline]
    pub fn neighbours(self, node: Node) -> SmallVec<[Ways; 12]> {
        self.around(node, f64::INFINITY, |link| self.weight(link), f64::min)
    }

    /// Whether a link leads from one node to the other, and back.
    pub fn ways(self, [one, other]: [Node; 2]) -> [bool; 2] {
        let ways = [[one, other], [other, one]].map(|ends| self.run(ends).next().is_some());
        if self.base.directed { ways } else { [ways.contains(&true); 2] }
    }

    #[inline]
    pub fn weight(self, link: LinkAt<'_>) -> f64 {
        match link {
            LinkAt::Unchanged(link) => self.base.weights[link as usize],
            LinkAt::Changed(_, record) => record.weight,
        }
    }

    /// Whether the weight of every link `passes`. It stops at the first that does not.
    pub fn all_weights(self, passes: impl Fn(f64) -> bool + Sync) -> bool {
        let is_gone = |link: usize| self.changes.kept_link(link as LinkIndex).is_none();
        self.changes.links().all(|(_, link)| passes(link.weight))
            && self.base.weights.par_iter().enumerate().all(|(link, &weight)| passes(weight) || is_gone(link))
    }

    /// Whether `node` is a source, and its load in units.
    pub fn supply(self, node: Node) -> (bool, i64) {
        let of_base = || (self.base.supply.is_source(node), self.base.supply.units(node));
        self.changes.records.nodes.get(&node).map_or_else(of_base, |record| (record.is_source, record.load))
    }

    /// The values of the attribute `name` at a node or a link of the base.
    fn base_values(self, kind: Kind, name: &str, owner: u32) -> impl Iterator<Item = &'a Value> + use<'a> {
        let orders = self.index.columns.get_or_init(|| {
            [Kind::Node, Kind::Link].map(|kind| {
                let order = |(name, column): (&String, &Vec<(u32, Value)>)| {
                    let mut order = Vec::from_iter(0..column.len() as u32);
                    order.sort_by_key(|&position| column[position as usize].0);
                    (name.clone(), order)
                };
                self.base.attributes(kind).0.iter().map(order).collect()
            })
        });
        let column = self.base.attributes(kind).column(name).unwrap_or_default();
        let order = orders[kind as usize].get(name).map_or(&[][..], Vec::as_slice);
        let first = order.partition_point(|&position| column[position as usize].0 < owner);
        let entries = order[first..].iter().map(|&position| &column[position as usize]);
        entries.map_while(move |(its, value)| (*its == owner).then_some(value))
    }

    fn base_fields(self, kind: Kind, owner: u32) -> Fields {
        let names = self.base.attributes(kind).0.keys();
        names.flat_map(|name| self.base_values(kind, name, owner).map(|value| (name.clone(), value.clone()))).collect()
    }

    /// Whether a test of the attribute `name` reads the id instead.
    fn is_id(self, kind: Kind, name: &str) -> bool {
        name == ID && self.base.attributes(kind).column(ID).is_none()
    }

    /// Whether a value of the attribute `name` at `node` `passes`.
    pub fn node_passes(self, node: Node, name: &str, mut passes: impl FnMut(&Value) -> bool) -> bool {
        match self.changes.records.nodes.get(&node) {
            record if self.is_id(Kind::Node, name) => {
                passes(&Value::from_text(record.map_or_else(|| self.base.ids.id(node), |record| &record.id)))
            }
            Some(record) => record.attributes.iter().any(|(known, value)| known == name && passes(value)),
            None => self.base_values(Kind::Node, name, node).any(passes),
        }
    }

    /// The number in that attribute.
    pub fn node_number(self, node: Node, name: &str) -> Option<f64> {
        let mut number = None;
        self.node_passes(node, name, |value| {
            number = value.number();
            false
        });
        number
    }

    /// Whether a value of the attribute `name` at `link` `passes`.
    pub fn link_passes(self, link: LinkAt<'_>, name: &str, passes: impl Fn(&Value) -> bool) -> bool {
        match (link, self.is_id(Kind::Link, name)) {
            (LinkAt::Changed(_, record), true) => passes(&Value::from_text(&record.id)),
            (LinkAt::Unchanged(link), true) => passes(&Value::from_text(&self.base.table.id(link))),
            (LinkAt::Changed(_, record), _) => {
                record.attributes.iter().any(|(known, value)| known == name && passes(value))
            }
            (LinkAt::Unchanged(link), _) => self.base_values(Kind::Link, name, link).any(passes),
        }
    }

    /// A copy of all that is known of `node`.
    pub fn node_record(self, node: Node) -> NodeRecord {
        self.changes.records.nodes.get(&node).cloned().unwrap_or_else(|| {
            let (is_source, load) = self.supply(node);
            NodeRecord {
                id: self.base.ids.id(node).to_owned(),
                attributes: self.base_fields(Kind::Node, node),
                is_source,
                load,
            }
        })
    }

    /// A copy of all that is known of `link`.
    pub fn link_record(self, link: LinkAt<'_>) -> LinkRecord {
        match link {
            LinkAt::Changed(_, record) => record.clone(),
            LinkAt::Unchanged(link) => LinkRecord {
                id: self.base.table.id(link).into_owned(),
                row: self.base.table.rows[link as usize].0,
                weight: self.base.weights[link as usize],
                attributes: self.base_fields(Kind::Link, link),
            },
        }
    }
}
