//! Formula labels that hold the graph near their node, for graphs of small degree.
//!
//! The decoder lays the named nodes' balls over one another, and evaluates the counters on that
//! patch: once as it is, and once with the arguments and failures. The difference is all that
//! changes in the whole graph. A label has no shared pieces:
//!
//! ```text
//! own:   width of a number, then for each node of the ball, from the centre outward:
//!        its number, its node tests, its links to earlier nodes: each a position and its kinds
//! ```

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label, require};
use crate::logic::{DirectEvaluator, Facts, LinkKinds, LinksWithKinds, Residual, ResidualSum};
use crate::nodes::{Bfs, Node};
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
    let mut patch = Patch::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| patch.add(budget, header, label))?;
    let before = patch.into_facts(header);
    let count = before.links.node_count();
    let is_link = |&&(one, other): &&(usize, usize)| before.links.between(one as Node, other as Node).0 != 0;
    let failed_links = BTreeSet::from_iter(question.failed_links.keys().filter(is_link).copied());
    question.check_links(&failed_links)?;

    let (mut roles, mut has_failed) = (vec![0; count], vec![false; count]);
    for (&mark, role) in &question.roles {
        (roles[mark], has_failed[mark]) = (role.variables, role.failed);
    }
    let surviving = |node: Node| {
        let (question, has_failed) = (&question, &has_failed);
        let links = before
            .links
            .of(node)
            .iter()
            .filter(move |(other, _)| !has_failed[node as usize] && !has_failed[*other as usize]);
        links
            .map(move |&(other, kinds)| (other, question.surviving(node as usize, other as usize, kinds)))
            .filter(|(_, kinds)| kinds.0 != 0)
    };
    let links = LinksWithKinds::from_rows((0..count as Node).map(surviving));
    let after = Facts { links, node_tests: before.node_tests, passed: before.passed.clone() };

    let named = question.roles.keys().copied().chain(failed_links.iter().map(|&(end, _)| end));
    let mut search = Bfs::new(count);
    let changed = search.run(named.map(|mark| mark as Node), influence, |node| before.links.around(node));

    let program = &header.program;
    let mut old = DirectEvaluator::new(program, &before, budget);
    let mut new = DirectEvaluator::new(program, &after, budget).with_arguments(&roles);
    for (&count, baseline) in program.counters.iter().zip(&header.baselines) {
        let value = if program.clauses[count].guard().is_some() {
            new.value(count)
        } else {
            let mut total = ResidualSum::default();
            total.add(baseline.given(&new.counters), 1);
            total.add(old.share(count, changed.iter().copied()), -1);
            total.add(new.share(count, changed.iter().copied().filter(|&node| !has_failed[node as usize])), 1);
            total.finish()
        };
        budget.check()?;
        // The baseline is read with the new counters, so what is taken out of it must be too.
        old.counters.push(value.clone());
        new.counters.push(value);
    }
    let value = new.value(program.root());
    budget.check()?;
    Ok(value)
}

/// The balls so far, with their nodes numbered as they first appear.
#[derive(Default)]
struct Patch {
    nodes: FxHashMap<u32, Node>,
    passed: Vec<bool>,
    /// Each link from both ends, as often as balls hold it.
    arcs: Vec<(Node, Node, LinkKinds)>,
    /// The nodes of the latest ball.
    ball: Vec<Node>,
}

impl Patch {
    /// Adds the ball in `label`, and returns the number of its centre.
    fn add(&mut self, budget: &Budget<'_>, header: &Header, label: &Label<'_>) -> Result<usize, DecodeError> {
        let mut own = BitReader::new(label.own);
        let (width, size) = (own.number_below(32)? as u32 + 1, own.count()?);
        require(size > 0, "its ball is empty")?;
        budget.spend(8 * size)?;
        self.ball.clear();
        self.nodes.reserve(size);
        for place in 0..size {
            let next = self.nodes.len() as Node;
            let node = *self.nodes.entry(own.field(width)? as u32).or_insert(next);
            let tests = header.read_tests(&mut own)?;
            self.passed.extend(tests.into_iter().filter(|_| node == next));
            let links = own.count()?;
            budget.spend(8 * links)?;
            for _ in 0..links {
                let (other, kinds) = (self.ball[own.index(place)?], header.read_kinds(&mut own)?);
                self.arcs.extend([(node, other, kinds), (other, node, kinds.reversed())]);
            }
            self.ball.push(node);
        }
        Ok(self.ball[0] as usize)
    }

    fn into_facts(mut self, header: &Header) -> Facts {
        self.arcs.sort_unstable_by_key(|&(from, to, _)| (from, to));
        self.arcs.dedup_by_key(|&mut (from, to, _)| (from, to));
        let mut rest = self.arcs.as_slice();
        let rows = (0..self.nodes.len() as Node).map(|node| {
            let row = rest.split_off(..rest.iter().take_while(|arc| arc.0 == node).count()).unwrap_or_default();
            row.iter().map(|&(_, to, kinds)| (to, kinds))
        });
        Facts { links: LinksWithKinds::from_rows(rows), node_tests: header.program.node_tests, passed: self.passed }
    }
}
