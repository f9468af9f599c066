//! What is different in a question: its failures and its changed links.
//!
//! A new kind of failure is added here, to [`WhatIf`] and to [`WhatIf::resolve_own`]. Every question then takes it.

use std::sync::Arc;

use serde::Deserialize;
use serde::de::MapAccess;
use utoipa::ToSchema;

use super::reference::LinkItem;
use super::{Among, Limits, Links, Lookup, NodeRef, Nodes, Standing};
use crate::error::Error;
use crate::graph::Kind;
use crate::graph::places::DEFAULT_SNAP_METRES;
use crate::label::DecodeError;
use crate::scheme::overrides::check_change;
use crate::scheme::{Change, Differences};

/// What the name of a scenario's field starts with in an error.
const IN_SCENARIO: &str = "scenario.";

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
    /// The name of a stored scenario, to which these lists add. Not on the decode routes.
    #[schema(nullable = false)]
    pub(crate) scenario: Option<String>,
    /// How far a place may be from the node that it stands for.
    #[schema(nullable = false, default = 1000, minimum = 0)]
    pub(crate) snap_metres: Option<f64>,
    /// Whether a place stands for the nearest node of the largest strongly connected component that survives, and so never for one
    /// that is cut off. This reads the whole graph.
    #[schema(default = false)]
    pub(crate) snap_connected: bool,
    /// What holds before these lists. A server puts the scenario that is named here.
    #[schema(ignore, value_type = Object)]
    pub(crate) standing: Option<Arc<Standing>>,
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
    pub(crate) const FIELDS: [&str; 6] =
        ["failed_nodes", "failed_links", "changed_links", "scenario", "snap_metres", "snap_connected"];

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

    /// This, where a [`Place`](super::Place) may be so many `metres` from its node, and not 1,000.
    ///
    /// ```
    /// use lacuna::question::{AdjacencyQuestion, Place};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Adjacency])?;
    /// let question = AdjacencyQuestion::new(Place::new(52.0, -8.0), "Dublin");
    /// assert!(network.ask(&question, &WhatIf::new()).is_err());
    /// assert!(network.ask(&question, &WhatIf::new().snap_metres(50_000.0))?.adjacent);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn snap_metres(self, metres: f64) -> Self {
        Self { snap_metres: Some(metres), ..self }
    }

    /// This, where a [`Place`](super::Place) stands for the nearest node of the largest strongly connected component that survives.
    /// A question with a place then reads the whole graph.
    ///
    /// ```
    /// use lacuna::question::{DistanceQuestion, Links, Place};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/town.osm")?;
    /// network.build([Scheme::Distance])?;
    /// let (question, closed) = (DistanceQuestion::new("11", Place::new(52.008, 5.042)), WhatIf::new().fail_links(Links::between("50", "51")));
    /// assert!(!network.ask(&question, &closed)?.reachable);
    /// assert_eq!(network.ask(&question, &closed.snap_connected())?.snapped.unwrap().to, "50");
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn snap_connected(self) -> Self {
        Self { snap_connected: true, ..self }
    }

    pub(crate) fn max_snap(&self) -> f64 {
        self.snap_metres.unwrap_or(DEFAULT_SNAP_METRES)
    }

    /// This as a scenario: after a few questions it is prepared, and then costs them little however much has failed. Its
    /// clones share that work, and can add failures of their own.
    ///
    /// ```
    /// use lacuna::question::DistanceQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let (flood, question) = (WhatIf::new().fail_nodes("Frankfurt").into_scenario(), DistanceQuestion::new("London", "Vienna"));
    /// assert_eq!(network.ask(&question, &flood)?.distance, Some(1430.0));
    /// assert_eq!(network.ask(&question, &flood.clone().fail_nodes("London"))?.distance, None);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn into_scenario(mut self) -> Self {
        if !self.has_lists() {
            return self;
        }
        let (scenario, snap_metres, snap_connected) = (self.scenario.take(), self.snap_metres, self.snap_connected);
        // The places of an earlier scenario must stay within reach.
        self.snap_metres = self.parts().map(|(_, part)| part.max_snap()).reduce(f64::max);
        Self { scenario, snap_metres, snap_connected, standing: Some(Standing::new(self.flat())), ..Self::default() }
    }

    /// Whether its own lists hold anything.
    pub(crate) fn has_lists(&self) -> bool {
        !(self.failed_nodes.is_empty() && self.failed_links.is_empty() && self.changed_links.is_empty())
    }

    /// This, on top of `standing`.
    pub(crate) fn under(self, standing: Option<&Arc<Standing>>) -> Self {
        match standing {
            Some(standing) => Self { standing: Some(standing.clone()), ..self.flat() },
            None => self,
        }
    }

    /// This, after all that `earlier` holds. A [scenario](Self::into_scenario) stays prepared.
    ///
    /// ```
    /// use lacuna::question::CutQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let both = WhatIf::new().fail_nodes("Madrid").on_top_of(&WhatIf::new().fail_nodes("Dublin"));
    /// assert!(Network::read("examples/backbone.json")?.ask(&CutQuestion::new("Cork", "Paris"), &both)?.paths.is_empty());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn on_top_of(self, earlier: &Self) -> Self {
        if earlier.has_lists() {
            return self.on_top_of(&earlier.clone().into_scenario());
        }
        let (snap_metres, snap_connected) =
            (self.snap_metres.or(earlier.snap_metres), self.snap_connected || earlier.snap_connected);
        Self { snap_metres, snap_connected, ..self }.under(earlier.standing.as_ref())
    }

    /// The same, with the items of its scenario first in its own lists.
    fn flat(mut self) -> Self {
        if let Some(standing) = self.standing.take() {
            self.failed_nodes.splice(..0, standing.what_if.failed_nodes.iter().cloned());
            self.failed_links.splice(..0, standing.what_if.failed_links.iter().cloned());
            self.changed_links.splice(..0, standing.what_if.changed_links.iter().cloned());
        }
        self
    }

    /// Its scenario and then itself, each with what the names of its fields start with.
    fn parts(&self) -> impl Iterator<Item = (&'static str, &Self)> {
        self.standing.iter().map(|standing| (IN_SCENARIO, &standing.what_if)).chain([("", self)])
    }

    /// Those of its scenario, and then its own.
    pub(super) fn changes(&self) -> impl Iterator<Item = &ChangedLink> {
        self.parts().flat_map(|(_, part)| &part.changed_links)
    }

    /// `error`, as one in a field of the scenario.
    pub(super) fn in_scenario(error: Error) -> Error {
        let field = error.field().map(|field| format!("{IN_SCENARIO}{field}"));
        field.into_iter().fold(error, Error::in_field)
    }

    /// Refuses the name of a scenario that nobody has looked up.
    pub(crate) fn refuse_name(&self) -> Result<(), Error> {
        let error =
            || Error::bad_request("a stored scenario cannot be named here; list what has failed").in_field("scenario");
        self.scenario.as_ref().map_or(Ok(()), |_| Err(error()))
    }

    /// Reads the next value of a request as the field at `position` in [`Self::FIELDS`].
    pub(crate) fn read_field<'de, A: MapAccess<'de>>(&mut self, position: usize, map: &mut A) -> Result<(), A::Error> {
        match position {
            0 => self.failed_nodes = map.next_value()?,
            1 => self.failed_links = map.next_value()?,
            2 => self.changed_links = map.next_value()?,
            3 => self.scenario = Some(map.next_value()?),
            4 => self.snap_metres = Some(map.next_value()?),
            _ => self.snap_connected = map.next_value()?,
        }
        Ok(())
    }

    /// For a question that takes failures only.
    pub(super) fn refuse_changes(&self) -> Result<(), Error> {
        self.parts().find(|(_, part)| !part.changed_links.is_empty()).map_or(Ok(()), |(start, _)| {
            Err(Error::bad_argument("this question takes failures, but no changes")
                .in_field(format_args!("{start}changed_links")))
        })
    }

    /// How many labels it names, unless it has a scenario, a selector or a link's id, or may read the graph.
    pub(crate) fn label_count(&self) -> Option<usize> {
        let has_only_pairs = self.failed_links.iter().all(|links| matches!(links.0, LinkItem::Between(_)));
        let nodes = Nodes::count(&self.failed_nodes)
            .filter(|_| has_only_pairs && self.standing.is_none() && !self.snap_connected)?;
        Some(nodes + 2 * (self.failed_links.len() + self.changed_links.len()))
    }

    /// The nodes that its own lists name by id.
    pub(super) fn named_nodes(&self) -> impl Iterator<Item = &NodeRef> {
        let pairs = self.failed_links.iter().flat_map(|Links(item)| match item {
            LinkItem::Between(ends) => ends.as_slice(),
            LinkItem::Selected(_) => &[],
        });
        let changed = self.changed_links.iter().flat_map(|change| [&change.from, &change.to]);
        Nodes::ids(&self.failed_nodes).chain(pairs).chain(changed)
    }

    /// What its own lists name: as labels for a decoder, or as numbers for an analysis.
    pub(super) fn resolve_own<L: Lookup>(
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
        let among = Among::All(self.max_snap());
        let mut found = Differences {
            nodes: lookup.nodes_among(among, "failed_nodes", &self.failed_nodes)?,
            ..Differences::default()
        };
        for (position, Links(item)) in self.failed_links.iter().enumerate() {
            match item {
                LinkItem::Between(ends) => found.pairs.push(lookup.pair(among, "failed_links", ends.each_ref())?),
                LinkItem::Selected(selection) => lookup
                    .add_links(selection, &mut found.links)
                    .map_err(|error| error.in_field(format_args!("failed_links[{position}]")))?,
            }
        }
        check(found.nodes.len() + found.pairs.len() + found.links.len())?;
        for (position, ChangedLink { from, to, weight, one_way }) in self.changed_links.iter().enumerate() {
            let ends = lookup.pair(among, "changed_links", [from, to])?;
            check_change(position, ends[0] == ends[1], *weight)
                .map_err(|error| Error::from(error).in_field(format_args!("changed_links[{position}]")))?;
            found.changes.push(Change { ends, weight: *weight, one_way: *one_way });
        }
        Ok(found)
    }

    /// `error` from applying this, with the field of a pair that has no link, and its ids if it `has_ids`.
    pub(super) fn explain(&self, error: DecodeError, has_ids: bool) -> Error {
        let mut pairs = self.parts().flat_map(|(start, part)| {
            part.failed_links.iter().enumerate().filter_map(move |(position, Links(item))| match item {
                LinkItem::Between([one, other]) => Some((format!("{start}failed_links[{position}]"), [one, other])),
                LinkItem::Selected(_) => None,
            })
        });
        let mut changes = self.parts().flat_map(|(start, part)| {
            let changes = part.changed_links.iter().enumerate();
            changes.map(move |(position, link)| (format!("{start}changed_links[{position}]"), [&link.from, &link.to]))
        });
        let unlinked = match error {
            DecodeError::UnknownLink(pair) => pairs.nth(pair),
            DecodeError::UnknownChangedLink(position) => changes.nth(position),
            _ => None,
        };
        unlinked.map_or_else(|| error.into(), |(field, ends)| no_link(has_ids.then_some(ends)).in_field(field))
    }
}

/// The error for two nodes that have no link.
pub(super) fn no_link(ids: Option<[&NodeRef; 2]>) -> Error {
    let ends = ids.map_or("these two nodes".to_owned(), |[one, other]| format!("`{one}` and `{other}`"));
    Kind::Link.unknown(format_args!("there is no link between {ends}"))
}

/// What stands for the id of a link that the change at `position` adds. A scenario's changes count first.
pub(super) fn added_link(position: usize) -> String {
    format!("changed_links[{position}]")
}
