//! The table of types. Each constructor reduces what it is given, so equal cases get the same [`Type`].

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::join_spec::Class;
use super::paths::{ClassLengths, PathTable};
use crate::budget::Budget;
use crate::label::DecodeError;
use crate::logic::{Clause, ClauseId, Connective, Operator, Precision, Program};

/// A type in its [`Types`]. It has meaning only together with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Type(u32);

impl Type {
    const FALSE: Self = Self(0);
    const TRUE: Self = Self(1);
    /// The type of the empty part, for any clause.
    pub const EMPTY_PART: Self = Self(u32::MAX);

    pub fn truth(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

/// `count` tuples of a counting term, for which only the variables in `placed` are assigned, to nodes inside the part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct PartialTuples {
    pub placed: u8,
    pub body: Type,
    pub count: u64,
}

/// What a type is made of. Most belong to one kind of clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum TypeShape {
    /// The clause has this value, whatever lies outside.
    Value(i64),
    /// A pending atom. An end that is not placed reaches nothing.
    Ends {
        from: ClassLengths,
        to: ClassLengths,
        /// The part's paths for this atom, where `without` leaves fewer than the summary has.
        table: Option<Type>,
    },
    /// It belongs to no clause.
    Table(Arc<PathTable>),
    Parts(Vec<Type>),
    /// The body's types with the variable on some node inside, and with it outside.
    Nodes {
        inside: Vec<Type>,
        outside: Type,
    },
    /// The body's types for the subsets of the part.
    Subsets(Vec<Type>),
    /// A set quantifier's type for each [state](super::sets) of a terminal. Those branch only on later terminals.
    Branch {
        terminal: Class,
        states: Vec<Type>,
    },
    Tuples(Vec<PartialTuples>),
}

/// The caller's number for a join, the clause, and its types on the two sides.
pub(super) type JoinKey = (u32, u32, Type, Type);

pub(super) type TypeResult = Result<Type, DecodeError>;

/// How set quantifiers get their cases.
#[derive(Clone, Copy)]
pub(crate) struct SetRules {
    /// The most neighbouring quantifiers of one kind that are taken as one.
    pub block: usize,
    /// Whether a terminal may fail.
    pub failures: bool,
}

impl SetRules {
    /// Those of the newest format, where nothing fails.
    pub const NEWEST: Self = Self { block: 3, failures: false };
}

/// Types, and the joins of them that are known. It can serve any number of questions about one program.
pub(in super::super) struct TypeTable {
    /// Each with the first 32 classes that its pending atoms name, as bits.
    shapes: IndexMap<Arc<TypeShape>, u32, FxBuildHasher>,
    pub(super) joins: FxHashMap<JoinKey, Type>,
    /// About how many bytes it takes, with what its owner has [kept](Types::keep) beside it.
    pub bytes: usize,
}

impl Default for TypeTable {
    fn default() -> Self {
        let shapes = [0, 1].map(|value| (Arc::new(TypeShape::Value(value)), 0)).into_iter().collect();
        Self { shapes, joins: FxHashMap::default(), bytes: 0 }
    }
}

/// The types of one program, and the budget for making more.
pub(crate) struct Types<'p> {
    pub(in super::super) program: &'p Program,
    pub(super) set_rules: SetRules,
    pub(in super::super) table: TypeTable,
    pub(super) budget: &'p Budget<'p>,
}

impl<'p> Types<'p> {
    pub fn new(program: &'p Program, set_rules: SetRules, budget: &'p Budget<'p>) -> Self {
        Self::with_table(program, set_rules, TypeTable::default(), budget)
    }

    pub(in super::super) fn with_table(
        program: &'p Program,
        set_rules: SetRules,
        table: TypeTable,
        budget: &'p Budget<'p>,
    ) -> Self {
        Self { program, set_rules, table, budget }
    }

    pub fn spend(&self, steps: usize) -> Result<(), DecodeError> {
        Ok(self.budget.spend(steps)?)
    }

    /// Spends for so many `words` of memory that stay as long as the table does.
    pub fn keep(&mut self, words: usize) -> Result<(), DecodeError> {
        self.table.bytes += 8 * words;
        self.spend(words)
    }

    pub(super) fn intern(&mut self, shape: TypeShape) -> TypeResult {
        if let Some(known) = self.table.shapes.get_index_of(&shape) {
            return Ok(Type(known as u32));
        }
        let of_all = |types: &[Type]| types.iter().fold(0, |all, &of| all | self.pending_classes(of));
        let as_bits = |ends: &ClassLengths| ends.iter().fold(0, |all, &(class, _)| all | 1_u32.unbounded_shl(class));
        let (words, pending) = match &shape {
            TypeShape::Value(_) => (0, 0),
            TypeShape::Ends { from, to, table } => {
                (from.len() + to.len(), as_bits(from) | as_bits(to) | of_all(table.as_slice()))
            }
            TypeShape::Table(table) => (table.words() / 32, table.rows.iter().fold(0, |all, row| all | as_bits(row))),
            TypeShape::Nodes { inside, outside } => (inside.len(), of_all(inside) | self.pending_classes(*outside)),
            TypeShape::Parts(types) | TypeShape::Subsets(types) | TypeShape::Branch { states: types, .. } => {
                (types.len(), of_all(types))
            }
            TypeShape::Tuples(tallies) => {
                (2 * tallies.len(), tallies.iter().fold(0, |all, tally| all | self.pending_classes(tally.body)))
            }
        };
        self.keep(16 + words)?;
        Ok(Type(self.table.shapes.insert_full(Arc::new(shape), pending).0 as u32))
    }

