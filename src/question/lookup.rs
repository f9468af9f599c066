//! Finds what a question names: nodes in a graph, or their labels.

use std::cell::Cell;
use std::fmt::Display;

use bumpalo::Bump;

use super::{Context, NodeRef, Nodes};
use crate::error::Error;
use crate::graph::Graph;
use crate::label::{DecodeError, Label, Loaded, from_text};
use crate::network::Labels;
use crate::nodes::Node;
use crate::scheme::Failures;
use crate::scheme::distance::{RouteError, route};

/// Turns the names in a question into what its answer is worked out from. An error names the question's `field`.
pub(crate) trait Lookup: Copy {
    type Node;

    fn find(self, node: &NodeRef) -> Result<Self::Node, Error>;

    fn node(self, field: impl Display, node: &NodeRef) -> Result<Self::Node, Error> {
        self.find(node).map_err(|error| error.in_field(field))
    }

    fn pair(self, field: &str, [one, other]: &[NodeRef; 2]) -> Result<[Self::Node; 2], Error> {
        Ok([self.node(field, one)?, self.node(field, other)?])
    }

    fn nodes(self, field: &str, items: &[Nodes]) -> Result<Vec<Self::Node>, Error> {
        let found = |(position, Nodes(node)): (usize, &Nodes)| self.node(format_args!("{field}[{position}]"), node);
        items.iter().enumerate().map(found).collect()
    }
}

impl Lookup for &Graph {
    type Node = Node;

    fn find(self, node: &NodeRef) -> Result<Node, Error> {
        self.ids.node(&node.0).ok_or_else(|| node.unknown())
    }
}

/// Finds labels by id in a labeling, or reads those that a question holds as text.
pub(crate) struct LabelLookup<'a> {
    /// `None` if the question holds the labels.
    pub stored: Option<&'a Labels>,
    context: &'a Context<'a>,
    /// The bytes that labels borrow, unless they are in a labeling in memory.
    bytes: Bump,
    copied: Cell<u64>,
}

impl<'a> LabelLookup<'a> {
    pub fn new(stored: Option<&'a Labels>, context: &'a Context<'a>) -> Self {
        Self { stored, context, bytes: Bump::new(), copied: Cell::new(0) }
    }

    /// The labels of what has failed or changed in the question.
    pub fn failures(&self) -> Result<Failures<'_>, Error> {
        self.context.what_if.resolve(self, self.context.limits).map(Failures)
    }

    /// A decoder's `error`, with ids where the question has them.
    pub fn explain(&self, error: DecodeError) -> Error {
        if self.stored.is_some() { self.context.what_if.explain(error) } else { error.into() }
    }

    /// The length and the nodes of a shortest path in the `stored` distance labeling.
    pub fn route(
        &self,
        stored: &Labels,
        ends: [&Label<'_>; 2],
        failures: &Failures<'_>,
    ) -> Result<Option<(f64, Vec<Node>)>, Error> {
        let label_of = |number| stored.label_numbered(number);
        match route(&self.context.budget.fresh(), &label_of, ends, failures, &[]) {
            Ok(None) => Ok(None),
            Ok(Some((length, numbers))) => {
                Ok(Some((length, numbers.into_iter().map(|number| stored.numbered(number)).collect::<Result<_, _>>()?)))
            }
            Err(RouteError::Decode(error)) => Err(self.explain(error)),
            Err(RouteError::Load(error)) => Err(error),
        }
    }

    /// Counts so many `bytes` of labels as copied for this question.
    pub fn count_copied(&self, bytes: usize) -> Result<(), Error> {
        self.context.budget.check()?;
        self.copied.update(|copied| copied + bytes as u64);
        match bytesize::ByteSize(self.context.limits.max_body) {
            most if self.copied.get() <= most.0 => Ok(()),
            most => Err(Error::too_large(format_args!("the labels of one request may have {most}"), "max_body")),
        }
    }

    /// The label that was `loaded` from the labeling.
    pub fn keep<'s>(&'s self, loaded: Loaded<'s>) -> Result<Label<'s>, Error> {
        match loaded {
            Loaded::Held(label) => Ok(label),
            Loaded::Fetched(bytes) => {
                self.count_copied(bytes.len())?;
                Ok(Label::parse(self.bytes.alloc_slice_copy(&bytes))?)
            }
        }
    }
}

impl<'s> Lookup for &'s LabelLookup<'_> {
    type Node = Label<'s>;

    fn find(self, node: &NodeRef) -> Result<Label<'s>, Error> {
        match self.stored {
            Some(labels) => self.keep(labels.label(labels.node(&node.0)?.ok_or_else(|| node.unknown())?)?),
            None => Ok(Label::parse(self.bytes.alloc_slice_copy(&from_text(&node.0)?))?),
        }
    }
}
