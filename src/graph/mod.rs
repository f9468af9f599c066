//! A network as its file gave it: ids, links, weights and attributes.

mod attributes;
mod neighbours;
mod surviving;

use std::sync::Arc;

pub(crate) use attributes::{Attributes, Value, parse_number};
pub(crate) use neighbours::{Neighbour, Neighbours};

use crate::nodes::{Ids, Node};

/// A link's position in [`Graph::links`].
pub(crate) type LinkId = u32;

/// A link between two different nodes. In an undirected graph it leads both ways.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: Node,
    pub to: Node,
    pub weight: f64,
}

/// What can fail: a node, or the link between a lower node and a higher one, in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Element {
    Node(Node),
    Link(Node, Node),
}

impl Element {
    pub fn link(one: Node, other: Node) -> Self {
        Self::Link(one.min(other), one.max(other))
    }
}

/// A network, read as the service reads an upload.
#[derive(Debug, PartialEq)]
pub(crate) struct Graph {
    pub(crate) ids: Arc<Ids>,
    pub(crate) directed: bool,
    /// Sorted by their ends, with no pair twice. Undirected links have `from < to`.
    pub(crate) links: Vec<Link>,
    pub(crate) node_attributes: Attributes,
    pub(crate) link_attributes: Attributes,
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

    fn link(&self, from: Node, to: Node) -> Option<&Link> {
        let found = self.links.binary_search_by_key(&(from, to), |link| (link.from, link.to));
        found.ok().map(|position| &self.links[position])
    }

    /// Whether a link leads either way.
    pub(crate) fn are_linked(&self, one: Node, other: Node) -> bool {
        self.link(one, other).or_else(|| self.link(other, one)).is_some()
    }

    /// The ends of each link, with two opposite ones as one.
    pub(crate) fn linked_pairs(&self) -> impl Iterator<Item = [Node; 2]> {
        let links = self.links.iter().filter(|link| link.from < link.to || self.weight_back(link).is_none());
        links.map(|link| [link.from, link.to])
    }

    /// The weight of the link that leads against `link`, if the file has one.
    fn weight_back(&self, link: &Link) -> Option<f64> {
        self.link(link.to, link.from).map(|link| link.weight)
    }

    /// Whether every link can be travelled back at the same weight.
    pub(crate) fn is_symmetric(&self) -> bool {
        !self.directed || self.links.iter().all(|link| self.weight_back(link) == Some(link.weight))
    }

    /// A bound on the nodes within so many hops of any node, from the highest degree.
    pub(crate) fn ball_bound(&self) -> impl Fn(u32) -> u64 + use<> {
        let mut degrees = vec![0_u64; self.node_count()];
        self.linked_pairs().flatten().for_each(|end| degrees[end as usize] += 1);
        let (nodes, degree) = (degrees.len() as u64, degrees.into_iter().max().unwrap_or(0));
        move |hops| {
            let layers =
                std::iter::successors(Some(degree), |layer| Some(layer.saturating_mul(degree.saturating_sub(1))));
            layers.take(hops.min(nodes as u32) as usize).fold(1, u64::saturating_add).min(nodes)
        }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.ids.len()
    }
}
