//! Checks a builder's nodes and weights, and makes the graph.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::super::names::{plain, truth};
use super::super::{Imported, Weight};
use super::great_circle::{self, KM};
use super::{GraphBuilder, Offset, Read, supply};
use crate::error::Error;
use crate::graph::places::{coordinates, out_of_range};
use crate::graph::{Graph, SECONDS};
use crate::import::ImportOptions;
use crate::nodes::{Ids, Node};

/// Numeric attributes that name or count a link.
const NOT_WEIGHTS: [&str; 7] = ["id", "linkid", "lineid", "osmid", "index", "key", "parallel"];

/// The names of speeds, as [`plain`] spells them.
const SPEEDS: [&str; 5] = ["maxspeed", "speedlimit", "speedkph", "freespeed", "kmh"];

const MAX_UNIT_LETTERS: usize = 20;

impl GraphBuilder<'_> {
    /// Adds the nodes of a node `table`. Its attributes take the place of any with the same names.
    pub fn absorb(&mut self, table: GraphBuilder<'_>) -> Read {
        self.check_declared()?;
        let unlisted = Vec::from_iter(self.ids.iter().filter(|id| table.ids.node(id).is_none()));
        if let Some(column) = table.reading.get("node_id") {
            if !unlisted.is_empty() && unlisted.len() == self.ids.len() {
                let cause = format!("the node table's column `{column}` has none of the graph's ids");
                return Err(Error::bad_graph(cause).with_hint("give the one that does as {node_id}"));
            }
            self.reading.insert("node_id".to_owned(), column.clone());
        }
        if let Some(first) = unlisted.first() {
            self.warnings
                .push(format!("the node table lacks {} of the graph's nodes, such as `{first}`", unlisted.len()));
        }
        let nodes = table.ids.iter().map(|id| self.node(0, id)).collect::<Read<Vec<Node>>>()?;
        self.mentions.iter_mut().for_each(|(_, declared)| *declared = true);
        for (name, column) in table.node_attributes.0 {
            let column = column.into_iter().map(|(node, value)| (nodes[node as usize], value));
            self.node_attributes.0.insert(name, column.collect());
        }
        self.warnings.extend(table.warnings.into_iter().map(|warning| format!("in the node table, {warning}")));
        self.leave_out_idle_nodes();
        Ok(())
    }

    /// Leaves out the links of the nodes that a node table has out of service, as pandapower does.
    fn leave_out_idle_nodes(&mut self) {
        let columns = self.node_attributes.0.iter();
        let mut columns = columns.filter(|(name, _)| plain(name) == "inservice" && self.options.obeys(name));
        let Some((name, column)) = columns.next() else { return };
        let idle = column.iter().filter(|(_, value)| truth(&value.text()) == Some(false));
        let (idle, mut places) = (FxHashSet::from_iter(idle.map(|&(node, _)| node)), Vec::new());
        for stated in &mut self.links {
            stated.is_left_out = idle.contains(&stated.link.from) || idle.contains(&stated.link.to);
            places.extend(stated.is_left_out.then_some(stated.at as Offset));
        }
        self.warn_of(&places, &format!("a link was left out, since `{name}` has one of its ends out of service"));
    }

    pub fn finish(mut self) -> Read<Imported> {
        if self.mentions.is_empty() {
            return Err(Error::bad_graph("the file has no nodes"));
        }
        self.check_declared()?;
        if let Some(attribute) = &self.options.id {
            self.ids = self.ids_from(attribute)?;
        } else if let Some((node, label)) = self.misleading_label() {
            let id = self.ids.id(node);
            self.warnings.push(format!(
                "the node `{id}` has the label `{label}`, which is another node's id; `id=label` goes by labels"
            ));
        }
        self.warn_of_lookalikes();
        let by_km = self.options.weight.as_deref() == Some(KM) && self.link_attributes.column(KM).is_none();
        let lacks_weights = if by_km { None } else { self.check_weights()? };
        self.note_weight(by_km)?;
        let directed = self.options.directed.unwrap_or_else(|| match self.links.is_empty() {
            true => self.directed,
            false => {
                !self.back_weights.is_empty() || self.links.iter().any(|stated| stated.one_way.unwrap_or(self.directed))
            }
        });
        self.warn_of_attributes(directed);
        let (table, weights, link_attributes) = self.finish_links(directed)?;
        let (ids, table, node_attributes) = (Arc::new(self.ids), Arc::new(table), self.node_attributes);
        let mut graph = Graph {
            ids,
            directed,
            table,
            weights,
            node_attributes,
            link_attributes,
            supply: Default::default(),
            relations: Default::default(),
        };
        if let nodes @ [first, ..] = &out_of_range(&graph)?[..] {
            let (count, id) = (nodes.len(), graph.ids.id(*first));
            self.warnings.push(format!(
                "a node's latitude or longitude is out of range, so it has no place: {count} in all, such as `{id}`"
            ));
        }
        if by_km {
            great_circle::weigh(&mut graph, &mut self.warnings)?;
        }
        if let Some(warning) = lacks_weights.filter(|_| matches!(coordinates(&graph), Ok(Some(_)))) {
            self.warnings[warning] += "; `weight=km` weighs by the distance between the nodes' coordinates";
        }
        let ImportOptions { sources, load, .. } = self.options;
        if let Some(test) = sources.as_deref().or(self.supply.sources) {
            graph.supply.sources = supply::sources(&graph, test, sources.is_some())?;
            self.reading.insert("sources".to_owned(), test.to_owned());
        }
        if let Some(name) = load.as_deref().or(self.supply.load) {
            graph.supply.loads = Some(supply::loads(&graph, name)?);
            self.reading.insert("load".to_owned(), name.to_owned());
        }
        Ok(Imported { graph, reading: self.reading, warnings: self.warnings })
    }

    /// NetworkX writes GML with the names as labels, and other numbers as ids.
    fn misleading_label(&self) -> Option<(Node, String)> {
        let mut labels =
            self.node_attributes.column("label")?.iter().map(|(node, label)| (*node, label.text().into_owned()));
        labels.find(|(node, label)| self.ids.node(label).is_some_and(|other| other != *node))
    }

    fn check_declared(&self) -> Read {
        if self.mentions.iter().any(|&(_, declared)| declared)
            && let Some(node) = self.mentions.iter().position(|&(_, declared)| !declared)
        {
            let cause =
                format!("a link names the node `{}`, which the file does not declare", self.ids.id(node as Node));
            return Err(self.error(self.mentions[node].0, cause));
        }
        Ok(())
    }

    fn ids_from(&self, attribute: &str) -> Read<Ids> {
        let column = self.node_attributes.column(attribute).ok_or_else(|| {
            Error::bad_graph(format!("no node has the attribute `{attribute}`; {}", self.node_attributes.listing()))
                .in_field("id")
        })?;
        let mut values = vec![None; self.mentions.len()];
        column.iter().for_each(|(node, value)| values[*node as usize] = Some(value.text()));
        let mut ids = Ids::default();
        for (node, value) in values.into_iter().enumerate() {
            let (at, old_id) = (self.mentions[node].0, self.ids.id(node as Node));
            let Some(id) = value.filter(|id| !id.is_empty()) else {
                return Err(self.error(at, format!("the node `{old_id}` has no `{attribute}` to use as its id")));
            };
            let first = ids.intern(&id);
            if first as usize != node {
                let other = self.ids.id(first);
                return Err(self.error(
                    at,
                    format!(
                        "the nodes `{other}` and `{old_id}` both have the {attribute} `{id}`, but ids must be unique"
                    ),
                ));
            }
        }
        Ok(ids)
    }

    fn note_weight(&mut self, by_km: bool) -> Read {
        let weight = self.link_attributes.0.keys().find(|name| self.is_weight(name)).cloned();
        self.note("weight", weight.as_deref().unwrap_or(if by_km { KM } else { "none" }));
        if let Some(speed) = weight.filter(|name| SPEEDS.contains(&&*plain(name))) {
            let advice = if self.link_attributes.column(SECONDS).is_some() {
                "`weight=seconds` gives the quickest ones"
            } else {
                "weigh by a time or a length"
            };
            self.warnings.push(format!(
                "`{speed}` is a speed, so with it as the weight, routes prefer the slowest roads; {advice}"
            ));
        }
        match self.options.unit.as_deref().map(str::trim) {
            Some(unit) if (1..=MAX_UNIT_LETTERS).contains(&unit.chars().count()) => self.note("unit", unit),
            Some(_) => {
                return Err(
                    Error::bad_argument(format_args!("it must have 1 to {MAX_UNIT_LETTERS} letters")).in_field("unit")
                );
            }
            None => {}
        }
        Ok(())
    }

    /// If no link has a weight, this gives the position of the warning that says so.
    fn check_weights(&mut self) -> Read<Option<usize>> {
        let unweighted: Vec<Offset> =
            self.links.iter().filter(|stated| !stated.has_weight).map(|stated| stated.at as Offset).collect();
        match self.options.weight() {
            Weight::Ignored => {}
            _ if unweighted.is_empty() => {}
            _ if unweighted.len() < self.links.len() => self.warn_of(&unweighted, "a link without a weight weighs 1"),
            Weight::Attribute(name) => {
                let listing = self.link_attributes.listing();
                return Err(
                    Error::bad_graph(format!("no link has the attribute `{name}`; {listing}")).in_field("weight")
                );
            }
            Weight::Usual if let Some(hint) = self.weight_hint => {
                self.warnings
                    .push(format!("no link has a weight, so each weighs 1; {}", hint.replace(['{', '}'], "`")));
            }
            Weight::Usual => {
                let is_measure = |name: &String| !NOT_WEIGHTS.contains(&&*plain(name)) && !self.obeyed.contains(name);
                let columns = self.link_attributes.0.iter().filter(|(name, _)| is_measure(name));
                let numeric = columns.filter(|(_, column)| column.iter().all(|(_, value)| value.number().is_some()));
                let names: Vec<String> = numeric.map(|(name, _)| format!("`{name}`")).collect();
                self.warnings.push(match names.is_empty() {
                    true => "no link has a weight or any numeric attribute, so each weighs 1".to_owned(),
                    false => {
                        format!("no link has a weight, so each weighs 1; `weight` can name one of {}", names.join(", "))
                    }
                });
            }
        }
        let has_none = !unweighted.is_empty() && unweighted.len() == self.links.len();
        Ok((has_none && matches!(self.options.weight(), Weight::Usual)).then(|| self.warnings.len() - 1))
    }
}
