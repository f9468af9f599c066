//! The summary of a part that is one node.

use rustc_hash::FxHashMap;

use super::hops::HopTable;
use super::join::Summary;
use super::join_spec::Class;
use super::types::{ClassHops, PartialTuples, Type, TypeResult, TypeShape, Types};
use crate::label::DecodeError;
use crate::logic::{Atom, Clause, ClauseId, LinkKinds};

/// All that a node's summary follows from.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    /// The node tests that it passes.
    pub tests: Vec<bool>,
    /// The node arguments that stand for it and the set arguments that hold it, as bits.
    pub variables: u64,
    /// The kinds of link to each class before its own.
    pub links: Vec<LinkKinds>,
    /// Whether those classes are terminals, so that it is the last terminal of the part that it joins.
    pub is_terminal: bool,
}

impl Leaf {
    /// Its own class, after those that it has a link of these `kinds` to.
    fn classes(&self, kinds: LinkKinds) -> ClassHops {
        let linked = (0..).zip(&self.links).filter(|(_, own)| own.meets(kinds)).map(|(class, _)| class);
        linked.chain([self.links.len() as Class]).map(|class| (class, 0)).collect()
    }
}

impl Summary {
    /// The summary of a failed node.
    pub fn empty(types: &Types<'_>) -> Self {
        Self { of: types.program.subjects().map(|_| Type::EMPTY_PART).collect(), hop_table: HopTable::default() }
    }

    /// The summary of a node that has not failed.
    pub fn of_node(types: &mut Types<'_>, leaf: &Leaf) -> Result<Self, DecodeError> {
        let (subjects, mut builder) =
            (types.program.subjects(), LeafBuilder { types, leaf, known: FxHashMap::default() });
        let of = subjects.map(|subject| builder.clause(subject, leaf.variables)).collect::<Result<_, _>>()?;
        let out = LinkKinds::out(0);
        Ok(Self { of, hop_table: HopTable::of_node(&leaf.classes(out.reversed()), &leaf.classes(out)) })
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

    fn literal(&mut self, atom: Atom, holds: bool, here: u64) -> TypeResult {
        let is_here = |variable: usize| here >> variable & 1 == 1;
        let truth = match atom {
            Atom::Member { node, set } => is_here(node).then_some(is_here(set)),
            Atom::Passes { node, test } => is_here(node).then_some(self.leaf.tests[test]),
            Atom::Same(one, other) => (is_here(one) || is_here(other)).then_some(is_here(one) && is_here(other)),
            Atom::Link { from, to, .. } | Atom::Within { from, to, .. } if is_here(from) != is_here(to) => {
                let kinds = if let Atom::Link { kinds, .. } = atom { kinds } else { LinkKinds::out(0) };
                let end = |variable, kinds| if is_here(variable) { self.leaf.classes(kinds) } else { ClassHops::new() };
                let ends = TypeShape::Ends { from: end(from, kinds), to: end(to, kinds.reversed()) };
                return self.types.intern(ends);
            }
            Atom::Link { from, .. } => is_here(from).then_some(false),
            Atom::Within { from, .. } => is_here(from).then_some(true),
        };
        Ok(truth.map_or(Type::EMPTY_PART, |truth| Type::truth(truth == holds)))
    }
}
