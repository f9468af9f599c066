//! Node-disjoint paths and a smallest cut, by one augmenting path after another.
//!
//! Each node is split into an in-half and an out-half, with capacity 1 between them. Going up the elimination tree,
//! each node reports the shortest residual paths, or *segments*, between the halves of its bag, through itself and its
//! descendants. Going down, the segment from the source to the sink is unpacked. Each augmenting path is a cheapest
//! one, so the paths have the fewest links in all.

use std::collections::{BTreeMap, BTreeSet};

use super::hierarchy::EliminationTree;
use super::{WidthBound, decompose};
use crate::error::Error;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::logic::LinkKinds;
use crate::nodes::Node;
use crate::simulator::runtime::{Site, Wire};
use crate::simulator::tree::Tree;

type HalfNode = u32;
type Segment = (HalfNode, HalfNode);

fn in_half(node: Node) -> HalfNode {
    2 * node
}

fn out_half(node: Node) -> HalfNode {
    2 * node + 1
}

/// What a node receives from its parent.
#[derive(Clone)]
enum DownMessage {
    /// The new path takes these segments through the receiver and what lies below it.
    Unpack(Vec<Segment>),
    /// There is no new path, and the source reaches these halves.
    Reached(Vec<HalfNode>),
}

impl Wire for DownMessage {
    fn write(&self, out: &mut BitWriter) {
        out.bit(matches!(self, Self::Unpack(_)));
        match self {
            Self::Unpack(segments) => segments.write(out),
            Self::Reached(halves) => halves.write(out),
        }
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        if bits.bit()? { Wire::read(bits).map(Self::Unpack) } else { Wire::read(bits).map(Self::Reached) }
    }
}

/// What a node knows in the end.
#[derive(Debug)]
pub(crate) struct PathsAtNode {
    pub paths: usize,
    /// The next node of each path that leaves this one.
    pub next: Vec<Node>,
    pub is_in_cut: bool,
}

/// No link may lead from the one end to the other.
pub(crate) async fn find(site: &Site, ([from, to], bound): ([Node; 2], WidthBound)) -> Result<PathsAtNode, Error> {
    let tree = Tree::breadth_first(site).await;
    let hierarchy = decompose(&tree, bound).await?.ok_or_else(|| bound.refusal())?;
    let (ends, mut flow, mut paths) = ((out_half(from), in_half(to)), BTreeSet::new(), 0);
    let halves = Vec::from_iter(
        [in_half(site.id), out_half(site.id)].into_iter().filter(|half| ![ends.0, ends.1].contains(half)),
    );
    let reached = loop {
        let mut segments = Segments::own(&hierarchy, &flow, halves.len() == 2);
        let top = hierarchy.up(|children| Ok(segments.bypass(children, &halves))).await?;
        let has_path = top.is_some_and(|top| top.contains_key(&ends));
        let first = if has_path { DownMessage::Unpack(vec![ends]) } else { DownMessage::Reached(vec![ends.0]) };
        let children = hierarchy.children.len();
        let distribute = |message| match message {
            DownMessage::Unpack(wanted) => {
                (None, segments.unpack(wanted, children, &mut flow).into_iter().map(DownMessage::Unpack).collect())
            }
            DownMessage::Reached(mut reached) => {
                reached.retain(|&half| half == ends.0 || hierarchy.later.binary_search(&(half / 2)).is_ok());
                let reached = segments.spread(reached, &halves);
                (Some(reached.clone()), vec![DownMessage::Reached(reached); children])
            }
        };
        match hierarchy.down(first, distribute).await? {
            Some(reached) => break reached,
            None => paths += 1,
        }
    };

    let carries = |from, to| flow.contains(&(out_half(from), in_half(to)));
    let is_known_there = tree.line.exchange(site.ports(), |port| carries(hierarchy.neighbours[port], site.id)).await;
    let next =
        hierarchy.neighbours.iter().zip(is_known_there).filter(|&(&other, there)| there || carries(site.id, other));
    let is_in_cut = reached.contains(&in_half(site.id)) && !reached.contains(&out_half(site.id));
    Ok(PathsAtNode { paths, next: next.map(|(&other, _)| other).collect(), is_in_cut })
}

