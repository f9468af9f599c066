//! Formula labels that hold the graph near their node, for graphs of small degree.
//!
//! The decoder lays the named nodes' balls over one another, and evaluates the counters on that [`patch`]: once as it
//! is, and once with the arguments and failures. The difference is all that changes in the whole graph. A ball that meets no
//! other changes the counters by an amount that follows from its shape, and the [`cache`] keeps that.
//!
//! ```text
//! own:     a ball: the width of a number, its size, the number of each node from the centre outward;
//!          then from a new byte its shape: each node's tests, and its links to earlier nodes: a position, the kinds and any lengths
//! piece:   a group: how many members it has, then one ball with those as its centres
//! ```
//!
//! Format 1 has no groups, and puts each number before its node's tests.
//!
//! Only a formula with a [`Search`](crate::logic::Search) has groups. A search needs its members when at most `most` are
//! left. They are divided into groups of more than that, so each group has then lost a member, and a label has the groups
//! of the members that its node can change. If there are no more than `most` at all, every label has their one group.

mod cache;
mod patch;
mod standing;

use std::collections::BTreeSet;

pub(super) use cache::ShapeCache;
use indexmap::IndexMap;
use patch::{Ball, Patch};
use rustc_hash::{FxBuildHasher, FxHashMap};

use standing::Standing;

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label, Scheme};
use crate::logic::{Clause, Residual, ResidualSum};
use crate::nodes::Node;
use crate::scheme::Failures;

/// Pairs of named nodes that have a link, by their marks.
type LinkedMarks = BTreeSet<(usize, usize)>;

/// The value of `header`'s program, whose counters a named node changes only within `influence`.
/// The time depends on the labels alone, and not on the size of the graph.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    influence: u32,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<Residual, DecodeError> {
    let mut balls = Balls::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| balls.add(header, label))?;
    let (decoder, balls) =
        (Decoder { budget, header, influence, question: &question, standing: None }, balls.by_mark());
    if let Some(value) = decoder.value_without_groups(&balls)? {
        return Ok(value);
    }

    let (mut patch, mut members) = (Patch::default(), Vec::new());
    balls.iter().enumerate().try_for_each(|(mark, ball)| patch.add_named(budget, header, ball, mark))?;
    let pieces = arguments.labels().chain(failures.labels()).flat_map(Label::pieces);
    for group in BTreeSet::from_iter(pieces.map(|piece| piece.bytes)) {
        let mut group = BitReader::new(group);
        let count = group.count()?;
        members.extend(patch.add(budget, header, &Ball::new(header, group)?)?.iter().take(count));
    }
    Ok(decoder.value(&patch, decoder.zeros(), false, Some(&members))?.unwrap_or(Residual::Overflow))
}

/// The same on top of the prepared scenario of `failures`, in a time that does not depend on its size. `None` where that
/// cannot be done.
pub(super) fn evaluate_prepared<'a>(
    budget: &Budget<'_>,
    header: &Header,
    influence: u32,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Option<Residual> {
    let standing = failures.prepared(budget, Scheme::Formula, 1, |budget, failures| {
        let mut balls = Balls::default();
        let question = MarkedQuestion::of_failures(header, failures, |label| balls.add(header, label))?;
        let (decoder, balls) =
            (Decoder { budget, header, influence, question: &question, standing: None }, balls.by_mark());
        let (patch, mut changes) = decoder.patch_and_changes(&balls)?;
        let (in_patch, linked_marks) = decoder.open_changes(&patch)?;
        question.check_links(&linked_marks)?;
        changes.iter_mut().zip(in_patch).for_each(|(total, change)| total.add(change, 1));
        Ok(Standing::new(&question, &balls, changes.into_iter().map(ResidualSum::finish).collect()))
    })?;
    let mut balls = Balls::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| balls.add(header, label)).ok()?;
    let (budget, balls) = (&budget.fresh(), balls.by_mark());
    let decoder = Decoder { budget, header, influence, question: &question, standing: Some(standing) };
    if standing.overlaps(&question, &balls) { None } else { decoder.value_without_groups(&balls).ok()? }
}

/// The balls of the named nodes, by the number of the centre.
#[derive(Default)]
struct Balls<'a>(IndexMap<u32, Ball<'a>, FxBuildHasher>);

impl<'a> Balls<'a> {
    /// Adds the ball in `label`, and returns the mark of its node.
    fn add(&mut self, header: &Header, label: &Label<'a>) -> Result<usize, DecodeError> {
        let ball = Ball::new(header, BitReader::new(label.own))?;
        let entry = self.0.entry(ball.number(0));
        let mark = entry.index();
        entry.or_insert(ball);
        Ok(mark)
    }

    fn by_mark(self) -> Vec<Ball<'a>> {
        self.0.into_values().collect()
    }
}

struct Decoder<'d> {
    budget: &'d Budget<'d>,
    header: &'d Header,
    influence: u32,
    question: &'d MarkedQuestion,
    standing: Option<&'d Standing>,
}

