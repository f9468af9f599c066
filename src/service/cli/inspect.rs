//! `lacuna inspect`.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use bytesize::ByteSize;
use serde::Serialize;

use super::input::read;
use super::output::{Output, counted, table};
use crate::label::{Bundle, DecodeError, Fingerprint, Frame, FrameKind, Label, from_text};
use crate::network::Labels;
use crate::scheme::formula::Header;
use crate::{Error, LinkLabel, Network};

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
            let network = Network::from_bytes(&bytes, None, &Default::default()).context("cannot read the bundle")?;
            return self.output.show(Ok(Contents::of(&network, bytes.len())?), Contents::to_string).map(drop);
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
    version: u8,
    fingerprint: String,
    mean_label_bytes: f64,
    max_label_bytes: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    arguments: Option<Vec<String>>,
}

impl Contents {
    pub fn of(network: &Network, bytes: usize) -> Result<Self, Error> {
        let entry = |(name, labels): &(String, Arc<Labels>)| {
            Ok(Entry {
                name: name.clone(),
                scheme: labels.source.scheme().to_string(),
                version: labels.source.edition().format.version,
                fingerprint: hexadecimal(labels.source.edition().fingerprint),
                mean_label_bytes: labels.mean_label_bytes,
                max_label_bytes: labels.largest_label_bytes,
                arguments: labels.header.as_ref().map(|(header, _)| header.arguments()),
            })
        };
        let labelings = network.labelings.iter().map(entry).collect::<Result<_, Error>>()?;
        Ok(Self { nodes: network.nodes().len(), bytes, labelings })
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
    version: u8,
    fingerprint: String,
    #[serde(flatten)]
    body: Body,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Body {
    Label { scheme: String, pieces: usize },
    Link { scheme: String, links_between_its_ends: usize },
    Header { arguments: Vec<String> },
}

impl Framed {
    fn read(bytes: &[u8]) -> Result<Self, DecodeError> {
        let frame = Frame::open(bytes)?;
        let body = match frame.kind {
            FrameKind::Header => Body::Header { arguments: Header::parse(bytes)?.arguments() },
            FrameKind::Link => {
                let LinkLabel { ends, parallel, .. } = LinkLabel::parse(bytes)?;
                Body::Link { scheme: ends[0].scheme().to_string(), links_between_its_ends: parallel.len() }
            }
            FrameKind::Node => Label::parse(bytes)
                .map(|label| Body::Label { scheme: label.scheme().to_string(), pieces: label.pieces().len() })?,
        };
        Ok(Self {
            bytes: bytes.len(),
            version: frame.format.version,
            fingerprint: hexadecimal(frame.fingerprint),
            body,
        })
    }
}

impl fmt::Display for Framed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Label { scheme, pieces } => write!(formatter, "{scheme} label with {}", counted(pieces, "piece"))?,
            Body::Link { scheme, links_between_its_ends: count } => {
                write!(formatter, "{scheme} label of a link, whose ends have {}", counted(count, "link"))?
            }
            Body::Header { arguments } => write!(formatter, "header of a formula({})", arguments.join(", "))?,
        }
        write!(formatter, ", {} B, fingerprint {}", self.bytes, self.fingerprint)
    }
}
