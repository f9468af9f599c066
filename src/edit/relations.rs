//! Sets and removes a graph's relations.

use crate::compiler::check_relation_name;
use crate::error::Error;
use crate::graph::{Graph, find_relation};
use crate::import::{ImportOptions, read_relation};
use crate::logic::MAX_LINK_TESTS;

/// Each place is a kind of link in a formula, and so are the graph's own links.
const MAX_COLUMNS: usize = MAX_LINK_TESTS - 1;

/// Gives `graph` the relation in `table`, or with none removes the relation `name`. Returns any warnings.
pub(super) fn set(
    graph: &mut Graph,
    name: &str,
    table: Option<&[u8]>,
    options: &ImportOptions,
) -> Result<Vec<String>, Error> {
    let Some(table) = table else {
        find_relation(&graph.relations, name)?;
        graph.relations.remove(name);
        return Ok(Vec::new());
    };
    check_relation_name(name)?;
    let (relation, warnings) = read_relation(table, options, &graph.ids)?;
    if relation.columns.len() > MAX_COLUMNS {
        return Err(Error::bad_argument(format_args!("a relation may have {MAX_COLUMNS} columns at most")));
    }
    graph.relations.insert(name.to_owned(), relation.into());
    Ok(warnings)
}
