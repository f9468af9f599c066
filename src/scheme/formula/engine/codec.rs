//! Summaries as bits.
//!
//! A summary is its table of paths for each metric, and then its types. A type is written along its clause, so
//! the bits need not say what kind it is, and cannot give it another shape. A constant or a counter takes no bits; any
//! other type starts with a [`Tag`].

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::join::Summary;
use super::join_spec::{Boundary, Class};
use super::paths::{ClassLengths, PathTable};
use super::sets::Block;
use super::types::{PartialTuples, Type, TypeResult, TypeShape, Types, WRONG_SHAPE};
use crate::label::{BitReader, DecodeError, require};
use crate::logic::{Atom, Clause, ClauseId, Length, Measure, Metric};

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
    /// Whether a summary needs a table for a metric whose bounds go up to `most`. Two hops can pass through a part from one
    /// terminal to another, but not from one class to another.
    pub(super) fn has_table(self, (metric, most): (Metric, Length)) -> bool {
        metric.measure != Measure::Hops || most > 2 || matches!(self, Self::Terminals(_))
    }
}

impl Summary {
    /// Reads the summary of a part that has this `boundary`, with a live node in each class.
    pub fn read(types: &mut Types<'_>, boundary: Boundary, bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        let program = types.program;
        let mut reader = SummaryReader { types, boundary, bits, earlier: FxHashMap::default(), own_tables: Vec::new() };
        let tables = program.metrics.iter().map(|&metric| reader.table(metric)).collect::<Result<_, _>>()?;
        let of = program.subjects().map(|subject| reader.type_of(subject)).collect::<Result<_, _>>()?;
        Ok(Self { of, tables })
    }
}

struct SummaryReader<'r, 'p, 'a> {
    types: &'r mut Types<'p>,
    boundary: Boundary,
    bits: &'r mut BitReader<'a>,
    earlier: FxHashMap<ClauseId, Vec<Type>>,
    own_tables: Vec<Type>,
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
                let (is_target, mut end) = (self.bits.bit()?, ClassLengths::new());
                match self.boundary {
                    Boundary::Classes(classes) => end.push((self.bits.index(classes)? as Class, 0)),
                    Boundary::Terminals(classes) => {
                        self.bits.members(classes, |class| end.push((class as Class, 0)))?
                    }
                }
                let (from, to) = if is_target { (ClassLengths::new(), end) } else { (end, ClassLengths::new()) };
                TypeShape::Ends { from, to, table: None }
            }
            Clause::Literal { atom: Atom::Path { metric, without, .. }, .. } => TypeShape::Ends {
                from: self.lengths(metric.measure)?,
                to: self.lengths(metric.measure)?,
                table: (without.is_some() && self.bits.bit()?).then(|| self.own_table()).transpose()?,
            },
            Clause::Literal { .. }
            | Clause::Amount { .. }
            | Clause::Constant(_)
            | Clause::Counter(_)
            | Clause::Search(_) => {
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

    fn lengths(&mut self, measure: Measure) -> Result<ClassLengths, DecodeError> {
        let mut classes = Vec::new();
        self.bits.members(self.boundary.classes(), |class| classes.push(class as Class))?;
        let mut length = || match measure {
            Measure::Hops => self.bits.number().map(Length::from),
            Measure::Weight(_) => self.bits.wide(),
            Measure::Reach => Ok(0),
        };
        classes.into_iter().map(|class| Ok((class, length()?))).collect()
    }

    /// With lengths, each class has a row, which leaves out the class itself.
    fn table(&mut self, metric: (Metric, Length)) -> TypeResult {
        if metric.0.measure == Measure::Reach {
            return self.reach_table();
        }
        let table = PathTable::by_key(0..self.boundary.classes() as Class, |&class| {
            let mut row = if self.boundary.has_table(metric) { self.lengths(metric.0.measure)? } else { Vec::new() };
            self.types.spend(1 + row.len() / 8)?;
            row.insert(row.partition_point(|&(other, _)| other < class), (class, 0));
            Ok(row)
        })?;
        self.types.table_type(table)
    }

    /// Each class gives the position of its row among the earlier ones. A new row follows at once.
    fn reach_table(&mut self) -> TypeResult {
        let (mut row_of, mut rows) = (Vec::new(), Vec::new());
        for _ in 0..self.boundary.classes() {
            self.types.spend(1)?;
            row_of.push(self.bits.index(rows.len() + 1)?);
            if row_of.last() == Some(&rows.len()) {
                rows.push(self.lengths(Measure::Reach)?);
                self.types.spend(rows.last().map_or(0, Vec::len) / 2)?;
            }
        }
        self.types.table_type(PathTable::by_key(row_of, |&row| Ok(std::mem::take(&mut rows[row])))?)
    }

    /// Its position among the atoms' earlier tables. A new one follows at once.
    fn own_table(&mut self) -> TypeResult {
        let position = self.bits.index(self.own_tables.len() + 1)?;
        if position == self.own_tables.len() {
            let new = self.reach_table()?;
            self.own_tables.push(new);
        }
        Ok(self.own_tables[position])
    }
}
