//! Formula labels that hold the graph near their node, for graphs of small degree.
//!
//! The decoder lays the named nodes' balls over one another, and evaluates the counters on that [`patch`]: once as it
//! is, and once with the arguments and failures. The difference is all that changes in the whole graph. A ball that meets no
//! other changes the counters by an amount that follows from its shape, and the [`cache`] keeps that.
//!
//! ```text
//! own:     a ball: the width of a number, its size, the number of each node from the centre outward;
//!          then from a new byte its shape: each node's tests, and its links to earlier nodes: a position and the kinds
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

use std::collections::BTreeSet;

pub(super) use cache::ShapeCache;
use indexmap::IndexMap;
use patch::{Ball, Patch};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label};
use crate::logic::{Clause, Residual, ResidualSum};
use crate::nodes::Node;
use crate::scheme::Failures;

/// The value of `header`'s program, whose counters a named node changes only within `influence`.
/// The time depends on the labels alone, and not on the size of the graph.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    influence: u32,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<Residual, DecodeError> {
    let mut balls = IndexMap::<u32, Ball<'a>, FxBuildHasher>::with_capacity_and_hasher(7, FxBuildHasher);
    let question = MarkedQuestion::new(header, arguments, failures, |label| {
        let ball = Ball::new(header, BitReader::new(label.own))?;
        let entry = balls.entry(ball.number(0));
        let mark = entry.index();
        entry.or_insert(ball);
        Ok(mark)
    })?;
    let decoder = Decoder { budget, header, influence, question: &question };
    let (balls, zeros) = (Vec::from_iter(balls.into_values()), || {
        Vec::from_iter(header.baselines.iter().map(|_| ResidualSum::default()))
    });

    let (mut patch, mut changes) = (Patch::default(), zeros());
    for (mark, (ball, is_alone)) in balls.iter().zip(decoder.are_alone(&balls)?).enumerate() {
        match question.roles.get(&mark).filter(|_| is_alone) {
            Some(&role) => header.shapes.add_changes(ball, role, &mut changes, || decoder.changes_alone(ball, mark))?,
            None => patch.add_named(budget, header, ball, mark)?,
        }
    }
    if let Some(value) = decoder.value(&patch, changes, balls.is_empty(), None)? {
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
    Ok(decoder.value(&patch, zeros(), false, Some(&members))?.unwrap_or(Residual::Overflow))
}

struct Decoder<'d> {
    budget: &'d Budget<'d>,
    header: &'d Header,
    influence: u32,
    question: &'d MarkedQuestion,
}

impl Decoder<'_> {
    /// For each of the `balls`, whether it has a shape, no failed link, and no node in common with another.
    fn are_alone(&self, balls: &[Ball<'_>]) -> Result<Vec<bool>, DecodeError> {
        let mut are_alone = Vec::from_iter(balls.iter().map(|ball| ball.shape().is_some()));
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

    /// What the named node of one `ball` adds to each counter, with all counters left open.
    fn changes_alone(&self, ball: &Ball<'_>, mark: usize) -> Result<Vec<Residual>, DecodeError> {
        let (mut patch, program) = (Patch::default(), &self.header.program);
        patch.add_named(self.budget, self.header, ball, mark)?;
        let scene = patch.scene(self.header, self.influence, self.question);
        let mut evaluators = scene.evaluators(program, self.budget);
        let changes = program.counters.iter().map(|&part| scene.change(&mut evaluators, program, part)).collect();
        self.budget.check()?;
        Ok(changes)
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
        let (program, scene) = (&self.header.program, patch.scene(self.header, self.influence, self.question));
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
