//! How a question names nodes and links.

use std::fmt;

use serde::Deserialize;

use crate::error::Error;
use crate::graph::{Area, Place};

/// An id as a request gives it, where no place may stand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Id(pub String);

/// One node. A `&str` or a `String` converts to the node with that id, and a [`Place`] to the nearest surviving node.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeRef(pub(crate) Named);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Named {
    Id(String),
    Place(Place),
}

impl<T: Into<String>> From<T> for NodeRef {
    fn from(id: T) -> Self {
        Self(Named::Id(id.into()))
    }
}

impl From<Place> for NodeRef {
    fn from(place: Place) -> Self {
        Self(Named::Place(place))
    }
}

impl NodeRef {
    pub(crate) fn id(&self) -> Option<&str> {
        if let Named::Id(id) = &self.0 { Some(id) } else { None }
    }

    pub(crate) fn is_place(&self) -> bool {
        self.id().is_none()
    }

    /// Its id, where it stands for a link.
    pub(crate) fn id_of_link(&self) -> Result<&str, Error> {
        self.id()
            .ok_or_else(|| Error::bad_argument("a place stands for a node; add `metres` for the links in a circle"))
    }
}

impl fmt::Display for NodeRef {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Named::Id(id) => id.fmt(formatter),
            Named::Place(place) => place.fmt(formatter),
        }
    }
}

/// One node or link, or all that a selector matches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selection {
    One(NodeRef),
    Where(String),
    Within(Area),
}

/// An item of a list of nodes. An id, a [`Place`] and an [`Area`] each convert to one.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct Nodes(pub(crate) Selection);

impl<T: Into<NodeRef>> From<T> for Nodes {
    fn from(node: T) -> Self {
        Self(Selection::One(node.into()))
    }
}

impl From<Area> for Nodes {
    fn from(area: Area) -> Self {
        Self(Selection::Within(area))
    }
}

impl Nodes {
    /// All nodes whose attributes pass `test`. A test that matches no node is an error.
    ///
    /// ```
    /// use lacuna::question::{ConnectivityQuestion, Nodes};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Connectivity])?;
    /// let what_if = WhatIf::new().fail_nodes(Nodes::matching(r#"country in ("Ireland", "Portugal")"#));
    /// assert_eq!(network.ask(&ConnectivityQuestion::default(), &what_if)?.largest, 17);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn matching(test: impl Into<String>) -> Self {
        Self(Selection::Where(test.into()))
    }

    /// The `items` that are one node each.
    pub(super) fn ids(items: &[Self]) -> impl Iterator<Item = &NodeRef> {
        items.iter().filter_map(|item| if let Selection::One(id) = &item.0 { Some(id) } else { None })
    }

    /// How many nodes `items` name, unless one is a selector.
    pub(crate) fn count(items: &[Self]) -> Option<usize> {
        items.iter().all(|item| matches!(item.0, Selection::One(_))).then_some(items.len())
    }
}

/// An item of a list of links. An [`Area`] converts to the links that touch it.
#[derive(Clone, Debug, PartialEq)]
pub struct Links(pub(crate) LinkItem);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LinkItem {
    Between([NodeRef; 2]),
    Selected(Selection),
}

impl Links {
    /// All links between two nodes, in both directions.
    ///
    /// ```
    /// use lacuna::question::{AdjacencyQuestion, Links};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0)], true)?;
    /// network.build([Scheme::Adjacency])?;
    /// let what_if = WhatIf::new().fail_links(Links::between("b", "a"));
    /// assert!(!network.ask(&AdjacencyQuestion::new("a", "b"), &what_if)?.adjacent);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn between(one: impl Into<NodeRef>, other: impl Into<NodeRef>) -> Self {
        Self(LinkItem::Between([one.into(), other.into()]))
    }

    /// The one link that has this `id`; in a directed graph, that direction alone.
    ///
    /// ```
    /// use lacuna::question::{DistanceQuestion, Links};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 10.0), ("a", "b", 15.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let what_if = WhatIf::new().fail_links(Links::id("1"));
    /// assert_eq!(network.ask(&DistanceQuestion::new("a", "b"), &what_if)?.distance, Some(15.0));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn id(id: impl Into<String>) -> Self {
        Self::selected(Selection::One(id.into().into()))
    }

    /// All links whose attributes pass `test`. A test that matches no link is an error.
    ///
    /// ```
    /// use lacuna::question::{AdjacencyQuestion, Links};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::from_bytes(b"from,to,duct\na,b,D7\na,b,D7\nb,c,D2\n", None, &Default::default())?;
    /// network.build([Scheme::Adjacency])?;
    /// let digger = WhatIf::new().fail_links(Links::matching(r#"duct = "D7""#));
    /// assert!(!network.ask(&AdjacencyQuestion::new("a", "b"), &digger)?.adjacent);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn matching(test: impl Into<String>) -> Self {
        Self::selected(Selection::Where(test.into()))
    }

    pub(crate) fn selected(selection: Selection) -> Self {
        Self(LinkItem::Selected(selection))
    }
}

impl From<Area> for Links {
    fn from(area: Area) -> Self {
        Self::selected(Selection::Within(area))
    }
}
