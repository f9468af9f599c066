//! The cheapest set that satisfies a formula, by one walk along an elimination order.
//!
//! A part has a *row* for each way to put its terminals in the set, and each type that it can then have. The row keeps the
//! cheapest choice among the part's own nodes. The terminals' states [settle](super::super::assume) much of a type, and a row
//! is dropped if one that costs no more is at least as likely to come true.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::super::assume::Assumption;
use super::super::join::{Joiner, Summary};
use super::super::merge::Merger;
use super::super::sets::Block;
use super::super::{Class, JoinKind, JoinSpec, Leaf, Sharing, Type, Types};
use crate::label::DecodeError;
use crate::logic::{Connective, Facts, variables};
use crate::nodes::Node;

/// A row is compared with at most so many cheaper ones.
const MAX_COMPARED: usize = 32;

/// What a row costs to make and to sort.
const ROW_STEPS: usize = 8;

/// The sum of some members' costs, and how many they are. Of two sets that cost the same, the smaller is taken.
type Cost = (i64, u32);

#[derive(Clone, Copy)]
struct Row {
    /// The terminals that are in the set, as bits.
    members: u32,
    cost: Cost,
    of: Type,
    /// The entries of the trail that lead to the members inside, and the last node if that is one and has no entry yet.
    trails: [u32; 2],
    member: Option<Node>,
}

struct Part {
    /// In rising order, so the last is the first to be taken in.
    terminals: Vec<Node>,
    tables: Vec<Type>,
    rows: Vec<Row>,
}

impl Types<'_> {
    /// The members of a cheapest value of the argument `set` for which the program holds, if there is one.
    ///
    /// The nodes of `facts` are eliminated from the last, and none may then have more neighbours than a part may have terminals.
    /// Each has the node arguments that stand for it, as bits, and its cost if it may be a member.
    pub fn cheapest_set(
        &mut self,
        facts: &Facts,
        set: usize,
        nodes: &[(u64, Option<i64>)],
        max_bytes: usize,
    ) -> Result<Option<Vec<Node>>, DecodeError> {
        let (root, variables) = (self.program.root(), [set].into_iter().collect());
        let block = Block { clause: root, connective: Connective::Any, variables, body: root, states: 2 };
        let (numbers, leaves, settled, implied) = Default::default();
        let mut walk = Walk {
            types: self,
            facts,
            nodes,
            max_bytes,
            block,
            trail: vec![(None, [0; 2])],
            numbers,
            leaves,
            settled,
            implied,
        };
        // The parts that wait for each node; the last entry is for those that wait for none.
        let mut waiting = Vec::from_iter((0..=nodes.len()).map(|_| Vec::new()));
        for node in (0..nodes.len()).rev() {
            let below = walk.merge_all(std::mem::take(&mut waiting[node]), vec![node as Node])?;
            let part = walk.absorb(below, node as Node)?;
            if part.rows.is_empty() {
                return Ok(None);
            }
            waiting[part.terminals.last().map_or(nodes.len(), |&next| next as usize)].push(part);
        }
        let Part { tables, rows, .. } = walk.merge_all(waiting.pop().unwrap_or_default(), Vec::new())?;
        for row in rows {
            let value = Summary { of: vec![row.of], tables: tables.clone() }.value(walk.types, 0, &[])?;
            if value.known().ok_or(DecodeError::Overflow)? != 0 {
                return Ok(Some(walk.members(row)));
            }
        }
        Ok(None)
    }
}

struct Walk<'w, 'p> {
    types: &'w mut Types<'p>,
    facts: &'w Facts,
    nodes: &'w [(u64, Option<i64>)],
    /// For the types and the trail.
    max_bytes: usize,
    /// The set, as if a quantifier stood round the program.
    block: Block,
    /// A member or none, and two earlier entries. The first entry stands for no members.
    trail: Vec<(Option<Node>, [u32; 2])>,
    /// Gives a join its number, so that joins which are alike share their work.
    numbers: IndexSet<(JoinSpec, [Vec<Type>; 2]), FxBuildHasher>,
    leaves: FxHashMap<Leaf, (Type, Vec<Type>)>,
    /// By a type, the terminals whose states are used, the members among those, and with `reach` the join's number.
    settled: FxHashMap<(Type, [u32; 3]), Type>,
    /// Whether the first type implies the second.
    implied: FxHashMap<[Type; 2], bool>,
}

/// The bits of `members`, each moved to its place among `targets`. One that has none is dropped.
fn moved(members: u32, targets: &[Option<Class>]) -> u32 {
    variables(members.into()).filter_map(|terminal| targets[terminal]).map(|target| 1 << target).sum()
}

