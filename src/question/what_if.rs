//! What is different in a question: its failures and its changed links.
//!
//! A new kind of failure is added here, to [`WhatIf`] and to [`WhatIf::resolve`]. Every question then takes it.

use serde::Deserialize;
use serde::de::MapAccess;
use utoipa::ToSchema;

use super::reference::LinkItem;
use super::{Limits, Links, Lookup, NodeRef, Nodes};
use crate::error::Error;
use crate::graph::Kind;
use crate::label::DecodeError;
use crate::scheme::{Change, Differences};

/// The failures and changes that one question is asked under. A repeated failure counts once, and a failure wins over a
/// change.
#[derive(Clone, Debug, Default, PartialEq, ToSchema)]
pub struct WhatIf {
    /// Nodes that have failed.
    pub(crate) failed_nodes: Vec<Nodes>,
    /// Links that have failed.
    pub(crate) failed_links: Vec<Links>,
    /// Links that are added, removed or given another weight. A formula, `check`, `cut` and `solve` take none.
    pub(crate) changed_links: Vec<ChangedLink>,
}

/// The links between two nodes, as they are in one question.
#[derive(Clone, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ChangedLink {
    /// Where it starts.
    pub from: NodeRef,
    /// Where it ends.
    pub to: NodeRef,
    /// Their weight. A link is added if there is none. Null removes them.
    #[serde(deserialize_with = "Option::deserialize")]
    #[schema(required, minimum = 0)]
    pub weight: Option<f64>,
    /// Whether the other direction stays as it is.
    #[serde(default)]
    pub one_way: bool,
}

impl ChangedLink {
    /// Gives the link between two nodes this `weight` in both directions, and adds it if it is new. `None` removes it.
    ///
    /// ```
    /// let change = lacuna::question::ChangedLink::new("a", "b", Some(2.0));
    /// assert!(!change.one_way);
    /// ```
    pub fn new(from: impl Into<NodeRef>, to: impl Into<NodeRef>, weight: Option<f64>) -> Self {
        Self { from: from.into(), to: to.into(), weight, one_way: false }
    }
}

impl WhatIf {
    /// The names of its fields in a request.
    pub(crate) const FIELDS: [&str; 3] = ["failed_nodes", "failed_links", "changed_links"];

