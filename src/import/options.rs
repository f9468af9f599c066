//! What a user may say about how to read a file.
//!
//! [`ImportOptions`] is the only list of these. An upload's parameters, their part of the OpenAPI document and the
//! command line's flags all come from its fields and their comments.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::names::plain;
use super::text::MaxUnpacked;

/// How to read a graph's file. Each `None` leaves the matter to the file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
#[non_exhaustive]
pub struct ImportOptions {
    /// By default found from the content, as is compression with gzip, xz, bzip2 or zstd.
    #[param(inline)]
    pub format: Option<FileFormat>,
    /// By default what the file says; an edge list is undirected.
    pub directed: Option<bool>,
    /// The link attribute that holds weights, or `none`. By default the one named `weight`, pgRouting's `cost`
    /// where `reverse_cost` stands beside it, or a headerless list's third column. Where no link has an attribute `km`, that
    /// weighs by the distance between the nodes' coordinates.
    pub weight: Option<String>,
    /// The unit of the weights, such as `km`, where their attribute's name does not say it.
    pub unit: Option<String>,
    /// Whether a table has a header, where that could be in doubt.
    pub header: Option<bool>,
    /// Columns or tags, parted by commas, that are kept as attributes but not obeyed, such as `in_service` or `barrier`.
    pub ignore: Option<String>,
    /// A table's decimal mark, where a number such as `1,250` could be read in two ways.
    #[param(inline)]
    pub decimal: Option<DecimalMark>,
    /// The node attribute to use as id, in place of the format's own.
    pub id: Option<String>,
    /// A table's column for the start of a link: a name, or without a header a number from 1.
    pub source: Option<String>,
    /// A table's column for the end of a link.
    pub target: Option<String>,
    /// A node table's column of ids, if it has no usual name.
    pub node_id: Option<String>,
    /// A workbook's sheet of links.
    pub sheet: Option<String>,
    /// The link attribute that holds each link's id. By default `id`, `link_id` or `line_id` if every link has its own;
    /// else a link's id is its place in the file, from 1.
    pub link_id: Option<String>,
    /// Whether two rows with opposite ends are two parallel links (`keep`) or one (`merge`). By default they are one
    /// only if an undirected file lists every link once each way.
    #[param(inline)]
    pub parallel: Option<Parallel>,
    /// A test that picks the nodes that supply the rest, such as `role = "plant"`. For MATPOWER, by default the buses
    /// that have a generator in service with `Pmax` above 0.
    pub sources: Option<String>,
    /// The numeric node attribute that holds loads. By default each node has 1; for MATPOWER it is `Pd`.
    pub load: Option<String>,
    #[serde(skip)]
    pub(crate) max_unpacked: MaxUnpacked,
    /// The most memory that reading may take.
    #[serde(skip)]
    pub(crate) max_memory: Option<u64>,
}

/// What to make of two rows of an undirected file that have the same ends in opposite orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Parallel {
    /// They are two parallel links.
    Keep,
    /// They are one link, with the id and attributes of the first and the lesser weight.
    Merge,
}

/// What stands between a number's whole part and its fraction. The other mark may part thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in `1,250.5`.
    Point,
    /// As in `1.250,5`.
    Comma,
}

/// Which link attribute holds the weights.
#[derive(Clone, Copy)]
pub(super) enum Weight<'a> {
    /// The one named `weight`, in any case, if there is one.
    Usual,
    Attribute(&'a str),
    Ignored,
}

impl ImportOptions {
    /// The names in `ignore`.
    pub(super) fn ignored(&self) -> impl Iterator<Item = &str> {
        self.ignore.iter().flat_map(|names| names.split(',')).map(str::trim).filter(|name| !name.is_empty())
    }

    /// Whether the column or tag `name` has its usual effect.
    pub(super) fn obeys(&self, name: &str) -> bool {
        !self.ignored().any(|ignored| plain(ignored) == plain(name))
    }

    #[inline]
    pub(super) fn weight(&self) -> Weight<'_> {
        match self.weight.as_deref() {
            None => Weight::Usual,
            Some("none") => Weight::Ignored,
            Some(name) => Weight::Attribute(name),
        }
    }
}

/// A format that Lacuna reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FileFormat {
    /// CSV, or any other list with one link to a line.
    #[serde(alias = "tsv", alias = "edgelist", alias = "edge-list")]
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// NetworkX's edge list, with a dictionary of attributes on each line.
    NetworkX,
    /// The shortest path format of the DIMACS challenge.
    Dimacs,
    /// The `.gr` format of the PACE challenge.
    Pace,
    /// METIS's adjacency lists.
    Metis,
    /// A sparse matrix in coordinate form.
    #[serde(alias = "mtx", alias = "matrix-market")]
    MatrixMarket,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
    /// Graphviz's DOT.
    Dot,
    /// A MATPOWER case.
    Matpower,
    /// An OpenStreetMap extract, as PBF or XML.
    #[serde(alias = "pbf")]
    Osm,
    /// Node-link JSON, or a list of records.
    #[serde(alias = "node-link")]
    Json,
    /// GeoJSON lines.
    GeoJson,
    /// A network of the Transportation Networks collection.
    Tntp,
    /// An EPANET input file.
    #[serde(alias = "inp")]
    Epanet,
    /// A Pajek network.
    Pajek,
    /// An adjacency matrix, as a table or in a workbook.
    Matrix,
}
