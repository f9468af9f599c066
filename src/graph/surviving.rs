//! The graph without what has failed.

use super::{Attributes, Element, Graph, Link};
use crate::label::DecodeError;
use crate::nodes::{Ids, Node};
use crate::scheme::Differences;

impl Graph {
    /// The `failed` nodes and links, sorted and each once.
    pub(crate) fn elements(&self, failed: &Differences<Node>) -> Result<Vec<Element>, DecodeError> {
        if let Some(position) = failed.pairs.iter().position(|&[one, other]| !self.are_linked(one, other)) {
            return Err(DecodeError::UnknownLink(position));
        }
        let links = failed.pairs.iter().map(|&[one, other]| Element::link(one, other));
        let mut elements = Vec::from_iter(failed.nodes.iter().copied().map(Element::Node).chain(links));
        elements.sort_unstable();
        elements.dedup();
        Ok(elements)
    }

    /// A copy without the sorted `failed`. What is left keeps its ids and its order. Takes about linear time.
    pub(crate) fn without(&self, failed: &[Element]) -> Self {
        let (survives, mut ids) = (|element| failed.binary_search(&element).is_err(), Ids::default());
        let place = |(node, id): (Node, &str)| survives(Element::Node(node)).then(|| ids.intern(id));
        let nodes = Vec::from_iter((0..).zip(self.ids()).map(place));
        let mut links = Vec::new();
        let places = Vec::from_iter(self.links.iter().map(|&Link { from, to, weight }| {
            let link = Link { from: nodes[from as usize]?, to: nodes[to as usize]?, weight };
            survives(Element::link(from, to)).then(|| links.push(link)).map(|()| links.len() as u32 - 1)
        }));
        Self {
            ids: ids.into(),
            directed: self.directed,
            links,
            node_attributes: moved(&self.node_attributes, &nodes),
            link_attributes: moved(&self.link_attributes, &places),
        }
    }
}

/// The `attributes` of the owners that have new `places`. One that no owner has any more keeps its name.
fn moved(attributes: &Attributes, places: &[Option<u32>]) -> Attributes {
    let columns = attributes.0.iter().map(|(name, values)| {
        let values = values.iter().filter_map(|(owner, value)| Some((places[*owner as usize]?, value.clone())));
        (name.clone(), values.collect())
    });
    Attributes(columns.collect())
}
