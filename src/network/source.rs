//! Where a labeling's labels are read from.

use std::any::Any;
use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use crate::error::{Code, Error};
use crate::label::build::{BundleWriter, Chunks};
use crate::label::{DecodeError, Edition, Labeling, LinkValues, Loaded, Scheme};
use crate::nodes::Node;
use crate::scheme::build::{MOST_ROOM, NO_NODE, Pages};
use crate::scheme::regions::node_number;

/// How much of a bundle or an export is in memory at once.
pub(crate) const CHUNK_BYTES: usize = 256 << 10;

pub(super) const MISNUMBERED: DecodeError = DecodeError::Damaged("a node's number is out of range");

/// A labeling in memory, or in pages that are read as they are needed. Then any call may wait for one.
pub(crate) trait LabelSource: Any + Debug + Send + Sync {
    fn edition(&self) -> &Edition;

    fn scheme(&self) -> Scheme {
        self.edition().format.scheme
    }

    fn link_values(&self) -> &LinkValues;

    fn node_count(&self) -> usize;

    fn node(&self, id: &str) -> Result<Option<Node>, Error>;

    fn id(&self, node: Node) -> Result<String, Error>;

    fn label(&self, node: Node) -> Result<Loaded<'_>, Error>;

    /// The node that has `number` in a distance or connectivity labeling, or [`NO_NODE`].
    fn numbered(&self, number: u32) -> Result<Node, Error>;

    /// The bundle in which these labels have this `name`.
    fn bundle(self: Arc<Self>, name: &str) -> Result<Chunks, Error>;

    /// The labeling, if all of it is in memory.
    fn whole(&self) -> Result<&Labeling, Error> {
        Err(Error::new(Code::Forbidden, "this needs all labels in memory"))
    }

    /// Its pages, unless it is from a bundle, or was stored before there were edits.
    fn editable(&self) -> Option<&dyn Pages> {
        None
    }

    /// The size of the cache that its pages go into.
    fn cache_bytes(&self) -> u64 {
        0
    }

    /// Whether its pages come over a network.
    fn is_remote(&self) -> bool {
        false
    }

    /// Reads the pages of the nodes that have these `ids` together, which is quicker than one after another.
    fn prefetch(&self, _ids: &[&str]) -> Result<(), Error> {
        Ok(())
    }

    /// Reads all pages, to find any damage.
    fn verify(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The damage that a read has found, if it will not go away.
    fn damage(&self) -> Option<&str> {
        None
    }
}

/// The bundle of a `source` that is in memory.
pub(super) fn bundle_of_whole(source: Arc<dyn LabelSource>, name: &str) -> Chunks {
    let (mut writer, name) = (BundleWriter::default(), name.to_owned());
    let chunks = std::iter::repeat_with(move || {
        source.whole().map(|whole| writer.chunk(&whole.ids, &[(&name, whole)], CHUNK_BYTES))
    });
    Box::new(chunks.take_while(|chunk| !chunk.as_ref().is_ok_and(Vec::is_empty)))
}

/// A labeling of a bundle. The node of each number is found when a reply first needs it.
#[derive(Debug)]
pub(super) struct InMemory(pub Labeling, pub OnceLock<Result<Vec<Node>, DecodeError>>);

impl InMemory {
    fn numbering(&self) -> Result<Vec<Node>, DecodeError> {
        let mut nodes = Vec::new();
        for node in 0..self.node_count() as Node {
            let number = node_number(&self.0.label_of(node))? as usize;
            if number >= MOST_ROOM as usize * self.node_count() {
                return Err(MISNUMBERED);
            }
            nodes.resize(nodes.len().max(number + 1), NO_NODE);
            nodes[number] = node;
        }
        Ok(nodes)
    }
}

impl LabelSource for InMemory {
    fn edition(&self) -> &Edition {
        &self.0.edition
    }

    fn link_values(&self) -> &LinkValues {
        &self.0.link_values
    }

    fn node_count(&self) -> usize {
        self.0.ids.len()
    }

    fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        Ok(self.0.ids.node(id))
    }

    fn id(&self, node: Node) -> Result<String, Error> {
        Ok(self.0.ids.id(node).to_owned())
    }

    fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        Ok(Loaded::InMemory(self.0.label_of(node)))
    }

    fn numbered(&self, number: u32) -> Result<Node, Error> {
        let nodes = self.1.get_or_init(|| self.numbering()).as_ref().map_err(DecodeError::clone)?;
        Ok(*nodes.get(number as usize).ok_or(MISNUMBERED)?)
    }

    fn bundle(self: Arc<Self>, name: &str) -> Result<Chunks, Error> {
        Ok(bundle_of_whole(self, name))
    }

    fn whole(&self) -> Result<&Labeling, Error> {
        Ok(&self.0)
    }
}
