//! Summaries as bits.
//!
//! A summary is its hop table, if the formula has `hops`, and then its types. A type is written along its clause, so
//! the bits need not say what kind it is, and cannot give it another shape. A constant or a counter takes no bits; any
//! other type starts with a [`Tag`].

use rustc_hash::FxHashMap;

use super::hops::HopTable;
use super::join::Summary;
use super::join_spec::Class;
use super::types::{ClassHops, PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::{BitReader, DecodeError, require};
use crate::logic::{Atom, Clause, ClauseId};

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

impl Summary {
    /// Reads the summary of a part that has this number of `classes`, each with a live node.
    pub fn read(types: &mut Types<'_>, classes: usize, bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut reader = SummaryReader { types, classes, bits, earlier: FxHashMap::default() };
        let mut rows = Vec::new();
        for class in (0..classes as Class).take_while(|_| program.reach > 0) {
            let mut row = if program.reach > 2 { reader.reach()? } else { ClassHops::new() };
            row.insert(row.partition_point(|&(other, _)| other < class), (class, 0));
            rows.push(row);
        }
        let of = program.subjects().map(|subject| reader.type_of(subject)).collect::<Result<_, _>>()?;
        Ok(Self { of, hop_table: HopTable(rows) })
    }
}

struct SummaryReader<'r, 'p, 'a> {
    types: &'r mut Types<'p>,
    classes: usize,
    bits: &'r mut BitReader<'a>,
    earlier: FxHashMap<ClauseId, Vec<Type>>,
}

impl SummaryReader<'_, '_, '_> {
    fn type_of(&mut self, id: ClauseId) -> TypeResult {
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
                let shape = self.shape(clause)?;
                let new = self.types.intern(shape)?;
                self.earlier.entry(id).or_default().push(new);
                Ok(new)
            }
        }
    }

    fn cases(&mut self, body: ClauseId) -> Result<Vec<Type>, DecodeError> {
        (0..self.bits.number()?).map(|_| self.type_of(body)).collect()
    }

    fn shape(&mut self, clause: &Clause) -> Result<TypeShape, DecodeError> {
        Ok(match *clause {
            Clause::Literal { atom: Atom::Link { .. }, .. } => {
                let (is_target, end) = (self.bits.bit()?, vec![(self.bits.index(self.classes)? as Class, 0)]);
                if is_target {
                    TypeShape::Ends { from: ClassHops::new(), to: end }
                } else {
                    TypeShape::Ends { from: end, to: ClassHops::new() }
                }
            }
            Clause::Literal { atom: Atom::Within { .. }, .. } => {
                TypeShape::Ends { from: self.reach()?, to: self.reach()? }
            }
            Clause::Literal { .. } | Clause::Constant(_) | Clause::Counter(_) => return Err(WRONG_SHAPE),
            Clause::Junction { .. } | Clause::Binary { .. } => {
                TypeShape::Parts(clause.parts().iter().map(|&part| self.type_of(part)).collect::<Result<_, _>>()?)
            }
            Clause::OverNodes { body, .. } => {
                TypeShape::Nodes { inside: self.cases(body)?, outside: self.type_of(body)? }
            }
            Clause::OverSets { body, .. } => TypeShape::Subsets(self.cases(body)?),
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
        self.bits.members(self.classes, |class| classes.push(class as Class))?;
        classes.into_iter().map(|class| Ok((class, self.bits.number()?))).collect()
    }
}
