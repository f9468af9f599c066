//! Turns a formula's text into a [`Program`] for one graph.

use super::parser::parse;
use super::simplify::Clauses;
use super::syntax::{Constant, Expression, Form, FormulaError, Position, Test};
use crate::error::Error;
use crate::graph::{Attributes, Graph};
use crate::logic::{
    Atom, Clause, ClauseId, Connective, LinkKinds, MAX_DEPTH, MAX_LINK_TESTS, MAX_VARIABLES, Operator, Precision,
    Program, is_set,
};

type Compiled<T> = Result<T, FormulaError>;

/// A program, and the attribute tests that it knows by number.
#[derive(Debug)]
pub(crate) struct Query {
    pub program: Program,
    pub node_tests: Vec<Test>,
    pub link_tests: Vec<Test>,
}

impl Query {
    /// Parses and simplifies `text`, and checks that `graph` has the attributes that it tests.
    pub fn compile(text: &str, graph: &Graph) -> Result<Self, Error> {
        Self::compile_given(text, graph, |_| true)
    }

    /// The same, with the arguments that are not `given` last.
    pub fn compile_given(text: &str, graph: &Graph, given: impl Fn(&str) -> bool) -> Result<Self, Error> {
        Self::new(text, graph, given).map_err(|error| error.in_formula(text))
    }

    fn new(text: &str, graph: &Graph, given: impl Fn(&str) -> bool) -> Compiled<Self> {
        let whole = parse(text)?;
        let mut compiler = Compiler {
            graph,
            scope: Vec::new(),
            clauses: Clauses::default(),
            node_tests: Vec::new(),
            link_tests: Vec::new(),
        };
        let mut arguments: Vec<String> = whole.arguments().into_iter().map(str::to_owned).collect();
        arguments.sort_by_key(|name| !given(name));
        let root = compiler.within(whole.position, &arguments, |compiler| match whole.is_term() {
            true => compiler.term(&whole, Precision::EXACT),
            false => compiler.formula(&whole, true),
        })?;
        if compiler.clauses.depth(root) > MAX_DEPTH {
            return Err(whole.position.error(format!("a formula may be {MAX_DEPTH} operators deep at most")));
        }
        let Compiler { clauses, node_tests, link_tests, .. } = compiler;
        let program =
            Program::new(arguments, [node_tests.len(), link_tests.len()], whole.is_term(), clauses.finish(root));
        Ok(Self { program, node_tests, link_tests })
    }

    /// Has the formula test whether a node's `attribute` is true, wherever it asked for a member of the argument `set`.
    pub fn test_instead_of(&mut self, set: usize, attribute: String) {
        let (Program { arguments, link_tests, is_term, mut clauses, .. }, test) =
            (self.program.clone(), self.node_tests.len());
        self.node_tests.push(Test { attribute, operator: Operator::Equal, constant: Constant::Truth(true) });
        for clause in &mut clauses {
            if let Clause::Literal { atom: Atom::Member { node, set: asked }, holds } = *clause
                && asked == set
            {
                *clause = Clause::Literal { atom: Atom::Passes { node, test }, holds };
            }
        }
        self.program = Program::new(arguments, [test + 1, link_tests], is_term, clauses);
    }
}

