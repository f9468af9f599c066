//! A file's bytes to a graph. The format and the compression are found from the content.
//!
//! [`text`] unpacks and decodes, one module reads each format into a [`Draft`], and the draft
//! applies the rules that all formats share: weights, directions, loops and parallel links.

mod dimacs;
mod dot;
mod draft;
mod error;
mod format;
mod gml;
mod graphml;
mod matpower;
mod matrix_market;
mod metis;
mod networkx;
mod node_link;
mod numbered;
mod osm;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

use std::borrow::Cow;
use std::collections::BTreeMap;

use draft::{Draft, Read};
pub use error::ImportError;
pub(crate) use format::Format;
pub(crate) use text::MaxUnpacked;
use workbook::Workbook;

use crate::graph::Graph;

/// How deep the lists and subgraphs of a file may lie within one another.
const MAX_NESTING: usize = 64;

/// Which link attribute holds the weights.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Weight {
    /// The one named `weight`, in any case, if there is one.
    #[default]
    Usual,
    Attribute(String),
    Ignored,
}

impl From<Option<String>> for Weight {
    fn from(said: Option<String>) -> Self {
        match said {
            None => Self::Usual,
            Some(name) if name == "none" => Self::Ignored,
            Some(name) => Self::Attribute(name),
        }
    }
}

/// What a user may say about a file. Each `None` leaves the matter to the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub format: Option<Format>,
    pub directed: Option<bool>,
    pub weight: Weight,
    /// The node attribute to use as id.
    pub id: Option<String>,
    /// A table's columns for the two ends of a link, by name or by number from 1.
    pub source: Option<String>,
    pub target: Option<String>,
    /// A node table's column of ids.
    pub node_id: Option<String>,
    /// A workbook's sheet of links.
    pub sheet: Option<String>,
    pub max_unpacked: MaxUnpacked,
}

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
pub(crate) fn import(links: &[u8], nodes: Option<&[u8]>, options: &Options) -> Read<Imported> {
    let (bytes, compression) = text::unpack(links, options.max_unpacked)?;
    let mut source = Source::open(&bytes, options, false)?;
    source.reading.extend(compression.map(|name| ("compression".to_owned(), name.to_owned())));
    let mut draft = format::read(&source, options)?;

    let in_nodes = |error: ImportError| error.within("the node table");
    let nodes = nodes.map(|nodes| text::unpack(nodes, options.max_unpacked)).transpose().map_err(in_nodes)?;
    let table = match &nodes {
        Some((bytes, _)) => Some(Source::open(bytes, options, true).map_err(in_nodes)?),
        None => source.nodes.as_deref().map(Source::of_sheet),
    };
    match &table {
        Some(table) => draft.absorb(format::read_nodes(table, options).map_err(in_nodes)?)?,
        None if options.node_id.is_some() => {
            return Err(ImportError::new("`node_id` names a node table's column, but there is no such table"));
        }
        None => {}
    }
    draft.finish()
}

/// A file without its packing and encoding.
#[derive(Default)]
struct Source<'a> {
    bytes: &'a [u8],
    /// Empty for a map.
    text: Cow<'a, str>,
    /// What the bytes alone say of the format.
    format: Option<Format>,
    /// A workbook's sheet of nodes.
    nodes: Option<String>,
    reading: Reading,
    warnings: Vec<String>,
}

impl<'a> Source<'a> {
    fn open(bytes: &'a [u8], options: &Options, is_nodes: bool) -> Read<Self> {
        let noted = |key: &str, value: &str| Reading::from([(key.to_owned(), value.to_owned())]);
        if workbook::recognise(bytes) {
            let mut workbook = Workbook::open(bytes, options.max_unpacked)?;
            let nodes = workbook.find(&["nodes"]);
            let sheet = match nodes.clone().filter(|_| is_nodes) {
                Some(sheet) => sheet,
                None => workbook.links(options.sheet.as_deref().filter(|_| !is_nodes))?,
            };
            let nodes = nodes.filter(|nodes| *nodes != sheet).map(|nodes| workbook.table(&nodes)).transpose()?;
            let stale = "every formula in the sheet has the result 0 or none; if they were never computed, open and save the workbook";
            let warnings = Vec::from_iter(workbook.lacks_results(&sheet)?.then(|| stale.to_owned()));
            return Ok(Self {
                bytes,
                nodes,
                warnings,
                reading: noted("sheet", &sheet),
                ..Self::of_sheet(workbook.table(&sheet)?)
            });
        }
        if options.sheet.is_some() && !is_nodes {
            return Err(ImportError::new("`sheet` names a workbook's sheet, but this file is not a workbook"));
        }
        if osm::recognise(bytes) {
            return Ok(Self { bytes, format: Some(Format::Osm), ..Self::default() });
        }
        let mut warnings = Vec::new();
        let (text, encoding) = text::decode(bytes, &mut warnings)?;
        Ok(Self { bytes, text, reading: noted("encoding", encoding), warnings, ..Self::default() })
    }

    fn of_sheet(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), format: Some(Format::Workbook), ..Self::default() }
    }

    fn draft<'d>(&'d self, options: &'d Options) -> Draft<'d> {
        let mut draft = Draft::new(&self.text, self.bytes.len().max(self.text.len()), options);
        (draft.reading, draft.warnings) = (self.reading.clone(), self.warnings.clone());
        draft.delimiter = (self.format == Some(Format::Workbook)).then_some(b',');
        draft
    }
}

impl Graph {
    /// Reads a graph from the bytes of a file in any format that the service takes.
    ///
    /// # Errors
    /// If the file is broken; the message names the line and the cause.
    pub fn read(bytes: &[u8]) -> Result<Self, ImportError> {
        Self::read_with_nodes(bytes, None)
    }

    /// The same, with a table of `nodes`.
    ///
    /// # Errors
    /// If either file is broken.
    pub fn read_with_nodes(links: &[u8], nodes: Option<&[u8]>) -> Result<Self, ImportError> {
        import(links, nodes, &Options::default()).map(|imported| imported.graph)
    }
}
