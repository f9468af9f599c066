//! Balls, and the part of the graph that some of them make together.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::super::header::Header;
use super::super::question::MarkedQuestion;
use super::standing::Standing;
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, require};
use crate::logic::{ClauseId, DirectEvaluator, Facts, LinkFacts, LinksWithKinds, Program, Residual, ResidualSum};
use crate::nodes::{Bfs, Node};

/// A ball whose nodes and links are not read yet.
pub(super) struct Ball<'a> {
    pub size: usize,
    width: u32,
    numbers: BitReader<'a>,
    /// `None` in format 1, where the numbers stand among the links.
    shape: Option<&'a [u8]>,
}

impl<'a> Ball<'a> {
    pub fn new(header: &Header, mut bits: BitReader<'a>) -> Result<Self, DecodeError> {
        let (width, size) = (bits.number_below(32)? as u32 + 1, bits.count()?);
        require(size > 0, "its ball is empty")?;
        let (numbers, has_shape) = (bits, header.format.version > 1);
        bits.skip(width as usize * if has_shape { size } else { 1 })?;
        Ok(Self { size, width, numbers, shape: has_shape.then(|| bits.later_bytes()) })
    }

    /// All but the numbers of its nodes.
    pub fn shape(&self) -> Option<&'a [u8]> {
        self.shape
    }

    /// The number of the node at `place`. Without a shape, only that of the centre is known.
    #[inline]
    pub fn number(&self, place: usize) -> u32 {
        self.numbers.peek(place * self.width as usize, self.width) as u32
    }
}

/// The balls so far, with their nodes numbered as they first appear.
#[derive(Default)]
pub(super) struct Patch {
    nodes: FxHashMap<u32, Node>,
    passed: Vec<bool>,
    /// Each as often as balls hold it.
    links: Vec<([Node; 2], LinkFacts)>,
    /// The nodes of the latest ball.
    ball: Vec<Node>,
    /// The mark of each named node.
    marks: BTreeMap<Node, usize>,
}

impl Patch {
    /// Adds `ball`, and returns its nodes.
    pub fn add(&mut self, budget: &Budget<'_>, header: &Header, ball: &Ball<'_>) -> Result<&[Node], DecodeError> {
        budget.spend(ball.size.saturating_mul(8 + header.program.node_tests))?;
        let mut bits = ball.shape.map_or(ball.numbers, BitReader::new);
        self.ball.clear();
        self.ball.reserve(ball.size);
        self.nodes.reserve(ball.size);
        self.links.reserve(2 * ball.size);
        for place in 0..ball.size {
            let number = if ball.shape.is_some() { ball.number(place) } else { bits.field(ball.width)? as u32 };
            let next = self.nodes.len() as Node;
            let node = *self.nodes.entry(number).or_insert(next);
            for _ in 0..header.program.node_tests {
                self.passed.extend(Some(bits.bit()?).filter(|_| node == next));
            }
            let links = bits.count()?;
            budget.spend(8 * links)?;
            for _ in 0..links {
                self.links.push(([node, self.ball[bits.index(place)?]], header.read_link(&mut bits)?));
            }
            self.ball.push(node);
        }
        Ok(&self.ball)
    }

    /// Adds the `ball` of the node that has this `mark`.
    pub fn add_named(
        &mut self,
        budget: &Budget<'_>,
        header: &Header,
        ball: &Ball<'_>,
        mark: usize,
    ) -> Result<(), DecodeError> {
        let centre = self.add(budget, header, ball)?[0];
        self.marks.insert(centre, mark);
        Ok(())
    }

    /// The links that survive a scenario, and whether each node has failed in it.
    fn under(&self, standing: Option<&Standing>) -> (LinksWithKinds, Vec<bool>) {
        let count = self.nodes.len();
        let Some(standing) = standing else {
            return (LinksWithKinds::from_links(count, &self.links), vec![false; count]);
        };
        let mut numbers = vec![0; count];
        self.nodes.iter().for_each(|(&number, &node)| numbers[node as usize] = number);
        let has_failed = Vec::from_iter(numbers.iter().map(|&number| standing.has_failed(number)));
        let links = LinksWithKinds::from_links(count, &self.links).changed(|from, to, link| {
            let [from, to] = [from, to].map(|end| end as usize);
            if has_failed[from] || has_failed[to] {
                LinkFacts::default()
            } else {
                standing.surviving(numbers[from], numbers[to], link)
            }
        });
        (links, has_failed)
    }

    /// The patch under a scenario, before and after `question`, whose nodes change the counters within `influence`.
    pub fn scene(
        &self,
        header: &Header,
        influence: u32,
        question: &MarkedQuestion,
        standing: Option<&Standing>,
    ) -> Scene {
        let count = self.nodes.len();
        let facts = |links| Facts { links, node_tests: header.program.node_tests, passed: self.passed.clone() };
        let (links, mut has_failed) = self.under(standing);
        let (before, mut roles, mut linked_marks) = (facts(links), vec![0; count], BTreeSet::new());
        let named = self.marks.keys().copied().filter(|&node| !has_failed[node as usize]);
        let changed = before.links.near(&mut Bfs::new(count), named, (header.program.spacing, influence)).to_vec();
        for (node, role) in
            self.marks.iter().filter_map(|(&node, mark)| Some((node as usize, question.roles.get(mark)?)))
        {
            (roles[node], has_failed[node]) = (role.variables, role.failed || has_failed[node]);
        }
        let after = facts(before.links.changed(|from, to, mut link| {
            if !question.failed_links.is_empty()
                && let Some((&from, &to)) = self.marks.get(&from).zip(self.marks.get(&to))
            {
                linked_marks.insert((from, to));
                link = question.surviving(from, to, link);
            }
            if has_failed[from as usize] || has_failed[to as usize] { LinkFacts::default() } else { link }
        }));
        Scene { before, after, roles, has_failed, changed, linked_marks }
    }
}

/// A patch in a question.
pub(super) struct Scene {
    before: Facts,
    after: Facts,
    roles: Vec<u64>,
    has_failed: Vec<bool>,
    /// The nodes whose shares of the counters may differ.
    changed: Vec<Node>,
    /// If any link has failed, the pairs of marks that were linked.
    pub linked_marks: BTreeSet<(usize, usize)>,
}

impl Scene {
    /// One for before the question, and one for after.
    pub fn evaluators<'s>(&'s self, program: &'s Program, budget: &'s Budget<'s>) -> [DirectEvaluator<'s>; 2] {
        [
            DirectEvaluator::new(program, &self.before, budget),
            DirectEvaluator::new(program, &self.after, budget).with_arguments(&self.roles),
        ]
    }

    /// What the question adds to the counter of `part`.
    pub fn change(&self, [old, new]: &mut [DirectEvaluator<'_>; 2], program: &Program, part: ClauseId) -> Residual {
        if program.clauses[part].guard().is_some() {
            return new.value(part);
        }
        let mut total = ResidualSum::default();
        total.add(old.share(part, self.changed.iter().copied()), -1);
        total.add(new.share(part, self.changed.iter().copied().filter(|&node| !self.has_failed[node as usize])), 1);
        total.finish()
    }

    /// The surviving nodes among `nodes` and those that the question changes.
    pub fn live_with_changed(&self, nodes: &[Node]) -> BTreeSet<Node> {
        nodes.iter().chain(&self.changed).copied().filter(|&node| !self.has_failed[node as usize]).collect()
    }
}
