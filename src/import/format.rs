//! Tells the formats apart, and calls the reader of each.

use super::builder::{GraphBuilder, Read};
use super::{
    FileFormat, ImportOptions, InputFile, dimacs, dot, epanet, gml, graphml, json, matpower, matrix_market, metis,
    networkx, osm, pajek, table, tntp, unread, xml,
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
            Self::GeoJson => "geojson",
            Self::Tntp => "tntp",
            Self::Epanet => "epanet",
            Self::Pajek => "pajek",
            Self::Matrix => "matrix",
        }
    }

    /// The format that the start of `text` shows. A METIS file shows none, so it passes for a table here.
    fn of(text: &str) -> Self {
        let start = text.trim_start();
        match dimacs::recognise(start) {
            _ if matrix_market::recognise(start) => Self::MatrixMarket,
            _ if tntp::recognise(start) => Self::Tntp,
            _ if matches!(xml::root(start), Some("osm" | "osmChange")) => Self::Osm,
            _ if start.starts_with('<') && (start.starts_with("<?xml") || start.contains("graphml")) => Self::GraphMl,
            _ if json::recognise(start) => Self::Json,
            _ if pajek::recognise(start) => Self::Pajek,
            _ if epanet::recognise(start) => Self::Epanet,
            Some(format) => format,
            None if dot::recognise(start) => Self::Dot,
            None if gml::recognise(start) => Self::Gml,
            None if matpower::recognise(start) => Self::Matpower,
            None if networkx::recognise(start) => Self::NetworkX,
            None => Self::Csv,
        }
    }

    fn read<'a>(self, source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
        let has_columns = matches!(self, Self::Csv | Self::Xlsx | Self::Json | Self::GeoJson);
        if !has_columns && (options.source.is_some() || options.target.is_some()) {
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
            Self::Json | Self::GeoJson => json::read(&mut builder),
            Self::Tntp => tntp::read(&mut builder),
            Self::Epanet => epanet::read(&mut builder),
            Self::Pajek => pajek::read(&mut builder),
            Self::Matrix => table::read_matrix(&mut builder),
            Self::Matpower => matpower::read(&mut builder),
            Self::Osm => osm::read(&mut builder, source.bytes),
        }?;
        Ok(builder)
    }
}

pub(super) fn read<'a>(source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
    let fits = |said: FileFormat| match source.format {
        Some(FileFormat::Xlsx) => matches!(said, FileFormat::Xlsx | FileFormat::Matrix),
        Some(found) => said == found,
        None => said != FileFormat::Xlsx,
    };
    match options.format {
        Some(said) if fits(said) => said.read(source, options),
        Some(said) => {
            let found = source.format.map_or("text", FileFormat::name);
            Err(Error::bad_graph(format!("the file is {found}, and not `{}`", said.name())).in_field("format"))
        }
        None => read_as_found(source, options),
    }
}

fn read_as_found<'a>(source: &'a InputFile<'_>, options: &'a ImportOptions) -> Read<GraphBuilder<'a>> {
    unread::refuse_text(&source.text)?;
    let format = source.format.unwrap_or_else(|| FileFormat::of(&source.text));
    if !matches!(format, FileFormat::Csv | FileFormat::Xlsx) || options.source.is_some() {
        return format.read(source, options);
    }
    if table::is_matrix(&source.builder(options))? {
        return FileFormat::Matrix.read(source, options);
    }
    let may_be_metis = format == FileFormat::Csv && options.header.is_none() && metis::may_be(&source.text);
    let read = if may_be_metis { metis_or_table(source, options) } else { format.read(source, options) };
    read.map_err(|error| unread::or_adjacency_list(&source.text, error))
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

/// Reads a table of nodes, or DIMACS coordinates. `is_known` says which ids the graph has.
pub(super) fn read_nodes<'a>(
    source: &'a InputFile<'_>,
    options: &'a ImportOptions,
    is_known: &dyn Fn(&str) -> bool,
) -> Read<GraphBuilder<'a>> {
    let mut builder = source.builder(options);
    if dimacs::has_coordinates(builder.text) {
        dimacs::read_coordinates(&mut builder)
    } else {
        table::read_nodes(&mut builder, is_known)
    }?;
    Ok(builder)
}
