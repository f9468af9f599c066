//! Writes summaries and joins, field for field as [`codec`](super::codec) and [`JoinSpec::read`] read them.

mod optimum;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::codec::{TAGS, Tag};
use super::join::Summary;
use super::join_spec::{Boundary, Class, JoinKind, JoinSpec, Sharing};
use super::types::{Type, TypeShape, Types};
use crate::label::build::BitWriter;
use crate::logic::{Atom, Clause, ClauseId, Length, Measure};
use crate::scheme::formula::Header;

impl Summary {
    /// As bits, which can pass between threads and keep no table of types alive.
    pub fn written(&self, types: &Types<'_>, boundary: Boundary) -> BitWriter {
        let (out, earlier, own_tables) = Default::default();
        let mut writer = SummaryWriter { types, boundary, out, earlier, own_tables };
        for (&metric, &table) in types.program.metrics.iter().zip(&self.tables) {
            if boundary.has_table(metric) {
                writer.table(metric.0.measure, table);
            }
        }
        types.program.subjects().zip(&self.of).for_each(|(subject, &of)| writer.type_of(subject, of));
        writer.out
    }
}

struct SummaryWriter<'w, 'p> {
    types: &'w Types<'p>,
    boundary: Boundary,
    out: BitWriter,
    earlier: FxHashMap<ClauseId, IndexSet<Type, FxBuildHasher>>,
    own_tables: IndexSet<Type, FxBuildHasher>,
}

impl SummaryWriter<'_, '_> {
    fn type_of(&mut self, id: ClauseId, of: Type) {
        self.type_from(id, of, 0);
    }

    fn type_from(&mut self, id: ClauseId, of: Type, first: usize) {
        let clause = &self.types.program.clauses[id];
        if let Clause::Constant(_) | Clause::Counter(_) = clause {
            return;
        }
        let repeat = self.earlier.get(&id).and_then(|earlier| Some((earlier.get_index_of(&of)?, earlier.len())));
        if of == Type::EMPTY_PART {
            self.tag(Tag::EmptyPart);
        } else if let Some(value) = self.types.settled(id, of) {
            self.tag(Tag::Settled);
            if clause.is_number() { self.out.signed(value) } else { self.out.bit(value != 0) }
        } else if let Some((position, count)) = repeat {
            self.tag(Tag::Repeated);
            self.out.index(position, count);
        } else {
            self.tag(Tag::New);
            self.shape(id, &self.types.shape(id, of), first);
            self.earlier.entry(id).or_default().insert(of);
        }
    }

    fn tag(&mut self, tag: Tag) {
        self.out.index(tag as usize, TAGS.len());
    }

    fn cases(&mut self, body: ClauseId, cases: &[Type]) {
        self.out.number(cases.len());
        cases.iter().for_each(|&case| self.type_of(body, case));
    }

    fn shape(&mut self, id: ClauseId, shape: &TypeShape, first: usize) {
        let clause = &self.types.program.clauses[id];
        if let (Clause::OverSets { .. }, Boundary::Terminals(_)) = (clause, self.boundary) {
            self.out.bit(matches!(shape, TypeShape::Branch { .. }));
        }
        match (clause, shape) {
            (Clause::Literal { atom: Atom::Link { .. }, .. }, TypeShape::Ends { from, to, .. }) => {
                self.out.bit(from.is_empty());
                let end = Vec::from_iter(from.iter().chain(to).map(|&(class, _)| class as usize));
                match self.boundary {
                    Boundary::Classes(classes) => self.out.index(end[0], classes),
                    Boundary::Terminals(classes) => self.out.members(&end, classes),
                }
            }
            (Clause::Literal { atom: Atom::Path { metric, without, .. }, .. }, TypeShape::Ends { from, to, table }) => {
                [from, to].into_iter().for_each(|end| self.lengths(metric.measure, end));
                without.iter().for_each(|_| self.out.bit(table.is_some()));
                table.iter().for_each(|&table| self.own_table(table));
            }
            (_, TypeShape::Parts(types)) => {
                clause.parts().iter().zip(types).for_each(|(&part, &of)| self.type_of(part, of))
            }
            (&Clause::OverNodes { body, .. }, TypeShape::Nodes { inside, outside }) => {
                self.cases(body, inside);
                self.type_of(body, *outside);
            }
            (_, TypeShape::Subsets(cases)) => self.cases(self.types.block(id).body, cases),
            (_, &TypeShape::Branch { terminal, ref states }) => {
                self.out.number(terminal as usize - first);
                states.iter().for_each(|&state| self.type_from(id, state, terminal as usize + 1));
            }
            (&Clause::Count { arity, body, .. }, TypeShape::Tuples(tallies)) => {
                self.out.number(tallies.len());
                for tally in tallies {
                    self.out.field(tally.placed.into(), arity as u32);
                    self.type_of(body, tally.body);
                    self.out.wide(tally.count);
                }
            }
            _ => unreachable!("a type has its clause's shape"),
        }
    }

    fn lengths(&mut self, measure: Measure, ends: &[(Class, Length)]) {
        self.out.members(&Vec::from_iter(ends.iter().map(|&(class, _)| class as usize)), self.boundary.classes());
        ends.iter().for_each(|&(_, length)| match measure {
            Measure::Hops => self.out.number(length as usize),
            Measure::Weight(_) => self.out.wide(length),
            Measure::Reach => {}
        });
    }

    fn table(&mut self, measure: Measure, table: Type) {
        let (table, mut positions) = (self.types.path_table(table), IndexSet::<_, FxBuildHasher>::default());
        for class in 0..self.boundary.classes() {
            let row = table.row(class);
            if measure != Measure::Reach {
                self.lengths(
                    measure,
                    &Vec::from_iter(row.iter().copied().filter(|&(other, _)| other as usize != class)),
                );
                continue;
            }
            let earlier = positions.len();
            let (position, is_new) = positions.insert_full(table.row_of.get(class).filter(|_| !row.is_empty()));
            self.out.index(position, earlier + 1);
            if is_new {
                self.lengths(measure, row);
            }
        }
    }

    fn own_table(&mut self, table: Type) {
        let earlier = self.own_tables.len();
        let (position, is_new) = self.own_tables.insert_full(table);
        self.out.index(position, earlier + 1);
        if is_new {
            self.table(Measure::Reach, table);
        }
    }
}

impl JoinSpec {
    pub fn write(&self, out: &mut BitWriter, header: &Header) {
        out.bit(self.kind != JoinKind::Classes);
        if self.kind == JoinKind::Classes {
            return self.write_classes(out, header);
        }
        out.bit(self.kind != JoinKind::Merge);
        out.number(self.joined());
        let (left, right) = self.targets.split_at(self.sides[0]);
        for terminal in (0..).take(self.joined()).map(Some) {
            let sharing = Sharing::of([left, right].map(|side| side.contains(&terminal)));
            out.index(sharing as usize, Sharing::ALL.len());
        }
    }

    fn write_classes(&self, out: &mut BitWriter, header: &Header) {
        let [left, right] = self.sides;
        out.number(left);
        out.number(right);
        let mut joined = 0;
        for target in &self.targets {
            let code = target.map_or(0, |class| class as usize + 1);
            out.index(code, joined + 2);
            joined = joined.max(code);
        }
        let pairs: Vec<usize> = self.links().map(|(from, to, _)| from as usize * right + to as usize).collect();
        out.members(&pairs, left * right);
        self.links().for_each(|(_, _, link)| header.write_link(link, out));
    }
}
