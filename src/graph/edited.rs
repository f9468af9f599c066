//! A directory with the changes beside it, and the graph that both make together.

use std::borrow::Cow;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use super::changes::{Changes, Fields, LinkAt};
use super::{Attributes, Column, Directory, Graph, Kind, Loads, Supply, Value};
use crate::error::Error;
use crate::label::{LinkIds, LinkIndex, LinkTable, Row};
use crate::nodes::{Ids, Node};

struct Edited {
    base: Arc<dyn Directory>,
    changes: Arc<Changes>,
}

impl Changes {
    /// The directory of `base` with these changes.
    pub fn directory(self: &Arc<Self>, base: Arc<dyn Directory>) -> Arc<dyn Directory> {
        if self.is_empty() { base } else { Arc::new(Edited { base, changes: self.clone() }) }
    }

    /// The [kind](LinkIds::kind) of the ids of links, given that of the `base`. One id that its row does not give makes all their own.
    pub fn kind_of_link_ids(&self, base: u8, directed: bool) -> u8 {
        let goes_by_rows =
            self.links().all(|(_, link)| link.id == link.row().id(directed, base == LinkIds::Merged.kind()));
        if goes_by_rows { base } else { LinkIds::OWN }
    }

    /// The node `id`, if it is a changed one.
    pub fn changed_node(&self, id: &str) -> Option<Node> {
        self.node_ids.get(id).copied()
    }

    /// What stays of a `column` of the base, under the new indexes.
    fn kept_values<'a>(&'a self, kind: Kind, column: &'a Column) -> impl Iterator<Item = (u32, Value)> + 'a {
        let kept = move |owner| {
            if kind == Kind::Node { self.keeps_node(owner).then_some(owner) } else { self.kept_link(owner) }
        };
        column.iter().filter_map(move |(owner, value)| Some((kept(*owner)?, value.clone())))
    }

    /// The attributes of each changed node or link.
    fn fields(&self, kind: Kind) -> Vec<(u32, &Fields)> {
        match kind {
            Kind::Node => self.records.nodes.iter().map(|(&node, record)| (node, &record.attributes)).collect(),
            Kind::Link => self.links().map(|(link, record)| (link, &record.attributes)).collect(),
        }
    }

    /// `base` with these changes, as one graph. Takes about linear time.
    pub fn applied_to(&self, base: &Graph) -> Graph {
        let (directed, count) = (base.directed, self.link_count(base.table.len()));
        let links = || (0..count as LinkIndex).map(|link| self.link_at(link));
        let fields = links().map(|link| match link {
            LinkAt::Unchanged(link) => {
                let link = link as usize;
                (base.table.ends[link], base.table.rows[link], base.weights[link])
            }
            LinkAt::Changed(ends, record) => (ends, record.row(), record.weight),
        });
        let (ends, rows, weights) = fields.collect();
        let own_ids = || {
            Ok::<_, Infallible>(Ids::from_iter(links().map(|link| match link {
                LinkAt::Unchanged(link) => base.table.id(link),
                LinkAt::Changed(_, record) => record.id.as_str().into(),
            })))
        };
        let Ok(link_ids) = LinkIds::of_kind(self.kind_of_link_ids(base.table.ids.kind(), directed), own_ids);
        let attributes = |kind, before: &Attributes| {
            let kept = before.0.iter().map(|(name, column)| (name.clone(), self.kept_values(kind, column).collect()));
            let mut all = Attributes(kept.collect());
            for (owner, fields) in self.fields(kind) {
                fields.iter().for_each(|(name, value)| all.add(name, owner, value.clone()));
            }
            all
        };

        let nodes =
            || (0..self.node_count(base.node_count()) as Node).map(|node| (node, self.records.nodes.get(&node)));
        let ids = nodes().map(|(node, record)| record.map_or_else(|| base.ids.id(node), |record| &record.id));
        let sources = nodes()
            .filter(|&(node, record)| record.map_or_else(|| base.supply.is_source(node), |record| record.is_source));
        let loads = base.supply.loads.as_ref().map(|Loads { units, places }| Loads {
            units: nodes()
                .map(|(node, record)| record.map_or_else(|| units[node as usize], |record| record.load))
                .collect(),
            places: *places,
        });
        Graph {
            ids: if self.records.node_count.is_some() { Arc::new(ids.collect()) } else { base.ids.clone() },
            directed,
            table: Arc::new(LinkTable::new(directed, ends, rows, link_ids)),
            weights,
            node_attributes: attributes(Kind::Node, &base.node_attributes),
            link_attributes: attributes(Kind::Link, &base.link_attributes),
            supply: Supply { sources: sources.map(|(node, _)| node).collect(), loads },
            relations: base.relations.clone(),
        }
    }
}

