//! The ends and the id of every link. As [`Ids`] does for nodes, it leads from an id to a label; no decoder reads it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use super::bytes::{ByteReader, put_number, put_slice};
use super::error::{DecodeError, require};
use crate::nodes::{Ids, Node, plain_number};

/// A link's position in its [`LinkTable`].
pub(crate) type LinkIndex = u32;

/// What follows a two-way row's id in the id of its way back.
pub(crate) const BACK: &str = ":back";

/// What stands before the number of a link whose place in its file is not known.
const MERGED: &str = "merged-";

/// Where a link stands in its file. Rows order as the file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Row(pub u32);

impl Row {
    /// `number` counts from 1. A link `is_reversed` if the file has its ends in the other order.
    pub fn new(number: u32, is_reversed: bool) -> Self {
        Self(number << 1 | u32::from(is_reversed))
    }

    pub fn number(self) -> u32 {
        self.0 >> 1
    }

    pub fn is_reversed(self) -> bool {
        self.0 & 1 == 1
    }

    /// The id of its link, in a graph whose links have none of their own.
    pub fn id(self, directed: bool, is_merged: bool) -> String {
        match is_merged {
            true => format!("{MERGED}{}", self.number()),
            false => format!("{}{}", self.number(), if directed && self.is_reversed() { BACK } else { "" }),
        }
    }
}

/// Where the ids of links come from.
#[derive(Debug, PartialEq)]
pub(crate) enum LinkIds {
    /// Each is its row's number.
    Rows,
    /// The file's own, in the order of the table.
    Own(Ids),
    /// The graph was stored with its parallel links merged. The ids cannot be taken for the file's.
    Merged,
}

impl LinkIds {
    /// The [kind](Self::kind) of a file's own.
    pub const OWN: u8 = 1;

    /// The byte that stands for it in a file.
    pub fn kind(&self) -> u8 {
        match self {
            Self::Rows => 0,
            Self::Own(_) => Self::OWN,
            Self::Merged => 2,
        }
    }

    /// Those of a `kind`, where `own` reads a file's own.
    pub fn of_kind<E>(kind: u8, own: impl FnOnce() -> Result<Ids, E>) -> Result<Self, E> {
        Ok(match kind {
            0 => Self::Rows,
            Self::OWN => Self::Own(own()?),
            _ => Self::Merged,
        })
    }
}

/// The links of a graph, sorted by their ends and then by their rows.
#[derive(Debug)]
pub(crate) struct LinkTable {
    pub directed: bool,
    /// An undirected link has its lower end first.
    pub ends: Vec<[Node; 2]>,
    pub rows: Vec<Row>,
    pub ids: LinkIds,
    by_row: OnceLock<Vec<LinkIndex>>,
}

impl LinkTable {
    pub fn new(directed: bool, ends: Vec<[Node; 2]>, rows: Vec<Row>, ids: LinkIds) -> Self {
        Self { directed, ends, rows, ids, by_row: OnceLock::new() }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The links that have just these `ends`, in this order.
    pub fn with_ends(&self, ends: [Node; 2]) -> Range<LinkIndex> {
        let start = self.ends.partition_point(|other| *other < ends);
        start as LinkIndex..(start + self.ends[start..].partition_point(|other| *other == ends)) as LinkIndex
    }

    /// The runs of links that have the same ends.
    pub fn runs(&self) -> impl Iterator<Item = Range<LinkIndex>> {
        self.ends.chunk_by(PartialEq::eq).scan(0, |end, run| {
            let start = std::mem::replace(end, *end + run.len() as LinkIndex);
            Some(start..*end)
        })
    }

    /// The links that have the same ends as another.
    pub fn parallel_links(&self) -> impl Iterator<Item = LinkIndex> {
        self.runs().filter(|run| run.len() > 1).flatten()
    }

    /// All links, in the order of the file.
    pub fn by_row(&self) -> &[LinkIndex] {
        self.by_row.get_or_init(|| {
            let mut links = Vec::from_iter(0..self.len() as LinkIndex);
            links.sort_by_key(|&link| self.rows[link as usize]);
            links
        })
    }

    pub fn id(&self, link: LinkIndex) -> Cow<'_, str> {
        match &self.ids {
            LinkIds::Own(ids) => ids.id(link).into(),
            other => self.rows[link as usize].id(self.directed, matches!(other, LinkIds::Merged)).into(),
        }
    }

    pub fn find(&self, id: &str) -> Option<LinkIndex> {
        if let LinkIds::Own(ids) = &self.ids {
            return ids.node(id);
        }
        let (links, plain) = (self.by_row(), plain_number(id).filter(|_| self.ids == LinkIds::Rows));
        // Most files leave no row out, and a table of weights looks up every link.
        if let Some(&link) = plain.and_then(|number| links.get((number as usize).wrapping_sub(1))) {
            let row = self.rows[link as usize];
            if Some(row.number()) == plain && !(self.directed && row.is_reversed()) {
                return Some(link);
            }
        }
        let number: u32 = id.trim_start_matches(MERGED).trim_end_matches(BACK).parse().ok()?;
        let first = links.partition_point(|&link| self.rows[link as usize].number() < number);
        links[first..].iter().copied().take(2).find(|&link| self.id(link) == id)
    }

    /// The table as a bundle and the store hold it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut out, mut before) = (Self::start_bytes(self.directed, self.ids.kind(), self.len()), 0);
        self.ends.iter().zip(&self.rows).for_each(|(&ends, &row)| Self::write_link((ends, row), &mut before, &mut out));
        if let LinkIds::Own(ids) = &self.ids {
            ids.iter().for_each(|id| put_slice(&mut out, id.as_bytes()));
        }
        out
    }

    /// What comes before the links.
    pub fn start_bytes(directed: bool, kind_of_ids: u8, count: usize) -> Vec<u8> {
        let mut out = vec![u8::from(directed), kind_of_ids];
        put_number(&mut out, count);
        out
    }

    /// Writes a link, given the first end of the one `before` it.
    pub fn write_link(([from, to], Row(row)): ([Node; 2], Row), before: &mut Node, out: &mut Vec<u8>) {
        let gap = from.wrapping_sub(std::mem::replace(before, from));
        [gap, to, row].into_iter().for_each(|field| put_number(out, field as usize));
    }

    /// Reads what [`Self::to_bytes`] wrote for a graph of so many `nodes`.
    pub fn from_bytes(bytes: &[u8], nodes: usize) -> Result<Self, DecodeError> {
        const MALFORMED: &str = "its table of links is malformed";
        let mut reader = ByteReader(bytes);
        let ([directed, kind], count) = (reader.array()?, reader.count()?);
        let (mut ends, mut rows, mut from) = (Vec::with_capacity(count), Vec::with_capacity(count), 0);
        for _ in 0..count {
            let [gap, to, row] = [reader.number()?, reader.number()?, reader.number()?];
            from += gap;
            require(from < nodes && to < nodes && (from < to || directed == 1 && to < from), MALFORMED)?;
            ends.push([from as Node, to as Node]);
            rows.push(Row(row as u32));
        }
        let ids = LinkIds::of_kind(kind, || reader.ids(count))?;
        require(ends.is_sorted() && reader.0.is_empty(), MALFORMED)?;
        Ok(Self::new(directed == 1, ends, rows, ids))
    }
}

impl PartialEq for LinkTable {
    fn eq(&self, other: &Self) -> bool {
        (self.directed, &self.ends, &self.rows, &self.ids) == (other.directed, &other.ends, &other.rows, &other.ids)
    }
}
