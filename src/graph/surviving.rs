//! A copy of a graph without some of its nodes and links.

use std::convert::Infallible;

use super::{Attributes, Graph, Supply};
use crate::label::{LinkIds, LinkTable};
use crate::nodes::{Ids, Node};

impl Graph {
    /// The nodes that are `live`, and those links between them that are `kept`, with their attributes and in their order.
    /// It has no supply, and its relations may name nodes that it lacks. Takes about linear time.
    pub fn retaining(&self, live: &[bool], kept: &[bool]) -> Self {
        let mut ids = Ids::default();
        let nodes = Vec::from_iter(self.ids().zip(live).map(|(id, live)| live.then(|| ids.intern(id))));
        let (mut ends, mut rows, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let links = Vec::from_iter(self.links().zip(&self.table.rows).zip(kept).map(|((link, &row), &kept)| {
            let [from, to]: [Option<Node>; 2] = [link.from, link.to].map(|end| nodes[end as usize].filter(|_| kept));
            ends.push([from?, to?]);
            rows.push(row);
            weights.push(link.weight);
            Some(rows.len() as u32 - 1)
        }));
        let kept_links = (0..).zip(&links).filter(|(_, new)| new.is_some());
        let own_ids = || Ok::<_, Infallible>(kept_links.map(|(link, _)| self.table.id(link)).collect());
        let Ok(link_ids) = LinkIds::of_kind(self.table.ids.kind(), own_ids);
        Self {
            ids: ids.into(),
            directed: self.directed,
            table: LinkTable::new(self.directed, ends, rows, link_ids).into(),
            weights,
            node_attributes: moved(&self.node_attributes, &nodes),
            link_attributes: moved(&self.link_attributes, &links),
            supply: Supply::default(),
            relations: self.relations.clone(),
        }
    }
}

/// The `attributes` of the owners that have `new_numbers`. One that no owner has any more keeps its name.
fn moved(attributes: &Attributes, new_numbers: &[Option<u32>]) -> Attributes {
    let columns = attributes.0.iter().map(|(name, values)| {
        let values = values.iter().filter_map(|(owner, value)| Some((new_numbers[*owner as usize]?, value.clone())));
        (name.clone(), values.collect())
    });
    Attributes(columns.collect())
}
