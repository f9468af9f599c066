//! Checks an edit, and makes the next version of its graph.

use std::collections::{BTreeMap, BTreeSet};

use super::attributes::AttributeRoles;
use super::items::{LinkSetting, NewLink, NewNode, NewValues, NodeSetting};
use super::{Edit, relations, weights};
use crate::budget::Budget;
use crate::compiler::Bounds;
use crate::error::Error;
use crate::graph::places::{DEFAULT_SNAP_METRES, is_coordinate};
use crate::graph::{Draft, EditableGraph, ID, Kind, NodeRecord, Places, Touched};
use crate::import::{ImportOptions, MaxUnpacked, shapes_links};
use crate::label::{LinkIds, Row};
use crate::nodes::Node;
use crate::question::{Id, LinkItem, Named, NodeRef, Selection};

/// The most warnings about the names of attributes.
const MOST_DOUBTS: usize = 20;

/// How large one edit may be.
#[derive(Clone, Copy)]
pub(crate) struct EditLimits {
    /// The nodes and links that its lists name. A table may set every weight.
    pub max_edit: usize,
    pub max_unpacked: MaxUnpacked,
    pub max_steps: usize,
    pub tests: Bounds,
}

impl EditLimits {
    /// For the library and the command line.
    pub fn local() -> Self {
        Self {
            max_edit: usize::MAX,
            max_unpacked: MaxUnpacked::default(),
            max_steps: usize::MAX,
            tests: Bounds::WIDEST,
        }
    }
}

/// A graph before an edit and after it.
pub(crate) struct Applied {
    pub before: EditableGraph,
    pub after: EditableGraph,
    pub touched: Touched,
    /// What was guessed or passed over.
    pub warnings: Vec<String>,
    /// The id of each link that was added.
    pub added_links: Vec<String>,
}

/// Takes time that grows with the edit and not with the `graph`, unless the edit has a selector or a place, sets most weights, or brings
/// a new base.
pub(crate) fn apply(
    graph: &EditableGraph,
    roles: &AttributeRoles,
    edit: &Edit,
    limits: EditLimits,
) -> Result<Applied, Error> {
    let (mut warnings, mut weights) = (Vec::new(), Vec::new());
    let options = ImportOptions { max_unpacked: limits.max_unpacked, decimal: edit.decimal, ..Default::default() };
    if let Some(table) = &edit.table {
        weights = weights::changed(graph, roles, (table, &options), &mut warnings)?;
    }
    let is_sweeping = weights.len() > graph.most_changes();
    let start = if is_sweeping { weights::set_all(graph, roles, &std::mem::take(&mut weights)) } else { graph.clone() };
    let (draft, budget) = (Draft::new(&start), Budget::default().with_steps(limits.max_steps));
    let (named, needs_base, needs_supply, doubts, unweighted, added_links) = Default::default();
    let mut editor = Editor {
        draft,
        roles,
        limits,
        budget,
        named,
        needs_base,
        needs_supply,
        doubts,
        unweighted,
        added_links,
        places: None,
    };
    let directory = start.directory();
    for (link, weight) in weights {
        let ends = directory.link(link)?.0;
        let record = &mut editor.draft.links_mut(ends)[(link - directory.with_ends(ends)?.start) as usize];
        roles.set_link(record, Some(weight), &NewValues::new())?;
    }
    editor.run(edit)?;

    let Editor { draft, needs_base, needs_supply, doubts, unweighted, added_links, .. } = editor;
    let (mut after, mut touched) = draft.finish();
    let most_changes = if is_sweeping { 0 } else { after.most_changes() };
    if needs_base || needs_supply || !edit.relations.is_empty() || after.changes.len() > most_changes {
        let mut base = after.changes.applied_to(&after.base);
        if needs_supply {
            roles.find_supply(&mut base)?;
        }
        warnings.extend(base.take_relations(after.base.relations.clone()));
        for (name, table) in &edit.relations {
            warnings.extend(relations::set(&mut base, name, table.as_deref(), &options)?);
        }
        after = after.rebased(base);
    }
    touched.all_weights = is_sweeping;
    warnings.extend(doubts.into_iter().take(MOST_DOUBTS));
    if let Some(first) = unweighted.first().filter(|_| roles.weight.is_some()) {
        warnings.push(format!("a link without a weight weighs 1: {} in all, such as `{first}`", unweighted.len()));
    }
    Ok(Applied { before: graph.clone(), after, touched, warnings, added_links })
}

