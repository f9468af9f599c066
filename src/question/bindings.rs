//! The arguments of a formula that is asked about the whole graph.

use std::collections::BTreeMap;

use super::{Context, Lookup, NodeRef, Nodes};
use crate::compiler::Query;
use crate::error::{Error, nearest};
use crate::graph::Graph;
use crate::logic::is_set;
use crate::nodes::Node;

#[derive(Clone, Copy)]
pub(super) struct Bindings<'q> {
    pub formula: &'q str,
    pub args: &'q BTreeMap<String, NodeRef>,
    pub sets: &'q BTreeMap<String, Vec<Nodes>>,
}

impl<'q> Bindings<'q> {
    fn has(self, name: &str) -> bool {
        if is_set(name) { self.sets.contains_key(name) } else { self.args.contains_key(name) }
    }

    /// The formula with its free variables last. It says only that some nodes exist for those that are `closed`.
    pub fn compile(self, context: &Context<'_>, closed: &[String]) -> Result<Query, Error> {
        context.limits.formula.check(self.formula)?;
        Query::compile_given(self.formula, context.graph()?, |name| self.has(name), closed)
    }

    /// The variables of `query` that are left free, unless an argument is given that it does not take.
    pub fn free(self, query: &Query) -> Result<Vec<String>, Error> {
        let free = Vec::from_iter(query.program.arguments.iter().filter(|name| !self.has(name)).cloned());
        let given =
            self.args.keys().map(|name| ("args", name, false)).chain(self.sets.keys().map(|name| ("sets", name, true)));
        for (field, name, as_set) in given {
            if !query.program.arguments.contains(name) || is_set(name) != as_set {
                let meant = nearest(name, &free).filter(|&meant| meant != name);
                let advice = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                let cause = format_args!("the formula does not take `{name}` here{advice}");
                return Err(Error::bad_argument(cause).in_field(field));
            }
        }
        Ok(free)
    }

    /// The node or the surviving members of each, as `graph` numbers them. That is the question's graph, or what is `left` of it.
    pub fn nodes(
        self,
        context: &Context<'_>,
        graph: &Graph,
        left: &Graph,
    ) -> Result<BTreeMap<&'q str, Vec<Node>>, Error> {
        let (whole, numbers, mut given) = (context.graph()?, context.numbers()?, BTreeMap::new());
        let surviving = |node| left.ids.node(whole.ids.id(node)).and(graph.ids.node(whole.ids.id(node)));
        for (name, node) in self.args {
            let failed = || Error::bad_argument(format_args!("the argument `{name}` is among the failed nodes"));
            let node = surviving(numbers.node(format_args!("args.{name}"), node)?).ok_or_else(failed)?;
            given.insert(name.as_str(), vec![node]);
        }
        for (name, members) in self.sets {
            let members = numbers.nodes(&format!("sets.{name}"), members)?;
            given.insert(name.as_str(), members.into_iter().filter_map(surviving).collect());
        }
        Ok(given)
    }
}
