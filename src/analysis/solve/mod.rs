//! Exact optima, by dynamic programming over a tree decomposition.

pub(crate) mod table;

use table::{Rules, Table, TableBuilder, TooWide};

use crate::budget::Budget;
use crate::error::Error;
use crate::nodes::Node;
use crate::structure::decomposition::{Decomposition, RefineLimits};
use crate::structure::{Topology, degeneracy_ranks, induced, positions};

/// A narrower decomposition is sought only above the width `enough`, and with a fixed number of patches.
pub(super) const EFFORT: RefineLimits = RefineLimits { patches: 2000, deadline: None, enough: 8 };

/// The cost counts the nodes left out, so the cheapest solution is the largest set.
pub(crate) const INDEPENDENT_SET: Rules = Rules {
    choices: 2,
    cost: |choice| (choice == 0).into(),
    allows: |one, other| one & other == 0,
    needs_neighbour: false,
};

pub(crate) const VERTEX_COVER: Rules =
    Rules { choices: 2, cost: |choice| choice as u32, allows: |one, other| one | other == 1, needs_neighbour: false };

pub(crate) const DOMINATING_SET: Rules = Rules { allows: |_, _| true, needs_neighbour: true, ..VERTEX_COVER };

pub(crate) fn colouring(colours: usize) -> Rules {
    Rules { choices: colours as u64, cost: |_| 0, allows: |one, other| one != other, needs_neighbour: false }
}

/// How many of some `nodes`, of which no two are linked, a greedy choice finds.
fn independent_among(graph: &impl Topology, nodes: &[Node]) -> usize {
    let mut chosen = Vec::new();
    for &node in nodes {
        chosen.extend(chosen.iter().all(|&other| !graph.are_linked(node, other)).then_some(node));
    }
    chosen.len()
}

/// A search for an optimum. Each table may take about the whole `budget`.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub budget: &'a Budget<'a>,
}

impl Solver<'_> {
    /// Each node's choice in a cheapest solution, if there is any. Takes time linear in the graph, and
    /// exponential in its width.
    pub fn cheapest(self, graph: &impl Topology, rules: Rules) -> Result<Option<Vec<u32>>, Error> {
        let (mut builder, mut decomposition) =
            (TableBuilder::new(rules, self.budget.steps), Decomposition::quick(graph, self.budget.progress)?);
        if decomposition.width() < builder.max_scope() {
            decomposition = decomposition.refined(graph, 1, EFFORT, self.budget.progress)?;
        }
        let too_wide = |_| {
            Error::over_budget(format!(
                "the narrowest tree decomposition found has width {}, and on it the tables for an exact answer \
                 would take too much memory",
                decomposition.width()
            ))
            .with_limit("max_steps")
        };
        if decomposition.width() >= builder.max_scope() {
            return Err(Error::over_budget(format!(
                "the narrowest tree decomposition found has width {}, and an exact answer needs {} or less",
                decomposition.width(),
                builder.max_scope() - 1
            )));
        }

        if decomposition
            .bags
            .iter()
            .any(|bag| builder.has_too_many_rows(bag.len()) && builder.has_too_many_rows(independent_among(graph, bag)))
        {
            return Err(too_wide(TooWide));
        }

        // Nodes are numbered by their rank in the order. A table is kept until the first node of its scope is
        // eliminated, or until the end.
        let order = decomposition.order();
        let (ranks, mut waiting, mut held) = (positions(&order), vec![Vec::<Table>::new(); order.len() + 1], 0);
        let are_linked = |one: Node, other: Node| graph.are_linked(order[one as usize], order[other as usize]);
        let joined = |builder: &mut TableBuilder, table, next| {
            self.budget.progress.check()?;
            builder.join([table, next], are_linked).map_err(too_wide)
        };
        for (rank, &node) in (0..).zip(&order) {
            let (mut tables, mut table) = (std::mem::take(&mut waiting[rank as usize]), builder.single(rank));
            tables.sort_by_key(|table| table.scope.len());
            for next in tables {
                held -= next.rows.len();
                table = joined(&mut builder, table, next)?;
            }
            for later in graph.around(node).map(|other| ranks[other as usize]).filter(|&other| other > rank) {
                if !table.scope.contains(&later) {
                    let single = builder.single(later);
                    table = joined(&mut builder, table, single)?;
                }
            }
            let table = builder.eliminate(table, rank).map_err(too_wide)?;
            held += table.rows.len();
            match table.rows.len() {
                0 => return Ok(None),
                _ if held > self.budget.steps / 8 => return Err(too_wide(TooWide)),
                _ => waiting[table.scope.first().map_or(order.len(), |&first| first as usize)].push(table),
            }
        }
        let mut choices = vec![0; order.len()];
        for (rank, choice) in waiting[order.len()].iter().flat_map(|component| builder.choices(&component.rows[0])) {
            choices[order[rank as usize] as usize] = choice;
        }
        Ok(Some(choices))
    }

    /// Each node's colour, with as few colours as there can be.
    ///
    /// A node with fewer neighbours than colours can always be coloured last. So for each number of colours,
    /// from that of a clique upward, only the core that is left without such nodes needs tables.
    pub fn fewest_colours(self, graph: &impl Topology) -> Result<Vec<u32>, Error> {
        let ranks = degeneracy_ranks(graph);
        let (order, later) = (positions(&ranks), |node: Node| {
            graph.around(node).filter(|&other| ranks[other as usize] > ranks[node as usize]).collect::<Vec<_>>()
        });
        let clique = |&node: &Node| {
            let grow = |mut clique: Vec<Node>, next| {
                clique.extend(clique.iter().all(|&member| graph.are_linked(member, next)).then_some(next));
                clique
            };
            later(node).into_iter().fold(vec![node], grow).len()
        };
        let finish = |mut colours: Vec<Option<u32>>, peeled: &[Node]| {
            for &node in peeled.iter().rev() {
                let taken = std::collections::BTreeSet::from_iter(
                    graph.around(node).filter_map(|other| colours[other as usize]),
                );
                colours[node as usize] = (0..).find(|colour| !taken.contains(colour));
            }
            Vec::from_iter(colours.into_iter().flatten())
        };
        let greedy = finish(vec![None; order.len()], &order);
        for count in order.iter().map(clique).max().unwrap_or(0)..=greedy.iter().max().map_or(0, |&most| most as usize)
        {
            let (peeled, core) = order.split_at(order.iter().take_while(|&&node| later(node).len() < count).count());
            let mut core = core.to_vec();
            core.sort_unstable();
            if let Some(found) = self.cheapest(&induced(graph, &core), colouring(count))? {
                let mut colours = vec![None; order.len()];
                core.iter().zip(found).for_each(|(&node, colour)| colours[node as usize] = Some(colour));
                return Ok(finish(colours, peeled));
            }
        }
        Ok(greedy)
    }
}