    /// The network as it is.
    ///
    /// ```
    /// assert_eq!(lacuna::WhatIf::new(), lacuna::WhatIf::default());
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// This, and the failure of `nodes`.
    ///
    /// ```
    /// use lacuna::question::CutQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let what_if = WhatIf::new().fail_nodes("Dublin");
    /// let reply = Network::read("examples/backbone.json")?.ask(&CutQuestion::new("Cork", "Paris"), &what_if)?;
    /// assert!(reply.paths.is_empty());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn fail_nodes(mut self, nodes: impl Into<Nodes>) -> Self {
        self.failed_nodes.push(nodes.into());
        self
    }

    /// This, and the failure of `links`.
    ///
    /// ```
    /// use lacuna::question::{CutQuestion, Links};
    /// use lacuna::{Network, WhatIf};
    ///
    /// let what_if = WhatIf::new().fail_links(Links::between("Dublin", "London"));
    /// let reply = Network::read("examples/backbone.json")?.ask(&CutQuestion::new("Cork", "Paris"), &what_if)?;
    /// assert!(reply.paths.is_empty());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn fail_links(mut self, links: Links) -> Self {
        self.failed_links.push(links);
        self
    }

    /// This, and `change`. A later change wins over an earlier one.
    ///
    /// ```
    /// use lacuna::question::{ChangedLink, DistanceQuestion};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 4.0), ("b", "c", 4.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let shortcut = WhatIf::new().change(ChangedLink::new("a", "c", Some(5.0)));
    /// assert_eq!(network.ask(&DistanceQuestion::new("a", "c"), &shortcut)?.distance, Some(5.0));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn change(mut self, change: ChangedLink) -> Self {
        self.changed_links.push(change);
        self
    }

    /// Reads the next value of a request as the field at `position` in [`Self::FIELDS`].
    pub(crate) fn read_field<'de, A: MapAccess<'de>>(&mut self, position: usize, map: &mut A) -> Result<(), A::Error> {
        match position {
            0 => self.failed_nodes = map.next_value()?,
            1 => self.failed_links = map.next_value()?,
            _ => self.changed_links = map.next_value()?,
        }
        Ok(())
    }

    /// For a question that takes failures only.
    pub(super) fn refuse_changes(&self) -> Result<(), Error> {
        match self.changed_links.is_empty() {
            true => Ok(()),
            false => Err(Error::bad_argument("this question takes failures, but no changes").in_field("changed_links")),
        }
    }

    /// How many labels it names, unless it has a selector or a link's id.
    pub(crate) fn label_count(&self) -> Option<usize> {
        let has_only_pairs = self.failed_links.iter().all(|links| matches!(links.0, LinkItem::Between(_)));
        let nodes = Nodes::count(&self.failed_nodes).filter(|_| has_only_pairs)?;
        Some(nodes + 2 * (self.failed_links.len() + self.changed_links.len()))
    }

    /// What it names, as `lookup` finds it: as labels for a decoder, or as numbers for an analysis.
    pub(crate) fn resolve<L: Lookup>(
        &self,
        lookup: L,
        limits: &Limits,
    ) -> Result<Differences<L::Node, L::Link>, Error> {
        let check = |count: usize| match limits.max_failures {
            most if count + self.changed_links.len() <= most => Ok(()),
            most => {
                Err(Error::too_large(format_args!("a question may have {most} failures and changes"), "max_failures"))
            }
        };
        check(self.failed_nodes.len() + self.failed_links.len())?;
        let mut found =
            Differences { nodes: lookup.nodes("failed_nodes", &self.failed_nodes)?, ..Differences::default() };
        for (position, Links(item)) in self.failed_links.iter().enumerate() {
            match item {
                LinkItem::Between(ends) => found.pairs.push(lookup.pair("failed_links", ends)?),
                LinkItem::Selected(selection) => lookup
                    .add_links(selection, &mut found.links)
                    .map_err(|error| error.in_field(format_args!("failed_links[{position}]")))?,
            }
        }
        check(found.nodes.len() + found.pairs.len() + found.links.len())?;
        for ChangedLink { from, to, weight, one_way } in &self.changed_links {
            let ends = [lookup.node("changed_links", from)?, lookup.node("changed_links", to)?];
            found.changes.push(Change { ends, weight: *weight, one_way: *one_way });
        }
        Ok(found)
    }

    /// `error` from applying this, with the field of a pair that has no link, and its ids if it `has_ids`.
    pub(super) fn explain(&self, error: DecodeError, has_ids: bool) -> Error {
        let pairs = self.failed_links.iter().enumerate().filter_map(|(position, Links(item))| match item {
            LinkItem::Between([one, other]) => Some((format!("failed_links[{position}]"), [one, other])),
            LinkItem::Selected(_) => None,
        });
        let unlinked = match error {
            DecodeError::UnknownLink(pair) => { pairs }.nth(pair),
            DecodeError::UnknownChangedLink(position) => self
                .changed_links
                .get(position)
                .map(|link| (format!("changed_links[{position}]"), [&link.from, &link.to])),
            _ => None,
        };
        unlinked.map_or_else(|| error.into(), |(field, ends)| no_link(has_ids.then_some(ends)).in_field(field))
    }
}

/// The error for two nodes that have no link.
pub(super) fn no_link(ids: Option<[&NodeRef; 2]>) -> Error {
    let ends = ids.map_or("these two nodes".to_owned(), |[one, other]| format!("`{}` and `{}`", one.0, other.0));
    Kind::Link.unknown(format_args!("there is no link between {ends}"))
}

/// What stands for the id of a link that the change at `position` adds.
pub(super) fn added_link(position: usize) -> String {
    format!("changed_links[{position}]")
}
