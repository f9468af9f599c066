//! A graph that edits work on, and the draft of its next version.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::changes::{Changes, LinkAt, LinkRecord, NodeRecord, Run};
use super::view::{GraphIndex, GraphView};
use super::{Directory, Graph};
use crate::label::{LinkIds, Row};
use crate::nodes::{Node, plain_number};

/// A graph, and what has changed since it was last written whole. Versions share all but their changes.
#[derive(Clone)]
pub(crate) struct EditableGraph {
    pub base: Arc<Graph>,
    pub index: Arc<GraphIndex>,
    pub changes: Arc<Changes>,
}

impl EditableGraph {
    pub fn new(base: Arc<Graph>, changes: Arc<Changes>) -> Self {
        Self { index: Arc::new(GraphIndex::new(&base)), base, changes }
    }

    pub fn view(&self) -> GraphView<'_> {
        GraphView { base: &self.base, index: &self.index, changes: &self.changes }
    }

    pub fn directory(&self) -> Arc<dyn Directory> {
        self.changes.directory(self.base.clone())
    }

    /// The graph with its changes. Unless there are none, this takes about linear time.
    pub fn whole(&self) -> Arc<Graph> {
        if self.changes.is_empty() { self.base.clone() } else { Arc::new(self.changes.applied_to(&self.base)) }
    }

    /// The next version, whose `base` has taken in the changes.
    pub fn rebased(&self, base: Graph) -> Self {
        let is_alike = Arc::ptr_eq(&base.table, &self.base.table) && base.node_count() == self.base.node_count();
        let index = if is_alike { self.index.with_other_attributes() } else { GraphIndex::new(&base) };
        Self { base: Arc::new(base), index: Arc::new(index), changes: Arc::new(self.changes.cleared()) }
    }

    /// The most changes that are worth keeping beside the base. Each edit copies them all, and a new base takes linear time.
    pub fn most_changes(&self) -> usize {
        2 * (self.base.node_count() + self.base.table.len()).isqrt()
    }
}

/// What an edit may have changed. Outside of it, the two versions are the same.
#[derive(Default)]
pub(crate) struct Touched {
    /// Those whose attributes were set.
    pub nodes: BTreeSet<Node>,
    /// The numbers that stand for another node than before, or for one only before or only after.
    pub replaced: BTreeSet<Node>,
    /// The ends of links, in the order in which the graph has them.
    pub pairs: BTreeSet<[Node; 2]>,
    /// Whether any link may have another weight. The new version then has no changes beside its base.
    pub all_weights: bool,
}

impl Touched {
    /// Whether each node has the number and the attributes that it had.
    pub fn keeps_nodes(&self) -> bool {
        self.nodes.is_empty() && self.replaced.is_empty()
    }
}

/// The next version of a graph, while an edit makes it.
pub(crate) struct Draft<'a> {
    graph: &'a EditableGraph,
    changes: Changes,
    touched: Touched,
}

/// The row whose number is `id`, unless that is so high that no graph's rows come near it.
fn as_row(id: &str) -> Option<u32> {
    plain_number(id).filter(|&number| number < 1 << 30)
}

impl<'a> Draft<'a> {
    pub fn new(graph: &'a EditableGraph) -> Self {
        Self { graph, changes: Changes::clone(&graph.changes), touched: Touched::default() }
    }

