//! Summaries as bits.
//!
//! A summary is its hop table, if the formula has `hops`, and then its types. A type is written along its clause, so
//! the bits need not say what kind it is, and cannot give it another shape. A constant or a counter takes no bits; any
//! other type starts with a [`Tag`].

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::hops::HopTable;
use super::join::Summary;
use super::join_spec::{Boundary, Class};
use super::sets::Block;
use super::types::{ClassHops, PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::{BitReader, DecodeError, require};
use crate::logic::{Atom, Clause, ClauseId, Program};

#[derive(Clone, Copy)]
pub(super) enum Tag {
    EmptyPart,
    /// Its value follows.
    Settled,
    /// Its position among the clause's earlier new types follows.
    Repeated,
    /// Its shape follows.
    New,
}

pub(super) const TAGS: [Tag; 4] = [Tag::EmptyPart, Tag::Settled, Tag::Repeated, Tag::New];

impl Boundary {
    /// Whether a summary needs a hop table. Two hops can pass through a part from one terminal to another, but not from
    /// one class to another.
    pub(super) fn has_hop_table(self, program: &Program) -> bool {
        program.reach > if matches!(self, Self::Classes(_)) { 2 } else { 0 }
    }
}

impl Summary {
    /// Reads the summary of a part that has this `boundary`, with a live node in each class.
    pub fn read(types: &mut Types<'_>, boundary: Boundary, bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut reader = SummaryReader { types, boundary, bits, earlier: FxHashMap::default() };
        let mut rows = Vec::new();
        for class in (0..boundary.classes() as Class).take_while(|_| program.reach > 0) {
            let mut row = if boundary.has_hop_table(program) { reader.reach()? } else { ClassHops::new() };
            row.insert(row.partition_point(|&(other, _)| other < class), (class, 0));
            rows.push(row);
        }
        let of = program.subjects().map(|subject| reader.type_of(subject)).collect::<Result<_, _>>()?;
        Ok(Self { of, hop_table: HopTable(rows) })
    }
}

struct SummaryReader<'r, 'p, 'a> {
    types: &'r mut Types<'p>,
    boundary: Boundary,
    bits: &'r mut BitReader<'a>,
    earlier: FxHashMap<ClauseId, Vec<Type>>,
}

impl SummaryReader<'_, '_, '_> {
    fn type_of(&mut self, id: ClauseId) -> TypeResult {
        self.type_from(id, 0)
    }

    /// A type that branches on no terminal before the `first`.
    fn type_from(&mut self, id: ClauseId, first: usize) -> TypeResult {
        let clause = &self.types.program.clauses[id];
        self.types.spend(1)?;
        if let Clause::Constant(_) | Clause::Counter(_) = clause {
            return Ok(Type::EMPTY_PART);
        }
        match TAGS[self.bits.index(TAGS.len())?] {
            Tag::EmptyPart => Ok(Type::EMPTY_PART),
            Tag::Settled if clause.is_number() => self.types.intern(TypeShape::Value(self.bits.signed()?)),
            Tag::Settled => Ok(Type::truth(self.bits.bit()?)),
            Tag::Repeated => {
                let earlier = self.earlier.entry(id).or_default();
                Ok(earlier[self.bits.index(earlier.len())?])
            }
            Tag::New => {
                let shape = self.shape(id, first)?;
                let new = self.types.intern(shape)?;
                self.earlier.entry(id).or_default().push(new);
                Ok(new)
            }
        }
    }

    fn cases(&mut self, body: ClauseId) -> Result<Vec<Type>, DecodeError> {
        (0..self.bits.number()?).map(|_| self.type_of(body)).collect()
    }

    /// A branch on one of the `terminals`.
    fn branch(&mut self, block: &Block, terminals: Range<usize>) -> Result<TypeShape, DecodeError> {
        let terminal = terminals.start + self.bits.number_below(terminals.len())?;
        let states = (0..block.states).map(|_| {
            let state = self.type_from(block.clause, terminal + 1)?;
            let is_later = self.types.first_terminal(state).is_none_or(|next| next as usize > terminal);
            require(is_later, "a type's terminals are out of order").map(|()| state)
        });
        Ok(TypeShape::Branch { terminal: terminal as Class, states: states.collect::<Result<_, _>>()? })
    }

    fn shape(&mut self, id: ClauseId, first: usize) -> Result<TypeShape, DecodeError> {
        let clause = &self.types.program.clauses[id];
        Ok(match *clause {
            Clause::Literal { atom: Atom::Link { .. }, .. } => {
                let (is_target, mut end) = (self.bits.bit()?, ClassHops::new());
                match self.boundary {
                    Boundary::Classes(classes) => end.push((self.bits.index(classes)? as Class, 0)),
                    Boundary::Terminals(classes) => {
                        self.bits.members(classes, |class| end.push((class as Class, 0)))?
                    }
                }
                if is_target {
                    TypeShape::Ends { from: ClassHops::new(), to: end }
                } else {
                    TypeShape::Ends { from: end, to: ClassHops::new() }
                }
            }
            Clause::Literal { atom: Atom::Within { .. }, .. } => {
                TypeShape::Ends { from: self.reach()?, to: self.reach()? }
            }
            Clause::Literal { .. } | Clause::Constant(_) | Clause::Counter(_) | Clause::Search(_) => {
                return Err(WRONG_SHAPE);
            }
            Clause::Junction { .. } | Clause::Binary { .. } => {
                TypeShape::Parts(clause.parts().iter().map(|&part| self.type_of(part)).collect::<Result<_, _>>()?)
            }
            Clause::OverNodes { body, .. } => {
                TypeShape::Nodes { inside: self.cases(body)?, outside: self.type_of(body)? }
            }
            Clause::OverSets { .. } => {
                let block = self.types.block(id);
                match self.boundary {
                    Boundary::Terminals(terminals) if self.bits.bit()? => self.branch(&block, first..terminals)?,
                    _ => TypeShape::Subsets(self.cases(block.body)?),
                }
            }
            Clause::Count { arity, body, .. } => {
                let tallies = (0..self.bits.count()?).map(|_| {
                    Ok(PartialTuples {
                        placed: self.bits.field(arity as u32)? as u8,
                        body: self.type_of(body)?,
                        count: self.bits.wide()?,
                    })
                });
                let tallies: Vec<PartialTuples> = tallies.collect::<Result<_, DecodeError>>()?;
                require(tallies.is_sorted_by_key(|tally| tally.placed), "a count's tuples are out of order")?;
                TypeShape::Tuples(tallies)
            }
        })
    }

    fn reach(&mut self) -> Result<ClassHops, DecodeError> {
        let mut classes = Vec::new();
        self.bits.members(self.boundary.classes(), |class| classes.push(class as Class))?;
        classes.into_iter().map(|class| Ok((class, self.bits.number()?))).collect()
    }
}
