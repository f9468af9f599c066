//! What the pages of a graph's file mean. These types are the format, as those in `records` are.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use bincode::de::Decoder;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};
use bincode::{Decode, Encode};

use super::array::{Array, PAGE_ITEMS, Texts, write_pages};
use super::file::PagedFile;
use super::id_index::IdIndex;
use super::source::Append;
use super::writer::FileWriter;
use crate::error::Error;
use crate::graph::{Attributes, ChangeRecords, Graph, Kind, Loads, Relation, Relations, Supply, Value};
use crate::label::{LinkIds, LinkTable, Row};
use crate::nodes::{Ids, Node};
use crate::service::store::records::{decode, encode};
use crate::service::store::{StoreError, Summary};

#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct GraphLayout {
    pub summary: Summary,
    /// What the whole graph takes in memory.
    pub memory: u64,
    /// The [kind](LinkIds::kind) of its ids of links.
    pub link_ids: u8,
    /// Each link's two ends and its row.
    pub links: Array<12>,
    pub weights: Array<8>,
    /// For each node and one more, the first link from that node or a later one.
    pub link_starts: Array<4>,
    /// For nodes, and for links.
    elements: [Elements; 2],
    sources: Array<4>,
    /// The units of each node, and their decimal places.
    loads: Option<(Array<8>, u32)>,
    /// Store format 5 ends before this.
    pub additions: Additions,
}

/// What later formats have added. Other fields follow a layout, so the first byte says which are here: format 6 has the
/// `changes` alone, which start with 0 or 1.
#[derive(Clone, Debug, Default)]
pub(super) struct Additions {
    /// What edits have changed since the pages were written, or `None` before the first. The layout is of the graph without that.
    pub changes: Option<ChangeRecords>,
    /// Each relation's name, columns and cells.
    relations: Vec<(String, Vec<String>, Texts)>,
}

const WITH_RELATIONS: u8 = 2;

impl Encode for Additions {
    fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
        (WITH_RELATIONS, &self.changes, &self.relations).encode(encoder)
    }
}

impl<C> Decode<C> for Additions {
    fn decode<D: Decoder<Context = C>>(decoder: &mut D) -> Result<Self, DecodeError> {
        match u8::decode(decoder)? {
            0 => Ok(Self::default()),
            1 => Ok(Self { changes: Some(Decode::decode(decoder)?), relations: Vec::new() }),
            WITH_RELATIONS => Decode::decode(decoder).map(|(changes, relations)| Self { changes, relations }),
            _ => Err(DecodeError::Other("a graph's layout has unknown fields")),
        }
    }
}

bincode::impl_borrow_decode!(Additions);

#[derive(Clone, Debug, Encode, Decode)]
pub(super) struct Elements {
    pub count: u32,
    /// `None` for links that are known by their rows.
    pub ids: Option<Texts>,
    pub index: IdIndex,
    /// Each page of a column is a list of owners and values, in bincode.
    pub columns: BTreeMap<String, Range<u32>>,
}

pub(super) fn link_of(bytes: [u8; 12]) -> ([Node; 2], Row) {
    let [from, to, row] = [0, 1, 2].map(|field| u32::from_le_bytes(bytes.as_chunks().0[field]));
    ([from, to], Row(row))
}

/// Writes the file of `graph`.
pub(crate) fn write_graph(graph: &Graph, append: Append<'_>) -> Result<(), Error> {
    let mut file = FileWriter::new(None, append)?;
    let layout = write_pages_of(graph, None, &mut file)?;
    file.finish(layout).map(drop)
}

/// `same` is the layout of the file's earlier version, if that has the same nodes and links.
pub(super) fn write_pages_of(
    graph: &Graph,
    same: Option<&GraphLayout>,
    file: &mut FileWriter<'_>,
) -> Result<GraphLayout, StoreError> {
    let table = &graph.table;
    let link = |(&[from, to], &Row(row)): (&[Node; 2], &Row)| {
        let fields = [from, to, row].map(u32::to_le_bytes);
        std::array::from_fn(|byte| fields[byte / 4][byte % 4])
    };
    let link_starts = (0..=graph.node_count() as Node).scan(0, |start, node| {
        *start += table.ends[*start..].iter().take_while(|ends| ends[0] < node).count();
        Some((*start as u32).to_le_bytes())
    });
    let own_link_ids = if let LinkIds::Own(ids) = &table.ids { Some(ids) } else { None };
    let link_ids = (0..table.len() as u32).map(|link| table.id(link));
    let (Supply { sources, loads }, index) = (&graph.supply, |kind| same.map(|same| &same.of(kind).index));
    Ok(GraphLayout {
        summary: Summary::of(graph),
        memory: graph.bytes() as u64,
        link_ids: table.ids.kind(),
        links: file.keep_or(same.map(|same| &same.links), |file| {
            Array::write(file, table.ends.iter().zip(&table.rows).map(link))
        })?,
        weights: Array::write(file, graph.weights.iter().map(|weight| weight.to_le_bytes()))?,
        link_starts: file.keep_or(same.map(|same| &same.link_starts), |file| Array::write(file, link_starts))?,
        elements: [
            Elements::write(file, index(Kind::Node), graph.ids(), Some(&graph.ids), &graph.node_attributes)?,
            Elements::write(file, index(Kind::Link), link_ids, own_link_ids, &graph.link_attributes)?,
        ],
        sources: Array::write(file, sources.iter().map(|node| node.to_le_bytes()))?,
        loads: match loads {
            Some(Loads { units, places }) => {
                Some((Array::write(file, units.iter().map(|load| load.to_le_bytes()))?, *places))
            }
            None => None,
        },
        additions: Additions {
            changes: None,
            relations: graph.relations.iter().map(|named| write_relation(file, named)).collect::<Result<_, _>>()?,
        },
    })
}

