//! Node-disjoint paths and a smallest cut, by one augmenting path after another.
//!
//! A node has a gate in and a gate out, with room for one path between them. Going up the hierarchy, each node tells
//! the shortest ways that are left between its bag's gates, through itself and what lies below. Going down, the way from
//! the source to the sink is unpacked. Each is a cheapest one, so the paths have the fewest links in all.

use std::collections::{BTreeMap, BTreeSet};

use super::hierarchy::Hierarchy;
use super::{Bound, decompose};
use crate::error::Error;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::logic::Kinds;
use crate::nodes::Node;
use crate::simulator::runtime::{Site, Wire};
use crate::simulator::tree::Tree;

type Gate = u32;
type Way = (Gate, Gate);

fn way_in(node: Node) -> Gate {
    2 * node
}

fn way_out(node: Node) -> Gate {
    2 * node + 1
}

/// What comes down the hierarchy.
#[derive(Clone)]
enum Word {
    /// The new path takes these ways through the receiver and what lies below it.
    Unpack(Vec<Way>),
    /// There is no new path, and the source reaches these gates.
    Reached(Vec<Gate>),
}

impl Wire for Word {
    fn write(&self, out: &mut BitWriter) {
        out.bit(matches!(self, Self::Unpack(_)));
        match self {
            Self::Unpack(ways) => ways.write(out),
            Self::Reached(gates) => gates.write(out),
        }
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        if bits.bit()? { Wire::read(bits).map(Self::Unpack) } else { Wire::read(bits).map(Self::Reached) }
    }
}

/// What a node knows in the end.
#[derive(Debug)]
pub(crate) struct Share {
    pub paths: usize,
    /// Where they go on from here.
    pub next: Vec<Node>,
    pub is_in_cut: bool,
}

/// No link may lead from the one end to the other.
pub(crate) async fn find(site: &Site, ([from, to], bound): ([Node; 2], Bound)) -> Result<Share, Error> {
    let tree = Tree::breadth_first(site).await;
    let hierarchy = decompose(&tree, bound).await?.ok_or_else(|| bound.refusal())?;
    let (ends, mut flow, mut paths) = ((way_out(from), way_in(to)), BTreeSet::new(), 0);
    let gates =
        Vec::from_iter([way_in(site.id), way_out(site.id)].into_iter().filter(|gate| ![ends.0, ends.1].contains(gate)));
    let reached = loop {
        let mut ways = Ways::own(&hierarchy, &flow, gates.len() == 2);
        let top = hierarchy.up(|children| Ok(ways.bypass(children, &gates))).await?;
        let is_open = top.is_some_and(|top| top.contains_key(&ends));
        let first = if is_open { Word::Unpack(vec![ends]) } else { Word::Reached(vec![ends.0]) };
        let children = hierarchy.children.len();
        let share_out = |word| match word {
            Word::Unpack(wanted) => {
                (None, ways.unpack(wanted, children, &mut flow).into_iter().map(Word::Unpack).collect())
            }
            Word::Reached(mut reached) => {
                reached.retain(|&gate| gate == ends.0 || hierarchy.later.binary_search(&(gate / 2)).is_ok());
                let reached = ways.spread(reached, &gates);
                (Some(reached.clone()), vec![Word::Reached(reached); children])
            }
        };
        match hierarchy.down(first, share_out).await? {
            Some(reached) => break reached,
            None => paths += 1,
        }
    };

    let carries = |from, to| flow.contains(&(way_out(from), way_in(to)));
    let is_known_there = tree.line.exchange(site.ports(), |port| carries(hierarchy.neighbours[port], site.id)).await;
    let next =
        hierarchy.neighbours.iter().zip(is_known_there).filter(|&(&other, there)| there || carries(site.id, other));
    let is_in_cut = reached.contains(&way_in(site.id)) && !reached.contains(&way_out(site.id));
    Ok(Share { paths, next: next.map(|(&other, _)| other).collect(), is_in_cut })
}

