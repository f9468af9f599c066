//! Records each link at the end that comes first in the degeneracy order.

use rayon::prelude::*;

use crate::compiler::Query;
use crate::error::Error;
use crate::label::build::{BitWriter, Branch};
use crate::label::index_width;
use crate::logic::{Facts, LinkFacts};
use crate::nodes::Node;
use crate::scheme::build::plain::PlainEdit;
use crate::scheme::build::{Difference, Editing, Layout};
use crate::scheme::formula::header::Header;
use crate::scheme::formula::quantifier_free::Entry;
use crate::structure::degeneracy_ranks;

/// The own bytes of `node`, one of so many, which passes some `tests` and records some links.
fn label(header: &Header, (node, count): (Node, usize), tests: &[bool], recorded: &[(Node, LinkFacts)]) -> Vec<u8> {
    let (mut own, width) = (BitWriter::default(), index_width(count).max(1));
    own.bits(tests);
    own.number(width as usize - 1);
    own.field(node.into(), width);
    own.list(recorded, |own, (other, link)| {
        own.field((*other).into(), width);
        header.write_link(link, own);
    });
    own.finish()
}

pub(super) fn labels(header: &Header, facts: &Facts) -> Branch {
    let (count, ranks) = (facts.links.node_count(), degeneracy_ranks(&facts.links));
    let label = |node: Node| {
        let later = facts.links.of(node).iter().filter(|(other, _)| ranks[*other as usize] > ranks[node as usize]);
        (node, label(header, (node, count), facts.tests_of(node), &Vec::from_iter(later.cloned())))
    };
    Branch::of_nodes((0..count as Node).into_par_iter().map(label).collect())
}

/// `None` if the labeling must be built again.
pub(super) fn edit(
    editing: Editing<'_, '_>,
    (query, header): (&Query, &Header),
    difference: &Difference,
) -> Result<Option<Layout>, Error> {
    let (Some(mut plain), graph) = (PlainEdit::new(editing), editing.after) else { return Ok(None) };
    let lists = plain.reorient(difference, |own| {
        Ok(Entry::read(header, own)?.links.into_iter().map(|(other, _)| other).collect())
    })?;
    let most = lists.values().map(Vec::len).max().unwrap_or(0);
    let labels = lists.into_iter().map(|(node, list)| {
        let mut recorded = query.links_around(graph, node);
        recorded.retain(|(other, _)| list.binary_search(other).is_ok());
        (node, label(header, (node, graph.node_count()), &query.tests_of(graph, node), &recorded))
    });
    plain.finish(labels, || format!("some label lists {most} neighbours")).map(Some)
}