impl Directory for Edited {
    fn is_directed(&self) -> bool {
        self.base.is_directed()
    }

    fn count(&self, kind: Kind) -> usize {
        let before = self.base.count(kind);
        if kind == Kind::Node { self.changes.node_count(before) } else { self.changes.link_count(before) }
    }

    fn id(&self, kind: Kind, index: u32) -> Result<Cow<'_, str>, Error> {
        if kind == Kind::Node {
            let record = self.changes.records.nodes.get(&index);
            return record.map_or_else(|| self.base.id(kind, index), |record| Ok(record.id.as_str().into()));
        }
        match self.changes.link_at(index) {
            LinkAt::Unchanged(link) => self.base.id(kind, link),
            LinkAt::Changed(_, record) => Ok(record.id.as_str().into()),
        }
    }

    fn find(&self, kind: Kind, id: &str) -> Result<Option<u32>, Error> {
        let Self { base, changes } = self;
        if kind == Kind::Node {
            let unchanged = || Ok(base.find(kind, id)?.filter(|&node| changes.keeps_node(node)));
            return changes.node_ids.get(id).map_or_else(unchanged, |&node| Ok(Some(node)));
        }
        Ok(match changes.link_ids.get(id) {
            Some(&ends) => {
                let mut links = self.with_ends(ends)?.zip(&changes.records.runs[&ends].links);
                links.find(|(_, record)| record.id == id).map(|(link, _)| link)
            }
            None => base.find(kind, id)?.and_then(|link| changes.kept_link(link)),
        })
    }

    fn link(&self, link: LinkIndex) -> Result<([Node; 2], Row), Error> {
        match self.changes.link_at(link) {
            LinkAt::Unchanged(link) => self.base.link(link),
            LinkAt::Changed(ends, record) => Ok((ends, record.row())),
        }
    }

    fn with_ends(&self, ends: [Node; 2]) -> Result<Range<LinkIndex>, Error> {
        let [nodes, links] = [Kind::Node, Kind::Link].map(|kind| self.base.count(kind) as u32);
        self.changes.with_ends(ends, || if ends[0] < nodes { self.base.with_ends(ends) } else { Ok(links..links) })
    }

    fn weight(&self, link: LinkIndex) -> Result<f64, Error> {
        match self.changes.link_at(link) {
            LinkAt::Unchanged(link) => self.base.weight(link),
            LinkAt::Changed(_, record) => Ok(record.weight),
        }
    }

    fn attribute_names(&self, kind: Kind) -> Result<Vec<String>, Error> {
        self.base.attribute_names(kind)
    }

    fn visit_column(&self, kind: Kind, name: &str, visit: &mut dyn FnMut(&Column)) -> Result<bool, Error> {
        let mut visit_kept = |part: &Column| {
            part.chunks(4096).for_each(|part| visit(&Vec::from_iter(self.changes.kept_values(kind, part))));
        };
        let is_known = self.base.visit_column(kind, name, &mut visit_kept)?;
        let changed = self.changes.fields(kind).into_iter().flat_map(|(owner, fields)| {
            fields.iter().filter(|(known, _)| known == name).map(move |(_, value)| (owner, value.clone()))
        });
        let changed = Vec::from_iter(changed);
        if !changed.is_empty() {
            visit(&changed);
        }
        Ok(is_known || !changed.is_empty())
    }

    fn verify(&self) -> Result<(), Error> {
        self.base.verify()
    }
}
