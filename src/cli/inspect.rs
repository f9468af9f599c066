//! `lacuna inspect`.

use std::fmt;
use std::path::Path;

use anyhow::{Context, anyhow};
use bytesize::ByteSize;
use serde::Serialize;

use super::input::read;
use super::output::{Output, counted, table};
use crate::label::{Bundle, DecodeError, Fingerprint, Frame, Label, Labeling, from_text};
use crate::scheme::formula::Header;

/// A word of fewer bytes was meant as a file's name, and not as a label.
const SHORTEST: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lacuna inspect roads.lacuna
  lacuna export roads.lacuna --node 17 | lacuna inspect -")]
pub(super) struct Inspect {
    /// A bundle; or a label or a header, as text or in a file. `-` is standard input
    what: String,
    #[command(flatten)]
    output: Output,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<()> {
        let is_file = self.what == "-" || Path::new(&self.what).exists() || self.what.contains(['.', '/']);
        let bytes = if is_file { read(self.what.as_ref())? } else { self.what.clone().into_bytes() };
        if Bundle::is_in(&bytes) {
            let labelings = Bundle::parse(&bytes).context("cannot read the bundle")?.into_labelings();
            return self.output.show(Ok(Contents::of(&labelings, bytes.len())), Contents::to_string).map(drop);
        }
        let (text, what) = (String::from_utf8_lossy(&bytes), &self.what);
        let framed = match Vec::from_iter(text.split_whitespace().map(from_text).take(2)).as_slice() {
            [Ok(bytes)] if is_file || bytes.len() >= SHORTEST => {
                Framed::read(bytes).with_context(|| format!("`{what:.60}` is no whole label or header"))
            }
            [Ok(_), Ok(_)] => Err(anyhow!("`{what:.60}` holds several words; give one label or header")),
            _ if !is_file => Err(anyhow!("there is no file `{what:.60}`, nor is that a label")),
            _ => Err(anyhow!("`{what:.60}` is no bundle, label or header; `lacuna label` makes a bundle of a graph")),
        };
        self.output.show(framed, Framed::to_string).map(drop)
    }
}

fn hexadecimal(fingerprint: Fingerprint) -> String {
    String::from_iter(fingerprint.map(|byte| format!("{byte:02x}")))
}

fn arguments(header: &Header) -> Vec<String> {
    header.node_arguments().chain(header.set_arguments()).map(str::to_owned).collect()
}

/// What a bundle holds.
#[derive(Serialize)]
pub(super) struct Contents {
    nodes: usize,
    bytes: usize,
    labelings: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    scheme: String,
    fingerprint: String,
    mean_label_bytes: f64,
    max_label_bytes: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<Vec<String>>,
}

impl Contents {
    pub fn of(labelings: &[(String, Labeling)], bytes: usize) -> Self {
        let entry = |(name, labeling): &(String, Labeling)| {
            let (mean_label_bytes, max_label_bytes) = labeling.label_bytes();
            Entry {
                name: name.clone(),
                scheme: labeling.scheme().to_string(),
                fingerprint: hexadecimal(labeling.fingerprint()),
                mean_label_bytes,
                max_label_bytes,
                arguments: labeling.header().and_then(|bytes| Header::parse(&bytes).ok()).as_ref().map(arguments),
            }
        };
        let nodes = labelings.first().map_or(0, |(_, labeling)| labeling.ids().len());
        Self { nodes, bytes, labelings: labelings.iter().map(entry).collect() }
    }
}

impl fmt::Display for Contents {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![["labeling", "scheme", "mean label", "largest", "fingerprint"].map(str::to_owned)];
        rows.extend(self.labelings.iter().map(|entry| {
            let arguments = entry.arguments.as_ref().map(|names| format!("({})", names.join(", ")));
            [
                entry.name.clone(),
                entry.scheme.clone() + &arguments.unwrap_or_default(),
                format!("{:.0} B", entry.mean_label_bytes),
                format!("{} B", entry.max_label_bytes),
                entry.fingerprint.clone(),
            ]
        }));
        write!(formatter, "{}, {}\n{}", counted(self.nodes, "node"), ByteSize(self.bytes as u64), table(&rows))
    }
}

/// A label or a header.
#[derive(Serialize)]
struct Framed {
    bytes: usize,
    fingerprint: String,
    #[serde(flatten)]
    body: Body,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Body {
    Label { scheme: String, pieces: usize },
    Header { arguments: Vec<String> },
}

impl Framed {
    fn read(bytes: &[u8]) -> Result<Self, DecodeError> {
        let frame = Frame::open(bytes)?;
        let body = match frame.kind {
            Frame::HEADER => Body::Header { arguments: arguments(&Header::parse(bytes)?) },
            _ => Label::parse(bytes)
                .map(|label| Body::Label { scheme: label.scheme().to_string(), pieces: label.pieces().len() })?,
        };
        Ok(Self { bytes: bytes.len(), fingerprint: hexadecimal(frame.fingerprint), body })
    }
}

impl fmt::Display for Framed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Label { scheme, pieces } => write!(formatter, "{scheme} label with {}", counted(pieces, "piece"))?,
            Body::Header { arguments } => write!(formatter, "header of a formula({})", arguments.join(", "))?,
        }
        write!(formatter, ", {} B, fingerprint {}", self.bytes, self.fingerprint)
    }
}
