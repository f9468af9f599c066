//! A built labeling, in memory or in pages that are fetched as they are needed.

use std::sync::OnceLock;

use super::BuildStats;
use crate::error::{Code, Error};
use crate::label::build::Indexed;
use crate::label::{DecodeError, Labeling, Loaded, Scheme};
use crate::nodes::Node;
use crate::scheme::formula::Header;
use crate::scheme::regions::node_number;

const MISNUMBERED: DecodeError = DecodeError::Damaged("a node's number is out of range");

/// A labeling that is ready to answer.
#[derive(Debug)]
pub(crate) struct Labels {
    pub(super) storage: Storage,
    /// A formula's header, with its bytes.
    pub header: Option<(Header, Vec<u8>)>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: usize,
    pub stats: BuildStats,
}

#[derive(Debug)]
pub(super) enum Storage {
    /// The node of each number is found when a reply first needs it.
    Memory(Box<Labeling>, OnceLock<Result<Vec<Node>, DecodeError>>),
    /// Any call may wait for a page.
    Paged(Indexed),
}

impl Labels {
    pub fn new(labeling: Labeling, stats: BuildStats) -> Result<Self, Error> {
        let (header, sizes) = (labeling.header(), labeling.label_bytes());
        Self::of(Storage::Memory(labeling.into(), OnceLock::new()), header, sizes, stats)
    }

    /// `sizes` are the mean and the greatest length of a label.
    pub fn paged(
        index: Indexed,
        header: Option<Vec<u8>>,
        sizes: (f64, usize),
        stats: BuildStats,
    ) -> Result<Self, Error> {
        Self::of(Storage::Paged(index), header, sizes, stats)
    }

    fn of(storage: Storage, header: Option<Vec<u8>>, sizes: (f64, usize), stats: BuildStats) -> Result<Self, Error> {
        let header = header.map(|bytes| Header::parse(&bytes).map(|header| (header, bytes))).transpose()?;
        Ok(Self { storage, header, mean_label_bytes: sizes.0, largest_label_bytes: sizes.1, stats })
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(self.storage, Storage::Memory(..))
    }

    pub fn in_memory(&self) -> Result<&Labeling, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(labeling),
            Storage::Paged(_) => Err(Error::new(Code::Forbidden, "this needs all labels in memory")),
        }
    }

    pub fn scheme(&self) -> Scheme {
        match &self.storage {
            Storage::Memory(labeling, _) => labeling.scheme(),
            Storage::Paged(index) => index.layout.format.scheme,
        }
    }

    pub fn node_count(&self) -> usize {
        match &self.storage {
            Storage::Memory(labeling, _) => labeling.ids.len(),
            Storage::Paged(index) => index.layout.nodes as usize,
        }
    }

    pub fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(labeling.ids.node(id)),
            Storage::Paged(index) => index.node(id),
        }
    }

    pub fn id(&self, node: Node) -> Result<String, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(labeling.ids.id(node).to_owned()),
            Storage::Paged(index) => index.id(node),
        }
    }

    pub fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(Loaded::Held(labeling.label_of(node))),
            Storage::Paged(index) => index.label(node).map(Loaded::Fetched),
        }
    }

    /// The node that has `number` in a distance or connectivity labeling.
    pub fn numbered(&self, number: u32) -> Result<Node, Error> {
        match &self.storage {
            Storage::Memory(..) => Ok(*self.numbering()?.get(number as usize).ok_or(MISNUMBERED)?),
            Storage::Paged(index) => index.numbered(number),
        }
    }

    /// The label of the node that has `number`.
    pub fn label_numbered(&self, number: u32) -> Result<Loaded<'_>, Error> {
        self.label(self.numbered(number)?)
    }

    /// The ids of the nodes that have `numbers`, in the order of the graph's file.
    pub fn sorted_ids(&self, numbers: Vec<u32>) -> Result<Vec<String>, Error> {
        let mut nodes = numbers.into_iter().map(|number| self.numbered(number)).collect::<Result<Vec<_>, _>>()?;
        nodes.sort_unstable();
        nodes.into_iter().map(|node| self.id(node)).collect()
    }

    /// The node of each number in a distance or connectivity labeling that is in memory; nothing for another.
    pub fn numbering(&self) -> Result<&[Node], Error> {
        let (Storage::Memory(labeling, nodes), Scheme::Distance | Scheme::Connectivity) =
            (&self.storage, self.scheme())
        else {
            return Ok(&[]);
        };
        let find = || {
            let mut nodes = vec![0; labeling.ids.len()];
            for node in 0..nodes.len() as Node {
                *nodes.get_mut(node_number(&labeling.label_of(node))? as usize).ok_or(MISNUMBERED)? = node;
            }
            Ok(nodes)
        };
        Ok(nodes.get_or_init(find).as_ref().map_err(DecodeError::clone)?)
    }

    /// Reads all pages. A labeling in memory was checked when it was loaded.
    pub fn verify(&self) -> Result<(), Error> {
        match &self.storage {
            Storage::Memory(..) => Ok(()),
            Storage::Paged(index) => index.pages.verify(),
        }
    }
}
