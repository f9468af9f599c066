//! What has failed or changed in a question.

use std::collections::BTreeMap;

use super::scenario::Scenario;
use crate::label::{DecodeError, Label, LinkLabel, Scheme, require};

/// What is different in a question. A node `N` and a link `L` are labels for a decoder, and numbers for an analysis.
#[derive(Clone, Debug)]
pub(crate) struct Differences<N, L> {
    pub nodes: Vec<N>,
    /// Each fails all links between two nodes.
    pub pairs: Vec<[N; 2]>,
    /// Each fails one link alone.
    pub links: Vec<L>,
    pub changes: Vec<Change<N>>,
}

impl<N, L> Differences<N, L> {
    pub fn len(&self) -> usize {
        self.nodes.len() + self.pairs.len() + self.links.len() + self.changes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// These, and after them the `later` ones.
    pub fn and(mut self, later: Self) -> Self {
        self.nodes.extend(later.nodes);
        self.pairs.extend(later.pairs);
        self.links.extend(later.links);
        self.changes.extend(later.changes);
        self
    }

    /// The same with another form of each `node` and `link`.
    pub fn try_map<'d, M, K, E>(
        &'d self,
        node: impl Fn(&'d N) -> Result<M, E>,
        link: impl Fn(&'d L) -> Result<K, E>,
    ) -> Result<Differences<M, K>, E> {
        let both = |[one, other]: &'d [N; 2]| Ok([node(one)?, node(other)?]);
        let change =
            |&Change { ref ends, weight, one_way }: &'d _| both(ends).map(|ends| Change { ends, weight, one_way });
        Ok(Differences {
            nodes: self.nodes.iter().map(&node).collect::<Result<_, _>>()?,
            pairs: self.pairs.iter().map(both).collect::<Result<_, _>>()?,
            links: self.links.iter().map(link).collect::<Result<_, _>>()?,
            changes: self.changes.iter().map(change).collect::<Result<_, _>>()?,
        })
    }
}

impl<N, L> Default for Differences<N, L> {
    fn default() -> Self {
        Self { nodes: Vec::new(), pairs: Vec::new(), links: Vec::new(), changes: Vec::new() }
    }
}

/// A new weight for the links between two nodes. `None` removes them.
#[derive(Clone, Debug)]
pub(crate) struct Change<N> {
    pub ends: [N; 2],
    pub weight: Option<f64>,
    pub one_way: bool,
}

/// What is left of the links that lead one way between two nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Remaining<T = u64> {
    /// Some have failed, and the others have this value together.
    Some(T),
    AllFailed,
    NeverLinked,
}

/// A link that one question adds, removes or gives another weight. A failure wins over a change,
/// and a later change over an earlier one.
#[derive(Clone, Debug)]
pub struct LinkChange<'a>(pub(super) Change<Label<'a>>);

impl<'a> LinkChange<'a> {
    /// Gives the link between `from` and `to` this `weight` in both directions, adding it if it is
    /// new. `None` removes it.
    ///
    /// ```
    /// use lacuna::{Failures, LinkChange, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
    /// let slower = Failures::new().change(LinkChange::new(a.clone(), b, Some(10.0)));
    /// assert_eq!(lacuna::distance(&a, &c, &slower, &[]), Ok(Some(13.0)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(from: Label<'a>, to: Label<'a>, weight: Option<f64>) -> Self {
        Self(Change { ends: [from, to], weight, one_way: false })
    }

    /// This change, from `from` to `to` only.
    ///
    /// ```
    /// use lacuna::{Failures, LinkChange, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, b] = ["a", "b"].map(|id| labeling.label(id).unwrap());
    /// let closed = Failures::new().change(LinkChange::new(a.clone(), b.clone(), None).one_way());
    /// assert_eq!(lacuna::distance(&a, &b, &closed, &[]), Ok(None));
    /// assert_eq!(lacuna::distance(&b, &a, &closed, &[]), Ok(Some(2.0)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn one_way(self) -> Self {
        Self(Change { one_way: true, ..self.0 })
    }

    pub(super) fn labels<'b>(changes: &'b [Self]) -> impl Iterator<Item = &'b Label<'b>> {
        changes.iter().flat_map(|change| &change.0.ends).map(|label| -> &'b Label<'b> { label })
    }
}

/// The nodes and links that a question takes out of the graph. A repeated failure counts once.
#[derive(Clone, Debug, Default)]
pub struct Failures<'a>(pub(crate) Differences<Label<'a>, LinkLabel<'a>>, pub(crate) Option<&'a Scenario<'a>>);

