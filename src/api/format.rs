//! The names of the file formats.

use serde::Deserialize;
use utoipa::ToSchema;

use crate::import;

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[value(rename_all = "lower")]
pub(crate) enum Format {
    #[serde(alias = "tsv", alias = "edgelist", alias = "edge-list")]
    #[value(alias = "tsv", alias = "edgelist", alias = "edge-list")]
    Csv,
    Xlsx,
    NetworkX,
    Dimacs,
    Pace,
    Metis,
    #[serde(alias = "mtx", alias = "matrix-market")]
    #[value(alias = "mtx", alias = "matrix-market")]
    MatrixMarket,
    GraphMl,
    Gml,
    Dot,
    Matpower,
    #[serde(alias = "pbf")]
    #[value(alias = "pbf")]
    Osm,
    #[serde(alias = "node-link")]
    #[value(alias = "node-link")]
    Json,
}

impl From<Format> for import::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Csv => Self::Table,
            Format::Xlsx => Self::Workbook,
            Format::NetworkX => Self::NetworkX,
            Format::Metis => Self::Metis,
            Format::MatrixMarket => Self::MatrixMarket,
            Format::Dot => Self::Dot,
            Format::Matpower => Self::Matpower,
            Format::Osm => Self::Osm,
            Format::Dimacs => Self::Dimacs,
            Format::Pace => Self::Pace,
            Format::GraphMl => Self::GraphMl,
            Format::Gml => Self::Gml,
            Format::Json => Self::NodeLink,
        }
    }
}
