//! All labels of a labeling, a part at a time.

use std::io;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::labels::{Labels, Storage};
use crate::error::Error;
use crate::label::build::{BundleWriter, Indexed};
use crate::label::to_text;

pub(super) const CHUNK_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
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
    bundle: BundleWriter,
    /// How much of a paged bundle has been copied.
    offset: u64,
}

impl Export {
    pub fn new(format: ExportFormat, spreadsheet: bool) -> Result<Self, Error> {
        if spreadsheet && !matches!(format, ExportFormat::Csv) {
            return Err(Error::bad_request("it needs the format `csv`").in_field("spreadsheet"));
        }
        Ok(Self { format, spreadsheet, rows: 0, bundle: BundleWriter::default(), offset: 0 })
    }

    /// The next part of the labeling `name`; empty at the end.
    pub fn next_chunk(&mut self, name: &str, labels: &Labels) -> io::Result<Vec<u8>> {
        let mut chunk = Vec::new();
        if let ExportFormat::Bundle = self.format {
            return self.next_of_bundle(name, labels).map_err(io::Error::other);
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
                    [row.node, row.label].map(|cell| if self.spreadsheet { as_text(cell) } else { cell }),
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

    fn next_of_bundle(&mut self, name: &str, labels: &Labels) -> Result<Vec<u8>, Error> {
        match &labels.storage {
            Storage::Memory(labeling, _) => Ok(self.bundle.chunk(&labeling.ids, &[(name, labeling)], CHUNK_BYTES)),
            Storage::Paged(Indexed { pages, layout }) => {
                let (length, mut chunk) = ((layout.bundle_bytes - self.offset).min(CHUNK_BYTES as u64), Vec::new());
                pages.read(self.offset, length as usize, &mut chunk)?;
                self.offset += length;
                Ok(chunk)
            }
        }
    }
}

/// A spreadsheet takes a cell for text if it starts with a letter, a digit or an apostrophe.
fn as_text(cell: String) -> String {
    if cell.starts_with(char::is_alphanumeric) { cell } else { format!("'{cell}") }
}
