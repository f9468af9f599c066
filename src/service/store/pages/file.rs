//! A file of numbered pages, each with a checksum. It is a list of *segments*, which never change: a build writes the first, and
//! an edit adds one with the pages that it has changed.
//!
//! ```text
//! pages     end to end
//! index     in bincode: each page's length and XXH3, the layout that says what the pages mean, each page's number, and how
//!           many pages each section has
//! trailer   the index's length and its XXH3, in 8 little-endian bytes each
//! ```
//!
//! The highest bits of a page's number are its *section*. In store format 5 an index ends after the layout, and the pages are
//! numbered in their order.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bincode::{Decode, Encode};
use xxhash_rust::xxh3::xxh3_64;

use super::cache::{PageCache, Slots};
use super::source::Source;
use crate::error::{Code, Error};
use crate::service::store::error::{StoreError, damaged};
use crate::service::store::records::decode_padded;

const TRAILER_BYTES: u64 = 16;

/// So many pages of a long run are read at once.
const AT_ONCE: usize = 32;

pub(super) const SECTIONS: usize = 4;
const INDEX_BITS: u32 = 30;

pub(super) fn first_page(section: usize) -> u32 {
    (section as u32) << INDEX_BITS
}

/// The section of the page `number`, and its index there.
#[inline]
pub(super) fn place_of(number: u32) -> (usize, u32) {
    ((number >> INDEX_BITS) as usize, number % (1 << INDEX_BITS))
}

thread_local! {
    /// While this thread must not wait for a page, whether it has missed one.
    static HAS_MISSED: Cell<Option<bool>> = const { Cell::new(None) };
    static UNPACKER: RefCell<zstd::bulk::Decompressor<'static>> = RefCell::default();
}

/// The result of `work`, or `None` if it needs a page that is not in the cache. It then stops without reading that.
pub(crate) fn only_cached<T>(work: impl FnOnce() -> T) -> Option<T> {
    /// Lets the thread wait again, even after a panic.
    struct Reset;

    impl Drop for Reset {
        fn drop(&mut self) {
            HAS_MISSED.set(None);
        }
    }

    let _reset = Reset;
    HAS_MISSED.set(Some(false));
    Some(work()).filter(|_| HAS_MISSED.get() == Some(false))
}

/// Comes before work that the cache would have spared. It ends what runs in [`only_cached`].
pub(super) fn may_wait() -> Result<(), Error> {
    if HAS_MISSED.get().is_none() {
        return Ok(());
    }
    HAS_MISSED.set(Some(true));
    Err(Error::new(Code::Unavailable, "a page is not in the cache"))
}

#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub(super) struct PageRecord {
    pub length: u32,
    /// Its length before zstd, if it is compressed.
    pub unpacked: Option<u32>,
    pub checksum: u64,
}

impl PageRecord {
    /// About what the page takes in a segment, with its part of the index.
    pub fn bytes(self) -> u64 {
        u64::from(self.length) + 16
    }
}

/// Where a page is.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub record: PageRecord,
    pub segment: u8,
    offset: u64,
}

pub(super) struct PagedFile {
    pub segments: Vec<Arc<dyn Source>>,
    sections: [Vec<Entry>; SECTIONS],
    cached: [Slots<[u8]>; SECTIONS],
    damage: OnceLock<String>,
}

