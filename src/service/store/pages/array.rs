//! Lists that stand in a run of pages, with the same count of items in each.

use std::ops::Range;

use bincode::{Decode, Encode};

use super::file::PagedFile;
use super::writer::FileWriter;
use crate::error::Error;
use crate::scheme::build::ARRAY_PAGE_ITEMS;
use crate::service::store::StoreError;

/// The items in a page.
pub(super) const PAGE_ITEMS: u32 = ARRAY_PAGE_ITEMS as u32;

/// Writes a page for each [`PAGE_ITEMS`] of `items`.
pub(super) fn write_pages<T>(
    file: &mut FileWriter<'_>,
    mut items: impl Iterator<Item = T>,
    page: impl Fn(Vec<T>) -> Result<Vec<u8>, StoreError>,
) -> Result<Range<u32>, StoreError> {
    let groups = std::iter::repeat_with(|| Vec::from_iter(items.by_ref().take(PAGE_ITEMS as usize)));
    file.add_all(groups.take_while(|group| !group.is_empty()).map(page))
}

/// Items of `N` bytes.
#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct Array<const N: usize>(pub Range<u32>);

impl<const N: usize> AsRef<Range<u32>> for Array<N> {
    fn as_ref(&self) -> &Range<u32> {
        &self.0
    }
}

impl<const N: usize> Array<N> {
    pub fn write(file: &mut FileWriter<'_>, items: impl Iterator<Item = [u8; N]>) -> Result<Self, StoreError> {
        write_pages(file, items, |items| Ok(items.into_flattened())).map(Self)
    }

    pub fn page_of(&self, index: u32) -> u32 {
        self.0.start.saturating_add(index / PAGE_ITEMS)
    }

    #[inline]
    pub fn get(&self, file: &PagedFile, index: u32) -> Result<[u8; N], Error> {
        file.find_in(self.page_of(index), |page| page.as_chunks().0.get((index % PAGE_ITEMS) as usize).copied())
    }

    /// Calls `visit` with each item, past the cache.
    pub fn for_each(&self, file: &PagedFile, mut visit: impl FnMut([u8; N])) -> Result<(), Error> {
        file.each(self.0.clone())
            .try_for_each(|page| page.map(|page| page.as_chunks().0.iter().copied().for_each(&mut visit)))
    }
}

/// A page has its count of texts, where each ends, and then the texts. The numbers have 4 little-endian bytes.
#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct Texts(Range<u32>);

impl Texts {
    pub fn write<'t>(file: &mut FileWriter<'_>, texts: impl Iterator<Item = &'t str>) -> Result<Self, StoreError> {
        let page = |texts: Vec<&str>| {
            let ends = texts.iter().scan(0, |end, text| {
                *end += text.len();
                Some(*end)
            });
            let numbers = [texts.len()].into_iter().chain(ends).flat_map(|number| (number as u32).to_le_bytes());
            Ok(numbers.chain(texts.iter().flat_map(|text| text.bytes())).collect())
        };
        write_pages(file, texts, page).map(Self)
    }

    pub fn page_of(&self, index: u32) -> u32 {
        self.0.start.saturating_add(index / PAGE_ITEMS)
    }

    /// What `read` makes of the text at `index`.
    pub fn read<T>(&self, file: &PagedFile, index: u32, read: impl Fn(&str) -> T) -> Result<T, Error> {
        file.find_in(self.page_of(index), |page| text_in(page, (index % PAGE_ITEMS) as usize).map(&read))
    }

    /// Calls `visit` with each text, past the cache.
    pub fn for_each(&self, file: &PagedFile, mut visit: impl FnMut(&str)) -> Result<(), Error> {
        let visit_page =
            |page: &[u8], visit: &mut dyn FnMut(&str)| (0..).map_while(|nth| text_in(page, nth)).for_each(visit);
        file.each(self.0.clone()).try_for_each(|page| page.map(|page| visit_page(&page, &mut visit)))
    }
}

fn text_in(page: &[u8], position: usize) -> Option<&str> {
    let number = |index: usize| page.as_chunks().0.get(index).map(|&bytes| u32::from_le_bytes(bytes) as usize);
    let count = number(0).filter(|&count| position < count)?;
    let start = if position == 0 { 0 } else { number(position)? };
    str::from_utf8(page.get(4 + 4 * count..)?.get(start..number(position + 1)?)?).ok()
}
