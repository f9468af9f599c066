//! Turns a formula's syntax tree into a [`Query`] for one graph.

mod atoms;
mod terms;

use super::Selector;
use super::query::{LinkTest, NodeTest, Query};
use super::simplify::Clauses;
use super::syntax::{Expression, Form, FormulaError, PathClaim, Position};
use super::units::Lengths;
use crate::graph::Graph;
use crate::logic::{
    Atom, Clause, ClauseId, Connective, MAX_DEPTH, MAX_VARIABLES, Operator, Precision, Program, is_set,
};

type Compiled<T> = Result<T, FormulaError>;

/// The arguments that are not `given` come last.
pub(super) fn compile(whole: &Expression, graph: &Graph, given: impl Fn(&str) -> bool) -> Compiled<Query> {
    let (scope, clauses, node_tests, link_tests, weighed) = Default::default();
    let lengths = Lengths::new(graph, &Vec::from_iter(whole.distance_bounds())).map_err(|small| {
        whole.position.error(format!(
            "the bound {small} on `distance` is too small beside the largest, for weights with so many digits; \
             say `reach` where any distance will do"
        ))
    })?;
    let has_relations = whole.relations().next().is_some();
    let mut compiler = Compiler { graph, lengths, has_relations, scope, clauses, node_tests, link_tests, weighed };
    let mut arguments: Vec<String> = whole.arguments().into_iter().map(str::to_owned).collect();
    arguments.sort_by_key(|name| !given(name));
    let (root, places) = compiler.within(whole.position, &arguments, |compiler| match whole.is_term() {
        true => compiler.term(whole, Precision::EXACT),
        false => Ok((compiler.formula(whole, true)?, 0)),
    })?;
    if compiler.clauses.depth(root) > MAX_DEPTH {
        return Err(whole.position.error(format!("a formula may be {MAX_DEPTH} operators deep at most")));
    }
    let Compiler { clauses, node_tests, link_tests, weighed, .. } = compiler;
    let counts_hops = |form: &Form| {
        matches!(form, Form::Link { .. } | Form::Relation { .. } | Form::Path { claim: PathClaim::Hops(..), .. })
    };
    let outline = Program {
        arguments,
        node_tests: node_tests.iter().map(NodeTest::width).sum(),
        link_tests: link_tests.len(),
        weighed,
        spacing: lengths.map(|lengths| lengths.spacing(graph, whole.forms().any(counts_hops))).unwrap_or_default(),
        is_term: whole.is_term(),
        places,
        ..Program::default()
    };
    Ok(Query { program: clauses.into_program(root, &outline), node_tests, link_tests, lengths })
}

struct Compiler<'a> {
    graph: &'a Graph,
    lengths: Option<Lengths>,
    /// Then there are hidden nodes, which the formula's quantifiers and paths must pass over.
    has_relations: bool,
    /// The variables in scope. A variable's number is its position here.
    scope: Vec<String>,
    clauses: Clauses,
    node_tests: Vec<NodeTest>,
    link_tests: Vec<LinkTest>,
    weighed: Vec<usize>,
}

/// The position of `item` in `known`, where it is added if it is new.
fn position_in<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

