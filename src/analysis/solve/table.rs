//! The dynamic programming that all problems share: tables of partial solutions, joined and reduced along an
//! elimination order.
//!
//! A table stands for some nodes that are eliminated, and has a row for each distinct state of the nodes in its
//! *scope*, with the cheapest solution that has that state.

use crate::nodes::Node;

/// A problem, as the constraints and the cost of the choice made for each node.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// The number of choices, which are numbered from 0.
    pub choices: u64,
    pub cost: fn(u64) -> u32,
    /// Whether the two ends of a link may have these two choices.
    pub allows: fn(u64, u64) -> bool,
    /// Whether a node with the choice 0 needs a neighbour with another.
    pub needs_neighbour: bool,
}

/// A table would have more rows, or a longer scope, than it may.
#[derive(Debug)]
pub(crate) struct TooWide;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PartialSolution {
    /// A field for each node of the scope.
    pub choices: u64,
    /// The lowest bit of a node's field is set once it needs no further neighbour.
    pub satisfied: u64,
    /// The cost of the eliminated nodes' choices.
    pub cost: u32,
    /// Up to two entries of the [`TableBuilder`]'s trail, which lead to the eliminated nodes' choices.
    pub trails: [u32; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// Sorted.
    pub scope: Vec<Node>,
    pub rows: Vec<PartialSolution>,
}

pub(crate) struct TableBuilder {
    rules: Rules,
    /// The width of one node's field in a row.
    bits: usize,
    /// The steps that one join may take; the trail and each table may take about as many words.
    steps: usize,
    /// A node with its choice, or neither; and two earlier entries. The first entry stands for none.
    trail: Vec<(Node, u32, [u32; 2])>,
}

impl TableBuilder {
    pub fn new(rules: Rules, steps: usize) -> Self {
        let bits = rules.choices.next_power_of_two().ilog2().max(1) as usize;
        Self { rules, bits, steps: steps.min(u32::MAX as usize), trail: vec![Default::default()] }
    }

    /// The most nodes in a scope.
    pub fn max_scope(&self) -> usize {
        64 / self.bits
    }

    /// Whether a scope with this many `independent` nodes is certain to have too many rows. If one choice is compatible
    /// with all others, every combination of those nodes' choices is a row.
    pub fn has_too_many_rows(&self, independent: usize) -> bool {
        let Rules { choices, allows, .. } = self.rules;
        (0..choices).any(|safe| (0..choices).all(|other| allows(safe, other)))
            && choices.saturating_pow(independent as u32) > 2 * self.max_rows() as u64
    }

    fn max_rows(&self) -> usize {
        self.steps / 16
    }

    fn field(&self, fields: u64, place: usize) -> u64 {
        fields >> (self.bits * place) & ((1 << self.bits) - 1)
    }

    /// The table of one node with none of its links applied.
    pub fn single(&self, node: Node) -> Table {
        let row = |choice| PartialSolution {
            choices: choice,
            satisfied: (choice > 0 || !self.rules.needs_neighbour).into(),
            ..PartialSolution::default()
        };
        Table { scope: vec![node], rows: (0..self.rules.choices).map(row).collect() }
    }

    /// Takes over a table from another builder. Each row's position is recorded as the choice of its `sender`.
    pub fn adopt(&mut self, sender: Node, mut table: Table) -> Result<Table, TooWide> {
        for (position, row) in (0..).zip(&mut table.rows) {
            row.trails = [self.add_to_trail(sender, position, [0; 2])?, 0];
        }
        Ok(table)
    }

    /// The table of both together. It applies the links between nodes that were in no scope together.
    pub fn join(&mut self, tables: [Table; 2], are_linked: impl Fn(Node, Node) -> bool) -> Result<Table, TooWide> {
        let mut scope = [&tables[0].scope[..], &tables[1].scope].concat();
        scope.sort_unstable();
        scope.dedup();
        if scope.len() > self.max_scope() {
            return Err(TooWide);
        }
        let places = tables
            .each_ref()
            .map(|table| Vec::from_iter(table.scope.iter().map(|node| scope.partition_point(|other| other < node))));
        let only = |side: usize| {
            Vec::from_iter(places[side].iter().copied().filter(|place| !places[1 - side].contains(place)))
        };
        let (lefts, rights) = (only(0), only(1));
        let pairs = lefts.iter().flat_map(|&left| rights.iter().map(move |&right| [left, right]));
        let links = Vec::from_iter(pairs.filter(|&[left, right]| are_linked(scope[left], scope[right])));
        let shared = places[0].iter().filter(|place| places[1].contains(place));
        let shared: u64 = shared.map(|place| ((1 << self.bits) - 1) << (self.bits * place)).sum();

        let [left, right] = tables;
        let (left, mut right) = (self.spread(left.rows, &places[0])?, self.spread(right.rows, &places[1])?);
        right.sort_unstable_by_key(|row| row.choices & shared);
        let partners = |row: &PartialSolution| {
            let rest = &right[right.partition_point(|other| other.choices & shared < row.choices & shared)..];
            &rest[..rest.partition_point(|other| other.choices & shared == row.choices & shared)]
        };
        if left.iter().map(|row| partners(row).len()).sum::<usize>() > self.steps {
            return Err(TooWide);
        }
        let (mut rows, most) = (Vec::new(), self.max_rows());
        for row in &left {
            rows.extend(partners(row).iter().filter_map(|other| self.united(row, other, &links)));
            if rows.len() > 2 * most && keep_cheapest(&mut rows) > most {
                return Err(TooWide);
            }
        }
        keep_cheapest(&mut rows);
        Ok(Table { scope, rows })
    }

