//! All labels of a labeling, as a stream.

use std::io;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::extract::{At, LabelingPath, Params, bad_request};
use super::labels::NodeLabel;
use super::problem::Problem;
use super::{Routes, Shared};
use crate::catalog::{BundleCursor, LabelingEntry};
use crate::label::to_text;

const CHUNK_BYTES: usize = 256 << 10;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(export))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Export {
    #[serde(default)]
    #[param(inline)]
    format: Format,
    /// With `csv`: a form to open in a spreadsheet, in which no cell can run as a formula. An id that
    /// could gets a `'` in front.
    #[serde(default)]
    spreadsheet: bool,
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Ndjson,
    Csv,
    Bundle,
}

/// Export all labels
///
/// NDJSON and CSV have one node and its label to a line. A bundle holds each shared piece once, and
/// a formula's header too, so it is far smaller; the Rust library reads it.
#[utoipa::path(
    get, path = "/v1/graphs/{graph}/labelings/{name}/export", tag = "labelings", params(LabelingPath, Export),
    responses(
        (status = 200, description = "A stream, with the nodes in the order of the graph's file",
            content((NodeLabel = "application/x-ndjson"), (String = "text/csv"), ("application/octet-stream"))),
    ),
)]
async fn export(
    State(Shared { catalog, .. }): State<Shared>,
    At(at): At<LabelingPath>,
    Params(Export { format, spreadsheet }): Params<Export>,
) -> Result<Response, Problem> {
    if spreadsheet && !matches!(format, Format::Csv) {
        return Err(bad_request("`spreadsheet` needs `format=csv`"));
    }
    let entry = catalog.labeling(&at.graph, &at.name)?.visible;
    entry.ready()?;
    let kind = match format {
        Format::Ndjson => "application/x-ndjson",
        Format::Csv => "text/csv; charset=utf-8",
        Format::Bundle => "application/octet-stream",
    };
    let mut cursor = Cursor { entry, format, spreadsheet, rows: 0, bundle: BundleCursor::default() };
    let chunks =
        std::iter::from_fn(move || Some(cursor.next_chunk()).filter(|chunk| !chunk.as_ref().is_ok_and(Vec::is_empty)));
    Ok(([(header::CONTENT_TYPE, kind)], streamed(chunks)).into_response())
}

/// A body whose `chunks` are each made only when the client is ready for it, so that a slow one holds
/// no thread. An error breaks off the reply, so that half of it cannot pass for the whole.
pub(super) fn streamed(chunks: impl Iterator<Item = io::Result<Vec<u8>>> + Send + 'static) -> Body {
    Body::from_stream(futures_util::stream::try_unfold(chunks, async |mut chunks| {
        let step = move || chunks.next().transpose().map(|chunk| chunk.zip(Some(chunks)));
        tokio::task::spawn_blocking(step).await?.inspect_err(|error| tracing::error!("broke off a reply: {error}"))
    }))
}

/// How far an export has come.
struct Cursor {
    entry: Arc<LabelingEntry>,
    format: Format,
    spreadsheet: bool,
    rows: usize,
    bundle: BundleCursor,
}

impl Cursor {
    /// Empty at the end.
    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let (labels, mut chunk) = (&self.entry.ready().map_err(io::Error::other)?.labels, Vec::new());
        if let Format::Bundle = self.format {
            return labels.bundle(&self.entry.name, &mut self.bundle, CHUNK_BYTES).map_err(io::Error::other);
        }
        if let (Format::Csv, 0) = (self.format, self.rows) {
            // Without the byte-order mark, Excel would not take the file for UTF-8.
            chunk.extend(if self.spreadsheet { "\u{feff}node,label\n" } else { "node,label\n" }.as_bytes());
        }
        while chunk.len() < CHUNK_BYTES && self.rows < labels.node_count() {
            let node = self.rows as u32;
            let label = to_text(&labels.label(node).map_err(io::Error::other)?.into_bytes());
            let row = NodeLabel { node: labels.id(node).map_err(io::Error::other)?, label };
            if let Format::Csv = self.format {
                let quotes = if self.spreadsheet { csv::QuoteStyle::Always } else { csv::QuoteStyle::Necessary };
                let mut table =
                    csv::WriterBuilder::new().quote_style(quotes).buffer_capacity(256).from_writer(&mut chunk);
                table.write_record(
                    [row.node, row.label].map(|cell| if self.spreadsheet { harmless(cell) } else { cell }),
                )?;
                table.flush()?;
            } else {
                serde_json::to_writer(&mut chunk, &row)?;
                chunk.push(b'\n');
            }
            self.rows += 1;
        }
        Ok(chunk)
    }
}

/// A spreadsheet takes a cell for text if it starts with a letter, a digit or an apostrophe.
fn harmless(cell: String) -> String {
    if cell.starts_with(char::is_alphanumeric) { cell } else { format!("'{cell}") }
}