    /// The type of a pending atom.
    pub(super) fn ends(&mut self, from: ClassLengths, to: ClassLengths, table: Option<Type>) -> TypeResult {
        match from.is_empty() && to.is_empty() && table.is_none() {
            true => Ok(Type::EMPTY_PART),
            false => self.intern(TypeShape::Ends { from, to, table }),
        }
    }

    /// What stands for `table`. Its memory is counted in full, but the searches or the bits that made it have paid for the work.
    pub(super) fn table_type(&mut self, table: PathTable) -> TypeResult {
        if table.rows.is_empty() {
            return Ok(Type::EMPTY_PART);
        }
        let (words, known) = (table.words(), self.table.shapes.len());
        let of = self.intern(TypeShape::Table(table.into()))?;
        self.table.bytes += if self.table.shapes.len() > known { 8 * words } else { 0 };
        Ok(of)
    }

    pub(super) fn path_table(&self, of: Type) -> Arc<PathTable> {
        if let Some(TypeShape::Table(table)) = self.stored(of).map(Arc::as_ref) {
            table.clone()
        } else {
            Arc::default()
        }
    }

    /// The classes below 32 that the pending atoms in a type name, as bits.
    pub(super) fn pending_classes(&self, of: Type) -> u32 {
        self.table.shapes.get_index(of.0 as usize).map_or(0, |(_, &classes)| classes)
    }

    /// The shape of any type but [`Type::EMPTY_PART`].
    pub(super) fn stored(&self, of: Type) -> Option<&Arc<TypeShape>> {
        self.table.shapes.get_index(of.0 as usize).map(|(shape, _)| shape)
    }

