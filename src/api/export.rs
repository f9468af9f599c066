//! All labels of a labeling, a part at a time.

use std::io;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::problem::{Problem, bad_request};
use crate::catalog::{BundleCursor, Ready};
use crate::label::to_text;

const CHUNK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Default, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ExportFormat {
    #[default]
    Ndjson,
    Csv,
    Bundle,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"node": "London", "label": "<label>"})))]
pub(crate) struct NodeLabel {
    pub node: String,
    pub label: String,
}

/// How far an export has come.
pub(crate) struct Export {
    format: ExportFormat,
    spreadsheet: bool,
    rows: usize,
    bundle: BundleCursor,
}

impl Export {
    pub fn new(format: ExportFormat, spreadsheet: bool) -> Result<Self, Problem> {
        if spreadsheet && !matches!(format, ExportFormat::Csv) {
            return Err(bad_request("`spreadsheet` needs the format `csv`"));
        }
        Ok(Self { format, spreadsheet, rows: 0, bundle: BundleCursor::default() })
    }

    /// The next part of the labeling `name`; empty at the end.
    pub fn next_chunk(&mut self, name: &str, ready: &Ready) -> io::Result<Vec<u8>> {
        let (labels, mut chunk) = (&ready.labels, Vec::new());
        if let ExportFormat::Bundle = self.format {
            return labels.bundle(name, &mut self.bundle, CHUNK_BYTES).map_err(io::Error::other);
        }
        if let (ExportFormat::Csv, 0) = (self.format, self.rows) {
            // Without the byte-order mark, Excel would not take the file for UTF-8.
            chunk.extend(if self.spreadsheet { "\u{feff}node,label\n" } else { "node,label\n" }.as_bytes());
        }
        while chunk.len() < CHUNK_BYTES && self.rows < labels.node_count() {
            let node = self.rows as u32;
            let label = to_text(&labels.label(node).map_err(io::Error::other)?.into_bytes());
            let row = NodeLabel { node: labels.id(node).map_err(io::Error::other)?, label };
            if let ExportFormat::Csv = self.format {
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