/// The positions of some links among those with the same ends.
type Positions = BTreeMap<[Node; 2], BTreeSet<usize>>;

struct Editor<'a> {
    draft: Draft<'a>,
    roles: &'a AttributeRoles,
    limits: EditLimits,
    budget: Budget<'static>,
    /// The nodes and links that the lists have named so far.
    named: usize,
    /// Whether an attribute is new, or a tuple has lost a node. Only a base says which there are.
    needs_base: bool,
    /// Whether a source has come or gone, or a load needs other units.
    needs_supply: bool,
    /// Warnings about the names of attributes.
    doubts: BTreeSet<String>,
    /// The ids of the new links that were given no weight.
    unweighted: Vec<String>,
    added_links: Vec<String>,
    /// The index of the draft's nodes, once an item has needed it and until a node moves.
    places: Option<Places>,
}

/// Runs `work` for each item of the list `field`. An error names its item.
fn each<T>(field: &str, items: &[T], mut work: impl FnMut(&T) -> Result<(), Error>) -> Result<(), Error> {
    let in_place = |place: usize, error: Error| error.in_field(format_args!("{field}[{place}]"));
    items.iter().enumerate().try_for_each(|(place, item)| work(item).map_err(|error| in_place(place, error)))
}

fn taken(kind: Kind, id: &str) -> Error {
    Error::bad_argument(format_args!("there is a {} `{id:.200}` already", kind.name()))
}

