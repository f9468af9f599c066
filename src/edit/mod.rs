//! Changes a graph for good, and has its labelings follow.
//!
//! [`apply`] checks an [`Edit`] and makes the graph's next version. [`follow`] then writes the pages of a labeling that
//! differ. Neither changes the version before, so a refusal at any point leaves nothing to undo.

mod apply;
mod attributes;
mod follow;
mod items;
mod relations;
#[cfg(test)]
pub(crate) mod tests;
mod weights;

pub(crate) use apply::{Applied, EditLimits, apply};
pub(crate) use attributes::AttributeRoles;
pub(crate) use follow::follow;
use items::{LinkSetting, NewLink, NewNode, NodeSetting};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::error::Error;
use crate::import::DecimalMark;
use crate::question::{Id, Links, NodeRef, Nodes};

/// Changes to a graph. All of them are made or none, in the order of these fields.
///
/// It can also be read from the JSON that a server takes, with serde.
///
/// ```
/// use lacuna::question::{DistanceQuestion, Links};
/// use lacuna::{Edit, Network, Scheme, WhatIf};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.build([Scheme::Distance])?;
/// network.edit(&Edit::new().add_node("d").add_link("L9", "c", "d", 4.0).set_weight(Links::id("1"), 1.0))?;
/// assert_eq!(network.ask(&DistanceQuestion::new("a", "d"), &WhatIf::new())?.distance, Some(8.0));
/// # Ok::<(), lacuna::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(
    description = "Changes to a graph. All of them are made or none, in the order of these fields.",
    examples(json!({"set_links": [{"from": "London", "to": "Paris", "weight": 360}]})),
)]
pub struct Edit {
    /// The edit is refused with `conflict` unless the graph has this version.
    pub(crate) if_version: Option<u64>,
    #[serde(default)]
    add_nodes: Vec<NewNode>,
    #[serde(default)]
    add_links: Vec<NewLink>,
    #[serde(default)]
    set_nodes: Vec<NodeSetting>,
    #[serde(default)]
    set_links: Vec<LinkSetting>,
    #[serde(default)]
    remove_links: Vec<Links>,
    /// Their links go with them.
    #[serde(default)]
    remove_nodes: Vec<Nodes>,
    /// The file of a table of weights. They are set before all else.
    #[serde(skip)]
    table: Option<Vec<u8>>,
    /// That table's, if the user has said it.
    #[serde(skip)]
    decimal: Option<DecimalMark>,
    /// The name of a relation, with the file of its table, or none to remove it. They are set after all else.
    #[serde(skip)]
    relations: Vec<(String, Option<Vec<u8>>)>,
}

