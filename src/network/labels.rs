//! A built labeling, in memory or in pages that are fetched as they are needed.

use std::sync::OnceLock;

use super::BuildStats;
use crate::budget::Budget;
use crate::error::{Code, Error};
use crate::label::build::{BundleWriter, Indexed};
use crate::label::{DecodeError, Label, Labeling, LinkValues, Loaded, Scheme};
use crate::nodes::Node;
use crate::scheme::Failures;
use crate::scheme::distance::{RouteError, route};
use crate::scheme::formula::Header;
use crate::scheme::regions::node_number;

/// How much of a bundle or an export is in memory at once.
pub(crate) const CHUNK_BYTES: usize = 256 << 10;

const MISNUMBERED: DecodeError = DecodeError::Damaged("a node's number is out of range");

/// A labeling that is ready to answer.
#[derive(Debug)]
pub(crate) struct Labels {
    storage: Storage,
    /// A formula's header, with its bytes.
    pub header: Option<(Header, Vec<u8>)>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: usize,
    pub stats: BuildStats,
}

#[derive(Debug)]
enum Storage {
    /// The node of each number is found when a reply first needs it.
    Memory(Box<Labeling>, OnceLock<Result<Vec<Node>, DecodeError>>),
    /// Any call may wait for a page.
    Paged(Indexed, LinkValues),
}

/// How far the export of a bundle has come.
#[derive(Default)]
pub(crate) struct BundleCursor {
    writer: BundleWriter,
    offset: u64,
}

impl Labels {
    pub fn new(labeling: Labeling, stats: BuildStats) -> Result<Self, Error> {
        let (header, sizes) = (labeling.header(), labeling.label_bytes());
        Self::of(Storage::Memory(labeling.into(), OnceLock::new()), header, sizes, stats)
    }

    /// `sizes` are the mean and the greatest length of a label.
    pub fn paged(
        index: Indexed,
        link_values: LinkValues,
        header: Option<Vec<u8>>,
        sizes: (f64, usize),
        stats: BuildStats,
    ) -> Result<Self, Error> {
        Self::of(Storage::Paged(index, link_values), header, sizes, stats)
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
            Storage::Paged(..) => Err(Error::new(Code::Forbidden, "this needs all labels in memory")),
        }
    }

    pub fn scheme(&self) -> Scheme {
        match &self.storage {
            Storage::Memory(labeling, _) => labeling.scheme(),
            Storage::Paged(index, _) => index.layout.format.scheme,
        }
    }

    pub fn link_values(&self) -> &LinkValues {
        match &self.storage {
            Storage::Memory(labeling, _) => &labeling.link_values,
            Storage::Paged(_, values) => values,
        }
    }

    /// The length and the nodes of a shortest path, in a distance labeling.
    pub fn route(
        &self,
        budget: &Budget<'_>,
        ends: [&Label<'_>; 2],
        failures: &Failures<'_>,
    ) -> Result<Option<(f64, Vec<Node>)>, RouteError<Error>> {
        let Some((length, numbers)) = route(budget, &|number| self.label_numbered(number), ends, failures, &[])? else {
            return Ok(None);
        };
        let nodes = numbers.into_iter().map(|number| self.numbered(number).map_err(RouteError::Load));
        Ok(Some((length, nodes.collect::<Result<_, _>>()?)))
    }

    pub fn node_count(&self) -> usize {
        match &self.storage {
            Storage::Memory(labeling, _) => labeling.ids.len(),
            Storage::Paged(index, _) => index.layout.nodes as usize,
        }
    }

    pub fn node(&self, id: &str) -> Result<Option<Node>, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(labeling.ids.node(id)),
            Storage::Paged(index, _) => index.node(id),
        }
    }

    pub fn id(&self, node: Node) -> Result<String, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(labeling.ids.id(node).to_owned()),
            Storage::Paged(index, _) => index.id(node),
        }
    }

    pub fn label(&self, node: Node) -> Result<Loaded<'_>, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(Loaded::InMemory(labeling.label_of(node))),
            Storage::Paged(index, _) => index.label(node).map(Loaded::Fetched),
        }
    }

    /// The node that has `number` in a distance or connectivity labeling.
    pub fn numbered(&self, number: u32) -> Result<Node, Error> {
        match &self.storage {
            Storage::Memory(..) => Ok(*self.numbering()?.get(number as usize).ok_or(MISNUMBERED)?),
            Storage::Paged(index, _) => index.numbered(number),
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

    /// The next part of the bundle in which these labels have this `name`. It is empty at the end.
    pub fn bundle_chunk(&self, name: &str, cursor: &mut BundleCursor) -> Result<Vec<u8>, Error> {
        match &self.storage {
            Storage::Memory(labeling, _) => Ok(cursor.writer.chunk(&labeling.ids, &[(name, labeling)], CHUNK_BYTES)),
            Storage::Paged(Indexed { pages, layout }, _) => {
                let (length, mut chunk) = ((layout.bundle_bytes - cursor.offset).min(CHUNK_BYTES as u64), Vec::new());
                pages.read(cursor.offset, length as usize, &mut chunk)?;
                cursor.offset += length;
                Ok(chunk)
            }
        }
    }

    /// Reads all pages. A labeling in memory was checked when it was loaded.
    pub fn verify(&self) -> Result<(), Error> {
        match &self.storage {
            Storage::Memory(..) => Ok(()),
            Storage::Paged(index, _) => index.pages.verify(),
        }
    }
}
