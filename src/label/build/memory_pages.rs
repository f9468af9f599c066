//! The pages of a labeling in memory. Each is parsed when it is first read.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::{Address, RawPage};
use crate::label::pieces::{Path, PieceTree, Slices, Step};
use crate::label::{LabelSet, LabelingCache};

const WRITTEN_HERE: &str = "a build has written the page";

#[derive(Debug)]
pub(crate) struct MemoryPages {
    pub bytes: Vec<Arc<[u8]>>,
    parsed: Vec<OnceLock<Arc<LabelSet>>>,
    cache: Arc<LabelingCache>,
}

impl MemoryPages {
    pub fn new(bytes: Vec<Arc<[u8]>>) -> Self {
        Self { parsed: bytes.iter().map(|_| OnceLock::new()).collect(), bytes, cache: Arc::default() }
    }

    #[inline]
    pub fn page(&self, number: u32) -> &Arc<LabelSet> {
        self.parsed[number as usize].get_or_init(|| {
            let page = RawPage::new(&self.bytes[number as usize]).expect(WRITTEN_HERE);
            Arc::new(page.parse(|holder| self.page(holder).clone(), self.cache.clone()).expect(WRITTEN_HERE))
        })
    }

    /// One set with the labels at these `addresses`, and with each piece once.
    pub fn merged(&self, addresses: impl Iterator<Item = Address>) -> LabelSet {
        // What is parsed here is freed again.
        let copy = Self::new(self.bytes.clone());
        let pages = Vec::from_iter((0..self.bytes.len() as u32).map(|number| copy.page(number)));
        let mut distinct = IndexSet::<&[u8], foldhash::fast::FixedState>::default();
        let numbers = Vec::from_iter(pages.iter().map(|page| {
            Vec::from_iter(
                (0..page.piece_count()).map(|piece| distinct.insert_full(page.tree.pieces.get(piece)).0 as u32),
            )
        }));
        let (mut steps, mut firsts) = (Vec::new(), Vec::new());
        for (page, own) in pages.iter().zip(&numbers) {
            let first = steps.len() as Path;
            firsts.push(first);
            steps.extend(page.tree.steps.iter().map(|&Step { before, piece }| {
                let shared = || page.tree.shared[piece as usize - own.len()].address;
                let piece =
                    own.get(piece as usize).unwrap_or_else(|| &numbers[shared().0 as usize][shared().1 as usize]);
                Step { before: if before == 0 { 0 } else { first + before }, piece: *piece }
            }));
        }
        let mut pieces = Slices::with_capacity(distinct.len(), distinct.iter().map(|piece| piece.len()).sum());
        distinct.into_iter().for_each(|piece| pieces.push(piece.iter().copied()));
        let (mut paths, mut owns) = (Slices::default(), Slices::default());
        for (page, slot) in addresses.map(|address| (address.page() as usize, address.slot())) {
            paths.push(pages[page].paths.get(slot).iter().map(|path| firsts[page] + path));
            owns.push(pages[page].owns.get(slot).iter().copied());
        }
        LabelSet { tree: PieceTree::new(pieces, Vec::new(), steps, Arc::default()), paths, owns }
    }
}
