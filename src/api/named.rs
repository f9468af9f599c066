//! Finds in a graph the nodes and links that a question names.

use std::fmt;

use super::Limits;
use super::problem::Problem;
use super::source::{Link, Node};
use crate::graph::{Element, Graph};
use crate::ids;

#[derive(Clone, Copy)]
pub(crate) struct Named<'a>(pub &'a Graph);

impl Named<'_> {
    /// `node`, which stands in the request's `field`.
    pub fn node(self, field: impl fmt::Display, node: &Node) -> Result<ids::Node, Problem> {
        self.0.ids.node(&node.text).ok_or_else(|| node.unknown().in_field(field))
    }

    pub fn nodes(self, field: &str, nodes: &[Node]) -> Result<Vec<ids::Node>, Problem> {
        nodes.iter().enumerate().map(|(position, node)| self.node(format_args!("{field}[{position}]"), node)).collect()
    }

    pub fn ends(self, field: &str, Link([one, other]): &Link) -> Result<[ids::Node; 2], Problem> {
        Ok([self.node(field, one)?, self.node(field, other)?])
    }

    /// Those in the fields `{kind}_nodes` and `{kind}_links`, in order and each once.
    pub fn elements(self, kind: &str, nodes: &[Node], links: &[Link]) -> Result<Vec<Element>, Problem> {
        let mut elements = Vec::from_iter(self.nodes(&format!("{kind}_nodes"), nodes)?.into_iter().map(Element::Node));
        let field = format!("{kind}_links");
        for (position, link) in links.iter().enumerate() {
            let [one, other] = self.ends(&field, link)?;
            if !self.0.are_linked(one, other) {
                return Err(link.unknown().in_field(format_args!("{field}[{position}]")));
            }
            elements.push(Element::link(one, other));
        }
        elements.sort_unstable();
        elements.dedup();
        Ok(elements)
    }

    pub fn failures(self, limits: &Limits, nodes: &[Node], links: &[Link]) -> Result<Vec<Element>, Problem> {
        limits.check_failures(nodes.len() + links.len())?;
        self.elements("failed", nodes, links)
    }

    pub fn id(self, node: ids::Node) -> String {
        self.0.ids.id(node).to_owned()
    }
}