struct Compiler<'a> {
    graph: &'a Graph,
    /// The variables in scope. A variable's number is its position here.
    scope: Vec<String>,
    clauses: Clauses,
    node_tests: Vec<Test>,
    link_tests: Vec<Test>,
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

    /// The clause of `expression` if it `holds`, else that of its negation.
    fn formula(&mut self, expression: &Expression, holds: bool) -> Compiled<ClauseId> {
        let position = expression.position;
        let signed = |connective: Connective| if holds { connective } else { connective.opposite() };
        let atom = match &expression.form {
            Form::Same(one, other) => Atom::Same(self.variable(one), self.variable(other)),
            Form::Member { node, set } => Atom::Member { node: self.variable(node), set: self.variable(set) },
            Form::Passes { node, test } => {
                let test = number_test(&mut self.node_tests, test, &self.graph.node_attributes, "node", position)?;
                Atom::Passes { node: self.variable(node), test }
            }
            Form::Link { from, to, either_way, test } => {
                let out = LinkKinds::out(self.link_kind(test.as_ref(), position)?);
                let kinds = if *either_way || !self.graph.directed { out.with(out.reversed()) } else { out };
                Atom::Link { from: self.variable(from), to: self.variable(to), kinds }
            }
            Form::Hops { from, to, operator, bound } => {
                return Ok(self.hops([self.variable(from), self.variable(to)], *operator, *bound, holds));
            }
            Form::Truth(truth) => return Ok(self.clauses.truth(*truth == holds)),
            Form::Not(inner) => return self.formula(inner, !holds),
            Form::Junction(connective, parts) => {
                let parts = parts.iter().map(|part| self.formula(part, holds)).collect::<Compiled<_>>()?;
                return Ok(self.clauses.junction(signed(*connective), parts));
            }
            Form::Quantified { connective, variable: name, body } => {
                let body =
                    self.within(position, std::slice::from_ref(name), |compiler| compiler.formula(body, holds))?;
                return Ok(self.clauses.quantify(signed(*connective), is_set(name), self.scope.len(), body));
            }
            Form::Binary(operator, parts) => {
                return self.comparison(if holds { *operator } else { operator.negated() }, parts);
            }
            Form::Integer(_) | Form::Count { .. } => unreachable!("the parser keeps terms out of formulas"),
        };
        Ok(self.literal(atom, holds))
    }

    fn literal(&mut self, atom: Atom, holds: bool) -> ClauseId {
        match atom {
            Atom::Same(from, to) | Atom::Within { from, to, .. } if from == to => self.clauses.truth(holds),
            Atom::Link { from, to, .. } if from == to => self.clauses.truth(!holds),
            _ => self.clauses.add(Clause::Literal { atom: atom.in_order(self.graph.directed), holds }),
        }
    }

    fn link_kind(&mut self, test: Option<&Test>, position: Position) -> Compiled<usize> {
        let Some(test) = test else { return Ok(0) };
        match number_test(&mut self.link_tests, test, &self.graph.link_attributes, "link", position)? {
            MAX_LINK_TESTS => {
                Err(position.error(format!("a formula may have {MAX_LINK_TESTS} different link tests at most")))
            }
            test => Ok(1 + test),
        }
    }

    /// Any comparison of hops, said by "at most `bound`" and "at most one fewer".
    fn hops(&mut self, ends: [usize; 2], operator: Operator, bound: u32, holds: bool) -> ClauseId {
        let (bound, fewer) = (Some(bound), bound.checked_sub(1));
        match if holds { operator } else { operator.negated() } {
            Operator::AtMost => self.at_most(ends, bound, true),
            Operator::Greater => self.at_most(ends, bound, false),
            Operator::Less => self.at_most(ends, fewer, true),
            Operator::AtLeast => self.at_most(ends, fewer, false),
            operator => {
                let equal = operator == Operator::Equal;
                let parts = vec![self.at_most(ends, bound, equal), self.at_most(ends, fewer, !equal)];
                self.clauses.junction(if equal { Connective::All } else { Connective::Any }, parts)
            }
        }
    }

    fn at_most(&mut self, [from, to]: [usize; 2], hops: Option<u32>, holds: bool) -> ClauseId {
        match hops {
            None => self.clauses.truth(!holds),
            Some(0) => self.literal(Atom::Same(from, to), holds),
            Some(1) => {
                let parts = [Atom::Same(from, to), Atom::Link { from, to, kinds: LinkKinds::out(0) }]
                    .map(|atom| self.literal(atom, holds));
                self.clauses.junction(if holds { Connective::Any } else { Connective::All }, parts.into())
            }

            Some(hops) => self.literal(Atom::Within { from, to, hops }, holds),
        }
    }

    fn comparison(&mut self, operator: Operator, [left, right]: &[Expression; 2]) -> Compiled<ClauseId> {
        let parts = if left.is_term() {
            let (left_cap, right_cap) = (cap(left, operator, right), cap(right, operator.mirrored(), left));
            [self.term(left, left_cap)?, self.term(right, right_cap)?]
        } else {
            [self.formula(left, true)?, self.formula(right, true)?]
        };
        Ok(self.clauses.binary(operator, parts))
    }

    /// The clause of a term whose counts need only so much `precision`.
    fn term(&mut self, expression: &Expression, precision: Precision) -> Compiled<ClauseId> {
        match &expression.form {
            Form::Integer(value) => Ok(self.clauses.add(Clause::Constant(*value))),
            Form::Count { variables, body } => {
                let body = self.within(expression.position, variables, |compiler| compiler.formula(body, true))?;
                Ok(self.clauses.add(Clause::Count {
                    first: self.scope.len(),
                    arity: variables.len(),
                    precision,
                    guard: None,
                    body,
                }))
            }
            Form::Binary(operator, parts) => {
                let precision = match (operator, &parts[1].form) {
                    (Operator::Remainder, &Form::Integer(modulus)) => {
                        Precision { threshold: 0, period: modulus as u64 }
                    }
                    _ => precision,
                };
                let parts = [self.term(&parts[0], precision)?, self.term(&parts[1], precision)?];
                Ok(self.clauses.binary(*operator, parts))
            }
            _ => unreachable!("the parser keeps formulas out of terms"),
        }
    }
}