    /// It knows links by their ends, but not yet by their indexes.
    pub fn view(&self) -> GraphView<'_> {
        GraphView { changes: &self.changes, ..self.graph.view() }
    }

    /// The graph as it is so far.
    pub fn directory(&mut self) -> Arc<dyn Directory> {
        self.changes.place_runs();
        Arc::new(self.changes.clone()).directory(self.graph.base.clone())
    }

    pub fn finish(mut self) -> (EditableGraph, Touched) {
        self.changes.place_runs();
        (EditableGraph { changes: Arc::new(self.changes), ..self.graph.clone() }, self.touched)
    }

    pub fn find_node(&self, id: &str) -> Option<Node> {
        let unchanged = || self.graph.base.ids.node(id).filter(|&node| self.changes.keeps_node(node));
        self.changes.node_ids.get(id).copied().or_else(unchanged)
    }

    /// The ends of the link `id`, and its position among those that have them.
    pub fn find_link(&self, id: &str) -> Option<([Node; 2], usize)> {
        let runs = &self.changes.records.runs;
        if let Some(&ends) = self.changes.link_ids.get(id) {
            return Some((ends, runs[&ends].links.iter().position(|link| link.id == id)?));
        }
        let link = self.graph.base.table.find(id)?;
        let ends = self.graph.base.table.ends[link as usize];
        (!runs.contains_key(&ends)).then(|| (ends, (link - self.view().in_base(ends).start) as usize))
    }

    /// The ends of a link from one node to another, as the graph has them.
    pub fn ordered(&self, [from, to]: [Node; 2]) -> [Node; 2] {
        if self.graph.base.directed || from < to { [from, to] } else { [to, from] }
    }

    /// The number of a new row. It is no less than any number that a link has had as its id, this link's `own_id` included.
    pub fn new_row(&mut self, own_id: Option<&str>) -> u32 {
        let last = &mut self.changes.records.last_row;
        *last = own_id.and_then(as_row).unwrap_or(0).max(*last + 1);
        *last
    }

    /// It must come before any link is added or removed.
    pub fn count_rows(&mut self) {
        let (last, table) = (&mut self.changes.records.last_row, &self.graph.base.table);
        if *last == 0 {
            let own_ids = if let LinkIds::Own(ids) = &table.ids { Some(ids.iter()) } else { None };
            let rows = table.rows.iter().map(|row| row.number());
            *last = rows.chain(own_ids.into_iter().flatten().filter_map(as_row)).max().unwrap_or(0);
        }
    }

    /// Puts `record` in the place of `node`, or after the last node.
    fn put_node(&mut self, node: Node, record: NodeRecord) {
        self.take_node(node);
        self.changes.node_ids.insert(record.id.clone(), node);
        self.changes.records.nodes.insert(node, record);
    }

    fn take_node(&mut self, node: Node) {
        if let Some(record) = self.changes.records.nodes.remove(&node) {
            self.changes.node_ids.remove(&record.id);
        }
    }

    pub fn add_node(&mut self, record: NodeRecord) {
        let node = self.view().node_count() as Node;
        self.changes.records.node_count = Some(node + 1);
        self.touched.replaced.insert(node);
        self.put_node(node, record);
    }

    /// `record` has the id that `node` has.
    pub fn set_node(&mut self, node: Node, record: NodeRecord) {
        self.touched.nodes.insert(node);
        self.put_node(node, record);
    }

    /// Removes `node` with its links. The last node takes its number.
    pub fn remove_node(&mut self, node: Node) {
        let last = self.view().node_count() as Node - 1;
        self.take_links_at(node);
        if node != last {
            let (record, links) = (self.view().node_record(last), self.take_links_at(last));
            self.take_node(last);
            self.put_node(node, record);
            for (ends, mut link) in links {
                let moved = ends.map(|end| if end == last { node } else { end });
                let row = link.row();
                link.row = Row::new(row.number(), row.is_reversed() != (self.ordered(moved) != moved)).0;
                self.add_link(self.ordered(moved), link);
            }
        }
        self.take_node(last);
        self.changes.records.node_count = Some(last);
        self.touched.replaced.extend([node, last]);
    }

    fn take_links_at(&mut self, node: Node) -> Vec<([Node; 2], LinkRecord)> {
        let mut pairs = BTreeSet::new();
        self.view().visit_links(node, |ends, _| _ = pairs.insert(ends));
        pairs
            .into_iter()
            .flat_map(|ends| self.remove_links(ends, |_| true).into_iter().map(move |link| (ends, link)))
            .collect()
    }

    /// The links that have these `ends`, to be changed. Their ids must stay.
    pub fn links_mut(&mut self, ends: [Node; 2]) -> &mut [LinkRecord] {
        self.run_mut(ends)
    }

    fn run_mut(&mut self, ends: [Node; 2]) -> &mut Vec<LinkRecord> {
        let Self { graph, changes, touched } = self;
        touched.pairs.insert(ends);
        let run = changes.records.runs.entry(ends).or_insert_with(|| {
            let replaces = graph.view().in_base(ends);
            let links = Vec::from_iter(replaces.clone().map(|link| graph.view().link_record(LinkAt::Unchanged(link))));
            changes.link_ids.extend(links.iter().map(|link| (link.id.clone(), ends)));
            changes.reversed.insert([ends[1], ends[0]]);
            Run { replaces, links }
        });
        &mut run.links
    }

    /// `link` must have a later row than the others that have its `ends`.
    pub fn add_link(&mut self, ends: [Node; 2], link: LinkRecord) {
        let id = link.id.clone();
        self.run_mut(ends).push(link);
        self.changes.link_ids.insert(id, ends);
    }

    /// Removes the links with these `ends` whose positions are `chosen`, and returns them.
    pub fn remove_links(&mut self, ends: [Node; 2], chosen: impl Fn(usize) -> bool) -> Vec<LinkRecord> {
        let mut positions = 0..;
        let removed = Vec::from_iter(self.run_mut(ends).extract_if(.., |_| positions.next().is_some_and(&chosen)));
        removed.iter().for_each(|link| _ = self.changes.link_ids.remove(&link.id));
        removed
    }
}
