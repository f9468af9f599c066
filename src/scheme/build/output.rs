//! Takes the pages that a build or an edit writes, and says what an edit reads of the labeling before it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bincode::{Decode, Encode};
use parking_lot::Mutex;
use xxhash_rust::xxh3::{Xxh3, xxh3_64, xxh3_64_with_seed};

use super::tiles::Outline;
use crate::error::Error;
use crate::graph::Graph;
use crate::label::build::{Address, Head, LabelSizes, Pager, Part};
use crate::label::{Format, LinkIndex, LinkTable, LinkValues};
use crate::nodes::Node;

/// How a labeling's pages are arranged. A store holds it in bincode, so it and the types in it are a format.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct Layout {
    pub sizes: LabelSizes,
    pub arrangement: Arrangement,
    /// By what factor edits of nodes and links have made the labels longer since they were built.
    pub growth: f64,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) enum Arrangement {
    /// No edit can change it in part.
    Fixed,
    /// The labels have no pieces, and stand in the order of their nodes.
    Plain {
        /// How many labels have each length.
        lengths: BTreeMap<usize, u64>,
        /// For a formula: no node has had more neighbours.
        degree: u64,
    },
    Tiles {
        root: Outline,
        settings: Settings,
    },
}

/// What all tiles of a labeling must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub(crate) enum Settings {
    Connectivity {
        has_sources: bool,
        load_places: Option<u32>,
    },
    /// Without `places`, the weights are kept as floats.
    Distance {
        places: Option<usize>,
        cell_nodes: usize,
    },
    Formula {
        has_terminals: bool,
    },
}

impl Layout {
    pub fn new(sizes: LabelSizes, arrangement: Arrangement) -> Self {
        Self { sizes, arrangement, growth: 1.0 }
    }
}

/// A labeling that can be edited.
pub(crate) trait Pages: Sync {
    fn head(&self) -> &Head;

    fn layout(&self) -> &Layout;

    fn page_count(&self) -> u32;

    fn page(&self, number: u32) -> Result<Arc<[u8]>, Error>;

    /// The XXH3 of a page, unless it is not in use.
    fn checksum(&self, number: u32) -> Option<u64>;

    fn address(&self, node: Node) -> Result<Address, Error>;
}

/// Stores a page under its number. One that has no bytes is no longer in use.
pub(crate) type WritePage<'w> = &'w mut (dyn FnMut(u32, &[u8]) -> Result<(), Error> + Send);

/// The items in a page of an array.
pub(crate) const ARRAY_PAGE_ITEMS: usize = 1024;

/// What stands for a number that no node has.
pub(crate) const NO_NODE: u32 = u32::MAX;

/// Some new items of an array.
#[derive(Default)]
pub(crate) struct ArrayChanges {
    pages: Vec<Option<Box<[u32; ARRAY_PAGE_ITEMS]>>>,
    /// The length of the array.
    pub count: usize,
}

impl ArrayChanges {
    const UNCHANGED: u32 = u32::MAX - 1;

    fn set(&mut self, index: u32, item: u32) {
        let (page, place) = (index as usize / ARRAY_PAGE_ITEMS, index as usize % ARRAY_PAGE_ITEMS);
        self.pages.resize(self.pages.len().max(page + 1), None);
        self.pages[page].get_or_insert_with(|| Box::new([Self::UNCHANGED; _]))[place] = item;
    }

    /// The pages that have a new item.
    pub fn pages(&self) -> impl Iterator<Item = usize> {
        (0..self.pages.len()).filter(|&page| self.pages[page].is_some() && page * ARRAY_PAGE_ITEMS < self.count)
    }

    /// Changes the `items` that an array has from the start of one of those pages on.
    pub fn apply(&self, page: usize, items: &mut [u32]) {
        let changes = items.iter_mut().zip(self.pages[page].iter().flat_map(|new| **new));
        changes.filter(|&(_, new)| new != Self::UNCHANGED).for_each(|(item, new)| *item = new);
    }
}

/// All that a build or an edit gives beside the pages.
pub(crate) struct Update {
    /// Whether it keeps nothing of an earlier labeling.
    pub is_fresh: bool,
    pub head: Head,
    pub layout: Layout,
    pub page_count: u32,
    /// Of each node.
    pub addresses: ArrayChanges,
    /// The node that has each number, in a distance or connectivity labeling.
    pub numbered: ArrayChanges,
}

/// Any thread may write to it, so the pages come in any order.
pub(crate) struct Output<'a> {
    earlier: Option<&'a dyn Pages>,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    write: WritePage<'a>,
    /// The sum of a hash of each page that was written, and of whatever else has changed.
    hash: Option<u64>,
    page_count: u32,
    addresses: ArrayChanges,
    numbered: ArrayChanges,
    pager: Pager,
}

