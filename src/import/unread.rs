//! Names the known formats that Lacuna does not read, each with a way out.

use super::builder::Read;
use super::xml;
use crate::error::Error;

const TO_GEOJSON: &str = "convert it to GeoJSON, as `ogr2ogr -f GeoJSON -t_srs EPSG:4326 lines.geojson FILE` does";
const TO_TABLE: &str = "write its links as a table with the columns `source` and `target`";

fn refusal(format: &str, way_out: &str) -> Error {
    Error::bad_graph(format!("the file is {format}, which Lacuna does not read; {way_out}"))
}

pub(super) fn shapefile() -> Error {
    refusal("a shapefile", TO_GEOJSON)
}

pub(super) fn refuse_binary(bytes: &[u8]) -> Read {
    Err(match bytes {
        [0, 0, 0x27, 0x0a, ..] => shapefile(),
        _ if bytes.starts_with(b"SQLite format 3\0") => refusal("a GeoPackage or another SQLite database", TO_GEOJSON),
        _ if bytes.starts_with(b"PAR1") && bytes.ends_with(b"PAR1") => refusal("Parquet", "save it as CSV"),
        _ if bytes.starts_with(b"MATLAB 5.0 MAT") => refusal("a MATLAB .mat file", "write an .m file with `savecase`"),
        _ => return Ok(()),
    })
}

/// The first lines that are neither empty nor comments.
fn first_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%'])).take(20)
}

const ADJACENCY_LIST: &str = "an adjacency list";
const ONE_TO_A_LINE: &str = "write one link to a line, as NetworkX's `write_edgelist` does";

pub(super) fn refuse_text(text: &str) -> Read {
    let (start, first) = (text.trim_start(), first_lines(text).next().unwrap_or_default());
    let opens_nodes = first.strip_suffix('(').is_some_and(|name| ["NODES", "META"].contains(&name.trim_end()));
    let has_colon = |line: &str| {
        line.split_whitespace().next().is_some_and(|id| id.ends_with(':') && !id.contains([',', ';', '{', '"']))
    };
    Err(match xml::root(start) {
        Some("gexf") => refusal("GEXF", "export it as GraphML"),
        Some("kml") => refusal("KML", TO_GEOJSON),
        Some("network") if start.contains("sndlib") => refusal("SNDlib's XML", TO_TABLE),
        _ if first.starts_with("?SNDlib") || opens_nodes => refusal("in SNDlib's text format", TO_TABLE),
        _ if !first.is_empty() && first_lines(text).all(has_colon) => refusal(ADJACENCY_LIST, ONE_TO_A_LINE),
        _ => return Ok(()),
    })
}

/// The `error` of reading `text` as a table, with a word on adjacency lists if its lines are as uneven as theirs.
pub(super) fn or_adjacency_list(text: &str, error: Error) -> Error {
    let lines = first_lines(text);
    let has_other_marks = lines.clone().any(|line| line.contains([';', '|', '"']));
    let has_commas = lines.clone().any(|line| line.contains(','));
    let count = |line: &str| if has_commas { line.split(',').count() } else { line.split_whitespace().count() };
    let lengths = std::collections::BTreeSet::from_iter(lines.map(count));
    if has_other_marks || lengths.len() < 2 + usize::from(has_commas) || super::table::names_ends(text) {
        return error;
    }
    error.after(format_args!(
        "if the file is {ADJACENCY_LIST}, which Lacuna does not read, {ONE_TO_A_LINE}. Otherwise, "
    ))
}
