//! A whole network as bytes, for another process of the same program. This is not a format to store.

use std::collections::BTreeMap;
use std::sync::Arc;

use bincode::{Decode, Encode};

use super::editing::Edits;
use super::{LabelingOptions, Network};
use crate::edit::AttributeRoles;
use crate::error::Error;
use crate::graph::{Attributes, Graph, Loads, Relation, Supply, Value};
use crate::label::{LinkTable, Scheme};
use crate::nodes::{Ids, Node};

/// Raise the number with any change to the records below.
const MAGIC: &[u8] = b"lacuna snapshot 1\n";

const CHECKSUM_BYTES: usize = 4;

/// The bundle of the labelings follows it, if there are any, and then the checksum of all.
#[derive(Encode, Decode)]
struct Record {
    /// `None` for a network that was read from a bundle.
    graph: Option<GraphRecord>,
    roles: AttributeRoles,
    options: Vec<OptionsRecord>,
    warnings: Vec<String>,
    weight_unit: Option<String>,
}

#[derive(Encode, Decode)]
struct OptionsRecord {
    name: String,
    scheme: String,
    formula: Option<String>,
    /// As JSON.
    cover: String,
    failures: bool,
    max_label_bytes: usize,
}

impl From<LabelingOptions> for OptionsRecord {
    fn from(LabelingOptions { name, scheme, formula, cover, failures, max_label_bytes }: LabelingOptions) -> Self {
        let (scheme, cover) = (scheme.to_string(), serde_json::json!(cover).to_string());
        Self { name, scheme, formula, cover, failures, max_label_bytes }
    }
}

impl OptionsRecord {
    fn into_options(self) -> Option<LabelingOptions> {
        let Self { name, scheme, formula, cover, failures, max_label_bytes } = self;
        let scheme = Scheme::ALL.into_iter().find(|known| known.name() == scheme)?;
        let cover = serde_json::from_str(&cover).ok()?;
        Some(LabelingOptions { name, scheme, formula, cover, failures, max_label_bytes })
    }
}

#[derive(Encode, Decode)]
struct GraphRecord {
    ids: Vec<String>,
    link_table: Vec<u8>,
    weights: Vec<f64>,
    /// Those of nodes, and those of links.
    attributes: [BTreeMap<String, Vec<(u32, Value)>>; 2],
    sources: Vec<Node>,
    loads: Option<Loads>,
    relations: BTreeMap<String, Arc<Relation>>,
}

impl From<&Graph> for GraphRecord {
    fn from(graph: &Graph) -> Self {
        let Graph { ids, directed: _, table, weights, node_attributes, link_attributes, supply, relations } = graph;
        Self {
            ids: ids.iter().map(String::from).collect(),
            link_table: table.to_bytes(),
            weights: weights.clone(),
            attributes: [node_attributes, link_attributes].map(|all| all.0.clone()),
            sources: supply.sources.clone(),
            loads: supply.loads.clone(),
            relations: relations.clone(),
        }
    }
}

impl GraphRecord {
    fn into_graph(self) -> Result<Graph, Error> {
        let Self { ids, link_table, weights, attributes, sources, loads, relations } = self;
        let table = Arc::new(LinkTable::from_bytes(&link_table, ids.len())?);
        let [node_attributes, link_attributes] = attributes.map(Attributes);
        let (ids, supply) = (Arc::new(Ids::from_iter(ids)), Supply { sources, loads });
        Ok(Graph { ids, directed: table.directed, table, weights, node_attributes, link_attributes, supply, relations })
    }
}

impl Network {
    /// The graph as edits have left it, with its labelings, to send to another process. Another release may refuse these bytes, so
    /// what is to last belongs in a [bundle](Self::save).
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let copy = Network::from_snapshot(&network.snapshot()?)?;
    /// assert!(copy.links()?.eq(network.links()?) && copy.labeling_names().eq(["distance"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it has neither a graph nor a labeling.
    pub fn snapshot(&self) -> Result<Vec<u8>, Error> {
        let record = Record {
            graph: self.graph().ok().map(GraphRecord::from),
            roles: self.edits.roles.clone(),
            options: self.edits.options.values().cloned().map(OptionsRecord::from).collect(),
            warnings: self.warnings.clone(),
            weight_unit: self.weight_unit.clone(),
        };
        let mut bytes = MAGIC.to_vec();
        bincode::encode_into_std_write(&record, &mut bytes, bincode::config::standard())
            .expect("a `Vec` takes any bytes");
        if record.graph.is_none() || !self.labelings.is_empty() {
            self.bundle_chunks()?.for_each(|chunk| bytes.extend(chunk));
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// The network that wrote this [snapshot](Self::snapshot). Nothing is built again until its first edit.
    ///
    /// A checksum finds damage, but a forged snapshot can make questions panic, so take none from a stranger.
    ///
    /// # Errors
    /// If the bytes are damaged, or another release wrote them.
    pub fn from_snapshot(bytes: &[u8]) -> Result<Self, Error> {
        let wrong =
            || Error::bad_graph("this copy of a network is damaged, or another release made it; read the graph again");
        let (checked, checksum) = bytes.split_last_chunk::<CHECKSUM_BYTES>().ok_or_else(wrong)?;
        let is_whole = crc32fast::hash(checked).to_le_bytes() == *checksum;
        let body = checked.strip_prefix(MAGIC).filter(|_| is_whole).ok_or_else(wrong)?;
        let (Record { graph, roles, options, warnings, weight_unit }, length) =
            bincode::decode_from_slice(body, bincode::config::standard()).map_err(|_| wrong())?;
        let (Some(graph), bundle) = (graph, &body[length..]) else { return Self::from_bundles([&body[length..]]) };
        let labelings = if bundle.is_empty() { Vec::new() } else { Self::from_bundles([bundle])?.labelings };
        let mut edits = Edits::new(roles);
        edits.note_built(
            &options.into_iter().map(OptionsRecord::into_options).collect::<Option<Vec<_>>>().ok_or_else(wrong)?,
        );
        Ok(Self { warnings, weight_unit, edits, ..Self::new(Ok(graph.into_graph()?.into()), labelings) })
    }
}