fn write_relation(
    file: &mut FileWriter<'_>,
    (name, relation): (&String, &Arc<Relation>),
) -> Result<(String, Vec<String>, Texts), StoreError> {
    Ok((name.clone(), relation.columns.clone(), Texts::write(file, relation.cells.iter().map(String::as_str))?))
}

impl Elements {
    fn write(
        file: &mut FileWriter<'_>,
        same_index: Option<&IdIndex>,
        ids: impl ExactSizeIterator<Item = impl AsRef<str>>,
        own_ids: Option<&Ids>,
        attributes: &Attributes,
    ) -> Result<Self, StoreError> {
        let (count, mut columns) = (ids.len() as u32, BTreeMap::new());
        let index = file.keep_or(same_index, |file| IdIndex::write(file, ids))?;
        for (name, column) in &attributes.0 {
            columns.insert(name.clone(), write_pages(file, column.iter(), encode)?);
        }
        Ok(Self { count, ids: own_ids.map(|ids| Texts::write(file, ids.iter())).transpose()?, index, columns })
    }

    fn read_ids(&self, file: &PagedFile) -> Result<Ids, Error> {
        let mut ids = Ids::default();
        self.ids.iter().try_for_each(|texts| texts.for_each(file, |id| _ = ids.intern(id)))?;
        if ids.len() == self.count as usize { Ok(ids) } else { Err(file.damaged("it lacks an id")) }
    }

    /// Gives `take` each page of a column. Remote ones go through the cache, so that the next question need not fetch them.
    pub fn read_column(
        &self,
        file: &PagedFile,
        pages: Range<u32>,
        mut take: impl FnMut(Vec<(u32, Value)>),
    ) -> Result<(), Error> {
        let parse = |page: &[u8]| {
            let records: Vec<(u32, Value)> = decode(page).ok()?;
            records.iter().all(|&(owner, _)| owner < self.count).then_some(records)
        };
        for page in pages {
            let records = if file.is_remote() {
                file.find_in(page, parse)?
            } else {
                parse(&file.read_one(page)?).ok_or_else(|| file.damaged("an attribute is unreadable"))?
            };
            take(records);
        }
        Ok(())
    }

    fn read_attributes(&self, file: &PagedFile) -> Result<Attributes, Error> {
        let mut attributes = Attributes::default();
        for (name, pages) in &self.columns {
            let column = attributes.0.entry(name.clone()).or_default();
            self.read_column(file, pages.clone(), |part| column.extend(part))?;
        }
        Ok(attributes)
    }
}

impl GraphLayout {
    pub fn of(&self, kind: Kind) -> &Elements {
        &self.elements[usize::from(kind == Kind::Link)]
    }

    /// Whether its counts are those of its pages, so that they are safe to allocate by.
    pub fn is_consistent(&self, file: &PagedFile) -> bool {
        let ([nodes, links], most) = (&self.elements, file.section(0).len() as u64 * u64::from(PAGE_ITEMS));
        self.summary.nodes == u64::from(nodes.count)
            && self.summary.links <= u64::from(links.count)
            && u64::from(nodes.count.max(links.count)) <= most
    }

    pub fn read_relations(&self, file: &PagedFile) -> Result<Relations, Error> {
        let read = |(name, columns, texts): &(String, Vec<String>, Texts)| {
            let mut relation = Relation { columns: columns.clone(), cells: Vec::new() };
            texts.for_each(file, |id| relation.cells.push(id.to_owned()))?;
            let is_whole = relation.cells.len().checked_rem(columns.len()) == Some(0);
            if is_whole { Ok((name.clone(), relation.into())) } else { Err(file.damaged("a relation lacks a cell")) }
        };
        self.additions.relations.iter().map(read).collect()
    }

    /// The whole graph.
    pub fn read(&self, file: &PagedFile) -> Result<Graph, Error> {
        let ([nodes, links], directed) = (&self.elements, self.summary.directed);
        let (mut ends, mut rows, mut weights, mut supply) = (Vec::new(), Vec::new(), Vec::new(), Supply::default());
        self.links.for_each(file, |bytes| {
            let (its_ends, row) = link_of(bytes);
            ends.push(its_ends);
            rows.push(row);
        })?;
        self.weights.for_each(file, |bytes| weights.push(f64::from_le_bytes(bytes)))?;
        self.sources.for_each(file, |bytes| supply.sources.push(Node::from_le_bytes(bytes)))?;
        if let Some((array, places)) = &self.loads {
            let Loads { units, .. } = supply.loads.insert(Loads { units: Vec::new(), places: *places });
            array.for_each(file, |bytes| units.push(i64::from_le_bytes(bytes)))?;
        }
        let are_nodes = ends.iter().flatten().chain(&supply.sources).all(|&node| node < nodes.count);
        let has_all_loads = supply.loads.iter().all(|loads| loads.units.len() == nodes.count as usize);
        if !are_nodes || !has_all_loads || !ends.is_sorted() || [ends.len(), weights.len()] != [links.count as usize; 2]
        {
            return Err(file.damaged("its tables do not agree"));
        }
        Ok(Graph {
            ids: Arc::new(nodes.read_ids(file)?),
            directed,
            table: Arc::new(LinkTable::new(
                directed,
                ends,
                rows,
                LinkIds::of_kind(self.link_ids, || links.read_ids(file))?,
            )),
            weights,
            node_attributes: nodes.read_attributes(file)?,
            link_attributes: links.read_attributes(file)?,
            supply,
            relations: self.read_relations(file)?,
        })
    }
}
