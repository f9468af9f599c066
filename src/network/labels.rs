//! A built labeling, wherever its labels are.

use std::cell::{Cell, OnceCell};
use std::sync::{Arc, OnceLock};

use typed_arena::Arena;

use super::BuildStats;
use super::source::{InMemory, LabelSource, MISNUMBERED};
use crate::budget::Budget;
use crate::error::Error;
use crate::graph::Directory;
use crate::label::build::LabelSizes;
use crate::label::{Label, Labeling, LinkIndex, LinkLabel, Loaded, PagedLabel};
use crate::nodes::Node;
use crate::scheme::Failures;
use crate::scheme::build::NO_NODE;
use crate::scheme::connectivity::Run;
use crate::scheme::distance::{RouteError, route};
use crate::scheme::formula::Header;

/// A labeling that is ready to answer.
#[derive(Debug)]
pub(crate) struct Labels {
    pub source: Arc<dyn LabelSource>,
    /// A formula's header, with its bytes.
    pub header: Option<(Header, Vec<u8>)>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: usize,
    pub stats: BuildStats,
}

impl Labels {
    pub fn new(labeling: Labeling, stats: BuildStats) -> Result<Self, Error> {
        let (header, sizes) = (labeling.header(), LabelSizes::from_iter(labeling.set.label_lengths()));
        Self::of(Arc::new(InMemory(labeling, OnceLock::new())), header, sizes.summary(), stats)
    }

    /// `sizes` are the mean and the greatest length of a label.
    pub fn of(
        source: Arc<dyn LabelSource>,
        header: Option<Vec<u8>>,
        sizes: (f64, usize),
        stats: BuildStats,
    ) -> Result<Self, Error> {
        let header = header.map(|bytes| Header::parse(&bytes).map(|header| (header, bytes))).transpose()?;
        Ok(Self { source, header, mean_label_bytes: sizes.0, largest_label_bytes: sizes.1, stats })
    }

    pub fn in_memory(&self) -> Result<&Labeling, Error> {
        self.source.whole()
    }

    /// The node that has `number`.
    fn numbered(&self, number: u32) -> Result<Node, Error> {
        Ok(Some(self.source.numbered(number)?).filter(|&node| node != NO_NODE).ok_or(MISNUMBERED)?)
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

    /// The label of the node that has `number`.
    pub fn label_numbered(&self, number: u32) -> Result<Loaded<'_>, Error> {
        self.source.label(self.numbered(number)?)
    }

    /// The label of `link`, from the `label` of each end.
    pub fn link_label<'a>(
        &self,
        directory: &dyn Directory,
        link: LinkIndex,
        label: impl Fn(Node) -> Result<Label<'a>, Error>,
    ) -> Result<LinkLabel<'a>, Error> {
        let ends = (directory.link(link)?.0, directory.is_directed());
        LinkLabel::new(link, ends, self.source.link_values(), label, |ends| directory.with_ends(ends))
    }

    /// The ids of the nodes in `runs`, in the order of the graph's file.
    pub fn sorted_ids(&self, runs: Vec<Run>) -> Result<Vec<String>, Error> {
        let of_run = |Run { first, count }| {
            (first..=u32::MAX)
                .map(|number| self.source.numbered(number))
                .filter(|node| *node != Ok(NO_NODE))
                .take(count)
        };
        let mut nodes = runs.into_iter().flat_map(of_run).collect::<Result<Vec<_>, _>>()?;
        nodes.sort_unstable();
        nodes.into_iter().map(|node| self.source.id(node)).collect()
    }
}

/// Keeps the pages of some labels in memory, for as long as it lasts.
#[derive(Default)]
pub(crate) struct HeldPages {
    labels: OnceCell<Arena<PagedLabel>>,
    bytes: Cell<u64>,
}

impl HeldPages {
    #[inline]
    pub fn label<'s>(&'s self, labels: &'s Labels, node: Node) -> Result<Label<'s>, Error> {
        Ok(match labels.source.label(node)? {
            Loaded::InMemory(label) => label,
            Loaded::Paged(paged, edition) => {
                // A page that only the cache held could have been evicted until now.
                if Arc::strong_count(&paged.page) <= 2 {
                    self.bytes.update(|bytes| bytes + paged.page.bytes() as u64);
                }
                let PagedLabel { page, slot } = self.labels.get_or_init(Arena::new).alloc(paged);
                edition.label(page, *slot)
            }
        })
    }

    /// The memory of the pages that it was the first to hold.
    pub fn bytes(&self) -> u64 {
        self.bytes.get()
    }
}
