//! A network as its file gave it: ids, links, weights, attributes and supply; and the relations that were added to it.

mod attributes;
mod changes;
mod directory;
mod draft;
mod edited;
mod neighbours;
pub(crate) mod places;
mod relation;
mod supply;
mod surviving;
mod view;

use std::sync::Arc;

pub(crate) use attributes::{
    Attributes, Column, ID, NAME_ATTRIBUTES, ROAD_KIND, SECONDS, Value, name_attribute, parse_number, rounded,
};
pub(crate) use changes::{ChangeRecords, Changes, Fields, LinkAt, LinkRecord, NodeRecord};
pub(crate) use directory::{BundleDirectory, Directory, Kind, StoredGraph, partition_point};
pub(crate) use draft::{Draft, EditableGraph, Touched};
pub(crate) use neighbours::Neighbours;
pub(crate) use places::Places;
pub use places::{Area, Place};
pub(crate) use relation::{Relation, Relations, find_relation};
pub(crate) use supply::{Loads, Supply};
pub(crate) use view::{GraphIndex, GraphView};

use crate::label::{LinkIds, LinkIndex, LinkTable, Row};
use crate::nodes::{Ids, Node};

/// A link between two different nodes. In an undirected graph it leads both ways.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: Node,
    pub to: Node,
    pub weight: f64,
}

/// A network with all its links, parallel ones too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Graph {
    pub ids: Arc<Ids>,
    pub directed: bool,
    pub table: Arc<LinkTable>,
    /// For each link of the table.
    pub weights: Vec<f64>,
    pub node_attributes: Attributes,
    pub link_attributes: Attributes,
    pub supply: Supply,
    pub relations: Relations,
}

impl Graph {
    /// The ids of all nodes, in the order of the file.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.ids.iter()
    }

    /// The ids of the nodes that are `chosen`, given one truth for each node.
    pub fn ids_where(&self, chosen: impl IntoIterator<Item = bool>) -> Vec<String> {
        self.ids().zip(chosen).filter(|(_, chosen)| *chosen).map(|(id, _)| id.to_owned()).collect()
    }

    /// All links, sorted by their ends. An undirected one has `from < to`.
    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> {
        self.table.ends.iter().zip(&self.weights).map(|(&[from, to], &weight)| Link { from, to, weight })
    }

    /// Of some `links`, the first that has the least weight.
    fn lightest(&self, links: impl Iterator<Item = LinkIndex>) -> Option<LinkIndex> {
        links.min_by(|&one, &other| self.weights[one as usize].total_cmp(&self.weights[other as usize]))
    }

    /// The lightest link of each set of parallel links.
    pub fn lightest_links(&self) -> impl Iterator<Item = (LinkIndex, [Node; 2])> {
        self.table.runs().filter_map(|run| self.lightest(run)).map(|link| (link, self.table.ends[link as usize]))
    }

    /// Whether a link leads either way.
    pub fn are_linked(&self, one: Node, other: Node) -> bool {
        [[one, other], [other, one]].into_iter().any(|ends| !self.table.with_ends(ends).is_empty())
    }

    /// Each two nodes that have a link, once.
    pub fn linked_pairs(&self) -> impl Iterator<Item = [Node; 2]> {
        let pairs = self.lightest_links().map(|(_, ends)| ends);
        pairs.filter(|&[from, to]| from < to || self.table.with_ends([to, from]).is_empty())
    }

    /// The most neighbours that one node has.
    pub fn highest_degree(&self) -> u64 {
        let mut degrees = vec![0_u64; self.node_count()];
        self.linked_pairs().flatten().for_each(|end| degrees[end as usize] += 1);
        degrees.into_iter().max().unwrap_or(0)
    }

    /// A bound on the nodes within so many hops of any node.
    pub fn ball_bound(&self) -> impl Fn(u32) -> u64 + use<> {
        ball_bound(self.node_count(), self.highest_degree())
    }

    pub fn attributes(&self, kind: Kind) -> &Attributes {
        if kind == Kind::Node { &self.node_attributes } else { &self.link_attributes }
    }

    /// What people call each node, where the graph says so beside its id.
    pub fn names(&self) -> Vec<Option<&Value>> {
        self.values(Kind::Node, &NAME_ATTRIBUTES)
    }

    /// For each node or link, its value of the first of some attributes that the graph has.
    pub fn values(&self, kind: Kind, names: &[&str]) -> Vec<Option<&Value>> {
        let mut values = vec![None; self.count(kind)];
        for (owner, value) in self.attributes(kind).any_of(names).unwrap_or_default() {
            values[*owner as usize] = Some(value);
        }
        values
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let columns = self.node_attributes.0.values().chain(self.link_attributes.0.values());
        let link_ids = if let LinkIds::Own(ids) = &self.table.ids { ids.bytes() } else { 0 };
        let loads = self.supply.loads.as_ref().map_or(0, |loads| size_of_val(loads.units.as_slice()));
        let links = self.table.len() * (size_of::<([Node; 2], Row, LinkIndex)>() + size_of::<f64>());
        let relations = self.relations.values().map(|relation| relation.bytes());
        let values = columns.flatten().map(|(_, value)| value.bytes()).chain(relations);
        self.ids.bytes() + link_ids + links + loads + values.sum::<usize>()
    }

    pub fn node_count(&self) -> usize {
        self.ids.len()
    }
}

/// A bound on the nodes within so many hops of any node, in a graph of so many `nodes` and this highest `degree`.
pub(crate) fn ball_bound(nodes: usize, degree: u64) -> impl Fn(u32) -> u64 {
    move |hops| {
        let layers = std::iter::successors(Some(degree), |layer| Some(layer.saturating_mul(degree.saturating_sub(1))));
        layers.take(nodes.min(hops as usize)).fold(1, u64::saturating_add).min(nodes as u64)
    }
}
