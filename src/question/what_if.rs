//! What is different in a question: its failures and its changed links.
//!
//! A new kind of failure is added here, to [`WhatIf`] and to [`WhatIf::resolve`]. Every question then takes it.

use serde::Deserialize;
use serde::de::MapAccess;
use utoipa::ToSchema;

use super::{Limits, Links, Lookup, NodeRef, Nodes};
use crate::error::Error;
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
    /// Links that are added, removed or given another weight. A formula takes none.
    pub(crate) changed_links: Vec<ChangedLink>,
}

/// A link as it is in one question.
#[derive(Clone, Debug, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ChangedLink {
    /// Where it starts.
    pub from: NodeRef,
    /// Where it ends.
    pub to: NodeRef,
    /// The link's weight; the link is added if it is new. Null removes it.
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

    /// How many labels it names.
    pub(crate) fn label_count(&self) -> Option<usize> {
        Some(self.failed_nodes.len() + 2 * (self.failed_links.len() + self.changed_links.len()))
    }

    /// The nodes that it names, as `lookup` finds them: as labels for a decoder, or as numbers for an analysis.
    pub(crate) fn resolve<L: Lookup>(&self, lookup: L, limits: &Limits) -> Result<Differences<L::Node>, Error> {
        if self.failed_nodes.len() + self.failed_links.len() + self.changed_links.len() > limits.max_failures {
            let most = format_args!("a question may have {} failures and changes", limits.max_failures);
            return Err(Error::too_large(most, "max_failures"));
        }
        let change = |ChangedLink { from, to, weight, one_way }: &ChangedLink| {
            let ends = [lookup.node("changed_links", from)?, lookup.node("changed_links", to)?];
            Ok(Change { ends, weight: *weight, one_way: *one_way })
        };
        Ok(Differences {
            nodes: lookup.nodes("failed_nodes", &self.failed_nodes)?,
            pairs: self
                .failed_links
                .iter()
                .map(|Links(ends)| lookup.pair("failed_links", ends))
                .collect::<Result<_, _>>()?,
            changes: self.changed_links.iter().map(change).collect::<Result<_, Error>>()?,
        })
    }

    /// `error` from applying this, with the field and the ids of a failed link that the graph lacks.
    pub(crate) fn explain(&self, error: DecodeError) -> Error {
        match error {
            DecodeError::UnknownLink(position) => {
                self.failed_links[position].unknown().in_field(format_args!("failed_links[{position}]"))
            }
            other => other.into(),
        }
    }
}