impl Compiler<'_> {
    fn within<T>(
        &mut self,
        position: Position,
        names: &[String],
        body: impl FnOnce(&mut Self) -> Compiled<T>,
    ) -> Compiled<T> {
        self.scope.extend_from_slice(names);
        if self.scope.len() > MAX_VARIABLES {
            return Err(position.error(format!("a formula may use {MAX_VARIABLES} variables at once at most")));
        }
        let result = body(self);
        self.scope.truncate(self.scope.len() - names.len());
        result
    }

    fn variable(&self, name: &str) -> usize {
        self.scope.iter().rposition(|bound| bound == name).expect("a variable is bound or is an argument")
    }

    /// The program's number for `test`.
    fn node_test(&mut self, test: NodeTest) -> usize {
        let position = position_in(&mut self.node_tests, test);
        self.node_tests[..position].iter().map(NodeTest::width).sum()
    }

    /// `body` as the case of a quantifier of this `connective`, where a hidden node for `variable` makes no difference.
    fn on_own_nodes(&mut self, connective: Connective, variable: usize, body: ClauseId) -> ClauseId {
        if !self.has_relations {
            return body;
        }
        let test = self.node_test(NodeTest::Passes(Selector::ANYTHING));
        let is_own = Clause::Literal { atom: Atom::Passes { node: variable, test }, holds: connective.decisive() };
        let parts = vec![self.clauses.add(is_own), body];
        self.clauses.junction(connective.opposite(), parts)
    }

    /// The clause of `expression` if it `holds`, else that of its negation.
    fn formula(&mut self, expression: &Expression, holds: bool) -> Compiled<ClauseId> {
        let signed = |connective: Connective| if holds { connective } else { connective.opposite() };
        Ok(match &expression.form {
            Form::Truth(truth) => self.clauses.truth(*truth == holds),
            Form::Not(inner) => self.formula(inner, !holds)?,
            Form::Junction(connective, parts) => {
                let parts = parts.iter().map(|part| self.formula(part, holds)).collect::<Compiled<_>>()?;
                self.clauses.junction(signed(*connective), parts)
            }
            Form::Quantified { connective, variable: name, body } => {
                let (connective, variable, names) = (signed(*connective), self.scope.len(), std::slice::from_ref(name));
                let body = self.within(expression.position, names, |compiler| compiler.formula(body, holds))?;
                let body = if is_set(name) { body } else { self.on_own_nodes(connective, variable, body) };
                self.clauses.quantify(connective, is_set(name), variable, body)
            }
            Form::Binary(operator, parts) => {
                self.comparison(if holds { *operator } else { operator.negated() }, parts)?
            }
            _ => self.atom(expression, holds)?,
        })
    }
}

impl Operator {
    /// The comparison that holds where this one does not.
    pub(in crate::compiler) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            arithmetic => arithmetic,
        }
    }

    /// The same comparison with its sides swapped.
    fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            other => other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    fn clauses(text: &str) -> Vec<Clause> {
        Query::compile(text, &testing::plain(2, [(0, 1)])).unwrap().program.clauses
    }

    #[test]
    fn quantifiers_move_inward() {
        assert_eq!(clauses("exists z: x in S and adj(x, z)"), clauses("x in S and exists z: adj(x, z)"));
        assert_eq!(clauses("forall X: x in S"), clauses("x in S"));
        let split = clauses("not forall z: z in S and adj(x, z)");
        assert!(matches!(split.last(), Some(Clause::Junction { connective: Connective::Any, .. })));
    }

    #[test]
    fn a_formula_too_deep_for_a_header_is_refused() {
        let text = (0..20).fold("count(z: z in S)".to_owned(), |inner, _| format!("({inner}{})", " + 1".repeat(30)));
        assert!(Query::compile(&text, &testing::plain(1, [])).unwrap_err().to_string().contains("operators deep"));
    }

    #[test]
    fn equal_subformulas_are_one_clause() {
        assert_eq!(clauses("(exists u: adj(x, u)) and true and exists v: adj(v, x)"), clauses("exists z: adj(x, z)"));
    }

    #[test]
    fn a_count_is_kept_only_as_precisely_as_it_is_used() {
        let capped = |threshold| Precision { threshold, period: 1 };
        for (text, wanted) in [
            ("count(z: z in S) >= 2", capped(2)),
            ("2 < count(z: z in S)", capped(3)),
            ("3 * count(z: z in S) - 2 = 2 * 2", capped(7)),
            ("(1 - count(z: z in S)) % 5 > 1", Precision { threshold: 0, period: 5 }),
            ("1 - count(z: z in S) > 0", Precision::EXACT),
            ("count(z: z in S)", Precision::EXACT),
        ] {
            let found = clauses(text).into_iter().find_map(|clause| match clause {
                Clause::Count { precision, .. } => Some(precision),
                _ => None,
            });
            assert_eq!(found, Some(wanted), "{text}");
        }
    }
}