    pub(super) fn shape(&self, clause: ClauseId, of: Type) -> Arc<TypeShape> {
        if let Some(shape) = self.stored(of) {
            return shape.clone();
        }
        Arc::new(match &self.program.clauses[clause] {
            Clause::Constant(value) => TypeShape::Value(*value),
            Clause::Amount { .. } | Clause::Counter(_) | Clause::Search(_) => TypeShape::Parts(Vec::new()),
            Clause::Literal { .. } => {
                TypeShape::Ends { from: ClassLengths::new(), to: ClassLengths::new(), table: None }
            }
            Clause::OverNodes { .. } => TypeShape::Nodes { inside: Vec::new(), outside: of },
            Clause::OverSets { .. } => TypeShape::Subsets(vec![of]),
            Clause::Count { .. } => TypeShape::Tuples(vec![PartialTuples { placed: 0, body: of, count: 1 }]),
            clause @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                TypeShape::Parts(vec![of; clause.parts().len()])
            }
        })
    }

    /// The clause's value, if the part has settled it.
    pub(super) fn settled(&self, clause: ClauseId, of: Type) -> Option<i64> {
        match (self.stored(of).map(Arc::as_ref), &self.program.clauses[clause]) {
            (Some(TypeShape::Value(value)), _) | (None, Clause::Constant(value)) => Some(*value),
            _ => None,
        }
    }

    fn is(&self, clause: ClauseId, of: Type, truth: bool) -> bool {
        self.settled(clause, of).is_some_and(|value| (value != 0) == truth)
    }

    /// The type of a junction or a binary clause whose parts have `types`.
    pub(super) fn parts(&mut self, clause: ClauseId, types: Vec<Type>) -> TypeResult {
        match self.program.clauses[clause] {
            Clause::Junction { connective, ref parts } => {
                let mut cases = parts.iter().zip(&types);
                if cases.clone().any(|(&part, &of)| self.is(part, of, connective.decisive())) {
                    return Ok(Type::truth(connective.decisive()));
                }
                if cases.all(|(&part, &of)| self.is(part, of, !connective.decisive())) {
                    return Ok(Type::truth(!connective.decisive()));
                }
            }
            Clause::Binary { operator, parts } => match [0, 1].map(|side| self.settled(parts[side], types[side])) {
                [Some(left), Some(right)] if let Some(value) = operator.apply(left, right) => {
                    return self.intern(TypeShape::Value(value));
                }
                [Some(0), _] | [_, Some(0)] if operator == Operator::Multiply => return Ok(Type::FALSE),
                _ => {}
            },
            _ => {}
        }
        if types.iter().all(|&of| of == Type::EMPTY_PART) {
            Ok(Type::EMPTY_PART)
        } else {
            self.intern(TypeShape::Parts(types))
        }
    }

    /// The distinct `cases` that can still settle a quantifier, or `None` if one has.
    fn open_cases(&self, connective: Connective, body: ClauseId, mut cases: Vec<Type>) -> Option<Vec<Type>> {
        cases.retain(|&case| !self.is(body, case, !connective.decisive()));
        cases.sort_unstable();
        cases.dedup();
        cases.shrink_to_fit();
        (!cases.iter().any(|&case| self.is(body, case, connective.decisive()))).then_some(cases)
    }

    /// A decisive `outside` settles nothing, because there may be no node outside.
    pub(super) fn nodes(
        &mut self,
        connective: Connective,
        body: ClauseId,
        inside: Vec<Type>,
        outside: Type,
    ) -> TypeResult {
        match self.open_cases(connective, body, inside) {
            None => Ok(Type::truth(connective.decisive())),
            Some(inside) if inside.is_empty() && self.is(body, outside, !connective.decisive()) => {
                Ok(Type::truth(!connective.decisive()))
            }
            Some(inside) if inside.is_empty() && outside == Type::EMPTY_PART => Ok(Type::EMPTY_PART),
            Some(inside) => self.intern(TypeShape::Nodes { inside, outside }),
        }
    }

    pub(super) fn subsets(&mut self, connective: Connective, body: ClauseId, cases: Vec<Type>) -> TypeResult {
        match self.open_cases(connective, body, cases) {
            None => Ok(Type::truth(connective.decisive())),
            Some(cases) if cases.is_empty() => Ok(Type::truth(!connective.decisive())),
            Some(cases) if cases == [Type::EMPTY_PART] => Ok(Type::EMPTY_PART),
            Some(cases) => self.intern(TypeShape::Subsets(cases)),
        }
    }

    /// `of` as another type times a number, which is as large as is known so far.
    fn factor(&mut self, clause: ClauseId, of: Type) -> Result<(Type, u64), DecodeError> {
        match (&self.program.clauses[clause], self.stored(of).map(Arc::as_ref)) {
            (_, Some(&TypeShape::Value(value @ (..-1 | 2..)))) => {
                Ok((self.intern(TypeShape::Value(value.signum()))?, value.unsigned_abs()))
            }
            (&Clause::Binary { operator: Operator::Multiply, parts }, Some(TypeShape::Parts(types))) => {
                self.spend(2)?;
                let (left, right) = (types[0], types[1]);
                let ((left, one), (right, other)) = (self.factor(parts[0], left)?, self.factor(parts[1], right)?);
                match one.checked_mul(other) {
                    Some(factor @ 2..) => Ok((self.parts(clause, vec![left, right])?, factor)),
                    _ => Ok((of, 1)),
                }
            }
            _ => Ok((of, 1)),
        }
    }

    pub(super) fn tuples(
        &mut self,
        arity: usize,
        precision: Precision,
        body: ClauseId,
        mut tallies: Vec<PartialTuples>,
    ) -> TypeResult {
        tallies.retain(|tally| !self.is(body, tally.body, false));
        // A tuple that adds k is equivalent to k tuples that add 1, and those are merged into one entry.
        for tally in &mut tallies {
            let (rest, factor) = self.factor(body, tally.body)?;
            (tally.body, tally.count) = (rest, precision.reduce(u128::from(tally.count) * u128::from(factor)));
        }
        tallies.sort_unstable();
        let alike = tallies.chunk_by(|one, other| (one.placed, one.body) == (other.placed, other.body));
        let added = alike.map(|same| PartialTuples {
            count: precision.reduce(same.iter().map(|tally| u128::from(tally.count)).sum()),
            ..same[0]
        });
        let tallies: Vec<PartialTuples> = added.filter(|tally| tally.count > 0).collect();

        let is_counted = |tally: &&PartialTuples| {
            tally.placed.count_ones() as usize == arity && self.settled(body, tally.body) == Some(1)
        };
        let counted = precision.reduce(tallies.iter().filter(is_counted).map(|tally| u128::from(tally.count)).sum());
        let is_capped = precision.period == 1 && counted == precision.threshold;
        match i64::try_from(counted) {
            Ok(value) if is_capped || tallies.iter().all(|tally| is_counted(&tally)) => {
                self.intern(TypeShape::Value(value))
            }
            _ if tallies == [PartialTuples { placed: 0, body: Type::EMPTY_PART, count: 1 }] => Ok(Type::EMPTY_PART),
            _ => self.intern(TypeShape::Tuples(tallies)),
        }
    }
}

/// Types are made and read along their clauses, so no input can cause this error.
pub(super) const WRONG_SHAPE: DecodeError = DecodeError::Damaged("a type does not have its formula's shape");
