//! A link's label: the labels of its two ends, and a list of all links between them.
//!
//! ```text
//! first end:   its count of pieces, each piece, its own bytes
//! second end:  the same; but each piece follows a 0, or is a count of the first end's pieces to move on by
//! links:       this link's position, the count of links, and for each its two ways and its value
//! ```

use super::bytes::{ByteReader, put_number, put_slice};
use super::error::{DecodeError, require};
use super::frame::{Frame, FrameKind};
use super::link_table::LinkIndex;
use super::view::{Label, Storage};
use crate::nodes::Node;

/// How far ahead among the first end's pieces a piece of the second is looked for.
const LOOK_AHEAD: usize = 256;

/// One of the links between two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ParallelLink {
    /// Whether it leads from the first end to the second, and back.
    pub ways: [bool; 2],
    /// See [`LinkValues`].
    pub value: u64,
}

/// What a scheme must know of the links that are parallel to another in the same direction, sorted by link: for distance the
/// bits of the weight, and for a formula [its kinds and its length](crate::logic::LinkFacts::value). Any other link has the value 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LinkValues(pub Vec<(LinkIndex, u64)>);

impl LinkValues {
    pub fn of(&self, link: LinkIndex) -> u64 {
        self.0.binary_search_by_key(&link, |&(link, _)| link).map_or(0, |position| self.0[position].1)
    }
}

/// One link's label. It fails that link alone, and leaves any parallel ones.
///
/// It comes from [`LinkLabel::parse`], or from [`Labeling::link_label`](crate::Labeling::link_label).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkLabel<'a> {
    pub(crate) ends: [Label<'a>; 2],
    /// All links between the ends, in either direction, this one included.
    pub(crate) parallel: Vec<ParallelLink>,
    /// This link's position in `parallel`.
    pub(crate) position: usize,
}

impl<'a> LinkLabel<'a> {
    /// The label of `link`, which has these `ends`. `with_ends` gives the links that have two ends in that order.
    pub(crate) fn new<E>(
        link: LinkIndex,
        (ends, directed): ([Node; 2], bool),
        values: &LinkValues,
        label: impl Fn(Node) -> Result<Label<'a>, E>,
        with_ends: impl Fn([Node; 2]) -> Result<std::ops::Range<LinkIndex>, E>,
    ) -> Result<Self, E> {
        let [low, high] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        let forward = with_ends([low, high])?.map(|link| (link, [true, !directed]));
        let links = Vec::from_iter(forward.chain(with_ends([high, low])?.map(|link| (link, [false, true]))));
        let position = links.iter().take_while(|(other, _)| *other != link).count();
        let parallel = links.into_iter().map(|(link, ways)| ParallelLink { ways, value: values.of(link) }).collect();
        Ok(Self { ends: [label(low)?, label(high)?], parallel, position })
    }

    /// Checks the frame of `bytes` and finds the pieces in them, without copying any.
    ///
    /// ```
    /// use lacuna::{DecodeError, LinkLabel};
    ///
    /// assert!(matches!(LinkLabel::parse(b"no label"), Err(DecodeError::Damaged(_))));
    /// ```
    ///
    /// # Errors
    /// [`DecodeError::Damaged`] or [`DecodeError::UnknownVersion`].
    pub fn parse(bytes: &'a [u8]) -> Result<Self, DecodeError> {
        const MALFORMED: &str = "its link is malformed";
        let Frame { kind, format, fingerprint, body } = Frame::open(bytes)?;
        require(kind == FrameKind::Link, "it is a node's label or a header, where a link's label is needed")?;
        let mut body = ByteReader(body);
        let (first_count, first) = (body.count()?, body.0);
        (0..first_count).try_for_each(|_| body.slice().map(drop))?;
        let (first_own, count, second, mut passed) = (body.slice()?, body.count()?, body.0, 0_usize);
        for _ in 0..count {
            match body.number()? {
                0 => drop(body.slice()?),
                moved => passed = passed.saturating_add(moved),
            }
        }
        let end = |storage, own| Label { format, fingerprint, storage, own };
        let ends = [
            end(Storage::Bytes(first_count, first), first_own),
            end(Storage::Sharing { count, second, first }, body.slice()?),
        ];

        let (position, mut parallel) = (body.number()?, Vec::new());
        for _ in 0..body.count()? {
            let [flags] = body.array()?;
            let value = if flags & 4 == 0 { 0 } else { u64::from_le_bytes(body.array()?) };
            parallel.push(ParallelLink { ways: [flags & 1 != 0, flags & 2 != 0], value });
        }
        require(passed <= first_count && position < parallel.len() && body.0.is_empty(), MALFORMED)?;
        Ok(Self { ends, parallel, position })
    }

    /// The bytes that [`LinkLabel::parse`] reads.
    ///
    /// ```
    /// use lacuna::{LinkLabel, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 1.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let label = network.labeling("distance")?.link_label("1").unwrap();
    /// assert_eq!(LinkLabel::parse(&label.to_bytes())?, label);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let ([first, second], mut body) = (self.ends.each_ref().map(Label::pieces), Vec::new());
        put_number(&mut body, first.len());
        first.iter().for_each(|piece| put_slice(&mut body, piece.bytes));
        put_slice(&mut body, self.ends[0].own);

        put_number(&mut body, second.len());
        let mut ahead = first.as_slice();
        for piece in &second {
            let moved =
                ahead.iter().take(LOOK_AHEAD).position(|other| other.bytes == piece.bytes).map_or(0, |at| at + 1);
            put_number(&mut body, moved);
            ahead = &ahead[moved..];
            if moved == 0 {
                put_slice(&mut body, piece.bytes);
            }
        }
        put_slice(&mut body, self.ends[1].own);

        put_number(&mut body, self.position);
        put_number(&mut body, self.parallel.len());
        for &ParallelLink { ways, value } in &self.parallel {
            body.push(u8::from(ways[0]) | u8::from(ways[1]) << 1 | u8::from(value != 0) << 2);
            body.extend(value.to_le_bytes().into_iter().filter(|_| value != 0));
        }
        Frame { kind: FrameKind::Link, format: self.ends[0].format, fingerprint: self.ends[0].fingerprint, body: &body }
            .to_bytes()
    }
}
