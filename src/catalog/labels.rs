//! A labeling's labels, wherever they are.

use std::sync::OnceLock;

use super::error::Error;
use crate::ids::Node;
use crate::label::{BundleWriter, DecodeError, Indexed, Labeling, Loaded, Pages, Scheme};
use crate::scheme::node_number;
use crate::store::PagedObject;

#[derive(Debug)]
pub(crate) enum Labels {
    /// In memory. The node of each number is found when a reply first needs it.
    Held(Box<Labeling>, OnceLock<Result<Vec<Node>, DecodeError>>),
    /// In object storage, so that any call may wait.
    Published(Indexed<PagedObject>),
}

impl From<Labeling> for Labels {
    fn from(labeling: Labeling) -> Self {
        Self::Held(labeling.into(), OnceLock::new())
    }
}

/// How far the export of a bundle has come.
#[derive(Default)]
pub(crate) struct BundleCursor {
    writer: BundleWriter,
    offset: u64,
}

impl Labels {
    pub fn held(&self) -> Option<&Labeling> {
        match self {
            Self::Held(labeling, _) => Some(labeling),
            Self::Published(_) => None,
        }
    }

    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Held(labeling, _) => labeling.scheme(),
            Self::Published(indexed) => indexed.layout.scheme,
        }
    }

    pub fn node_count(&self) -> usize {
        match self {
            Self::Held(labeling, _) => labeling.ids().len(),
            Self::Published(indexed) => indexed.layout.nodes as usize,
        }
    }

    pub fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        match self {
            Self::Held(labeling, _) => Ok(labeling.node(id)),
            Self::Published(indexed) => Ok(indexed.node(id)?),
        }
    }

    pub fn id(&self, node: Node) -> Result<String, Error> {
        match self {
            Self::Held(labeling, _) => Ok(labeling.id(node).to_owned()),
            Self::Published(indexed) => Ok(indexed.id(node)?),
        }
    }

    pub fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        match self {
            Self::Held(labeling, _) => Ok(Loaded::Held(labeling.label_of(node))),
            Self::Published(indexed) => Ok(Loaded::Fetched(indexed.label(node)?)),
        }
    }

    /// The node that has `number` in a distance or connectivity labeling.
    pub fn numbered(&self, number: u32) -> Result<Node, Error> {
        match self {
            Self::Held(labeling, nodes) => {
                let nodes = nodes.get_or_init(|| numbering(labeling)).as_ref().map_err(DecodeError::clone)?;
                Ok(*nodes.get(number as usize).ok_or(MISNUMBERED)?)
            }
            Self::Published(indexed) => Ok(indexed.numbered(number)?),
        }
    }

    /// About so many more `bytes` of the bundle in which these labels go by `name`. None at its end.
    pub fn bundle(&self, name: &str, cursor: &mut BundleCursor, bytes: usize) -> Result<Vec<u8>, Error> {
        let mut chunk = Vec::new();
        match self {
            Self::Held(labeling, _) => cursor.writer.write(name, labeling, &mut chunk, bytes),
            Self::Published(Indexed { pages, layout }) => {
                pages.read(
                    cursor.offset,
                    (layout.bundle_bytes - cursor.offset).min(bytes as u64) as usize,
                    &mut chunk,
                )?;
                cursor.offset += chunk.len() as u64;
            }
        }
        Ok(chunk)
    }
}

const MISNUMBERED: DecodeError = DecodeError::Damaged("a node's number is out of range");

/// The node of each number in a distance or connectivity labeling; nothing for another.
pub(super) fn numbering(labeling: &Labeling) -> Result<Vec<Node>, DecodeError> {
    let is_numbered = matches!(labeling.scheme(), Scheme::Distance | Scheme::Connectivity);
    let mut nodes = vec![0; if is_numbered { labeling.ids().len() } else { 0 }];
    for node in 0..nodes.len() as Node {
        *nodes.get_mut(node_number(&labeling.label_of(node))? as usize).ok_or(MISNUMBERED)? = node;
    }
    Ok(nodes)
}