/// Each subset of the bits in `mask`.
fn subsets(mask: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(mask), move |&subset| Some(subset.checked_sub(1)? & mask))
}

/// The terminals of both `sides` together, and how those are joined.
fn joining(sides: [&[Node]; 2], absorbs: bool) -> (Vec<Node>, JoinSpec) {
    let mut terminals = sides.concat();
    terminals.sort_unstable();
    terminals.dedup();
    let sharing = terminals.iter().map(|terminal| Sharing::of(sides.map(|side| side.contains(terminal))));
    let spec = JoinSpec::of_terminals(&Vec::from_iter(sharing), absorbs);
    (terminals, spec)
}

impl Walk<'_, '_> {
    /// Those of the `terminals` that are `wanted` and may be members, as bits.
    fn candidates(&self, terminals: &[Node], wanted: impl Fn(&Node) -> bool) -> u32 {
        let is_candidate = |(_, node): &(u32, &Node)| wanted(node) && self.nodes[**node as usize].1.is_some();
        (0..).zip(terminals).filter(is_candidate).map(|(place, _)| 1 << place).sum()
    }

    /// One part of all `parts`; or if there are none, that of no nodes beside some `terminals`.
    fn merge_all(&mut self, mut parts: Vec<Part>, terminals: Vec<Node>) -> Result<Part, DecodeError> {
        parts.sort_by_key(|part| part.terminals.len());
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_else(|| {
            let row = |members| Row { members, cost: (0, 0), of: Type::EMPTY_PART, trails: [0; 2], member: None };
            let rows = subsets(self.candidates(&terminals, |_| true)).map(row).collect();
            Part { terminals, tables: Summary::empty(self.types).tables, rows }
        });
        parts.try_fold(first, |left, right| self.merge(left, right))
    }

    fn merge(&mut self, left: Part, mut right: Part) -> Result<Part, DecodeError> {
        let (terminals, spec) = joining([&left.terminals, &right.terminals], false);
        let (on_left, on_right) = spec.targets.split_at(spec.sides[0]);
        let shared = moved((1 << on_left.len()) - 1, on_left) & moved((1 << on_right.len()) - 1, on_right);
        right.rows.iter_mut().for_each(|row| row.members = moved(row.members, on_right));
        right.rows.sort_by_key(|row| row.members & shared);
        let pairs = left.rows.iter().flat_map(|row| {
            let members = moved(row.members, on_left);
            let rest = &right.rows[right.rows.partition_point(|other| other.members & shared < members & shared)..];
            rest.iter().take_while(move |other| other.members & shared == members & shared).map(move |other| {
                let (cost, trails) =
                    ((row.cost.0 + other.cost.0, row.cost.1 + other.cost.1), [row.trails[0], other.trails[0]]);
                (Row { members: members | other.members, cost, trails, ..*row }, other.of)
            })
        });
        self.join((terminals, &spec), [left.tables, right.tables], pairs)
    }

    /// Has the part `below` take in `node`, which is its last terminal.
    fn absorb(&mut self, mut below: Part, node: Node) -> Result<Part, DecodeError> {
        below.terminals.pop();
        let earlier = self.facts.links.of(node).iter().take_while(|(other, _)| *other < node).cloned();
        let ((linked, links), (arguments, cost)): ((Vec<_>, Vec<_>), _) = (earlier.unzip(), self.nodes[node as usize]);
        let (terminals, spec) = joining([&below.terminals, &linked], true);
        let leaf = Leaf { tests: self.facts.tests_of(node).to_vec(), variables: arguments, links, is_terminal: true };
        let (inside, _) = self.leaf(Leaf { variables: arguments | self.block.members(1), ..leaf.clone() })?;
        let (outside, tables) = self.leaf(leaf)?;
        let (new, targets) =
            (self.candidates(&terminals, |terminal| !below.terminals.contains(terminal)), &spec.targets);
        let pairs = below.rows.iter().flat_map(|&row| {
            let (row, leaf) = match cost.filter(|_| row.members >> below.terminals.len() == 1) {
                Some(cost) => (Row { cost: (row.cost.0 + cost, row.cost.1 + 1), member: Some(node), ..row }, inside),
                None => (row, outside),
            };
            let members = moved(row.members, targets);
            subsets(new).map(move |more| (Row { members: members | more, ..row }, leaf))
        });
        self.join((terminals, &spec), [below.tables, tables], pairs)
    }

    fn leaf(&mut self, leaf: Leaf) -> Result<(Type, Vec<Type>), DecodeError> {
        if let Some(known) = self.leaves.get(&leaf) {
            return Ok(known.clone());
        }
        let Summary { of, tables } = Summary::of_node(self.types, &leaf)?;
        self.types.keep(16 + leaf.tests.len() / 8 + 3 * leaf.links.len())?;
        Ok(self.leaves.entry(leaf).or_insert((of[0], tables)).clone())
    }