/// The position of `test` among `tests`, where it is added if it is new.
fn number_test(
    tests: &mut Vec<Test>,
    test: &Test,
    attributes: &Attributes,
    owner: &str,
    position: Position,
) -> Compiled<usize> {
    if attributes.column(&test.attribute).is_none() {
        return Err(position.error(format!(
            "no {owner} has the attribute `{}`; {}",
            test.attribute,
            attributes.listing()
        )));
    }
    Ok(tests.iter().position(|known| known == test).unwrap_or_else(|| {
        tests.push(test.clone());
        tests.len() - 1
    }))
}

/// How far the counts in `term` matter to `term operator other`.
///
/// Where `other` is a constant and `term` only grows with its counts, a count that alone is past
/// the constant settles the comparison, so it need not be known any better.
fn cap(term: &Expression, operator: Operator, other: &Expression) -> Precision {
    let past = |bound: i64| bound.checked_add((!matches!(operator, Operator::Less | Operator::AtLeast)).into());
    let threshold = value(other).and_then(|bound| past(bound.checked_add(shortfall(term)?)?));
    threshold.map_or(Precision::EXACT, |threshold| Precision { threshold: threshold.max(1) as u64, period: 1 })
}

/// The value of a term without counts.
fn value(term: &Expression) -> Option<i64> {
    match &term.form {
        Form::Integer(value) => Some(*value),
        Form::Binary(operator, parts) => operator.apply(value(&parts[0])?, value(&parts[1])?),
        _ => None,
    }
}

/// How much `term` takes off a sum of products of counts and numbers that are not negative, if it
/// has that form.
fn shortfall(term: &Expression) -> Option<i64> {
    if let Some(value) = value(term) {
        return value.min(0).checked_neg();
    }
    let Form::Binary(operator, parts) = &term.form else { return Some(0) };
    match operator {
        Operator::Add => shortfall(&parts[0])?.checked_add(shortfall(&parts[1])?),
        Operator::Subtract => shortfall(&parts[0])?.checked_add(value(&parts[1])?.max(0)),
        Operator::Multiply => parts.iter().all(|part| shortfall(part) == Some(0)).then_some(0),
        _ => Some(0),
    }
}

impl Operator {
    /// The comparison that holds where this one does not.
    pub(super) fn negated(self) -> Self {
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