impl<'a> Failures<'a> {
    /// No failures yet.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, c] = ["a", "c"].map(|id| labeling.label(id).unwrap());
    /// assert_eq!(lacuna::distance(&a, &c, &Failures::new(), &[]), Ok(Some(5.0)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn of(differences: Differences<Label<'a>, LinkLabel<'a>>) -> Self {
        Self(differences, None)
    }

    /// These failures and that of `node`.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
    /// assert_eq!(lacuna::distance(&a, &c, &Failures::new().node(b), &[]), Ok(None));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn node(mut self, node: Label<'a>) -> Self {
        self.0.nodes.push(node);
        self
    }

    /// These failures and that of all links between `one` and `other`, in both directions.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, b, c] = ["a", "b", "c"].map(|id| labeling.label(id).unwrap());
    /// assert_eq!(lacuna::distance(&a, &c, &Failures::new().link(b, c.clone()), &[]), Ok(None));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn link(mut self, one: Label<'a>, other: Label<'a>) -> Self {
        self.0.pairs.push([one, other]);
        self
    }

    /// These failures and that of one `link`. Any parallel links stay, and in a directed graph so does the way back.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0), ("a", "b", 1.0)], false)?;
    /// network.build([Scheme::Adjacency])?;
    /// let labeling = network.labeling("adjacency")?;
    /// let [a, b] = ["a", "b"].map(|id| labeling.label(id).unwrap());
    /// let one = Failures::new().single_link(labeling.link_label("1").unwrap());
    /// assert_eq!(lacuna::adjacent(&a, &b, &one), Ok(true));
    /// let both = one.single_link(labeling.link_label("2").unwrap());
    /// assert_eq!(lacuna::adjacent(&a, &b, &both), Ok(false));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn single_link(mut self, link: LinkLabel<'a>) -> Self {
        self.0.links.push(link);
        self
    }

    /// These failures, and a `change`. Every decoder takes it but that of formulas.
    ///
    /// ```
    /// use lacuna::{Failures, LinkChange, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0), ("b", "c", 1.0)], false)?;
    /// network.build([Scheme::Adjacency])?;
    /// let [a, c] = ["a", "c"].map(|id| network.labeling("adjacency").unwrap().label(id).unwrap());
    /// let new_link = Failures::new().change(LinkChange::new(a.clone(), c.clone(), Some(1.0)));
    /// assert_eq!(lacuna::adjacent(&a, &c, &new_link), Ok(true));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn change(mut self, change: LinkChange<'a>) -> Self {
        self.0.changes.push(change.0);
        self
    }

    /// What is left in each direction `(from, to)` between two nodes of which a single link has failed. `mark` numbers
    /// a node, `read` says what a link's value means, and `combine` gives that of two parallel links together.
    pub(super) fn remaining_links<T>(
        &self,
        mut mark: impl FnMut(&Label<'a>) -> Result<u32, DecodeError>,
        read: impl Fn(u64) -> T,
        combine: fn(T, T) -> T,
    ) -> Result<BTreeMap<(u32, u32), Remaining<T>>, DecodeError> {
        let mut by_ends = BTreeMap::new();
        for LinkLabel { ends: [one, other], parallel, position } in &self.0.links {
            let (known, failed) =
                by_ends.entry((mark(one)?, mark(other)?)).or_insert_with(|| (parallel, vec![false; parallel.len()]));
            require(*known == parallel, "it disagrees with another label of its labeling")?;
            failed[*position] = true;
        }
        let mut remaining = BTreeMap::new();
        for ((one, other), (parallel, failed)) in by_ends {
            for (way, ends) in [(one, other), (other, one)].into_iter().enumerate() {
                let links = || parallel.iter().zip(&failed).filter(|(link, _)| link.ways[way]);
                let surviving =
                    links().filter(|(_, failed)| !**failed).map(|(link, _)| read(link.value)).reduce(combine);
                match (links().any(|(_, failed)| *failed), surviving) {
                    (true, Some(value)) => remaining.insert(ends, Remaining::Some(value)),
                    (true, None) => remaining.insert(ends, Remaining::AllFailed),
                    (false, None) => remaining.insert(ends, Remaining::NeverLinked),
                    (false, Some(_)) => None,
                };
            }
        }
        Ok(remaining)
    }

    /// Its changes, and then `more`.
    pub(super) fn changes<'b>(&'b self, more: &'b [LinkChange<'a>]) -> impl Iterator<Item = &'b Change<Label<'a>>> {
        self.0.changes.iter().chain(more.iter().map(|change| &change.0))
    }

    /// Whether no link has failed or changed.
    pub(super) fn has_only_nodes(&self) -> bool {
        self.0.pairs.is_empty() && self.0.links.is_empty() && self.0.changes.is_empty()
    }

    /// Checks that these labels and those `asked` about come from one labeling of `scheme`.
    pub(super) fn check<'b>(
        &'b self,
        scheme: Scheme,
        asked: impl IntoIterator<Item = &'b Label<'b>>,
    ) -> Result<(), DecodeError> {
        let mut first = None;
        for label in
            asked.into_iter().chain(self.labels()).chain(self.one_of_scenario().map(|label| -> &'b Label<'b> { label }))
        {
            if label.scheme() != scheme {
                return Err(DecodeError::WrongScheme { expected: scheme, found: label.scheme() });
            }
            if *first.get_or_insert((label.format, label.fingerprint)) != (label.format, label.fingerprint) {
                return Err(DecodeError::MixedLabelings);
            }
        }
        if self.has_mixed_scenario() { Err(DecodeError::MixedLabelings) } else { Ok(()) }
    }

    /// Its own, without those of its scenario.
    pub(super) fn labels<'b>(&'b self) -> impl Iterator<Item = &'b Label<'b>> {
        let ends = self
            .0
            .pairs
            .iter()
            .chain(self.0.links.iter().map(|link| &link.ends))
            .chain(self.0.changes.iter().map(|change| &change.ends));
        self.0.nodes.iter().chain(ends.flatten()).map(|label| -> &'b Label<'b> { label })
    }
}

/// A link's ends in the one order that stands for both directions.
pub(super) fn unordered<T: Ord>(one: T, other: T) -> (T, T) {
    if one <= other { (one, other) } else { (other, one) }
}
