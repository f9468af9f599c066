//! Failed links. Where each node is in one class, an end gets a class of its own until all its failed links have been
//! passed, so that a join can leave out those links, or some of their kinds, and no others.

use std::collections::{BTreeMap, BTreeSet};

use super::super::engine::{Class, JoinSpec, Types};
use super::super::question::MarkedQuestion;
use crate::label::DecodeError;
use crate::logic::LinkFacts;
use crate::scheme::failures::unordered;

/// An end of a failed link. A part's ends are numbered as classes after its stored ones.
#[derive(Clone, Copy)]
pub(super) struct End {
    mark: usize,
    /// The stored class that it would be in.
    class: Class,
    /// How many of its failed links still lead out of the part.
    pending: usize,
}

/// The failed links of a question, and those of them that joins have shown to exist.
pub(super) struct FailedLinks<'q> {
    question: &'q MarkedQuestion,
    pairs: BTreeSet<(usize, usize)>,
    degrees: BTreeMap<usize, usize>,
    pub found: BTreeSet<(usize, usize)>,
}

impl<'q> FailedLinks<'q> {
    pub fn new(pairs: BTreeSet<(usize, usize)>, question: &'q MarkedQuestion) -> Self {
        let mut degrees = BTreeMap::new();
        pairs.iter().flat_map(|&(one, other)| [one, other]).for_each(|mark| *degrees.entry(mark).or_default() += 1);
        Self { question, pairs, degrees, found: BTreeSet::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Notes that the marks `from` and `to` have these `links`. If any has failed, gives those that are left.
    pub fn pass(&mut self, from: usize, to: usize, links: &LinkFacts) -> Option<LinkFacts> {
        self.found.insert(*self.pairs.get(&unordered(from, to))?);
        Some(self.question.surviving(from, to, links.clone()))
    }

    /// The ends in the part that is the node `mark` alone.
    pub fn ends_of(&self, mark: usize) -> Vec<End> {
        Vec::from_iter(self.degrees.get(&mark).map(|&pending| End { mark, class: 0, pending }))
    }

    /// `spec` with a class for each of the `ends` on its two sides, and the joined part's ends.
    pub fn refine(
        &mut self,
        types: &Types<'_>,
        spec: &JoinSpec,
        mut ends: [Vec<End>; 2],
    ) -> Result<(JoinSpec, Vec<End>), DecodeError> {
        // For each side and stored class: the class itself, and the positions of the ends in it.
        let members = [0, 1].map(|side| {
            let mut members = vec![vec![None]; spec.sides[side]];
            ends[side].iter().enumerate().for_each(|(position, end)| members[end.class as usize].push(Some(position)));
            members
        });
        let class = |side: usize, stored: Class, end: Option<usize>| {
            end.map_or(stored, |end| (spec.sides[side] + end) as Class)
        };

        let mut links = Vec::new();
        for (left, right, link) in spec.links() {
            let (lefts, rights) = (&members[0][left as usize], &members[1][right as usize]);
            types.spend(4 * lefts.len() * rights.len())?;
            for (&one, &other) in lefts.iter().flat_map(|one| rights.iter().map(move |other| (one, other))) {
                let mut link = link.clone();
                if let Some((one, other)) = one.zip(other)
                    && let Some(left) = self.pass(ends[0][one].mark, ends[1][other].mark, &link)
                {
                    link = left;
                    // Labels that lie may give one mark to two nodes.
                    ends[0][one].pending = ends[0][one].pending.saturating_sub(1);
                    ends[1][other].pending = ends[1][other].pending.saturating_sub(1);
                }
                links.extend((!link.is_none()).then(|| (class(0, left, one), class(1, right, other), link)));
            }
        }

        let (mut targets, mut joined, stored_classes) = (Vec::new(), Vec::new(), spec.joined());
        let (left_targets, right_targets) = spec.targets.split_at(spec.sides[0]);
        for (stored, ends) in [left_targets, right_targets].into_iter().zip(&ends) {
            targets.extend(stored);
            targets.extend(ends.iter().map(|&end| match stored[end.class as usize] {
                Some(class) if end.pending > 0 => {
                    joined.push(End { class, ..end });
                    Some((stored_classes + joined.len() - 1) as Class)
                }
                target => target,
            }));
        }
        Ok((JoinSpec::new(spec.sides[0] + ends[0].len(), targets, links), joined))
    }
}
