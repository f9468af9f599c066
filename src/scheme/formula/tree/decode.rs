//! Joins the named nodes' summaries up to the root.

use std::collections::BTreeSet;

use super::super::engine::{Class, JoinKind, JoinSpec, Leaf};
use super::super::question::{MarkedQuestion, Role};
use super::cache::{Joins, Parsed, PieceId, SummaryId};
use super::ends::{End, FailedLinks};
use super::standing::{StandingPart, StandingTree};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Piece, require};
use crate::logic::LinkFacts;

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
            require(std::ptr::eq(known, piece) || known == piece, DISAGREES)?;
            budget.spend(if half == next { PART_STEPS } else { 0 })?;
            self.0.resize_with(next.max(half + 1), Marked::default);
            part = half;
        }
        let (mark, known) = self.0[part].node.get_or_insert_with(|| (mark, tests.clone()));
        require(*known == tests, DISAGREES).map(|()| *mark)
    }

    /// The summary of the root in `question`, on top of a scenario's `standing` parts. The failed links that the tree has go
    /// into `found`.
    pub fn summary(
        &self,
        joins: &mut Joins<'_>,
        (question, standing): (&MarkedQuestion, Option<&StandingTree>),
        found: &mut BTreeSet<(usize, usize)>,
    ) -> Result<SummaryId, DecodeError> {
        let mut walk = self.walk(joins, question, standing)?;
        let root = walk.take(0)?;
        found.extend(walk.failed_links.found);
        Ok(root.summary)
    }

    /// The summary of each part, in a `question` whose nodes have all failed.
    pub fn standing(&self, joins: &mut Joins<'_>, question: &MarkedQuestion) -> Result<StandingTree, DecodeError> {
        let mut walk = self.walk(joins, question, None)?;
        let part = |(position, part): (usize, &Marked<'_>)| {
            Ok(StandingPart { halves: part.halves.map(|half| Some(half?.0)), summary: walk.take(position)?.summary })
        };
        self.0.iter().enumerate().map(part).collect::<Result<_, _>>().map(StandingTree)
    }

    /// Joins all parts.
    fn walk<'w, 'h>(
        &'w self,
        joins: &'w mut Joins<'h>,
        question: &'w MarkedQuestion,
        standing: Option<&'w StandingTree>,
    ) -> Result<Walk<'w, 'h>, DecodeError> {
        let marks = || BTreeSet::from_iter(self.0.iter().filter_map(|part| Some(part.node.as_ref()?.0)));
        let marks = if question.failed_links.is_empty() { BTreeSet::new() } else { marks() };
        joins.types.spend(question.failed_links.len())?;
        let inside = question.failed_links.keys().filter(|(one, other)| marks.contains(one) && marks.contains(other));
        let failed_links = FailedLinks::new(inside.copied().collect(), question);
        let standing = standing.map(|tree| self.beside(tree)).unwrap_or_default();
        let mut walk =
            Walk { parts: &self.0, joins, question, standing, failed_links, terminals: Vec::new(), done: Vec::new() };
        if !walk.failed_links.is_empty() {
            walk.find_terminals()?;
        }
        // Going backward meets both halves before their join.
        walk.done.resize_with(self.0.len(), || None);
        for (position, part) in self.0.iter().enumerate().rev() {
            match part.node {
                Some(_) => require(part.halves == [None, None], MISFIT)?,
                None => walk.done[position] = Some(walk.join(position)?),
            }
        }
        Ok(walk)
    }

    /// For each part that is in a scenario's `tree` too, the summaries that its halves have there.
    fn beside(&self, StandingTree(tree): &StandingTree) -> Vec<Option<[Option<SummaryId>; 2]>> {
        let mut same = vec![None; self.0.len()];
        same[0] = Some(0);
        for (position, part) in self.0.iter().enumerate() {
            let Some(standing) = same[position].map(|same: usize| tree[same]) else { continue };
            part.halves
                .iter()
                .zip(standing.halves)
                .for_each(|(half, its)| half.iter().for_each(|half| same[half.0] = its));
        }
        same.into_iter().map(|same| Some(tree[same?].halves.map(|half| Some(tree[half?].summary)))).collect()
    }
}

impl<'a> Marked<'a> {
    /// A piece that has the join of its halves.
    fn piece(&self) -> Result<&'a [u8], DecodeError> {
        self.halves.into_iter().flatten().next().map(|(_, piece)| piece).ok_or(DecodeError::Damaged(MISFIT))
    }
}

/// A part's summary in this question.
struct Joined {
    summary: SummaryId,
    /// How many stored classes the part has.
    classes: usize,
    ends: Vec<End>,
}

/// One question's way up one tree.
struct Walk<'w, 'h> {
    parts: &'w [Marked<'w>],
    joins: &'w mut Joins<'h>,
    question: &'w MarkedQuestion,
    /// What [`Paths::beside`] gives; empty without a scenario.
    standing: Vec<Option<[Option<SummaryId>; 2]>>,
    failed_links: FailedLinks<'w>,
    /// If links have failed: for each part, the mark of each of its terminals that has one.
    terminals: Vec<Vec<Option<usize>>>,
    done: Vec<Option<Joined>>,
}

