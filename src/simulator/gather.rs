//! The baseline: every link travels to node 0, in full messages that follow each other without a gap.

use super::runtime::{Wire, message_bytes};
use super::tree::Tree;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError, index_width};
use crate::nodes::Node;

/// What a [`LinkBatch`] and its channel take besides the links.
const OVERHEAD_BITS: usize = 10;

struct LinkBatch {
    is_last: bool,
    id_bits: u32,
    /// Seven at most.
    links: Vec<[Node; 2]>,
}

impl Wire for LinkBatch {
    fn write(&self, out: &mut BitWriter) {
        out.bit(self.is_last);
        out.field(self.id_bits.into(), 5);
        out.field(self.links.len() as u64, 3);
        self.links.as_flattened().iter().for_each(|&end| out.field(end.into(), self.id_bits));
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        let (is_last, id_bits, count) = (bits.bit()?, bits.field(5)? as u32, bits.field(3)?);
        let links = (0..count).map(|_| Ok([bits.field(id_bits)? as Node, bits.field(id_bits)? as Node]));
        Ok(Self { is_last, id_bits, links: links.collect::<Result<_, DecodeError>>()? })
    }
}

/// At the root, each node's sorted neighbours. Takes O(diameter + links) rounds.
pub(super) async fn topology(tree: &Tree<'_>) -> Option<Vec<Vec<Node>>> {
    let (site, id_bits) = (tree.line.site, index_width(tree.line.site.nodes).max(1));
    let room = ((8 * message_bytes(site.nodes)).saturating_sub(OVERHEAD_BITS) / (2 * id_bits as usize)).max(1);
    let mut held = Vec::from_iter(
        tree.neighbours().await.into_iter().filter(|&other| other > site.id).map(|other| [site.id, other]),
    );
    let pass_on = |held: &mut Vec<[Node; 2]>| {
        while let Some(parent) = tree.parent.filter(|_| held.len() > room) {
            tree.line.send(parent, &LinkBatch { is_last: false, id_bits, links: held.split_off(held.len() - room) });
        }
    };
    pass_on(&mut held);
    for &child in &tree.children {
        loop {
            let LinkBatch { is_last, links, .. } = tree.line.receive(child).await;
            held.extend(links);
            pass_on(&mut held);
            if is_last {
                break;
            }
        }
    }
    if let Some(parent) = tree.parent {
        tree.line.send(parent, &LinkBatch { is_last: true, id_bits, links: held });
        return None;
    }
    let mut rows = vec![Vec::new(); site.nodes];
    for [one, other] in held {
        rows[one as usize].push(other);
        rows[other as usize].push(one);
    }
    rows.iter_mut().for_each(|row| row.sort_unstable());
    Some(rows)
}
