//! A file's bytes to a graph. The format and the compression are found from the content.
//!
//! [`text`] unpacks and decodes, one module reads each format into a [`GraphBuilder`], and the builder
//! applies the rules that all formats share: weights, directions, loops and parallel links.

mod arrows;
mod builder;
mod dimacs;
mod dot;
mod epanet;
mod format;
mod gml;
mod graphml;
mod json;
mod matpower;
mod matrix_market;
mod metis;
mod names;
mod networkx;
mod numbered;
mod options;
mod osm;
mod pajek;
mod row_rules;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod tntp;
mod units;
mod unread;
mod workbook;
mod xml;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub(crate) use builder::supply::{loads, sources};
use builder::{GraphBuilder, Read};
use options::Weight;
pub use options::{DecimalMark, FileFormat, ImportOptions, Parallel};
pub(crate) use row_rules::shapes_links;
pub(crate) use table::{ColumnNames, Named, WeightTable, read_pairs, read_relation};
pub(crate) use text::MaxUnpacked;
pub(crate) use units::{HOPS, weight_unit};
use workbook::Workbook;

use crate::error::Error;
use crate::graph::{Graph, Value};

/// How deep the lists and subgraphs of a file may lie within one another.
const MAX_NESTING: usize = 64;

/// What was understood of a file, such as its `format` and `encoding`.
pub(crate) type Reading = BTreeMap<String, String>;

/// A graph, and what its owner should know of how it was read.
#[derive(Debug)]
pub(crate) struct Imported {
    pub graph: Graph,
    pub reading: Reading,
    pub warnings: Vec<String>,
}

/// Reads a graph from the bytes of a file, and of a table of its `nodes`. Takes about linear time and memory.
pub(crate) fn import(links: &[u8], nodes: Option<&[u8]>, options: &ImportOptions) -> Read<Imported> {
    let (bytes, compression) = text::unpack(links, options.max_unpacked)?;
    let mut source = InputFile::open(&bytes, options, false)?;
    source.reading.extend(compression.map(|name| ("compression".to_owned(), name.to_owned())));
    let mut builder = format::read(&source, options)?;

    let in_nodes = |error: Error| error.after("in the node table, ");
    let nodes = nodes.map(|nodes| text::unpack(nodes, options.max_unpacked)).transpose().map_err(in_nodes)?;
    let table = match &nodes {
        Some((bytes, _)) => Some(InputFile::open(bytes, options, true).map_err(in_nodes)?),
        None => source.nodes.as_deref().map(InputFile::of_sheet),
    };
    match &table {
        Some(table) => {
            let nodes = format::read_nodes(table, options, &|id| builder.find(id).is_some()).map_err(in_nodes)?;
            builder.absorb(nodes)?;
        }
        None if options.node_id.is_some() => {
            return Err(Error::bad_graph("there is no node table").in_field("node_id"));
        }
        None => {}
    }
    builder.finish()
}

/// A file without its packing and encoding.
#[derive(Default)]
struct InputFile<'a> {
    bytes: &'a [u8],
    /// Empty for a PBF map.
    text: Cow<'a, str>,
    /// What the bytes alone say of the format.
    format: Option<FileFormat>,
    /// A workbook's sheet of nodes.
    nodes: Option<String>,
    reading: Reading,
    warnings: Vec<String>,
}

impl<'a> InputFile<'a> {
    fn open(bytes: &'a [u8], options: &ImportOptions, is_nodes: bool) -> Read<Self> {
        let noted = |key: &str, value: &str| Reading::from([(key.to_owned(), value.to_owned())]);
        unread::refuse_binary(bytes)?;
        let mut warnings = Vec::new();
        if workbook::recognise(bytes) {
            let mut workbook = Workbook::open(bytes, options.max_unpacked)?;
            let nodes = workbook.find(&["nodes"]);
            let sheet = match nodes.clone().filter(|_| is_nodes) {
                Some(sheet) => sheet,
                None => workbook.links(options.sheet.as_deref().filter(|_| !is_nodes), &mut warnings)?,
            };
            let nodes = nodes.filter(|nodes| *nodes != sheet).map(|nodes| workbook.table(&nodes)).transpose()?;
            let stale = "every formula in the sheet has the result 0 or none; if they were never computed, open and save the workbook";
            warnings.extend(workbook.lacks_results(&sheet)?.then(|| stale.to_owned()));
            return Ok(Self {
                bytes,
                nodes,
                warnings,
                reading: noted("sheet", &sheet),
                ..Self::of_sheet(workbook.table(&sheet)?)
            });
        }
        if options.sheet.is_some() && !is_nodes {
            return Err(Error::bad_graph("this file is not a workbook").in_field("sheet"));
        }
        if osm::is_pbf(bytes) {
            return Ok(Self { bytes, format: Some(FileFormat::Osm), ..Self::default() });
        }
        let (mut text, encoding) = text::decode(bytes, &mut warnings)?;
        if let Some(standard) = json::without_python_numbers(&text) {
            text = standard.into();
        }
        Ok(Self { bytes, text, reading: noted("encoding", encoding), warnings, ..Self::default() })
    }

    fn of_sheet(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), format: Some(FileFormat::Xlsx), ..Self::default() }
    }

    fn builder<'d>(&'d self, options: &'d ImportOptions) -> GraphBuilder<'d> {
        let mut builder = GraphBuilder::new(&self.text, self.bytes.len().max(self.text.len()), options);
        (builder.reading, builder.warnings) = (self.reading.clone(), self.warnings.clone());
        builder.delimiter = (self.format == Some(FileFormat::Xlsx)).then_some(b',');
        builder
    }
}

/// The graph of `links`, each of which is two ids and a weight.
pub(crate) fn from_links<S: AsRef<str>>(
    links: impl IntoIterator<Item = (S, S, f64)>,
    directed: bool,
) -> Read<Imported> {
    let options =
        ImportOptions { directed: Some(directed), parallel: Some(Parallel::Keep), ..ImportOptions::default() };
    let mut builder = GraphBuilder::new("", usize::MAX, &options);
    for (from, to, weight) in links {
        let ends = [builder.node(0, from.as_ref())?, builder.node(0, to.as_ref())?];
        builder.link(0, ends, None)?;
        builder.link_attribute("weight", Value::Number(weight))?;
    }
    builder.finish()
}