impl Walk<'_, '_> {
    fn find_terminals(&mut self) -> Result<(), DecodeError> {
        self.terminals = vec![Vec::new(); self.parts.len()];
        for (position, part) in self.parts.iter().enumerate().filter(|(_, part)| part.node.is_none()) {
            let piece = self.joins.piece(part.piece()?)?;
            let spec = self.joins.spec(self.joins.parsed(piece).spec);
            let absorbed = part.halves[1].and_then(|(half, _)| Some(self.parts[half].node.as_ref()?.0));
            let sides = <[_; 2]>::from(spec.targets.split_at(spec.sides[0]));
            for (half, targets) in part.halves.into_iter().zip(sides).filter(|_| spec.kind != JoinKind::Classes) {
                let Some((half, _)) = half else { continue };
                let mark = |target: &Option<Class>| match target {
                    Some(target) => *self.terminals[position].get(*target as usize)?,
                    None => absorbed,
                };
                self.terminals[half] = targets.iter().map(mark).collect();
            }
        }
        Ok(())
    }

    /// The summary of a marked part that is joined already, or is a node with one class.
    fn take(&mut self, position: usize) -> Result<Joined, DecodeError> {
        let Some((mark, _)) = self.parts[position].node else {
            let done = self.done[position].as_mut().ok_or(DecodeError::Damaged(MISFIT))?;
            return Ok(Joined { ends: std::mem::take(&mut done.ends), ..*done });
        };
        let ends = self.failed_links.ends_of(mark);
        let summary = self.leaf(position, vec![LinkFacts::default(); ends.len()], false)?;
        Ok(Joined { summary, classes: 1, ends })
    }

    /// The mark of a part that must be a node, and the tests that it passes.
    fn node(&self, position: usize) -> Result<&(usize, Vec<bool>), DecodeError> {
        self.parts[position].node.as_ref().ok_or(DecodeError::Damaged(MISFIT))
    }

    fn role(&self, position: usize) -> Result<Role, DecodeError> {
        let role = self.question.roles.get(&self.node(position)?.0).copied().unwrap_or_default();
        let is_standing = self.standing.get(position).is_some_and(Option::is_some);
        // Without the scenario, this is either allowed or has a better error.
        require(!is_standing || role.variables == 0, "an argument has failed")?;
        Ok(Role { failed: role.failed || is_standing, ..role })
    }

    fn leaf(&mut self, position: usize, links: Vec<LinkFacts>, is_terminal: bool) -> Result<SummaryId, DecodeError> {
        match self.role(position)? {
            Role { failed: true, .. } => self.joins.failed_leaf(),
            Role { variables, .. } => {
                self.joins.leaf(Leaf { tests: self.node(position)?.1.clone(), variables, links, is_terminal })
            }
        }
    }

    /// The summary of a named node that the join in `piece` takes in, without its failed links.
    fn absorbed(&mut self, position: usize, piece: PieceId) -> Result<Joined, DecodeError> {
        let (mark, mut links) = (self.node(position)?.0, self.joins.parsed(piece).links.clone());
        for (link, other) in links.iter_mut().zip(self.terminals.get(position).into_iter().flatten()) {
            if let Some(left) = other.and_then(|other| self.failed_links.pass(mark, other, link)) {
                *link = left;
            }
        }
        Ok(Joined { classes: links.len() + 1, summary: self.leaf(position, links, true)?, ends: Vec::new() })
    }

    /// Joins the halves of a part. One that holds no named node is read from the other's piece.
    fn join(&mut self, position: usize) -> Result<Joined, DecodeError> {
        let (halves, bytes) = (self.parts[position].halves, self.parts[position].piece()?);
        let piece = self.joins.piece(bytes)?;
        let &Parsed { mut spec, classes, .. } = self.joins.parsed(piece);
        let &JoinSpec { kind, sides, .. } = self.joins.spec(spec);
        let absorbs = matches!(kind, JoinKind::Absorb { .. });
        let standing = self.standing.get(position).copied().flatten().unwrap_or_default();
        let mut half = |side: usize| {
            let half = match halves[side] {
                Some((half, _)) if absorbs && side == 1 => self.absorbed(half, piece)?,
                Some((half, _)) => self.take(half)?,
                None => {
                    let summary = standing[side].map_or_else(|| self.joins.other_side(piece, bytes), Ok)?;
                    Joined { summary, classes: sides[side], ends: Vec::new() }
                }
            };
            let fits = half.classes == sides[side] && (kind == JoinKind::Classes || half.ends.is_empty());
            require(fits, MISFIT).map(|()| half)
        };
        let (left, right, mut ends) = (half(0)?, half(1)?, Vec::new());
        if !left.ends.is_empty() || !right.ends.is_empty() {
            let refined;
            (refined, ends) =
                self.failed_links.refine(&self.joins.types, self.joins.spec(spec), [left.ends, right.ends])?;
            spec = self.joins.add_spec(refined)?;
        } else if absorbs
            && halves[1].map_or(Ok(standing[1].is_some()), |(node, _)| self.role(node).map(|role| role.failed))?
        {
            let mut failed = self.joins.spec(spec).clone();
            failed.kind = JoinKind::Absorb { has_failed: true };
            spec = self.joins.add_spec(failed)?;
        }
        Ok(Joined { summary: self.joins.join(spec, [left.summary, right.summary])?, classes, ends })
    }
}