    /// `rows` with their fields moved to `places`, and one trail each.
    fn spread(&mut self, mut rows: Vec<PartialSolution>, places: &[usize]) -> Result<Vec<PartialSolution>, TooWide> {
        for row in &mut rows {
            let moved =
                |fields| places.iter().enumerate().map(|(old, new)| self.field(fields, old) << (self.bits * new)).sum();
            (row.choices, row.satisfied) = (moved(row.choices), moved(row.satisfied));
            row.trails = match row.trails {
                [0, only] | [only, 0] => [only, 0],
                both => [self.add_to_trail(0, 0, both)?, 0],
            };
        }
        Ok(rows)
    }

    fn united(&self, one: &PartialSolution, other: &PartialSolution, links: &[[usize; 2]]) -> Option<PartialSolution> {
        let (choices, mut satisfied) = (one.choices | other.choices, one.satisfied | other.satisfied);
        for &[left, right] in links {
            let [on_left, on_right] = [left, right].map(|place| self.field(choices, place));
            if !(self.rules.allows)(on_left, on_right) {
                return None;
            }
            satisfied |= u64::from(on_right > 0) << (self.bits * left) | u64::from(on_left > 0) << (self.bits * right);
        }
        Some(PartialSolution {
            choices,
            satisfied,
            cost: one.cost + other.cost,
            trails: [one.trails[0], other.trails[0]],
        })
    }

    /// Takes `node` out of the scope. All its links must have been applied.
    pub fn eliminate(&mut self, Table { mut scope, mut rows }: Table, node: Node) -> Result<Table, TooWide> {
        let place = scope.partition_point(|&other| other < node);
        scope.remove(place);
        let (low, bits) = ((1 << (self.bits * place)) - 1, self.bits);
        let without = |fields: u64| fields & low | fields >> bits & !low;
        rows.retain(|row| self.field(row.satisfied, place) == 1);
        rows.iter_mut().for_each(|row| row.cost += (self.rules.cost)(self.field(row.choices, place)));
        rows.sort_unstable_by_key(|row| (without(row.choices), without(row.satisfied), row.cost));
        rows.dedup_by_key(|row| (without(row.choices), without(row.satisfied)));
        for row in &mut rows {
            if let choice @ 1.. = self.field(row.choices, place) {
                row.trails = [self.add_to_trail(node, choice as u32, row.trails)?, 0];
            }
            (row.choices, row.satisfied) = (without(row.choices), without(row.satisfied));
        }
        Ok(Table { scope, rows })
    }

    fn add_to_trail(&mut self, node: Node, choice: u32, earlier: [u32; 2]) -> Result<u32, TooWide> {
        self.trail.push((node, choice, earlier));
        if 2 * self.trail.len() <= self.steps { Ok(self.trail.len() as u32 - 1) } else { Err(TooWide) }
    }

    /// The eliminated nodes whose choice in `row` is not 0, each with that choice.
    pub fn choices(&self, row: &PartialSolution) -> Vec<(Node, u32)> {
        let (mut found, mut entries) = (Vec::new(), row.trails.to_vec());
        while let Some(entry) = entries.pop() {
            let (node, choice, earlier) = self.trail[entry as usize];
            found.extend((choice > 0).then_some((node, choice)));
            entries.extend(earlier.into_iter().filter(|&earlier| earlier > 0));
        }
        found
    }
}

/// Keeps the cheapest of the rows that agree on the scope, and returns how many are left.
fn keep_cheapest(rows: &mut Vec<PartialSolution>) -> usize {
    rows.sort_unstable();
    rows.dedup_by_key(|row| (row.choices, row.satisfied));
    rows.len()
}
