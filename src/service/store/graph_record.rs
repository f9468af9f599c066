//! Reads a graph's blob of store format 4 or earlier, which is one record. As those in [`records`](super::records) are, these types are the format on disk.
//!
//! Version 1 starts with its count of nodes, which is never 0. A later one starts with a 0 and its version.

use std::sync::Arc;

use bincode::Decode;

use super::error::{StoreError, damaged};
use super::records::decode;
use crate::graph::{Attributes, Graph, Loads, Supply, Value};
use crate::label::{LinkIds, LinkTable, Row};
use crate::nodes::Ids;

const VERSION: u8 = 2;

pub(super) fn decode_graph(bytes: &[u8]) -> Result<Graph, StoreError> {
    let record = match bytes {
        [0, VERSION, record @ ..] => decode::<GraphRecord>(record)?,
        &[0, found, ..] => return Err(StoreError::Newer { found: found.into(), known: VERSION.into() }),
        _ => decode::<GraphRecordV1>(bytes)?.into(),
    };
    let (mut ids, table) = (Ids::default(), LinkTable::from_bytes(&record.link_table, record.ids.len())?);
    record.ids.iter().for_each(|id| _ = ids.intern(id));
    if record.weights.len() != table.len() {
        return Err(damaged("its links and their weights differ in number"));
    }
    let attributes = |columns: Vec<ColumnRecord>| {
        Attributes(columns.into_iter().map(|column| (column.name, column.values)).collect())
    };
    Ok(Graph {
        ids: Arc::new(ids),
        directed: table.directed,
        table: Arc::new(table),
        weights: record.weights,
        node_attributes: attributes(record.node_attributes),
        link_attributes: attributes(record.link_attributes),
        supply: Supply { sources: record.sources, loads: record.loads.map(|(units, places)| Loads { units, places }) },
        relations: Default::default(),
    })
}

#[derive(Decode)]
struct GraphRecord {
    ids: Vec<String>,
    link_table: Vec<u8>,
    weights: Vec<f64>,
    node_attributes: Vec<ColumnRecord>,
    link_attributes: Vec<ColumnRecord>,
    sources: Vec<u32>,
    /// The units of each node, and their decimal places.
    loads: Option<(Vec<i64>, u32)>,
}

/// Parallel links were merged into one that had the least weight and the attributes of them all.
#[derive(Decode)]
struct GraphRecordV1 {
    ids: Vec<String>,
    directed: bool,
    links: Vec<(u32, u32, f64)>,
    node_attributes: Vec<ColumnRecord>,
    link_attributes: Vec<ColumnRecord>,
}

impl From<GraphRecordV1> for GraphRecord {
    fn from(GraphRecordV1 { ids, directed, links, node_attributes, link_attributes }: GraphRecordV1) -> Self {
        let rows = (1..=links.len() as u32).map(|number| Row::new(number, false)).collect();
        let (ends, weights) = links.into_iter().map(|(from, to, weight)| ([from, to], weight)).unzip();
        let link_table = LinkTable::new(directed, ends, rows, LinkIds::Merged).to_bytes();
        Self { ids, link_table, weights, node_attributes, link_attributes, sources: Vec::new(), loads: None }
    }
}

#[derive(Decode)]
struct ColumnRecord {
    name: String,
    values: Vec<(u32, Value)>,
}
