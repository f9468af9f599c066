//! Records each link at the end that comes first in the degeneracy order.

use rayon::prelude::*;

use crate::label::build::{BitWriter, Branch};
use crate::label::index_width;
use crate::logic::Facts;
use crate::nodes::Node;
use crate::scheme::formula::header::Header;
use crate::structure::degeneracy_ranks;

pub(super) fn labels(header: &Header, facts: &Facts) -> Branch {
    let count = facts.links.node_count();
    let (ranks, width) = (degeneracy_ranks(&facts.links), index_width(count).max(1));
    let label = |node: Node| {
        let mut own = BitWriter::default();
        own.bits(facts.tests_of(node));
        own.number(width as usize - 1);
        own.field(node.into(), width);
        let later: Vec<_> =
            facts.links.of(node).iter().filter(|(other, _)| ranks[*other as usize] > ranks[node as usize]).collect();
        own.list(&later, |own, &&(other, kinds)| {
            own.field(other.into(), width);
            header.write_kinds(kinds, own);
        });
        (node, own.finish())
    };
    Branch::of_nodes((0..count as Node).into_par_iter().map(label).collect())
}
