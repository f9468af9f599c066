//! What has failed or changed in a question.

use crate::label::{DecodeError, Label, Scheme};

/// What is different in a question. A node `N` is a label for a decoder, and a number for an analysis.
#[derive(Clone, Debug)]
pub(crate) struct Differences<N> {
    pub nodes: Vec<N>,
    /// Each fails all links between two nodes.
    pub pairs: Vec<[N; 2]>,
    pub changes: Vec<Change<N>>,
}

impl<N> Default for Differences<N> {
    fn default() -> Self {
        Self { nodes: Vec::new(), pairs: Vec::new(), changes: Vec::new() }
    }
}

/// A new weight for the links between two nodes. `None` removes them.
#[derive(Clone, Debug)]
pub(crate) struct Change<N> {
    pub ends: [N; 2],
    pub weight: Option<f64>,
    pub one_way: bool,
}

/// A link that one question adds, removes or gives another weight. A failure wins over a change,
/// and a later change over an earlier one.
#[derive(Clone, Debug)]
pub struct LinkChange<'a>(pub(super) Change<Label<'a>>);

impl<'a> LinkChange<'a> {
    /// Gives the link between `from` and `to` this `weight` in both directions, adding it if it is
    /// new. `None` removes it.
    pub fn new(from: Label<'a>, to: Label<'a>, weight: Option<f64>) -> Self {
        Self(Change { ends: [from, to], weight, one_way: false })
    }

    /// This change, from `from` to `to` only.
    #[must_use]
    pub fn one_way(self) -> Self {
        Self(Change { one_way: true, ..self.0 })
    }
}

/// The nodes and links that a question takes out of the graph. A repeated failure counts once.
#[derive(Clone, Debug, Default)]
pub struct Failures<'a>(pub(crate) Differences<Label<'a>>);

impl<'a> Failures<'a> {
    /// No failures yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// These failures and that of `node`.
    #[must_use]
    pub fn node(mut self, node: Label<'a>) -> Self {
        self.0.nodes.push(node);
        self
    }

    /// These failures and that of the link between `one` and `other`, in both directions.
    #[must_use]
    pub fn link(mut self, one: Label<'a>, other: Label<'a>) -> Self {
        self.0.pairs.push([one, other]);
        self
    }

    /// Its changes, and then `more`.
    pub(super) fn changes<'b>(&'b self, more: &'b [LinkChange<'a>]) -> impl Iterator<Item = &'b Change<Label<'a>>> {
        self.0.changes.iter().chain(more.iter().map(|change| &change.0))
    }

    /// Whether no link has failed or changed.
    pub(super) fn has_only_nodes(&self) -> bool {
        self.0.pairs.is_empty() && self.0.changes.is_empty()
    }

    /// Checks that these labels and those `asked` about come from one labeling of `scheme`.
    pub(super) fn check<'b>(
        &'b self,
        scheme: Scheme,
        asked: impl IntoIterator<Item = &'b Label<'b>>,
    ) -> Result<(), DecodeError> {
        let mut first = None;
        for label in asked.into_iter().chain(self.labels()) {
            if label.scheme() != scheme {
                return Err(DecodeError::WrongScheme { expected: scheme, found: label.scheme() });
            }
            if *first.get_or_insert((label.format, label.fingerprint)) != (label.format, label.fingerprint) {
                return Err(DecodeError::MixedLabelings);
            }
        }
        Ok(())
    }

    pub(super) fn labels<'b>(&'b self) -> impl Iterator<Item = &'b Label<'b>> {
        let ends = self.0.pairs.iter().chain(self.0.changes.iter().map(|change| &change.ends));
        self.0.nodes.iter().chain(ends.flatten()).map(|label| -> &'b Label<'b> { label })
    }
}

/// A link's ends in the one order that stands for both directions.
pub(super) fn unordered<T: Ord>(one: T, other: T) -> (T, T) {
    if one <= other { (one, other) } else { (other, one) }
}
