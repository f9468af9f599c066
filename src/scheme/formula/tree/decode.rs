//! Joins the named nodes' summaries up to the root.

use std::collections::BTreeSet;

use super::super::engine::{JoinSpec, Summary, Types};
use super::super::header::Header;
use super::super::question::MarkedQuestion;
use super::ends::{End, FailedLinks};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Piece, require};

/// What a marked part costs, for the room that it and its summary take.
const PART_STEPS: usize = 32;

const MISFIT: &str = "its pieces do not fit together";

/// A part that holds a named node.
#[derive(Default)]
struct Marked<'a> {
    /// For each half that holds one too: its position, and the piece that leads there.
    halves: [Option<(usize, &'a [u8])>; 2],
    /// If the part is one node: its mark in the question, and the tests that it passes.
    node: Option<(usize, Vec<bool>)>,
}

/// The marked parts of one tree, each after its parent.
#[derive(Default)]
pub(in super::super) struct Paths<'a>(Vec<Marked<'a>>);

impl<'a> Paths<'a> {
    /// Adds the `path` of a node that passes `tests`. Returns the mark that it already has, or else `mark`.
    pub fn add(
        &mut self,
        budget: &Budget<'_>,
        path: &[Piece<'a>],
        tests: Vec<bool>,
        mark: usize,
    ) -> Result<usize, DecodeError> {
        const DISAGREES: &str = "it disagrees with another label of its labeling";
        let mut part = 0;
        budget.spend(path.len() + if self.0.is_empty() { 2 * PART_STEPS } else { 0 })?;
        self.0.resize_with(self.0.len().max(1), Marked::default);
        for &Piece { bytes: piece, .. } in path {
            let (side, next) = (BitReader::new(piece).index(2)?, self.0.len());
            let (half, known) = *self.0[part].halves[side].get_or_insert((next, piece));
            require(known == piece, DISAGREES)?;
            budget.spend(if half == next { PART_STEPS } else { 0 })?;
            self.0.resize_with(next.max(half + 1), Marked::default);
            part = half;
        }
        let (mark, known) = self.0[part].node.get_or_insert_with(|| (mark, tests.clone()));
        require(*known == tests, DISAGREES).map(|()| *mark)
    }

    /// The summary of the root in `question`. The failed links that the tree has go into `found`.
    pub fn summary(
        &self,
        types: &mut Types<'_>,
        header: &Header,
        question: &MarkedQuestion,
        found: &mut BTreeSet<(usize, usize)>,
    ) -> Result<Summary, DecodeError> {
        let marks = BTreeSet::from_iter(self.0.iter().filter_map(|part| Some(part.node.as_ref()?.0)));
        types.spend(question.failed_links.len())?;
        let inside = question.failed_links.keys().filter(|(one, other)| marks.contains(one) && marks.contains(other));
        let mut failed_links = FailedLinks::new(inside.copied().collect(), question);

        // Going backward meets both halves before their join.
        let mut done: Vec<Option<Joined>> = self.0.iter().map(|_| None).collect();
        for (position, part) in self.0.iter().enumerate().rev() {
            done[position] = Some(match &part.node {
                Some((mark, tests)) => {
                    require(part.halves == [None, None], MISFIT)?;
                    let role = question.roles.get(mark).copied().unwrap_or_default();
                    let ends = failed_links.ends_of(*mark);
                    let summary = match role.failed {
                        true => Summary::empty(types),
                        false => Summary::of_node(types, (!ends.is_empty()).into(), tests, role.variables)?,
                    };
                    Joined { summary, classes: 1, ends }
                }
                None => {
                    let (_, piece) = part.halves.into_iter().flatten().next().ok_or(DecodeError::Damaged(MISFIT))?;
                    let halves = part.halves.map(|half| done[half?.0].take());
                    join(types, &mut failed_links, header, piece, halves)?
                }
            });
        }
        found.extend(failed_links.found);
        done.into_iter().next().flatten().map(|root| root.summary).ok_or(DecodeError::Damaged(MISFIT))
    }
}

/// A part's summary in this question.
struct Joined {
    summary: Summary,
    /// How many stored classes the part has.
    classes: usize,
    ends: Vec<End>,
}

/// Joins the `halves` of a part. A half that holds no named node is read from `piece`.
fn join(
    types: &mut Types<'_>,
    failed_links: &mut FailedLinks<'_>,
    header: &Header,
    piece: &[u8],
    halves: [Option<Joined>; 2],
) -> Result<Joined, DecodeError> {
    let mut reader = BitReader::new(piece);
    reader.skip(1)?;
    let spec = JoinSpec::read(&mut reader, header)?;
    let mut half = |marked: Option<Joined>, classes: usize| match marked {
        Some(marked) => require(marked.classes == classes, MISFIT).map(|()| marked),
        None => Ok(Joined { summary: Summary::read(types, classes, &mut reader)?, classes, ends: Vec::new() }),
    };
    let [left, right] = halves;
    let (left, right, classes) = (half(left, spec.sides[0])?, half(right, spec.sides[1])?, spec.joined());
    let (spec, ends) = failed_links.refine(types, spec, [left.ends, right.ends])?;
    Ok(Joined { summary: Summary::join(types, &spec, &left.summary, &right.summary)?, classes, ends })
}