impl Decoder<'_> {
    fn zeros(&self) -> Vec<ResidualSum> {
        self.header.baselines.iter().map(|_| ResidualSum::default()).collect()
    }

    /// The program's value, unless a search needs the members of the groups.
    fn value_without_groups(&self, balls: &[Ball<'_>]) -> Result<Option<Residual>, DecodeError> {
        let (patch, mut changes) = self.patch_and_changes(balls)?;
        let standing = self.standing.iter().flat_map(|standing| &standing.changes);
        changes.iter_mut().zip(standing).for_each(|(total, change)| total.add(change.clone(), 1));
        self.value(&patch, changes, balls.is_empty() && self.standing.is_none(), None)
    }

    /// The patch of the `balls` that are not alone, and what the others add to each counter.
    fn patch_and_changes(&self, balls: &[Ball<'_>]) -> Result<(Patch, Vec<ResidualSum>), DecodeError> {
        let (mut patch, mut changes) = (Patch::default(), self.zeros());
        for (mark, (ball, is_alone)) in balls.iter().zip(self.are_alone(balls)?).enumerate() {
            match self.question.roles.get(&mark).filter(|_| is_alone) {
                Some(&role) => {
                    self.header.shapes.add_changes(ball, role, &mut changes, || self.changes_alone(ball, mark))?
                }
                None => patch.add_named(self.budget, self.header, ball, mark)?,
            }
        }
        Ok((patch, changes))
    }

    /// For each of the `balls`, whether it has a shape, no failed link, and no node in common with another or with the scenario.
    fn are_alone(&self, balls: &[Ball<'_>]) -> Result<Vec<bool>, DecodeError> {
        let is_clear =
            |ball: &Ball<'_>| ball.shape().is_some() && self.standing.is_none_or(|standing| !standing.touches(ball));
        let mut are_alone = Vec::from_iter(balls.iter().map(is_clear));
        for &(one, other) in self.question.failed_links.keys() {
            (are_alone[one], are_alone[other]) = (false, false);
        }
        let count = balls.iter().map(|ball| ball.size).sum();
        self.budget.spend(count)?;
        let mut holders = FxHashMap::with_capacity_and_hasher(count, FxBuildHasher);
        for (mark, ball) in (0_u32..).zip(balls).filter(|(_, ball)| ball.shape().is_some()) {
            for other in (0..ball.size).filter_map(|place| holders.insert(ball.number(place), mark)) {
                (are_alone[mark as usize], are_alone[other as usize]) = (false, false);
            }
        }
        Ok(are_alone)
    }

    /// What the named node of one `ball` adds to each counter.
    fn changes_alone(&self, ball: &Ball<'_>, mark: usize) -> Result<Vec<Residual>, DecodeError> {
        let mut patch = Patch::default();
        patch.add_named(self.budget, self.header, ball, mark)?;
        Ok(self.open_changes(&patch)?.0)
    }

    /// What the named nodes of `patch` add to each counter, with all counters left open; and the marks that were linked.
    fn open_changes(&self, patch: &Patch) -> Result<(Vec<Residual>, LinkedMarks), DecodeError> {
        let (program, scene) = (&self.header.program, patch.scene(self.header, self.influence, self.question, None));
        let mut evaluators = scene.evaluators(program, self.budget);
        let changes = program.counters.iter().map(|&part| scene.change(&mut evaluators, program, part)).collect();
        self.budget.check()?;
        drop(evaluators);
        Ok((changes, scene.linked_marks))
    }

    /// The program's value, from the `patch` and the `changes` outside it. `None` if a search needs the `members` of the
    /// groups, and they are not given.
    fn value(
        &self,
        patch: &Patch,
        changes: Vec<ResidualSum>,
        names_nothing: bool,
        members: Option<&[Node]>,
    ) -> Result<Option<Residual>, DecodeError> {
        let (program, scene) =
            (&self.header.program, patch.scene(self.header, self.influence, self.question, self.standing));
        self.question.check_links(&scene.linked_marks)?;
        let mut evaluators = scene.evaluators(program, self.budget);
        for ((&part, baseline), elsewhere) in program.counters.iter().zip(&self.header.baselines).zip(changes) {
            let value = match (&program.clauses[part], &mut evaluators[1]) {
                (Clause::Search(_), _) if names_nothing => baseline.clone(),
                (Clause::Search(search), new) => match (new.by_count(search), members) {
                    (Some(truth), _) => truth.into(),
                    (None, None) => return Ok(None),
                    (None, Some(members)) => {
                        let members = new.members(search, scene.live_with_changed(members));
                        new.search(search, &members).into()
                    }
                },
                (_, new) => {
                    let known = [baseline, &elsewhere.finish()].map(|term| term.given(&new.counters));
                    known.into_iter().chain([scene.change(&mut evaluators, program, part)]).sum()
                }
            };
            self.budget.check()?;
            // The baseline is read with the new counters, so what is taken out of it must be too.
            evaluators.iter_mut().for_each(|evaluator| evaluator.counters.push(value.clone()));
        }
        let value = evaluators[1].value(program.root());
        self.budget.check()?;
        Ok(Some(value))
    }
}