impl Edit {
    /// An edit that changes nothing yet.
    ///
    /// ```
    /// assert_eq!(lacuna::Edit::new(), lacuna::Edit::default());
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the weights in the file of a `table`, compressed or not. Its header has `weight`, and either `id` or `from` and `to`.
    ///
    /// ```
    /// use lacuna::{Edit, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.edit(&Edit::weights("from,to,weight\nc,b,7\n"))?;
    /// assert!(network.links()?.map(|link| link.weight).eq([2.0, 7.0]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn weights(table: impl Into<Vec<u8>>) -> Self {
        Self { table: Some(table.into()), ..Self::default() }
    }

    /// This edit, only for any `version` that is given beside its own `if_version`.
    pub(crate) fn for_version(self, version: Option<u64>) -> Result<Self, Error> {
        match (self.if_version, version) {
            (Some(own), Some(other)) if own != other => {
                Err(Error::bad_request(format_args!("it is given twice, as {own} and as {other}"))
                    .in_field("if_version"))
            }
            (own, other) => Ok(Self { if_version: own.or(other), ..self }),
        }
    }

    /// This edit, whose table has any `decimal` mark that is given.
    pub(crate) fn with_decimal(self, decimal: Option<DecimalMark>) -> Self {
        Self { decimal, ..self }
    }

    /// Adds a node whose `id` is free.
    ///
    /// ```
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// network.edit(&lacuna::Edit::new().add_node("c"))?;
    /// assert!(network.nodes().eq(["a", "b", "c"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn add_node(mut self, id: impl Into<String>) -> Self {
        self.add_nodes.push(NewNode { id: Id(id.into()), attributes: Default::default() });
        self
    }

    /// Adds a link whose `id` is free. In a directed graph it leads one way.
    ///
    /// ```
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// network.edit(&lacuna::Edit::new().add_link("spare", "a", "b", 5.0))?;
    /// assert!(network.links()?.map(|link| link.id).eq(["1", "spare"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn add_link(
        mut self,
        id: impl Into<String>,
        from: impl Into<NodeRef>,
        to: impl Into<NodeRef>,
        weight: f64,
    ) -> Self {
        let (id, from, to) = (Some(Id(id.into())), from.into(), to.into());
        self.add_links.push(NewLink { id, from, to, weight: Some(weight), attributes: Default::default() });
        self
    }

    /// Gives `links` this `weight`.
    ///
    /// ```
    /// use lacuna::question::Links;
    ///
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// network.edit(&lacuna::Edit::new().set_weight(Links::between("a", "b"), 2.5))?;
    /// assert!(network.links()?.map(|link| link.weight).eq([2.5]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn set_weight(mut self, links: Links, weight: f64) -> Self {
        self.set_links.push(LinkSetting { weight: Some(weight), ..links.into() });
        self
    }

    /// Gives `nodes` the attribute `name`, with a `value` that is read as a table's cell is. `None` removes it.
    ///
    /// ```
    /// use lacuna::question::Nodes;
    ///
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// let edit = lacuna::Edit::new().set_node_attribute("b", "age", Some("51"));
    /// network.edit(&edit.remove_nodes(Nodes::matching("age > 50")))?;
    /// assert!(network.nodes().eq(["a"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn set_node_attribute(mut self, nodes: impl Into<Nodes>, name: impl Into<String>, value: Option<&str>) -> Self {
        self.set_nodes
            .push(NodeSetting { attributes: items::one_attribute(name.into(), value), ..nodes.into().into() });
        self
    }

    /// The same for `links`.
    ///
    /// ```
    /// use lacuna::question::Links;
    ///
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// let edit = lacuna::Edit::new().set_link_attribute(Links::id("1"), "duct", Some("D7"));
    /// network.edit(&edit.remove_links(Links::matching(r#"duct = "D7""#)))?;
    /// assert_eq!(network.links()?.len(), 0);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn set_link_attribute(mut self, links: Links, name: impl Into<String>, value: Option<&str>) -> Self {
        self.set_links.push(LinkSetting { attributes: items::one_attribute(name.into(), value), ..links.into() });
        self
    }

    /// Removes `links`.
    ///
    /// ```
    /// use lacuna::question::Links;
    ///
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.edit(&lacuna::Edit::new().remove_links(Links::between("a", "b")))?;
    /// assert!(network.links()?.map(|link| link.id).eq(["2"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn remove_links(mut self, links: Links) -> Self {
        self.remove_links.push(links);
        self
    }

    /// Removes `nodes` with their links. In the order of the nodes, the last one takes the place of each.
    ///
    /// ```
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.edit(&lacuna::Edit::new().remove_nodes("a"))?;
    /// assert!(network.nodes().eq(["c", "b"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn remove_nodes(mut self, nodes: impl Into<Nodes>) -> Self {
        self.remove_nodes.push(nodes.into());
        self
    }

    /// Sets the relation `name`, which formulas can then ask about. The file of its `table` has a header with a column for each place,
    /// and a node's id in each cell. A tuple goes with any of its nodes.
    ///
    /// ```
    /// use lacuna::question::CheckQuestion;
    /// use lacuna::{Edit, Network, WhatIf};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.edit(&Edit::new().set_relation("backs_up", "spare,site\na,c\n"))?;
    /// let covered = CheckQuestion::new("exists spare: backs_up(spare, x)");
    /// assert_eq!(network.ask(&covered, &WhatIf::new())?.nodes.unwrap(), ["c"]);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn set_relation(mut self, name: impl Into<String>, table: impl Into<Vec<u8>>) -> Self {
        self.relations.push((name.into(), Some(table.into())));
        self
    }

    /// Removes the relation `name`, which no labeling may use.
    ///
    /// ```
    /// let mut network = lacuna::Network::from_links([("a", "b", 2.0)], false)?;
    /// let refusal = network.edit(&lacuna::Edit::new().remove_relation("backs_up")).unwrap_err();
    /// assert_eq!(refusal.code(), lacuna::Code::NotFound);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn remove_relation(mut self, name: impl Into<String>) -> Self {
        self.relations.push((name.into(), None));
        self
    }
}