impl State<'_> {
    fn note(&mut self, hash: u64) {
        self.hash = Some(self.hash.unwrap_or(0).wrapping_add(hash));
    }

    fn page(&mut self, number: u32, bytes: &[u8], checksum: Option<u64>) -> Result<(), Error> {
        self.note(xxh3_64_with_seed(&number.to_le_bytes(), checksum.unwrap_or(0)));
        self.page_count = self.page_count.max(number + 1);
        (self.write)(number, bytes)
    }

    fn place(&mut self, page: u32, nodes: &[Node]) -> Result<(), Error> {
        let first = Address::new(page, 0)?.0;
        (first..).zip(nodes).for_each(|(address, &node)| self.addresses.set(node, address));
        Ok(())
    }
}

impl<'a> Output<'a> {
    /// With an `earlier` labeling, only the pages that differ from its own are written.
    pub fn new(earlier: Option<&'a dyn Pages>, write: WritePage<'a>) -> Self {
        let (page_count, (hash, addresses, numbered, pager)) =
            (earlier.map_or(0, Pages::page_count), Default::default());
        Self { earlier, state: Mutex::new(State { write, hash, page_count, addresses, numbered, pager }) }
    }

    pub fn page(&self, number: u32, bytes: &[u8]) -> Result<(), Error> {
        let checksum = (!bytes.is_empty()).then(|| xxh3_64(bytes));
        if self.earlier.is_some_and(|earlier| earlier.checksum(number) == checksum) {
            return Ok(());
        }
        self.state.lock().page(number, bytes, checksum)
    }

    /// Notes that a `page` has the labels of these `nodes`.
    pub fn place(&self, page: u32, nodes: &[Node]) -> Result<(), Error> {
        self.state.lock().place(page, nodes)
    }

    /// Gives `nodes` the numbers from `first` on.
    pub fn number(&self, first: u32, nodes: impl Iterator<Item = Node>) {
        let numbered = &mut self.state.lock().numbered;
        (first..).zip(nodes).for_each(|(number, node)| numbered.set(number, node));
    }

    /// Says how many numbers there are.
    pub fn count_numbers(&self, count: usize) {
        self.state.lock().numbered.count = count;
    }

    /// Cuts `part` into pages, which follow those so far.
    pub fn add_part(&self, part: &Part) -> Result<(), Error> {
        let state = &mut *self.state.lock();
        let mut pager = std::mem::take(&mut state.pager);
        pager.add(part, &mut |bytes, nodes| {
            let page = state.page_count;
            state.page(page, bytes, Some(xxh3_64(bytes))).and_then(|()| state.place(page, nodes)).map(|()| page)
        })?;
        state.pager = pager;
        Ok(())
    }

    /// Notes a change that shows in no page, so that it changes the fingerprint too.
    pub fn note(&self, fields: impl IntoIterator<Item = u64>) {
        let mut hash = Xxh3::new();
        fields.into_iter().for_each(|field| hash.update(&field.to_le_bytes()));
        self.state.lock().note(hash.digest());
    }

    /// The `value` of each link of `table` that is parallel to another. Parallel links change no node's label, so they are noted.
    pub fn link_values(&self, table: &LinkTable, value: impl Fn(LinkIndex) -> u64) -> LinkValues {
        let values = LinkValues::of_parallel(table, &value);
        if self.earlier.is_none_or(|earlier| earlier.head().link_values != values) {
            self.note(table.parallel_links().flat_map(|link| {
                let [from, to] = table.ends[link as usize];
                [from.into(), to.into(), value(link)]
            }));
        }
        values
    }

    /// Notes the ids of a `graph` that is labelled afresh.
    pub fn note_ids(&self, graph: &Graph) {
        self.note(graph.ids().map(|id| xxh3_64(id.as_bytes())));
    }

    /// The update of a labeling of so many `nodes`. An edit that has changed nothing leaves the fingerprint as it was.
    pub fn finish(
        self,
        (format, header): (Format, Vec<u8>),
        link_values: LinkValues,
        layout: Layout,
        nodes: usize,
    ) -> Update {
        let State { hash, page_count, mut addresses, numbered, .. } = self.state.into_inner();
        let fingerprint = match self.earlier.map(Pages::head) {
            Some(earlier) if hash.is_none() && earlier.header == header => earlier.fingerprint,
            earlier => {
                let before = earlier.map_or([0; 5], |earlier| earlier.fingerprint);
                let hash = xxh3_64_with_seed(&[&before[..], &[format.to_byte()], &header].concat(), hash.unwrap_or(0));
                let [fingerprint @ .., _, _, _] = hash.to_le_bytes();
                fingerprint
            }
        };
        addresses.count = nodes;
        let head = Head { format, fingerprint, header, link_values };
        Update { is_fresh: self.earlier.is_none(), head, layout, page_count, addresses, numbered }
    }
}