impl Editor<'_> {
    fn run(&mut self, edit: &Edit) -> Result<(), Error> {
        if !edit.add_links.is_empty() || !edit.remove_links.is_empty() || !edit.remove_nodes.is_empty() {
            self.draft.count_rows();
        }
        each("add_nodes", &edit.add_nodes, |item| self.add_node(item))?;
        let given = BTreeSet::from_iter(edit.add_links.iter().filter_map(|item| self.id_of(item)));
        each("add_links", &edit.add_links, |item| self.add_link(item, &given))?;
        each("set_nodes", &edit.set_nodes, |item| self.set_nodes(item))?;
        each("set_links", &edit.set_links, |item| self.set_links(item))?;

        // All items of a list are looked up first, so that one which is named twice counts once.
        let (mut links, mut nodes) = (Positions::new(), BTreeSet::new());
        each("remove_links", &edit.remove_links, |item| {
            self.links(&item.0, true)?.into_iter().for_each(|(ends, more)| links.entry(ends).or_default().extend(more));
            Ok(())
        })?;
        links
            .into_iter()
            .for_each(|(ends, chosen)| _ = self.draft.remove_links(ends, |position| chosen.contains(&position)));
        each("remove_nodes", &edit.remove_nodes, |item| self.nodes(&item.0).map(|found| nodes.extend(found)))?;
        if nodes.len() == self.draft.view().node_count() {
            return Err(Error::bad_argument("a graph needs a node, and this would leave none").in_field("remove_nodes"));
        }
        let mut in_tuples = self
            .draft
            .view()
            .base
            .relations
            .values()
            .filter(|_| !nodes.is_empty())
            .flat_map(|relation| &relation.cells);
        self.needs_base |= in_tuples.any(|id| self.draft.find_node(id).is_some_and(|node| nodes.contains(&node)));
        for node in nodes.into_iter().rev() {
            self.needs_supply |= self.draft.view().supply(node).0;
            self.draft.remove_node(node);
        }
        Ok(())
    }

    fn count(&mut self, named: usize) -> Result<(), Error> {
        self.named += named;
        match self.limits.max_edit {
            most if self.named > most => {
                Err(Error::too_large(format_args!("an edit may name {most} nodes and links"), "max_edit"))
            }
            _ => Ok(()),
        }
    }

    fn places(&mut self) -> Result<&Places, Error> {
        let places = self.places.take().map_or_else(|| Places::new(&*self.draft.directory()), Ok)?;
        Ok(self.places.insert(places))
    }

    fn node(&mut self, NodeRef(named): &NodeRef) -> Result<Node, Error> {
        match named {
            Named::Id(id) => self.draft.find_node(id).ok_or_else(|| Kind::Node.unknown_id(id)),
            &Named::Place(place) => {
                self.places()?.snap(place, DEFAULT_SNAP_METRES, |_| true).map_err(|error| error.with_hint(None))
            }
        }
    }

    /// The nodes or links that a selector matches, or the one node that `selection` names.
    fn select(&mut self, kind: Kind, selection: &Selection) -> Result<Vec<u32>, Error> {
        match selection {
            Selection::One(node) => Ok(vec![self.node(node)?]),
            Selection::Where(test) => self.draft.directory().select_some(kind, test, self.limits.tests, &self.budget),
            Selection::Within(area) => {
                let (directory, budget) = (self.draft.directory(), self.budget.fresh());
                let found = area.select(kind, &*directory, self.places()?, &budget)?;
                Ok(self.budget.spend(budget.spent()).map(|()| found)?)
            }
        }
    }

    fn nodes(&mut self, selection: &Selection) -> Result<Vec<Node>, Error> {
        let nodes = self.select(Kind::Node, selection)?;
        self.count(nodes.len()).map(|()| nodes)
    }

    /// Two nodes name the links from the first to the second, and with `both_ways` those back too.
    fn links(&mut self, item: &LinkItem, both_ways: bool) -> Result<Positions, Error> {
        let mut found = Positions::new();
        let mut add = |ends, position| _ = found.entry(ends).or_default().insert(position);
        match item {
            LinkItem::Selected(Selection::One(link)) => {
                let id = link.id_of_link()?;
                let (ends, position) = self.draft.find_link(id).ok_or_else(|| Kind::Link.unknown_id(id))?;
                add(ends, position);
            }
            LinkItem::Selected(selector) => {
                let directory = self.draft.directory();
                for link in self.select(Kind::Link, selector)? {
                    let ends = directory.link(link)?.0;
                    add(ends, (link - directory.with_ends(ends)?.start) as usize);
                }
            }
            LinkItem::Between([from, to]) => {
                let ([one, other], view) = ([self.node(from)?, self.node(to)?], self.draft.view());
                for way in [[one, other], [other, one]].into_iter().take(1 + usize::from(both_ways)) {
                    let ends = self.draft.ordered(way);
                    (0..view.run(ends).count()).for_each(|position| add(ends, position));
                }
                if found.is_empty() {
                    return Err(weights::no_link(
                        [&from.to_string(), &to.to_string()],
                        view.base.directed && !both_ways,
                    ));
                }
            }
        }
        self.count(found.values().map(BTreeSet::len).sum()).map(|()| found)
    }

    fn note_names(&mut self, kind: Kind, values: &NewValues) -> Result<(), Error> {
        let (known, each) = (self.draft.view().base.attributes(kind), kind.name());
        for name in values.iter().filter(|(_, value)| value.is_some()).map(|(name, _)| name) {
            let is_new = known.column(name).is_none();
            if is_new && name == ID {
                let cause = format_args!("tests read `id` as a {each}'s own id, so it cannot be a new attribute");
                return Err(Error::bad_argument(cause));
            }
            self.needs_base |= is_new;
            self.doubts.extend(is_new.then(|| format!("no {each} had the attribute `{name:.80}` before")));
            self.doubts.extend(shapes_links(name).then(|| {
                format!(
                    "`{name}` opens and closes links only in an upload; an edit needs `add_links` or `remove_links`"
                )
            }));
        }
        Ok(())
    }

    fn with_values(&mut self, mut node: NodeRecord, values: &NewValues) -> Result<NodeRecord, Error> {
        self.note_names(Kind::Node, values)?;
        self.needs_supply |= self.roles.set_node(&mut node, values, &self.draft.view().base.supply)?;
        Ok(node)
    }

    fn add_node(&mut self, NewNode { id: Id(id), attributes }: &NewNode) -> Result<(), Error> {
        self.count(1)?;
        if id.is_empty() {
            return Err(Error::bad_argument("a node's id is empty"));
        }
        if self.draft.find_node(id).is_some() {
            return Err(taken(Kind::Node, id));
        }
        let bare = NodeRecord { id: id.clone(), attributes: Vec::new(), is_source: false, load: 1 };
        self.with_values(bare, attributes).map(|record| self.draft.add_node(record))
    }

    fn id_of(&self, item: &NewLink) -> Option<String> {
        item.id.as_ref().map(|id| id.0.clone()).or_else(|| self.roles.id_given(&item.attributes))
    }

    /// A link that has no id gets none of those that the edit has `given` to others.
    fn add_link(&mut self, item: &NewLink, given: &BTreeSet<String>) -> Result<(), Error> {
        self.count(1)?;
        let way = [self.node(&item.from)?, self.node(&item.to)?];
        if way[0] == way[1] {
            return Err(Error::bad_argument(format_args!(
                "a link needs two different ends, and both are `{}`",
                item.to
            )));
        }
        let (ends, is_merged) = (self.draft.ordered(way), self.draft.view().base.table.ids == LinkIds::Merged);
        let (row, id) = loop {
            let row = Row::new(self.draft.new_row(self.id_of(item).as_deref()), ends != way);
            match (self.id_of(item), row.id(false, is_merged)) {
                (Some(id), _) if id.is_empty() => return Err(Error::bad_argument("a link's id is empty")),
                (Some(id), _) if self.draft.find_link(&id).is_some() => return Err(taken(Kind::Link, &id)),
                (Some(id), _) => break (row, id),
                (None, id) if self.draft.find_link(&id).is_none() && !given.contains(&id) => break (row, id),
                (None, _) => {}
            }
        };
        let (weight, mut link) =
            (self.roles.weight_given(item.weight, &item.attributes)?, self.roles.new_link(id, row.0));
        self.roles.set_link(&mut link, weight.or(Some(1.0)), &item.attributes)?;
        self.note_names(Kind::Link, &item.attributes)?;
        self.unweighted.extend(weight.is_none().then(|| link.id.clone()));
        self.added_links.push(link.id.clone());
        self.draft.add_link(ends, link);
        Ok(())
    }

    fn set_nodes(&mut self, item: &NodeSetting) -> Result<(), Error> {
        for node in self.nodes(&item.nodes()?)? {
            let record = self.with_values(self.draft.view().node_record(node), &item.attributes)?;
            self.draft.set_node(node, record);
        }
        if self.places.take_if(|_| item.attributes.keys().any(|name| is_coordinate(name))).is_some() {
            let too_many = |_| {
                Error::over_budget("too many nodes are named by place and moved; name them by id")
                    .with_limit("max_steps")
            };
            self.budget.spend(self.draft.view().node_count() * Places::NODE_BYTES as usize / 8).map_err(too_many)?;
        }
        Ok(())
    }

    fn set_links(&mut self, item: &LinkSetting) -> Result<(), Error> {
        let (links, weight) = (item.links()?, self.roles.weight_given(item.weight, &item.attributes)?);
        self.note_names(Kind::Link, &item.attributes)?;
        for (ends, positions) in self.links(&links, item.both_ways)? {
            let run = self.draft.links_mut(ends);
            positions
                .into_iter()
                .try_for_each(|position| self.roles.set_link(&mut run[position], weight, &item.attributes))?;
        }
        Ok(())
    }
}
