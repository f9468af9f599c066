//! A summary of some nodes and links of the network.
//!
//! A node is *closed* once it and all its links are in the fragment, and is then only part of a type. Fragments can be
//! added in any order, with the same result; the order decides only how many nodes are open at a time. The sets of open
//! nodes are the bags of a tree decomposition.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::type_builder::TypeBuilder;
use crate::error::Error;
use crate::label::DecodeError;
use crate::logic::{LinkKinds, Residual};
use crate::nodes::Node;
use crate::simulator::runtime::fieldwise;
use crate::simulator::wider_than;

/// The formula, and the limits on computing its types.
#[derive(Clone, Copy)]
pub(crate) struct TypeContext<'a> {
    pub type_builder: TypeBuilder<'a>,
    pub max_width: usize,
}

/// The links from a class of closed nodes to the open ones, in rising order.
type ClassLinks = Vec<(Node, LinkKinds)>;

#[derive(Clone, Default)]
pub(super) struct Fragment {
    open: BTreeMap<Node, OpenNode>,
    /// The links between open nodes.
    links: Vec<(Node, Node, LinkKinds)>,
    classes: Vec<ClassLinks>,
    /// The summary of the closed nodes, if there are any.
    summary: Option<Vec<u8>>,
}
fieldwise!(Fragment { open, links, classes, summary });

#[derive(Clone, Default)]
struct OpenNode {
    /// Set once the node itself has been added.
    tests: Option<Vec<bool>>,
    /// Its degree, counted once the node has been added, less its links that have been added.
    missing: i64,
}
fieldwise!(OpenNode { tests, missing });

impl Fragment {
    /// One node, without its links. It closes only by being added to a fragment.
    pub fn node(id: Node, degree: usize, tests: Vec<bool>) -> Self {
        Self { open: [(id, OpenNode { tests: Some(tests), missing: degree as i64 })].into(), ..Self::default() }
    }

    pub fn link(from: Node, to: Node, kinds: LinkKinds) -> Self {
        let open = [from, to].map(|end| (end, OpenNode { tests: None, missing: -1 })).into();
        Self { open, links: vec![(from, to, kinds)], ..Self::default() }
    }

    pub fn add(&mut self, other: Self, type_context: TypeContext<'_>) -> Result<(), Error> {
        for (node, OpenNode { tests, missing }) in other.open {
            let open = self.open.entry(node).or_default();
            *open = OpenNode { tests: open.tests.take().or(tests), missing: open.missing + missing };
        }
        self.links.extend(other.links);
        let width = self.open.len().saturating_sub(1);
        self.settle(other.classes, other.summary, type_context.type_builder)
            .map_err(|_| types_over_budget(format_args!("at width {width}")))?;
        if self.open.len() <= type_context.max_width + 1 {
            return Ok(());
        }
        Err(wider_than(type_context.max_width))
    }

    /// Takes in another fragment's closed nodes, and closes all that can be.
    fn settle(
        &mut self,
        classes: Vec<ClassLinks>,
        summary: Option<Vec<u8>>,
        type_builder: TypeBuilder<'_>,
    ) -> Result<(), DecodeError> {
        match summary {
            Some(summary) if self.summary.is_some() => self.join(classes, &summary, Vec::new(), type_builder)?,
            Some(_) => (self.classes, self.summary) = (classes, summary),
            None => {}
        }
        let complete = Vec::from_iter(self.open.extract_if(.., |_, open| open.missing == 0 && open.tests.is_some()));
        for (node, OpenNode { tests, .. }) in complete {
            let own = self.links.extract_if(.., |&mut (from, to, _)| from == node || to == node);
            let mut own = Vec::from_iter(
                own.map(|(from, to, kinds)| if from == node { (to, kinds) } else { (from, kinds.reversed()) }),
            );
            own.sort_unstable();
            let spec = (0..).zip(&mut self.classes).filter_map(|(number, class)| {
                let place = class.iter().position(|&(other, _)| other == node)?;
                Some((number, 0, class.remove(place).1))
            });
            let spec = spec.collect();
            self.join(vec![own], &type_builder.leaf(&tests.unwrap_or_default())?, spec, type_builder)?;
        }
        Ok(())
    }

    /// Joins the closed nodes with others, whose `classes` have the links in `spec` to ours.
    fn join(
        &mut self,
        classes: Vec<ClassLinks>,
        summary: &[u8],
        spec: Vec<(u32, u32, LinkKinds)>,
        type_builder: TypeBuilder<'_>,
    ) -> Result<(), DecodeError> {
        let (left, mut joined) = (self.classes.len(), IndexSet::new());
        let target = |class: ClassLinks| (!class.is_empty()).then(|| joined.insert_full(class).0 as u32);
        let targets = self.classes.drain(..).chain(classes).map(target).collect();
        self.summary = Some(type_builder.join([self.summary.as_deref(), Some(summary)], left, targets, spec)?);
        self.classes.extend(joined);
        Ok(())
    }

    /// The value of the program's subject at `position`, given the first `counters`. No node may be open.
    pub fn value(
        &self,
        type_context: TypeContext<'_>,
        position: usize,
        counters: &[Residual],
    ) -> Result<Residual, Error> {
        debug_assert!(self.open.is_empty() && self.classes.is_empty());
        type_context
            .type_builder
            .value(self.summary.as_deref(), position, counters)
            .map_err(|_| types_over_budget(format_args!("for the whole")))
    }
}

/// Summaries come from the engine itself, so it fails only when the budget runs out.
fn types_over_budget(place: std::fmt::Arguments<'_>) -> Error {
    Error::over_budget(format!(
        "the types {place} take too much memory: the network is too wide, or the formula nests too many quantifiers"
    ))
    .with_limit("max_steps")
}
