//! Named tables of tuples of nodes, which formulas can ask about.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Graph;
use crate::error::{Code, Error, unknown_among};

/// By name.
pub(crate) type Relations = BTreeMap<String, Arc<Relation>>;

/// Distinct tuples. They hold ids, which no edit renumbers.
#[derive(Debug, PartialEq, Eq, bincode::Encode, bincode::Decode)]
pub(crate) struct Relation {
    /// The name of each place. There is at least one.
    pub columns: Vec<String>,
    /// The tuples, one after another.
    pub cells: Vec<String>,
}

impl Relation {
    pub fn tuples(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.cells.chunks_exact(self.columns.len())
    }

    /// Those of its tuples whose members are all `kept`.
    pub fn retaining(&self, kept: impl Fn(&str) -> bool) -> Self {
        let tuples = self.tuples().filter(|tuple| tuple.iter().all(|id| kept(id)));
        Self { columns: self.columns.clone(), cells: tuples.flatten().cloned().collect() }
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.cells.iter().map(|id| size_of::<String>() + id.len()).sum()
    }
}

pub(crate) fn find_relation<'r>(relations: &'r Relations, name: &str) -> Result<&'r Relation, Error> {
    relations.get(name).map(Arc::as_ref).ok_or_else(|| {
        let known = unknown_among(name, relations.keys().map(String::as_str));
        Error::new(Code::NotFound, format_args!("there is no relation `{name:.80}`; {known}"))
    })
}

impl Graph {
    /// Has `relations` in the place of its own, without the tuples that name a node which it lacks. Returns a warning for each
    /// relation that loses some.
    pub fn take_relations(&mut self, mut relations: Relations) -> Vec<String> {
        let (mut warnings, has) = (Vec::new(), |id: &str| self.ids.node(id).is_some());
        for (name, relation) in relations.iter_mut().filter(|(_, relation)| !relation.cells.iter().all(|id| has(id))) {
            let before = std::mem::replace(relation, relation.retaining(has).into()).tuples().len();
            let lost = before - relation.tuples().len();
            warnings.push(format!("the relation `{name}` has lost {lost} of its {before} tuples with their nodes"));
        }
        self.relations = relations;
        warnings
    }
}
