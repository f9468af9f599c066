//! A formula as its author wrote it.

use std::fmt;

use crate::error::{Code, Error, Excerpt};
use crate::graph::Value;
use crate::logic::{Connective, Operator};

/// A place in a formula's text, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn error(self, message: impl Into<String>) -> FormulaError {
        FormulaError { position: self, message: message.into() }
    }
}

/// What is wrong with a formula, and where.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FormulaError {
    pub position: Position,
    pub message: String,
}

impl FormulaError {
    /// The engine's error, which keeps the line of `formula` that this one is on.
    pub fn in_formula(self, formula: &str) -> Error {
        let (Position { line, column }, mut error) = (self.position, Error::new(Code::BadFormula, &self));
        error.0.excerpt =
            Some(Excerpt { line, column, text: formula.lines().nth(line - 1).unwrap_or_default().to_owned() });
        error
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}, column {}: {}", self.position.line, self.position.column, self.message)
    }
}

/// A comparison of an attribute with a constant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Test {
    pub attribute: String,
    pub operator: Operator,
    pub constant: Constant,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Number(f64),
    Text(String),
    Truth(bool),
}

impl Test {
    /// The constant says how to read `value`, since many files write numbers as text. A value that
    /// cannot be read that way only differs from the constant.
    pub fn passes(&self, value: &Value) -> bool {
        let operator = self.operator;
        let compared = match &self.constant {
            Constant::Number(constant) => value.number().map(|number| operator.compare(&number, constant)),
            Constant::Text(constant) => Some(operator.compare(value.text().as_ref(), constant.as_str())),
            Constant::Truth(constant) => value.truth().map(|truth| operator.compare(&truth, constant)),
        };
        compared.unwrap_or(operator == Operator::Unequal)
    }
}

/// A formula or a term, and where it starts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub position: Position,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Truth(bool),
    Same(String, String),
    Member {
        node: String,
        set: String,
    },
    Passes {
        node: String,
        test: Test,
    },
    /// `edge`, or with `either_way`, `adj`.
    Link {
        from: String,
        to: String,
        either_way: bool,
        test: Option<Test>,
    },
    Hops {
        from: String,
        to: String,
        operator: Operator,
        bound: u32,
    },
    Not(Box<Expression>),
    Junction(Connective, Vec<Expression>),
    /// Arithmetic, a comparison of terms, or `<->` as the equality of two formulas.
    Binary(Operator, Box<[Expression; 2]>),
    Quantified {
        connective: Connective,
        variable: String,
        body: Box<Expression>,
    },
    Integer(i64),
    Count {
        variables: Vec<String>,
        body: Box<Expression>,
    },
}

impl Expression {
    /// Whether the value is a number, and not true or false.
    pub fn is_term(&self) -> bool {
        match self.form {
            Form::Integer(_) | Form::Count { .. } => true,
            Form::Binary(operator, _) => operator.is_arithmetic(),
            _ => false,
        }
    }

    /// The free variables, in the order of their first use.
    pub fn arguments(&self) -> Vec<&str> {
        let mut found = Vec::new();
        self.collect_free(&mut Vec::new(), &mut found);
        found
    }

    fn collect_free<'a>(&'a self, bound: &mut Vec<&'a str>, found: &mut Vec<&'a str>) {
        use std::slice::from_ref;
        let (used, binds, parts): (&[&String], &[String], &[Self]) = match &self.form {
            Form::Truth(_) | Form::Integer(_) => return,
            Form::Passes { node, .. } => (&[node], &[], &[]),
            Form::Same(from, to)
            | Form::Member { node: from, set: to }
            | Form::Link { from, to, .. }
            | Form::Hops { from, to, .. } => (&[from, to], &[], &[]),
            Form::Not(inner) => (&[], &[], from_ref(inner)),
            Form::Junction(_, parts) => (&[], &[], parts),
            Form::Binary(_, parts) => (&[], &[], parts.as_slice()),
            Form::Quantified { variable, body, .. } => (&[], from_ref(variable), from_ref(body)),
            Form::Count { variables, body } => (&[], variables, from_ref(body)),
        };
        for name in used.iter().map(|name| name.as_str()) {
            if !bound.contains(&name) && !found.contains(&name) {
                found.push(name);
            }
        }
        bound.extend(binds.iter().map(String::as_str));
        parts.iter().for_each(|part| part.collect_free(bound, found));
        bound.truncate(bound.len() - binds.len());
    }
}