/// The places in the cache that a file takes when it is opened.
#[derive(Clone, Copy)]
pub(super) enum Cache<'a> {
    New(&'a Arc<PageCache>),
    /// Another version. The pages that are the same in both stay in the cache.
    SharedWith(&'a PagedFile),
}

/// Lays the pages of a `segment`, which follows so many `earlier` ones, over their `sections`. Gives its layout.
fn read_index<L: Decode<()>>(
    segment: &dyn Source,
    earlier: usize,
    sections: &mut [Vec<Entry>; SECTIONS],
) -> Result<L, StoreError> {
    let lost = || damaged("its index is missing or has changed");
    let end = segment.length().checked_sub(TRAILER_BYTES).ok_or_else(lost)?;
    let trailer = segment.read_one(end..segment.length())?;
    let &[length, checksum] = trailer.as_chunks().0 else { return Err(lost()) };
    let start = end.checked_sub(u64::from_le_bytes(length)).filter(|&start| start < end).ok_or_else(lost)?;
    let index = Some(segment.read_one(start..end)?).filter(|index| xxh3_64(index).to_le_bytes() == checksum);
    let (records, layout, mut numbers, mut counts): (Vec<PageRecord>, L, Vec<u32>, Vec<u32>) =
        decode_padded(&index.ok_or_else(lost)?)?;
    if counts.is_empty() {
        (numbers, counts) = ((0..records.len() as u32).collect(), vec![records.len() as u32, 0, 0, 0]);
    }
    let (segment, mut offset) = (u8::try_from(earlier).map_err(|_| lost())?, 0);
    let unused = Entry { record: PageRecord { length: 0, unpacked: None, checksum: xxh3_64(&[]) }, segment, offset };
    for (section, count) in sections.iter_mut().zip(counts) {
        // A segment that adds a page has it, so this is a bound on what to allocate.
        section.resize((count as usize).min(section.len() + records.len()), unused);
    }
    for (record, (section, index)) in records.into_iter().zip(numbers.into_iter().map(place_of)) {
        *sections[section].get_mut(index as usize).ok_or_else(lost)? = Entry { record, segment, offset };
        offset += u64::from(record.length);
    }
    if offset == start { Ok(layout) } else { Err(lost()) }
}

impl PagedFile {
    /// The file of these `segments`, and its layout. It reads only their indexes.
    pub fn open<L: Decode<()>>(segments: Vec<Arc<dyn Source>>, cached: Cache<'_>) -> Result<(Self, L), StoreError> {
        let (mut sections, mut layout) = Default::default();
        for (earlier, segment) in segments.iter().enumerate() {
            layout = Some(read_index(&**segment, earlier, &mut sections)?);
        }
        Ok((Self::new(segments, sections, cached), Option::ok_or(layout, damaged("it has no segment"))?))
    }

    /// The version in which a new `segment` follows so many `kept` ones of this.
    pub fn next<L: Decode<()>>(&self, kept: usize, segment: Arc<dyn Source>) -> Result<(Self, L), StoreError> {
        let mut sections = self.sections.clone();
        let layout = read_index(&*segment, kept, &mut sections)?;
        Ok((Self::new([&self.segments[..kept], &[segment]].concat(), sections, Cache::SharedWith(self)), layout))
    }

    fn new(segments: Vec<Arc<dyn Source>>, sections: [Vec<Entry>; SECTIONS], cached: Cache<'_>) -> Self {
        let cached = std::array::from_fn(|section| match cached {
            Cache::New(cache) => Slots::new(cache.clone(), sections[section].len()),
            Cache::SharedWith(other) => other.cached[section].next(sections[section].len()),
        });
        Self { segments, sections, cached, damage: OnceLock::new() }
    }

    pub fn cache(&self) -> &Arc<PageCache> {
        self.cached[0].cache()
    }

    /// Whether its bytes come over a network. Damage there can be mended while the file is open.
    pub fn is_remote(&self) -> bool {
        self.segments[0].is_remote()
    }

    /// The numbers of the pages in one `section`.
    pub fn section(&self, section: usize) -> Range<u32> {
        first_page(section)..first_page(section) + self.sections[section].len() as u32
    }

    pub fn entry(&self, number: u32) -> Option<&Entry> {
        let (section, index) = place_of(number);
        self.sections[section].get(index as usize)
    }

    /// Each page's number, and where it is.
    pub fn entries(&self) -> impl Iterator<Item = (u32, &Entry)> {
        (0..SECTIONS).flat_map(|section| self.section(section).zip(&self.sections[section]))
    }

    /// That of the page `number`; 0 if there is none.
    pub fn checksum(&self, number: u32) -> u64 {
        self.entry(number).map_or(0, |entry| entry.record.checksum)
    }

    /// The error for damage with this `cause`. A local file counts as damaged from now on.
    #[cold]
    pub fn damaged(&self, cause: impl Display) -> Error {
        if self.is_remote() {
            return damaged(cause).into();
        }
        if self.damage.set(cause.to_string()).is_ok() {
            tracing::error!("a stored graph or labeling is damaged: {cause}");
        }
        Error::new(
            Code::NotReady,
            format_args!("what this reads is damaged: {cause}; the graph's document says what to do"),
        )
    }

    pub fn damage(&self) -> Option<&str> {
        self.damage.get().map(String::as_str)
    }

    /// Reads and checks some pages at once, past the cache.
    pub fn read(&self, numbers: &[u32]) -> Result<Vec<Vec<u8>>, Error> {
        if !numbers.is_empty() {
            may_wait()?;
        }
        let unpack = |(page, &number): (Vec<u8>, &u32)| match self.entry(number).and_then(|entry| entry.record.unpacked)
        {
            Some(length) => UNPACKER
                .with_borrow_mut(|zstd| zstd.decompress(&page, length as usize))
                .map_err(|error| self.damaged(error)),
            None => Ok(page),
        };
        self.read_stored(numbers)?.into_iter().zip(numbers).map(unpack).collect()
    }

    /// The same without unpacking them.
    pub fn read_stored(&self, numbers: &[u32]) -> Result<Vec<Vec<u8>>, Error> {
        let found = numbers.iter().map(|&number| self.entry(number)).collect::<Option<Vec<_>>>();
        let found = found.ok_or_else(|| self.damaged("it names a page that it does not have"))?;
        let mut wanted = Vec::from_iter((0..found.len()).filter(|&position| found[position].record.length > 0));
        wanted.sort_by_key(|&position| found[position].segment);
        let read = |positions: &[usize]| {
            let ranges = positions
                .iter()
                .map(|&position| found[position])
                .map(|entry| entry.offset..entry.offset + u64::from(entry.record.length));
            self.segments[usize::from(found[positions[0]].segment)].read(&Vec::from_iter(ranges))
        };
        let by_segment = Vec::from_iter(wanted.chunk_by(|&one, &other| found[one].segment == found[other].segment));
        let read: Result<Vec<_>, _> = match by_segment.len() > 1 && self.is_remote() {
            // All segments are asked in one round.
            true => std::thread::scope(|scope| {
                let threads =
                    Vec::from_iter(by_segment.into_iter().map(|positions| scope.spawn(move || read(positions))));
                threads
                    .into_iter()
                    .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .collect()
            }),
            false => by_segment.into_iter().map(read).collect(),
        };
        let read = read.map_err(|error| match error {
            StoreError::Damaged(cause) => self.damaged(cause),
            other => other.into(),
        })?;
        let mut pages = vec![Vec::new(); numbers.len()];
        for (position, page) in wanted.into_iter().zip(read.into_iter().flatten()) {
            if xxh3_64(&page) != found[position].record.checksum {
                return Err(self.damaged(format_args!("page {} fails its checksum", numbers[position])));
            }
            pages[position] = page;
        }
        Ok(pages)
    }

    pub fn read_one(&self, number: u32) -> Result<Vec<u8>, Error> {
        Ok(self.read(&[number])?.swap_remove(0))
    }

    /// Each of some `pages`, past the cache.
    pub fn each(&self, pages: Range<u32>) -> impl Iterator<Item = Result<Vec<u8>, Error>> {
        pages.map(|number| self.read_one(number))
    }

    /// Brings some pages into the cache at once.
    pub fn prefetch(&self, numbers: impl IntoIterator<Item = u32>) -> Result<(), Error> {
        let missing = distinct(numbers.into_iter().filter(|&number| !self.has(number)));
        self.read(&missing)?.into_iter().zip(missing).for_each(|(page, number)| drop(self.keep(number, page.into())));
        Ok(())
    }

    pub fn has(&self, number: u32) -> bool {
        self.in_cache(number).is_some()
    }

    /// The page `number`, if the cache has it for this version or for one in which it is the same.
    fn in_cache(&self, number: u32) -> Option<Arc<[u8]>> {
        let (section, index) = place_of(number);
        let of_another = || self.cached[section].of_any_version(index, self.checksum(number));
        self.cached[section].get(index).or_else(|| Some(self.keep(number, of_another()?.0)))
    }

    /// What `find` finds in a page, through the cache. A page without it is damaged.
    #[inline]
    pub fn find_in<T>(&self, number: u32, find: impl Fn(&[u8]) -> Option<T>) -> Result<T, Error> {
        let (section, index) = place_of(number);
        let found = match self.cached[section].read(index, |page| find(page)) {
            Some(found) => found,
            None => find(&self.fetch(number)?),
        };
        found.ok_or_else(|| self.damaged(format_args!("page {number} lacks what it should hold")))
    }

    /// A remote page that follows two cached ones is most likely part of a long run, so the next ones come with it.
    #[cold]
    fn fetch(&self, number: u32) -> Result<Arc<[u8]>, Error> {
        if self.is_remote() && !self.has(number) && [1, 2].into_iter().all(|back| self.has(number.wrapping_sub(back))) {
            self.prefetch((number..self.section(place_of(number).0).end).take(AT_ONCE))?;
        }
        self.in_cache(number).map_or_else(|| Ok(self.keep(number, self.read_one(number)?.into())), Ok)
    }

    fn keep(&self, number: u32, page: Arc<[u8]>) -> Arc<[u8]> {
        let ((section, index), bytes) = (place_of(number), page.len());
        self.cached[section].insert(index, (page, [self.checksum(number), 0]), bytes)
    }

    /// Reads all pages, to find any damage.
    pub fn verify(&self) -> Result<(), Error> {
        let numbers = Vec::from_iter(self.entries().map(|(number, _)| number));
        numbers.chunks(AT_ONCE).try_for_each(|numbers| self.read(numbers).map(drop))
    }
}

/// In rising order.
pub(super) fn distinct(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
