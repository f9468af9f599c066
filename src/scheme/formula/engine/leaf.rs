//! The summary of a part that is one node, whose class is 0.

use rustc_hash::FxHashMap;

use super::hops::HopTable;
use super::join::Summary;
use super::join_spec::Class;
use super::types::{ClassHops, PartialTuples, Type, TypeResult, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId};

impl Summary {
    /// The summary of a failed node.
    pub fn empty(types: &Types<'_>) -> Self {
        Self { of: types.program.subjects().map(|_| Type::EMPTY_PART).collect(), hop_table: HopTable::default() }
    }

    /// The summary of a node in `class` that passes `tests`. The bits of `variables` are the node
    /// arguments that stand for it and the set arguments that hold it.
    pub fn of_node(types: &mut Types<'_>, class: Class, tests: &[bool], variables: u64) -> Result<Self, DecodeError> {
        let (subjects, mut leaf) =
            (types.program.subjects(), LeafBuilder { types, class, tests, known: FxHashMap::default() });
        let of = subjects.map(|subject| leaf.clause(subject, variables)).collect::<Result<_, _>>()?;
        Ok(Self { of, hop_table: HopTable::of_node(class) })
    }
}

struct LeafBuilder<'t, 'p> {
    types: &'t mut Types<'p>,
    class: Class,
    tests: &'t [bool],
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
            Clause::Constant(_) | Clause::Counter(_) => Type::EMPTY_PART,
            Clause::Literal { atom, holds } => self.literal(atom, holds, here)?,
            ref whole @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                let parts = whole.parts().iter().map(|&part| self.clause(part, here)).collect::<Result<_, _>>()?;
                self.types.parts(clause, parts)?
            }
            Clause::OverNodes { connective, variable, body, .. } => {
                let (inside, outside) = (self.clause(body, here | 1 << variable)?, self.clause(body, here)?);
                self.types.nodes(connective, body, vec![inside], outside)?
            }
            Clause::OverSets { connective, variable, body } => {
                let cases = vec![self.clause(body, here | 1 << variable)?, self.clause(body, here)?];
                self.types.subsets(connective, body, cases)?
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

    fn literal(&mut self, atom: Atom, holds: bool, here: u64) -> TypeResult {
        let is_here = |variable: usize| here >> variable & 1 == 1;
        let truth = match atom {
            Atom::Member { node, set } => is_here(node).then_some(is_here(set)),
            Atom::Passes { node, test } => is_here(node).then_some(self.tests[test]),
            Atom::Same(one, other) => (is_here(one) || is_here(other)).then_some(is_here(one) && is_here(other)),
            Atom::Link { from, to, .. } | Atom::Within { from, to, .. } if is_here(from) != is_here(to) => {
                let end = |variable| ClassHops::from_iter(is_here(variable).then_some((self.class, 0)));
                return self.types.intern(TypeShape::Ends { from: end(from), to: end(to) });
            }
            Atom::Link { from, .. } => is_here(from).then_some(false),
            Atom::Within { from, .. } => is_here(from).then_some(true),
        };
        Ok(truth.map_or(Type::EMPTY_PART, |truth| Type::truth(truth == holds)))
    }
}
