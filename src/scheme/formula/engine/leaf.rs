//! The summary of a part that is one node.

use rustc_hash::FxHashMap;

use super::join::Summary;
use super::join_spec::Class;
use super::paths::{ClassLengths, PathTable};
use super::types::{PartialTuples, Type, TypeResult, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Avoided, Clause, ClauseId, Direction, Length, LinkFacts, Metric};

/// All that a node's summary follows from.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    /// The node tests that it passes.
    pub tests: Vec<bool>,
    /// The node arguments that stand for it and the set arguments that hold it, as bits.
    pub variables: u64,
    /// Its links to each class before its own.
    pub links: Vec<LinkFacts>,
    /// Whether those classes are terminals, so that it is the last terminal of the part that it joins.
    pub is_terminal: bool,
}

impl Leaf {
    /// Its own class, after those whose links have a `length`.
    fn classes(&self, length: impl Fn(&LinkFacts) -> Option<Length>) -> ClassLengths {
        let linked = (0..).zip(&self.links).filter_map(|(class, link)| Some((class, length(link)?)));
        linked.chain([(self.links.len() as Class, 0)]).collect()
    }

    /// The classes by which a path can leave it, or with [`Direction::Backward`] enter. A hop counts where a join is crossed.
    fn exits(&self, metric: Metric, direction: Direction) -> ClassLengths {
        self.classes(|link| Some(link.length(metric, direction)? - metric.measure.least_link()))
    }

    fn paths(&self, metric: Metric) -> Result<PathTable, DecodeError> {
        let (mut entries, exits) = (vec![None; self.links.len() + 1], self.exits(metric, Direction::Forward));
        self.exits(metric, Direction::Backward)
            .into_iter()
            .for_each(|(class, length)| entries[class as usize] = Some(length));
        PathTable::by_key(entries, |entry| {
            Ok(exits.iter().filter_map(|&(exit, length)| Some((exit, length.saturating_add((*entry)?)))).collect())
        })
    }
}

impl Summary {
    /// The summary of a failed node.
    pub fn empty(types: &Types<'_>) -> Self {
        let tables = vec![Type::EMPTY_PART; types.program.metrics.len()];
        Self { of: types.program.subjects().map(|_| Type::EMPTY_PART).collect(), tables }
    }

    /// The summary of a node that has not failed.
    pub fn of_node(types: &mut Types<'_>, leaf: &Leaf) -> Result<Self, DecodeError> {
        let (subjects, mut builder) =
            (types.program.subjects(), LeafBuilder { types, leaf, known: FxHashMap::default() });
        let of = subjects.map(|subject| builder.clause(subject, leaf.variables)).collect::<Result<_, _>>()?;
        let tables = types.program.metrics.iter().map(|&(metric, _)| types.table_type(leaf.paths(metric)?));
        Ok(Self { of, tables: tables.collect::<Result<_, _>>()? })
    }
}

struct LeafBuilder<'t, 'p> {
    types: &'t mut Types<'p>,
    leaf: &'t Leaf,
    known: FxHashMap<(ClauseId, u64), Type>,
}

impl LeafBuilder<'_, '_> {
    /// The type of `clause` when the variables `here` stand for this node or hold it.
    fn clause(&mut self, clause: ClauseId, here: u64) -> TypeResult {
        let program = self.types.program;
        let here = here & program.free[clause];
        self.types.spend(4)?;
        if let Some(&known) = self.known.get(&(clause, here)) {
            return Ok(known);
        }
        let found = match program.clauses[clause] {
            Clause::Constant(_) | Clause::Counter(_) | Clause::Search(_) => Type::EMPTY_PART,
            Clause::Literal { atom, holds } => self.literal(atom, holds, here)?,
            Clause::Amount { .. } if here == 0 => Type::EMPTY_PART,
            Clause::Amount { amount, .. } => self.types.intern(TypeShape::Value(amount.of(&self.leaf.tests)))?,
            ref whole @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                let parts = whole.parts().iter().map(|&part| self.clause(part, here)).collect::<Result<_, _>>()?;
                self.types.parts(clause, parts)?
            }
            Clause::OverNodes { connective, variable, body, .. } => {
                let (inside, outside) = (self.clause(body, here | 1 << variable)?, self.clause(body, here)?);
                self.types.nodes(connective, body, vec![inside], outside)?
            }
            Clause::OverSets { .. } => {
                let block = self.types.block(clause);
                let cases = (0..block.live_states()).map(|state| self.clause(block.body, here | block.members(state)));
                let cases = cases.collect::<Result<Vec<_>, _>>()?;
                match self.leaf.is_terminal {
                    true => self.types.of_terminal(&block, self.leaf.links.len() as Class, cases)?,
                    false => self.types.subsets(block.connective, block.body, cases)?,
                }
            }
            Clause::Count { first, arity, precision, body, .. } => {
                let tally = |placed: u64| {
                    Ok(PartialTuples {
                        placed: placed as u8,
                        body: self.clause(body, here | placed << first)?,
                        count: 1,
                    })
                };
                let tallies = (0..1 << arity).map(tally).collect::<Result<_, DecodeError>>()?;
                self.types.tuples(arity, precision, body, tallies)?
            }
        };
        self.known.insert((clause, here), found);
        Ok(found)
    }

    /// The type of an atom whose first node `is_start`, or whose second is, with these `classes`.
    fn one_end(&mut self, is_start: bool, classes: ClassLengths) -> TypeResult {
        let (from, to) = if is_start { (classes, Vec::new()) } else { (Vec::new(), classes) };
        self.types.ends(from, to, None)
    }

    fn literal(&mut self, atom: Atom, holds: bool, here: u64) -> TypeResult {
        let is_here = |variable: usize| here >> variable & 1 == 1;
        let truth = match atom {
            Atom::Member { node, set } => is_here(node).then_some(is_here(set)),
            Atom::Passes { node, test } => is_here(node).then_some(self.leaf.tests[test]),
            Atom::Same(one, other) => (is_here(one) || is_here(other)).then_some(is_here(one) && is_here(other)),
            Atom::Link { from, to, kinds } if is_here(from) != is_here(to) => {
                let kinds = if is_here(from) { kinds } else { kinds.reversed() };
                return self.one_end(is_here(from), self.leaf.classes(|link| link.kinds.meets(kinds).then_some(0)));
            }
            Atom::Link { from, .. } => is_here(from).then_some(false),
            Atom::Path { from, to, metric, bound, without } => {
                let is_avoided = without.is_some_and(|avoided| match avoided {
                    Avoided::Variable(variable) => is_here(variable),
                    Avoided::Passing(test) => self.leaf.tests[test],
                });
                match [is_here(from), is_here(to)] {
                    [false, false] if is_avoided => {
                        return self.types.ends(Vec::new(), Vec::new(), Some(Type::EMPTY_PART));
                    }
                    [false, false] => None,
                    [is_start, is_end] if is_avoided || is_start == is_end => Some(!is_avoided),
                    [is_start, _] => {
                        let mut exits =
                            self.leaf.exits(metric, if is_start { Direction::Forward } else { Direction::Backward });
                        exits.retain(|&(_, length)| length <= bound);
                        return self.one_end(is_start, exits);
                    }
                }
            }
        };
        Ok(truth.map_or(Type::EMPTY_PART, |truth| Type::truth(truth == holds)))
    }
}