    /// The part that `spec` makes. Each of the `pairs` is a new row that still has its left side's type, and that of its right side.
    fn join(
        &mut self,
        (terminals, spec): (Vec<Node>, &JoinSpec),
        tables: [Vec<Type>; 2],
        pairs: impl Iterator<Item = (Row, Type)>,
    ) -> Result<Part, DecodeError> {
        let (number, is_new) = self.numbers.insert_full((spec.clone(), tables.clone()));
        self.types.keep(if is_new { spec.words() } else { 0 })?;
        let mut joiner = Joiner::new(self.types, number as u32, spec, [&tables[0], &tables[1]])?;
        let mut cheapest = FxHashMap::<_, Row>::default();
        // Only the links of a node that is taken in bring new pending atoms. But any join can connect two terminals.
        let has_reach = joiner.types.program.has_reach();
        let news = if spec.kind == JoinKind::Merge { &[] } else { &spec.targets[spec.sides[0]..] };
        let (linked, all) = (moved((1 << news.len()) - 1, news), (1 << terminals.len()) - 1);
        for (row, right) in pairs {
            joiner.types.spend(ROW_STEPS)?;
            let joined = joiner.join(self.block.body, row.of, right)?;
            let used = if has_reach { all } else { linked & joiner.types.pending_classes(joined) };
            let key = (joined, [used, row.members & used, if has_reach { joiner.number } else { 0 }]);
            let of = match self.settled.get(&key) {
                _ if used == 0 => joined,
                Some(&known) => known,
                None => {
                    let state = |so_far: Assumption, terminal: usize| {
                        so_far.with(terminal as Class, (row.members >> terminal & 1) as usize)
                    };
                    let assumption = variables(used.into()).fold(Assumption::default(), state);
                    let of = assumption.apply_to_body(joiner.types, &self.block, joined, &joiner.joined_tables)?;
                    joiner.types.keep(3)?;
                    *self.settled.entry(key).or_insert(of)
                }
            };
            if joiner.types.settled(self.block.body, of) != Some(0) {
                let known = cheapest.entry((row.members, of)).or_insert(Row { of, ..row });
                *known = if row.cost < known.cost { Row { of, ..row } } else { *known };
            }
        }
        let tables = joiner.joined_tables;
        Ok(Part { terminals, tables, rows: self.best(cheapest.into_values().collect())? })
    }

    /// Those `rows` that no other makes needless, by their members and then their costs. Each has one trail.
    fn best(&mut self, mut rows: Vec<Row>) -> Result<Vec<Row>, DecodeError> {
        rows.sort_unstable_by_key(|row| (row.members, row.cost, row.of));
        let (mut merger, mut kept, root) = (Merger::new(self.types, true), Vec::<Row>::new(), self.block.body);
        let (known, mut compared) = (self.implied.len(), 0);
        for alike in rows.chunk_by(|one, other| one.members == other.members) {
            let first = kept.len();
            for &row in alike {
                let mut implies = |strong: &Row, weak: &Row| {
                    compared += 1;
                    *self
                        .implied
                        .entry([strong.of, weak.of])
                        .or_insert_with(|| merger.implies(root, strong.of, weak.of))
                };
                let recent = first.max(kept.len().saturating_sub(MAX_COMPARED));
                if !kept[recent..].iter().rev().any(|cheaper| implies(&row, cheaper)) {
                    kept.extract_if(recent.., |other| other.cost == row.cost && implies(other, &row)).for_each(drop);
                    kept.push(row);
                }
            }
        }
        self.types.keep(2 * (self.implied.len() - known))?;
        self.types.spend(2 * compared)?;
        for row in kept.iter_mut().filter(|row| row.member.is_some() || row.trails[1] != 0) {
            self.types.keep(2)?;
            self.trail.push((row.member.take(), row.trails));
            row.trails = [self.trail.len() as u32 - 1, 0];
        }
        if self.types.table.bytes > self.max_bytes {
            return Err(DecodeError::OverBudget);
        }
        self.types.spend(0).map(|()| kept)
    }

    fn members(&self, row: Row) -> Vec<Node> {
        let (mut members, mut entries) = (Vec::new(), vec![row.trails[0]]);
        while let Some(entry) = entries.pop() {
            let (member, earlier) = self.trail[entry as usize];
            members.extend(member);
            entries.extend(earlier.into_iter().filter(|&earlier| earlier > 0));
        }
        members
    }
}
