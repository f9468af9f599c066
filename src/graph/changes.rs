//! What edits have changed in a graph, kept beside it. A graph's flat arrays take linear time to change, and these do not.
//!
//! Nodes keep their numbers, but for one: the last node takes the number of one that is removed. Links stay sorted by their
//! ends, so their indexes shift.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use bincode::{Decode, Encode};
use rustc_hash::FxHashMap;

use super::Value;
use crate::label::{LinkIndex, Row};
use crate::nodes::Node;

/// The attributes of one node or link.
pub(crate) type Fields = Vec<(String, Value)>;

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct NodeRecord {
    pub id: String,
    pub attributes: Fields,
    pub is_source: bool,
    /// In the units of the graph's loads.
    pub load: i64,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub(crate) struct LinkRecord {
    pub id: String,
    pub row: u32,
    pub weight: f64,
    pub attributes: Fields,
}

impl LinkRecord {
    pub fn row(&self) -> Row {
        Row(self.row)
    }
}

/// All links that have the same two ends.
#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct Run {
    /// Those that the graph has with these ends.
    pub replaces: Range<LinkIndex>,
    pub links: Vec<LinkRecord>,
}

/// The changes as a store holds them. These types are its format.
#[derive(Clone, Debug, Default, Encode, Decode)]
pub(crate) struct ChangeRecords {
    /// `None` while no node was added or removed.
    pub(super) node_count: Option<u32>,
    /// The highest row that a link has ever had, so that no id is given twice. It is 0 until an edit needs it.
    pub last_row: u32,
    pub(super) nodes: BTreeMap<Node, NodeRecord>,
    pub(super) runs: BTreeMap<[Node; 2], Run>,
}

/// Where a changed run stands among all links.
#[derive(Clone, Debug)]
struct Placed {
    ends: [Node; 2],
    before: Range<LinkIndex>,
    now: Range<LinkIndex>,
}

/// A link of a changed graph.
#[derive(Clone, Copy)]
pub(crate) enum LinkAt<'a> {
    /// By its index in the graph that the changes are of.
    Unchanged(LinkIndex),
    Changed([Node; 2], &'a LinkRecord),
}

/// The records, with their indexes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    pub records: ChangeRecords,
    pub(super) node_ids: FxHashMap<String, Node>,
    /// The ends of each link in a run.
    pub(super) link_ids: FxHashMap<String, [Node; 2]>,
    /// The ends of each run, the second first.
    pub(super) reversed: BTreeSet<[Node; 2]>,
    /// It is true only after [`Self::place_runs`].
    placed: Vec<Placed>,
}

impl From<ChangeRecords> for Changes {
    fn from(records: ChangeRecords) -> Self {
        let links =
            records.runs.iter().flat_map(|(&ends, run)| run.links.iter().map(move |link| (link.id.clone(), ends)));
        let mut changes = Self {
            node_ids: records.nodes.iter().map(|(&node, record)| (record.id.clone(), node)).collect(),
            link_ids: links.collect(),
            reversed: records.runs.keys().map(|&[from, to]| [to, from]).collect(),
            placed: Vec::new(),
            records,
        };
        changes.place_runs();
        changes
    }
}

impl Changes {
    /// How many nodes and runs have changed.
    pub fn len(&self) -> usize {
        self.records.nodes.len() + self.records.runs.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0 && self.records.node_count.is_none()
    }

    /// What is left of them once a graph has taken them in.
    pub(super) fn cleared(&self) -> Self {
        ChangeRecords { last_row: self.records.last_row, ..ChangeRecords::default() }.into()
    }

    pub(super) fn place_runs(&mut self) {
        let mut shift = 0;
        let place = |(&ends, Run { replaces, links }): (&[Node; 2], &Run)| {
            let start = replaces.start.wrapping_add(shift);
            let now = start..start + links.len() as LinkIndex;
            shift = now.end.wrapping_sub(replaces.end);
            Placed { ends, before: replaces.clone(), now }
        };
        self.placed = self.records.runs.iter().map(place).collect();
    }

    /// The count of nodes, where there were so many `before`.
    pub fn node_count(&self, before: usize) -> usize {
        self.records.node_count.map_or(before, |count| count as usize)
    }

    /// The count of links, where there were so many `before`.
    pub fn link_count(&self, before: usize) -> usize {
        self.shifted(self.placed.len(), before as LinkIndex) as usize
    }

    /// The count of runs of links with the same ends, where there were so many `before`.
    pub fn pair_count(&self, before: u64) -> u64 {
        let count =
            |range: fn(&Placed) -> &Range<LinkIndex>| self.placed.iter().filter(|run| !range(run).is_empty()).count();
        before + count(|run| &run.now) as u64 - count(|run| &run.before) as u64
    }

    /// Whether the unchanged graph still says all about `node`.
    pub(super) fn keeps_node(&self, node: Node) -> bool {
        self.records.node_count.is_none_or(|count| node < count) && !self.records.nodes.contains_key(&node)
    }

    /// The new index of a `link` that follows so many changed `runs`.
    fn shifted(&self, runs: usize, link: LinkIndex) -> LinkIndex {
        self.placed[..runs].last().map_or(link, |run| link - run.before.end + run.now.end)
    }

    /// The new index of a `link` of the unchanged graph, unless a run has taken its place.
    pub(super) fn kept_link(&self, link: LinkIndex) -> Option<LinkIndex> {
        let runs = self.placed.partition_point(|run| run.before.end <= link);
        self.placed.get(runs).is_none_or(|next| link < next.before.start).then(|| self.shifted(runs, link))
    }

    pub(super) fn link_at(&self, link: LinkIndex) -> LinkAt<'_> {
        let runs = self.placed.partition_point(|run| run.now.end <= link);
        match (self.placed.get(runs), self.placed[..runs].last()) {
            (Some(run), _) if run.now.start <= link => {
                LinkAt::Changed(run.ends, &self.records.runs[&run.ends].links[(link - run.now.start) as usize])
            }
            (_, last) => LinkAt::Unchanged(last.map_or(link, |run| link - run.now.end + run.before.end)),
        }
    }

    /// The links that have these `ends`. `before` gives those of the unchanged graph.
    pub(super) fn with_ends<E>(
        &self,
        ends: [Node; 2],
        before: impl FnOnce() -> Result<Range<LinkIndex>, E>,
    ) -> Result<Range<LinkIndex>, E> {
        match self.placed.binary_search_by_key(&ends, |run| run.ends) {
            Ok(run) => Ok(self.placed[run].now.clone()),
            Err(runs) => before().map(|links| self.shifted(runs, links.start)..self.shifted(runs, links.end)),
        }
    }

    /// Each link in a run, with its index.
    pub(super) fn links(&self) -> impl Iterator<Item = (LinkIndex, &LinkRecord)> {
        self.placed.iter().zip(self.records.runs.values()).flat_map(|(placed, run)| placed.now.clone().zip(&run.links))
    }
}
