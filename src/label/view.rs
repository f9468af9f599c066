//! One node's label, as a view of borrowed bytes.

use std::fmt;
use std::sync::Arc;

use super::bytes::{ByteReader, put_number, put_slice};
use super::deferred::Deferred;
use super::error::{DecodeError, require};
use super::format::{Format, Scheme};
use super::frame::{Fingerprint, Frame, FrameKind};
use super::pieces::{Path, Piece, PieceTree, Pieces};
use super::set::LabelSet;

/// One node's label: the pieces on its path from the root, then the few bits that are its own.
///
/// A label comes from [`Label::parse`] or from a [`Labeling`](crate::Labeling). Decoders cannot tell which, so a
/// question by id reads exactly what a question by label reads.
#[derive(Clone)]
pub struct Label<'a> {
    pub(crate) format: Format,
    pub(crate) fingerprint: Fingerprint,
    pub(super) storage: Storage<'a>,
    pub(crate) own: &'a [u8],
}

/// Where a label's pieces are.
#[derive(Clone, Copy)]
pub(super) enum Storage<'a> {
    /// So many, each after its length.
    Bytes(usize, &'a [u8]),
    /// So many of the `second` end of a [link](super::link_label), which shares some with the `first`.
    Sharing { count: usize, second: &'a [u8], first: &'a [u8] },
    /// With the place for what follows from all labels of its labeling.
    Stored(&'a PieceTree, &'a [Path], &'a Deferred),
}

impl<'a> Label<'a> {
    /// Checks the frame of `bytes` and finds the pieces in them, without copying any.
    ///
    /// ```
    /// use lacuna::{Label, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let bytes = labeling.label("a").unwrap().to_bytes();
    /// assert_eq!(Some(Label::parse(&bytes)?), labeling.label("a"));
    /// assert!(Label::parse(&bytes[1..]).is_err());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`DecodeError::Damaged`] or [`DecodeError::UnknownVersion`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        let frame = Frame::open(bytes)?;
        require(frame.kind != FrameKind::Header, "it is a header, where a label is needed")?;
        require(frame.kind != FrameKind::Link, "it is a link's label, where a node's is needed")?;
        let mut body = ByteReader(frame.body);
        let (count, pieces) = (body.count()?, body.0);
        (0..count).try_for_each(|_| body.slice().map(drop))?;
        let storage = Storage::Bytes(count, pieces);
        Ok(Self { format: frame.format, fingerprint: frame.fingerprint, storage, own: body.0 })
    }

    /// The kind of question that this label answers.
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// assert_eq!(labeling.label("a").unwrap().scheme(), Scheme::Distance);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn scheme(&self) -> Scheme {
        self.format.scheme
    }

    /// The bytes that [`Label::parse`] reads.
    ///
    /// ```
    /// use lacuna::{Label, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let label = labeling.label("a").unwrap();
    /// assert_eq!(Label::parse(&label.to_bytes())?, label);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let pieces = self.pieces();
        let mut body = Vec::with_capacity(pieces.iter().map(|piece| piece.bytes.len() + 3).sum::<usize>() + 32);
        put_number(&mut body, pieces.len());
        pieces.iter().for_each(|piece| put_slice(&mut body, piece.bytes));
        body.extend(self.own);
        Frame { kind: FrameKind::Node, format: self.format, fingerprint: self.fingerprint, body: &body }.to_bytes()
    }

    /// The place for what follows from the labels of one labeling, if this label and the `others` are all of it.
    pub(crate) fn cache_with<'b>(&self, others: impl IntoIterator<Item = &'b Label<'b>>) -> Option<&'a Deferred> {
        let Storage::Stored(.., prepared) = self.storage else { return None };
        let is_beside =
            |other: &Label<'_>| matches!(other.storage, Storage::Stored(.., its) if std::ptr::eq(its, prepared));
        others.into_iter().all(is_beside).then_some(prepared)
    }

    pub(crate) fn pieces(&self) -> Pieces<'a> {
        let mut pieces = Pieces::new();
        self.last_pieces(usize::MAX, &mut pieces);
        pieces
    }

    /// Fills the empty `pieces` with at most so many from the end, in their order. The list is too
    /// large to return where time counts.
    #[inline]
    pub(crate) fn last_pieces(&self, most: usize, pieces: &mut Pieces<'a>) {
        match self.storage {
            Storage::Bytes(count, bytes) => {
                let mut reader = ByteReader(bytes);
                let all = (0..count).map_while(|_| reader.slice().ok());
                pieces.extend(all.skip(count.saturating_sub(most)).map(|bytes| Piece { bytes, cache_entry: None }));
            }
            Storage::Sharing { count, second, first } => {
                let (mut second, mut first) = (ByteReader(second), ByteReader(first));
                let all = (0..count).map_while(|_| match second.number().ok()? {
                    0 => second.slice().ok(),
                    moved => (0..moved).map_while(|_| first.slice().ok()).last(),
                });
                pieces.extend(all.skip(count.saturating_sub(most)).map(|bytes| Piece { bytes, cache_entry: None }));
            }
            Storage::Stored(tree, paths, _) => {
                tree.pieces_backward(paths, most, pieces);
                pieces.reverse();
            }
        }
    }
}

/// What the labels of one labeling have in common, in whatever page they are. An edit makes a new one.
#[derive(Debug, PartialEq)]
pub(crate) struct Edition {
    pub format: Format,
    pub fingerprint: Fingerprint,
    /// What the scheme works out from them for many questions, within a bound of its own.
    prepared: Deferred,
}

impl Edition {
    pub fn new(format: Format, fingerprint: Fingerprint) -> Self {
        Self { format, fingerprint, prepared: Deferred::default() }
    }

    /// The label in one `slot` of a `page`.
    #[inline]
    pub fn label<'a>(&'a self, page: &'a LabelSet, slot: usize) -> Label<'a> {
        let storage = Storage::Stored(&page.tree, page.paths.get(slot), &self.prepared);
        Label { format: self.format, fingerprint: self.fingerprint, storage, own: page.owns.get(slot) }
    }
}

/// Keeps the page of a label in memory.
pub(crate) struct PagedLabel {
    pub page: Arc<LabelSet>,
    pub slot: usize,
}

/// A label in a labeling that is in memory, or in a page that is kept for it.
pub(crate) enum Loaded<'a> {
    InMemory(Label<'a>),
    Paged(PagedLabel, &'a Edition),
}

impl Loaded<'_> {
    pub fn label(&self) -> Label<'_> {
        match self {
            Self::InMemory(label) => label.clone(),
            Self::Paged(paged, edition) => edition.label(&paged.page, paged.slot),
        }
    }
}

impl PartialEq for Label<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.to_bytes() == other.to_bytes()
    }
}

impl Eq for Label<'_> {}

impl fmt::Debug for Label<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Label").field(&super::to_text(&self.to_bytes())).finish()
    }
}
