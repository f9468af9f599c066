//! What the pages of a labeling's file mean. These types are the format, as those in `records` are.
//!
//! The labels are the first section. The addresses, the numbers and the values of links have one each, so that each can grow.

use std::ops::Range;

use bincode::{Decode, Encode};

use super::array::{Array, PAGE_ITEMS};
use super::file::{PagedFile, first_page};
use super::source::Append;
use super::writer::FileWriter;
use crate::error::Error;
use crate::label::build::Head;
use crate::label::{LinkIndex, LinkValues};
use crate::scheme::build::{ArrayChanges, Layout, NO_NODE, Update, WritePage};
use crate::service::store::records::{decode, encode};

const ADDRESSES: usize = 1;
const NUMBERS: usize = 2;
const LINK_VALUES: usize = 3;

#[derive(Debug, Encode, Decode)]
pub(super) struct LabelingLayout {
    /// The scheme and its version.
    pub format: u8,
    pub fingerprint: [u8; 5],
    pub header: Vec<u8>,
    /// Only in store format 5, which has all pages in one section.
    pub link_values: Vec<(u32, u64)>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: u64,
    /// So many pages from the first have labels and pieces.
    pub label_pages: u32,
    /// The [address](crate::label::build::Address) of each node.
    pub addresses: Array<4>,
    /// The node that has each number, in a distance or connectivity labeling.
    pub numbered: Array<4>,
    /// What an edit needs. Store format 5 ends before this.
    pub edits: Option<Layout>,
}

/// An earlier version of a labeling's file.
#[derive(Clone, Copy)]
pub(super) struct EarlierFile<'a> {
    pub file: &'a PagedFile,
    pub head: &'a Head,
    pub layout: &'a LabelingLayout,
}

/// A new segment of a labeling's file.
pub(crate) struct NewSegment {
    /// How many earlier segments come before it.
    pub kept: usize,
    pub(super) link_values: LinkValues,
}

/// Writes the pages that `update` gives, as far as they differ from the `earlier` ones. It writes nothing, and gives no segment,
/// if nothing does.
pub(super) fn write_labeling<T>(
    earlier: Option<EarlierFile<'_>>,
    append: Append<'_>,
    update: impl FnOnce(WritePage<'_>) -> Result<(Update, T), Error>,
) -> Result<(Option<NewSegment>, T), Error> {
    let mut file = FileWriter::new(earlier.map(|earlier| earlier.file), append)?;
    let (Update { is_fresh, head, layout, page_count, addresses, numbered }, more) =
        update(&mut |number, page| Ok(file.put(number, page)?))?;
    let kept = earlier.filter(|_| !is_fresh);
    if !file.has_pages() && kept.is_some_and(|kept| *kept.head == head && kept.layout.edits.as_ref() == Some(&layout)) {
        return Ok((None, more));
    }
    file.counts[0] = page_count;
    write_link_values(&mut file, &head.link_values)?;
    let (mean_label_bytes, largest) = layout.sizes.summary();
    let layout = LabelingLayout {
        format: head.format.to_byte(),
        fingerprint: head.fingerprint,
        header: head.header,
        link_values: Vec::new(),
        mean_label_bytes,
        largest_label_bytes: largest as u64,
        label_pages: page_count,
        addresses: Array(write_array(&mut file, ADDRESSES, &addresses, kept.map(|kept| kept.file))?),
        numbered: Array(write_array(&mut file, NUMBERS, &numbered, kept.map(|kept| kept.file))?),
        edits: Some(layout),
    };
    Ok((Some(NewSegment { kept: file.finish(layout)?, link_values: head.link_values }), more))
}

/// Writes the pages of the array in a `section` that have `changes`, and gives the numbers of all.
fn write_array(
    file: &mut FileWriter<'_>,
    section: usize,
    changes: &ArrayChanges,
    earlier: Option<&PagedFile>,
) -> Result<Range<u32>, Error> {
    let (first, per_page) = (first_page(section), PAGE_ITEMS as usize);
    for page in changes.pages() {
        let number = first + page as u32;
        let stored = earlier
            .filter(|earlier| earlier.entry(number).is_some())
            .map(|earlier| earlier.read_one(number))
            .transpose()?;
        let mut items =
            Vec::from_iter(stored.unwrap_or_default().as_chunks().0.iter().map(|&item| u32::from_le_bytes(item)));
        items.resize(per_page.min(changes.count - page * per_page), NO_NODE);
        changes.apply(page, &mut items);
        file.put_compressed(number, &Vec::from_iter(items.into_iter().flat_map(u32::to_le_bytes)))?;
    }
    file.counts[section] = changes.count.div_ceil(per_page) as u32;
    Ok(first..first + file.counts[section])
}

/// Each value follows the gap from the link before it, so a link that comes or goes changes one page.
fn write_link_values(file: &mut FileWriter<'_>, LinkValues(values): &LinkValues) -> Result<(), Error> {
    let mut before = 0;
    for (number, values) in (first_page(LINK_VALUES)..).zip(values.chunks(PAGE_ITEMS as usize)) {
        let gaps = values.iter().map(|&(link, value)| (link - std::mem::replace(&mut before, link), value));
        file.put(number, &encode(Vec::from_iter(gaps))?)?;
    }
    Ok(())
}

pub(super) fn read_link_values(file: &PagedFile) -> Result<Vec<(LinkIndex, u64)>, Error> {
    let (mut values, mut link) = (Vec::new(), 0);
    for page in file.read(&Vec::from_iter(file.section(LINK_VALUES)))? {
        for (gap, value) in decode::<Vec<(LinkIndex, u64)>>(&page).map_err(|error| file.damaged(error))? {
            link = gap.wrapping_add(link);
            values.push((link, value));
        }
    }
    Ok(values)
}
