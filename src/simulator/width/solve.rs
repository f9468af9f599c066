//! Exact optima: the central solver's tables go up the hierarchy, and the row to take comes down.

use super::hierarchy::EliminationTree;
use super::{WidthBound, decompose};
use crate::analysis::solve::colouring;
use crate::analysis::solve::table::{PartialSolution, Rules, Table, TableBuilder, TooWide};
use crate::error::Error;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::simulator::runtime::{Site, Wire, fieldwise};
use crate::simulator::tree::Tree;

fieldwise!(Table { scope, rows });

/// Its trails stay with the node that made it.
impl Wire for PartialSolution {
    fn write(&self, out: &mut BitWriter) {
        (self.choices, self.satisfied, self.cost).write(out);
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        Wire::read(bits).map(|(choices, satisfied, cost)| Self { choices, satisfied, cost, ..Self::default() })
    }
}

/// The optimum, and this node's choice in it. Without `rules` it is a colouring. `steps` is the budget of one table.
pub(crate) async fn solve(
    site: &Site,
    (rules, bound, steps): (Option<Rules>, WidthBound, usize),
) -> Result<(usize, u32), Error> {
    let tree = Tree::breadth_first(site).await;
    let hierarchy = decompose(&tree, bound).await?.ok_or_else(|| bound.refusal())?;
    let mut colours = 1;
    loop {
        match cheapest(&hierarchy, rules.unwrap_or(colouring(colours)), steps).await? {
            Some(choice) if rules.is_some() => {
                return Ok((tree.aggregate(choice as usize, |own, other| own + other).await, choice));
            }
            Some(colour) => return Ok((colours, colour)),
            None => colours += 1,
        }
    }
}

/// This node's choice in a cheapest solution, if there is any.
async fn cheapest(hierarchy: &EliminationTree<'_>, rules: Rules, steps: usize) -> Result<Option<u32>, Error> {
    let (mut builder, mut rows) = (TableBuilder::new(rules, steps), Vec::new());
    let too_wide = |TooWide| {
        Error::over_budget(format!(
            "the nodes' decomposition is too wide: at width {}, the tables take too much memory",
            hierarchy.later.len()
        ))
        .with_limit("max_steps")
    };
    // With a table goes the count of the rows that are kept below it, for which one machine must find the memory.
    let sum_up = |received: Vec<(Table, usize)>| {
        let (tables, kept): (_, Vec<usize>) = received.into_iter().unzip();
        let table = own_table(hierarchy, &mut builder, tables).map_err(too_wide)?;
        let kept = table.rows.len() + kept.into_iter().sum::<usize>();
        rows.clone_from(&table.rows);
        if kept <= steps / 2 { Ok((table, kept)) } else { Err(too_wide(TooWide)) }
    };
    let top = hierarchy.up(sum_up).await?;
    let distribute = |row: Option<usize>| {
        let chosen = rustc_hash::FxHashMap::from_iter(row.into_iter().flat_map(|row| builder.choices(&rows[row])));
        let choice = |node| row.map(|_| chosen.get(&node).copied().unwrap_or(0));
        (
            choice(hierarchy.site.id),
            hierarchy.children.iter().map(|&(child, _)| choice(child).map(|row| row as usize)).collect(),
        )
    };
    hierarchy.down(top.filter(|(top, _)| !top.rows.is_empty()).map(|_| 0), distribute).await
}

/// The children's `tables` and this node's links, joined, and without the node.
fn own_table(
    hierarchy: &EliminationTree<'_>,
    builder: &mut TableBuilder,
    tables: Vec<Table>,
) -> Result<Table, TooWide> {
    let (id, mut parts) = (hierarchy.site.id, Vec::new());
    for (&(child, _), table) in hierarchy.children.iter().zip(tables) {
        parts.push(builder.adopt(child, table)?);
    }
    for (_, other) in hierarchy.own_links() {
        parts.push(builder.join([builder.single(id), builder.single(other)], |_, _| true)?);
    }
    parts.sort_by_key(|part| part.scope.len());
    let own = builder.single(id);
    let joined = parts.into_iter().try_fold(own, |table, part| builder.join([table, part], |_, _| false))?;
    builder.eliminate(joined, id)
}