#[derive(Clone, Copy)]
enum Via {
    OwnStep,
    /// By its position.
    Child(usize),
    HalfNode(HalfNode),
}

/// The shortest segments that a node knows, each with its length.
#[derive(Default)]
struct Segments(BTreeMap<Segment, (i64, Via)>);

impl Segments {
    /// The steps that this node is responsible for, given those of them that are in the `flow`.
    fn own(hierarchy: &EliminationTree<'_>, flow: &BTreeSet<Segment>, is_passable: bool) -> Self {
        // A link outweighs all steps together, which only break ties, so that no segment has a cycle.
        let (site, mut segments) = (hierarchy.site, Self::default());
        let (link, inner) = (4 * site.nodes as i64, (in_half(site.id), out_half(site.id)));
        let mut steps = Vec::from_iter(is_passable.then_some((inner, 0)));
        for (port, other) in hierarchy.own_links() {
            let leads = |kinds: LinkKinds| kinds.meets(LinkKinds::out(0));
            steps.extend(leads(site.links[port]).then_some(((out_half(site.id), in_half(other)), link)));
            steps.extend(leads(site.links[port].reversed()).then_some(((out_half(other), in_half(site.id)), link)));
        }
        for ((from, to), cost) in steps {
            if flow.contains(&(from, to)) {
                segments.offer((to, from), 1 - cost, Via::OwnStep);
            }
            // Only nodes have a capacity, so that the cut is one of nodes.
            if (from, to) != inner || !flow.contains(&inner) {
                segments.offer((from, to), 1 + cost, Via::OwnStep);
            }
        }
        segments
    }

    fn offer(&mut self, segment: Segment, length: i64, through: Via) {
        if segment.0 != segment.1 && self.0.get(&segment).is_none_or(|&(known, _)| length < known) {
            self.0.insert(segment, (length, through));
        }
    }

    /// Adds the segments of the `children`, and returns all that do not end at this node's `halves`.
    fn bypass(&mut self, children: Vec<BTreeMap<Segment, i64>>, halves: &[HalfNode]) -> BTreeMap<Segment, i64> {
        for (child, segments) in children.into_iter().enumerate() {
            segments.into_iter().for_each(|(segment, length)| self.offer(segment, length, Via::Child(child)));
        }
        let avoiding = |segments: &Self, halves: &[HalfNode]| {
            let kept = segments.0.iter().filter(|((from, to), _)| !halves.contains(from) && !halves.contains(to));
            Vec::from_iter(kept.map(|(&segment, &(length, _))| (segment, length)))
        };
        for (done, &half) in halves.iter().enumerate() {
            let left = avoiding(self, &halves[..done]);
            let onward = Vec::from_iter(left.iter().filter(|(segment, _)| segment.0 == half));
            for ((from, _), first) in left.iter().filter(|(segment, _)| segment.1 == half) {
                onward
                    .iter()
                    .for_each(|((_, to), second)| self.offer((*from, *to), first + second, Via::HalfNode(half)));
            }
        }
        avoiding(self, halves).into_iter().collect()
    }

    /// Sends a path along this node's steps in the `wanted` segments, and returns the segments that each of the
    /// `children` has to unpack.
    fn unpack(&self, mut wanted: Vec<Segment>, children: usize, flow: &mut BTreeSet<Segment>) -> Vec<Vec<Segment>> {
        let mut shares = vec![Vec::new(); children];
        while let Some((from, to)) = wanted.pop() {
            match self.0[&(from, to)].1 {
                Via::OwnStep => _ = flow.remove(&(to, from)) || flow.insert((from, to)),
                Via::Child(child) => shares[child].push((from, to)),
                Via::HalfNode(half) => wanted.extend([(from, half), (half, to)]),
            }
        }
        shares
    }

    /// The `reached` halves, with those of this node's `halves` that they lead to.
    fn spread(&self, mut reached: Vec<HalfNode>, halves: &[HalfNode]) -> Vec<HalfNode> {
        for &half in halves.iter().rev() {
            reached.extend(reached.iter().any(|&from| self.0.contains_key(&(from, half))).then_some(half));
        }
        reached
    }
}
