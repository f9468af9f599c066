//! A scenario, by the numbers of its nodes. A question applies it only to the balls that it names itself.

use rustc_hash::FxHashMap;

use super::super::question::MarkedQuestion;
use super::patch::Ball;
use crate::label::Prepared;
use crate::logic::{LinkFacts, Residual};

pub(super) struct Standing {
    /// What it adds to each counter, with all counters left open.
    pub changes: Vec<Residual>,
    /// Whether each node that it names has failed.
    nodes: FxHashMap<u32, bool>,
    /// What may be left from one node to another, where a link has failed.
    links: FxHashMap<(u32, u32), LinkFacts>,
}

impl Prepared for Standing {
    fn bytes(&self) -> usize {
        8 * self.nodes.capacity() + 32 * self.links.capacity() + 64 * self.changes.len()
    }
}

impl Standing {
    /// The scenario that is `question`, whose marks have these `balls`.
    pub fn new(question: &MarkedQuestion, balls: &[Ball<'_>], changes: Vec<Residual>) -> Self {
        let number = |mark: usize| balls[mark].number(0);
        let has_failed = |mark| question.roles.get(&mark).is_some_and(|role| role.failed);
        let ways = question.failed_links.keys().flat_map(|&(one, other)| [(one, other), (other, one)]);
        let kept = |(from, to)| Some(((number(from), number(to)), question.kept(from, to)?));
        Self {
            changes,
            nodes: (0..balls.len()).map(|mark| (number(mark), has_failed(mark))).collect(),
            links: ways.filter_map(kept).collect(),
        }
    }

    pub fn has_failed(&self, number: u32) -> bool {
        self.nodes.get(&number) == Some(&true)
    }

    /// Whether it may change anything in a `ball` that has a shape.
    pub fn touches(&self, ball: &Ball<'_>) -> bool {
        (0..ball.size).any(|place| self.nodes.contains_key(&ball.number(place)))
    }

    /// What is left of the `links` from one node to another, if both survive.
    pub fn surviving(&self, from: u32, to: u32, links: LinkFacts) -> LinkFacts {
        self.links.get(&(from, to)).into_iter().fold(links, LinkFacts::within)
    }

    /// Whether `question`, whose marks have these `balls`, has an argument that has failed here, or fails links between the
    /// same two nodes. Then the two must be decoded as one.
    pub fn overlaps(&self, question: &MarkedQuestion, balls: &[Ball<'_>]) -> bool {
        let number = |mark: usize| balls[mark].number(0);
        question.roles.iter().any(|(&mark, role)| role.variables != 0 && self.has_failed(number(mark)))
            || question.failed_links.keys().any(|&(one, other)| self.links.contains_key(&(number(one), number(other))))
    }
}
