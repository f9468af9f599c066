//! Tells the formats apart, and calls the reader of each.

use super::builder::{GraphBuilder, Read};
use super::{
    FileFormat, ImportOptions, InputFile, dimacs, dot, gml, graphml, matpower, matrix_market, metis, networkx,
    node_link, osm, table,
};
use crate::error::Error;

impl FileFormat {
    /// As the parameter `format` spells it.
    fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::NetworkX => "networkx",
            Self::Dimacs => "dimacs",
            Self::Pace => "pace",
            Self::Metis => "metis",
            Self::MatrixMarket => "matrixmarket",
            Self::GraphMl => "graphml",
            Self::Gml => "gml",
            Self::Dot => "dot",
            Self::Json => "json",
            Self::Matpower => "matpower",
            Self::Osm => "osm",
        }
    }

    /// The format that the start of `text` shows. A METIS file shows none, so it passes for a table here.
    fn of(text: &str) -> Self {
        let start = text.trim_start();
        match dimacs::recognise(start) {
            _ if matrix_market::recognise(start) => Self::MatrixMarket,
            _ if start.starts_with('<') && (start.starts_with("<?xml") || start.contains("graphml")) => Self::GraphMl,
            _ if start.starts_with('{') => Self::Json,
            Some(format) => format,
            None if dot::recognise(start) => Self::Dot,
            None if gml::recognise(start) => Self::Gml,
            None if matpower::recognise(start) => Self::Matpower,
            None if networkx::recognise(start) => Self::NetworkX,
            None if start.starts_with('[') && start[1..].trim_start().starts_with(['[', '{']) => Self::Json,
            None => Self::Csv,
        }
    }

    fn read<'a>(self, source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
        if !matches!(self, Self::Csv | Self::Xlsx) && (options.source.is_some() || options.target.is_some()) {
            return Err(
                Error::bad_graph("this file is not a table").with_hint("{source} and {target} name a table's columns")
            );
        }
        let mut builder = source.builder(options);
        builder.note("format", self.name());
        match self {
            Self::Csv | Self::Xlsx => table::read(&mut builder),
            Self::NetworkX => networkx::read(&mut builder),
            Self::Dimacs | Self::Pace => dimacs::read(&mut builder, self),
            Self::Metis => metis::read(&mut builder),
            Self::MatrixMarket => matrix_market::read(&mut builder),
            Self::GraphMl => graphml::read(&mut builder),
            Self::Gml => gml::read(&mut builder),
            Self::Dot => dot::read(&mut builder),
            Self::Json => node_link::read(&mut builder),
            Self::Matpower => matpower::read(&mut builder),
            Self::Osm => osm::read(&mut builder, source.bytes),
        }?;
        Ok(builder)
    }
}

pub(super) fn read<'a>(source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
    let is_binary = |format: &FileFormat| matches!(format, FileFormat::Xlsx | FileFormat::Osm);
    match (options.format, source.format) {
        (Some(said), found) if Some(said).filter(is_binary) != found => Err(Error::bad_graph(format!(
            "the file is {}, and not `{}`",
            found.map_or("text", FileFormat::name),
            said.name()
        ))
        .in_field("format")),
        (Some(format), _) | (None, Some(format)) => format.read(source, options),
        (None, None) => match FileFormat::of(&source.text) {
            FileFormat::Csv if options.source.is_none() && metis::may_be(&source.text) => {
                metis_or_table(source, options)
            }
            format => format.read(source, options),
        },
    }
}

/// An edge list is hardly ever a whole METIS file by chance, so that reading comes first.
fn metis_or_table<'a>(source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
    match FileFormat::Metis.read(source, options) {
        Ok(_) if metis::is_rectangular(&source.text) => {
            Err(Error::bad_graph("the file reads both as METIS and as an edge list")
                .with_hint("say which with {format=metis} or {format=csv}"))
        }
        Ok(builder) => Ok(builder),
        Err(as_metis) => {
            FileFormat::Csv.read(source, options).map_err(|as_table| match metis::is_rectangular(&source.text) {
                true => as_table,
                false => as_table.after(format_args!("if the file is METIS, {as_metis}. If it is a table, ")),
            })
        }
    }
}

/// Reads a table of nodes, or DIMACS coordinates.
pub(super) fn read_nodes<'a>(source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
    let mut builder = source.builder(options);
    if dimacs::has_coordinates(builder.text) {
        dimacs::read_coordinates(&mut builder)
    } else {
        table::read_nodes(&mut builder)
    }?;
    Ok(builder)
}