#[derive(Clone, Copy)]
enum Through {
    OwnStep,
    /// By its position.
    Child(usize),
    Gate(Gate),
}

/// The shortest ways that a node knows, each with its length.
#[derive(Default)]
struct Ways(BTreeMap<Way, (i64, Through)>);

impl Ways {
    /// The steps that this node answers for, given those of them that are in the `flow`.
    fn own(hierarchy: &Hierarchy<'_>, flow: &BTreeSet<Way>, is_passable: bool) -> Self {
        // A link outweighs all steps together, which only break ties, so that no way goes in a circle.
        let (site, mut ways) = (hierarchy.site, Self::default());
        let (link, inner) = (4 * site.nodes as i64, (way_in(site.id), way_out(site.id)));
        let mut steps = Vec::from_iter(is_passable.then_some((inner, 0)));
        for (port, other) in hierarchy.own_links() {
            let leads = |kinds: Kinds| kinds.meets(Kinds::out(0));
            steps.extend(leads(site.links[port]).then_some(((way_out(site.id), way_in(other)), link)));
            steps.extend(leads(site.links[port].reversed()).then_some(((way_out(other), way_in(site.id)), link)));
        }
        for ((from, to), cost) in steps {
            if flow.contains(&(from, to)) {
                ways.offer((to, from), 1 - cost, Through::OwnStep);
            }
            // Only nodes fill up, so that the cut is one of nodes.
            if (from, to) != inner || !flow.contains(&inner) {
                ways.offer((from, to), 1 + cost, Through::OwnStep);
            }
        }
        ways
    }

    fn offer(&mut self, way: Way, length: i64, through: Through) {
        if way.0 != way.1 && self.0.get(&way).is_none_or(|&(known, _)| length < known) {
            self.0.insert(way, (length, through));
        }
    }

    /// Takes in the ways of the `children`, and gives all that need not end at this node's `gates`.
    fn bypass(&mut self, children: Vec<BTreeMap<Way, i64>>, gates: &[Gate]) -> BTreeMap<Way, i64> {
        for (child, ways) in children.into_iter().enumerate() {
            ways.into_iter().for_each(|(way, length)| self.offer(way, length, Through::Child(child)));
        }
        let avoiding = |ways: &Self, gates: &[Gate]| {
            let kept = ways.0.iter().filter(|((from, to), _)| !gates.contains(from) && !gates.contains(to));
            Vec::from_iter(kept.map(|(&way, &(length, _))| (way, length)))
        };
        for (done, &gate) in gates.iter().enumerate() {
            let left = avoiding(self, &gates[..done]);
            let onward = Vec::from_iter(left.iter().filter(|(way, _)| way.0 == gate));
            for ((from, _), first) in left.iter().filter(|(way, _)| way.1 == gate) {
                onward
                    .iter()
                    .for_each(|((_, to), second)| self.offer((*from, *to), first + second, Through::Gate(gate)));
            }
        }
        avoiding(self, gates).into_iter().collect()
    }

    /// Sends a path along this node's steps in the `wanted` ways, and gives what each of so many `children` has to do.
    fn unpack(&self, mut wanted: Vec<Way>, children: usize, flow: &mut BTreeSet<Way>) -> Vec<Vec<Way>> {
        let mut shares = vec![Vec::new(); children];
        while let Some((from, to)) = wanted.pop() {
            match self.0[&(from, to)].1 {
                Through::OwnStep => _ = flow.remove(&(to, from)) || flow.insert((from, to)),
                Through::Child(child) => shares[child].push((from, to)),
                Through::Gate(gate) => wanted.extend([(from, gate), (gate, to)]),
            }
        }
        shares
    }

    /// The `reached` gates, with those of this node's `gates` that they lead to.
    fn spread(&self, mut reached: Vec<Gate>, gates: &[Gate]) -> Vec<Gate> {
        for &gate in gates.iter().rev() {
            reached.extend(reached.iter().any(|&from| self.0.contains_key(&(from, gate))).then_some(gate));
        }
        reached
    }
}
