//! Compiles what a formula says of single nodes, links, paths and tuples.

use super::{Compiled, Compiler, position_in};
use crate::compiler::Selector;
use crate::compiler::parser::FUNCTIONS;
use crate::compiler::query::{LinkTest, NodeTest};
use crate::compiler::syntax::{Expression, Form, PathClaim, Position};
use crate::error::unknown_among;
use crate::graph::{ID, Kind};
use crate::logic::{
    Atom, Avoided, Clause, ClauseId, Connective, Length, LinkKinds, MAX_LINK_TESTS, MAX_WEIGHED_LINK_TESTS, Measure,
    Metric, Operator, is_set,
};

impl Compiler<'_> {
    /// The clause of `expression`, which has no parts, if it `holds`; else that of its negation.
    pub(super) fn atom(&mut self, Expression { position, form }: &Expression, holds: bool) -> Compiled<ClauseId> {
        let atom = match form {
            Form::Same(one, other) => Atom::Same(self.variable(one), self.variable(other)),
            Form::Member { node, set } => Atom::Member { node: self.variable(node), set: self.variable(set) },
            Form::Passes { node, test } => {
                let test = self.node_test(NodeTest::Passes(self.checked(Kind::Node, test)?));
                Atom::Passes { node: self.variable(node), test }
            }
            Form::Link { from, to, either_way, test } => {
                let out = LinkKinds::out(self.link_kind(test.as_ref(), *position)?);
                let kinds = if *either_way || !self.graph.directed { out.with(out.reversed()) } else { out };
                Atom::Link { from: self.variable(from), to: self.variable(to), kinds }
            }
            Form::Path { from, to, test, claim } => {
                let own_links = self.has_relations.then_some(Selector::ANYTHING);
                let kind = self.link_kind(test.as_ref().or(own_links.as_ref()), *position)?;
                return Ok(self.path([self.variable(from), self.variable(to)], kind, claim, holds));
            }
            Form::Relation { name, places } => return self.relation((name, *position), places, holds),
            _ => unreachable!("the parser keeps terms out of formulas"),
        };
        Ok(self.literal(atom, holds))
    }

    fn literal(&mut self, atom: Atom, holds: bool) -> ClauseId {
        match atom {
            Atom::Same(from, to) | Atom::Path { from, to, without: None, .. } if from == to => {
                self.clauses.truth(holds)
            }
            Atom::Link { from, to, .. } if from == to => self.clauses.truth(!holds),
            _ => self.clauses.add(Clause::Literal { atom: atom.in_order(self.graph.directed), holds }),
        }
    }

    /// `test`, unless it names an attribute that nothing of this `kind` has.
    fn checked(&self, kind: Kind, test: &Selector) -> Compiled<Selector> {
        let attributes = self.graph.attributes(kind);
        test.clone().checked(&|name, position| match attributes.column(name) {
            None if name != ID => Err(position.error(attributes.unknown(kind.name(), name))),
            _ => Ok(()),
        })
    }

    fn link_kind(&mut self, test: Option<&Selector>, position: Position) -> Compiled<usize> {
        test.map_or(Ok(0), |test| self.kind_of(LinkTest::Passes(self.checked(Kind::Link, test)?), position))
    }

    fn kind_of(&mut self, test: LinkTest, position: Position) -> Compiled<usize> {
        let (most, which) =
            if self.lengths.is_some() { (MAX_WEIGHED_LINK_TESTS, " with `distance`") } else { (MAX_LINK_TESTS, "") };
        let also = if self.has_relations { ", where each place of its longest relation is one" } else { "" };
        let too_many =
            || position.error(format!("a formula{which} may have {most} different link tests at most{also}"));
        Some(1 + position_in(&mut self.link_tests, test)).filter(|&kind| kind <= most).ok_or_else(too_many)
    }

    fn path(&mut self, ends: [usize; 2], kind: usize, claim: &PathClaim, holds: bool) -> ClauseId {
        let (measure, operator, bound) = match *claim {
            PathClaim::Hops(operator, bound) => (Measure::Hops, operator, bound.into()),
            PathClaim::Distance(operator, bound) => {
                let bound = self.lengths.map_or(0, |lengths| lengths.of_bound(bound));
                (Measure::Weight(position_in(&mut self.weighed, kind)), operator, bound)
            }
            PathClaim::Reach(ref without) => return self.reach(ends, kind, without.as_deref(), holds),
        };
        // Any comparison is said by "at most the bound" and "at most one less".
        let (metric, bound, less) = (Metric { kind, measure }, Some(bound), bound.checked_sub(1));
        match if holds { operator } else { operator.negated() } {
            Operator::AtMost => self.at_most(ends, metric, bound, true),
            Operator::Greater => self.at_most(ends, metric, bound, false),
            Operator::Less => self.at_most(ends, metric, less, true),
            Operator::AtLeast => self.at_most(ends, metric, less, false),
            operator => {
                let equal = operator == Operator::Equal;
                let parts = vec![self.at_most(ends, metric, bound, equal), self.at_most(ends, metric, less, !equal)];
                self.clauses.junction(if equal { Connective::All } else { Connective::Any }, parts)
            }
        }
    }

    fn at_most(&mut self, [from, to]: [usize; 2], metric: Metric, bound: Option<Length>, holds: bool) -> ClauseId {
        match (metric.measure, bound) {
            (_, None) => self.clauses.truth(!holds),
            (Measure::Hops, Some(0)) => self.literal(Atom::Same(from, to), holds),
            (Measure::Hops, Some(1)) => {
                let parts = [Atom::Same(from, to), Atom::Link { from, to, kinds: LinkKinds::out(metric.kind) }]
                    .map(|atom| self.literal(atom, holds));
                self.clauses.junction(if holds { Connective::Any } else { Connective::All }, parts.into())
            }
            (_, Some(bound)) => self.literal(Atom::Path { from, to, metric, bound, without: None }, holds),
        }
    }

    fn reach(&mut self, [from, to]: [usize; 2], kind: usize, without: Option<&str>, holds: bool) -> ClauseId {
        match without.map(|name| (self.variable(name), is_set(name))) {
            Some((node, _)) if node == from || node == to => self.clauses.truth(!holds),
            Some((set, true)) if from == to => self.literal(Atom::Member { node: from, set }, !holds),
            Some((node, false)) if from == to => self.literal(Atom::Same(from, node), !holds),
            avoided => {
                let (metric, without) = (
                    Metric { kind, measure: Measure::Reach },
                    avoided.map(|(variable, _)| Avoided::Variable(variable)),
                );
                self.literal(Atom::Path { from, to, metric, bound: 0, without }, holds)
            }
        }
    }

    /// "Some hidden node of the relation has these members."
    fn relation(&mut self, (name, position): (&str, Position), places: &[String], holds: bool) -> Compiled<ClauseId> {
        let relations = &self.graph.relations;
        let Some(relation) = relations.get(name) else {
            let known = unknown_among(name, relations.keys().map(String::as_str).chain(FUNCTIONS));
            return Err(position.error(format!("there is no relation or function `{name}`; {known}")));
        };
        if relation.columns.len() != places.len() {
            let columns = relation.columns.join("`, `");
            return Err(position.error(format!(
                "`{name}` needs a node for each of its columns, `{columns}`, and has {}",
                places.len()
            )));
        }
        let (tuple, members) = (self.scope.len(), Vec::from_iter(places.iter().map(|name| self.variable(name))));
        let parts = self.within(position, &[String::new()], |this| {
            let test = this.node_test(NodeTest::Tuple(name.to_owned()));
            let mut parts = vec![this.literal(Atom::Passes { node: tuple, test }, holds)];
            for (place, member) in members.into_iter().enumerate() {
                let out = LinkKinds::out(this.kind_of(LinkTest::Place(place), position)?);
                parts
                    .push(this.literal(Atom::Link { from: tuple, to: member, kinds: out.with(out.reversed()) }, holds));
            }
            Ok(parts)
        })?;
        let connective = if holds { Connective::Any } else { Connective::All };
        let body = self.clauses.junction(connective.opposite(), parts);
        Ok(self.clauses.quantify(connective, false, tuple, body))
    }
}
