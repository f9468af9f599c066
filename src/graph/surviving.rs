//! A copy of a graph without some of its nodes and links.

use super::{Attributes, Graph, Supply};
use crate::label::{LinkIds, LinkTable};
use crate::nodes::{Ids, Node};

impl Graph {
    /// The nodes that are `live`, and those links between them that are `kept`, with their attributes and in their order.
    /// It has no supply, and its links have lost their own ids. Takes about linear time.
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
        Self {
            ids: ids.into(),
            directed: self.directed,
            table: LinkTable::new(self.directed, ends, rows, LinkIds::Rows).into(),
            weights,
            node_attributes: moved(&self.node_attributes, &nodes),
            link_attributes: moved(&self.link_attributes, &links),
            supply: Supply::default(),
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
