//! A formula as its author wrote it.

use std::fmt;
use std::slice::from_ref;

use super::Selector;
use crate::error::{Code, Error, Excerpt};
use crate::graph::Value;
use crate::logic::{Connective, Decimal, Operator};

/// A place in a formula's text, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Self = Self { line: 1, column: 1 };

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

/// A comparison of a value with a constant.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Test {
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
        test: Selector,
    },
    /// `edge`, or with `either_way`, `adj`.
    Link {
        from: String,
        to: String,
        either_way: bool,
        test: Option<Selector>,
    },
    /// About the paths over the links that pass `test`.
    Path {
        from: String,
        to: String,
        test: Option<Selector>,
        claim: PathClaim,
    },
    Relation {
        name: String,
        places: Vec<String>,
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
    /// One that is not whole.
    Decimal(Decimal),
    Count {
        variables: Vec<String>,
        body: Box<Expression>,
    },
    Sum {
        variable: String,
        attribute: (String, Position),
        body: Box<Expression>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PathClaim {
    Hops(Operator, u32),
    Distance(Operator, f64),
    /// With the node or the set after `without`.
    Reach(Option<String>),
}

impl Expression {
    /// Whether the value is a number, and not true or false.
    pub fn is_term(&self) -> bool {
        match self.form {
            Form::Integer(_) | Form::Decimal(_) | Form::Count { .. } | Form::Sum { .. } => true,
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

    /// The expressions that it is made of.
    fn parts(&self) -> &[Self] {
        match &self.form {
            Form::Junction(_, parts) => parts,
            Form::Binary(_, parts) => parts.as_slice(),
            Form::Not(body) | Form::Quantified { body, .. } | Form::Count { body, .. } | Form::Sum { body, .. } => {
                from_ref(body)
            }
            _ => &[],
        }
    }

    /// Its own form, and those of all expressions in it.
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|next| waiting.extend(next.parts())).map(|next| &next.form))
    }

    /// The constants that it compares a `distance` with.
    pub fn distance_bounds(&self) -> impl Iterator<Item = f64> {
        self.forms().filter_map(|form| match form {
            Form::Path { claim: PathClaim::Distance(_, bound), .. } => Some(*bound),
            _ => None,
        })
    }

    /// The names of the relations that it asks about.
    pub fn relations(&self) -> impl Iterator<Item = &str> {
        self.forms().filter_map(|form| if let Form::Relation { name, .. } = form { Some(&name[..]) } else { None })
    }

    /// "There is a node `variable` for which this holds."
    pub fn for_some(self, variable: &str) -> Self {
        let (position, variable) = (self.position, variable.to_owned());
        Self { position, form: Form::Quantified { connective: Connective::Any, variable, body: self.into() } }
    }

    fn collect_free<'a>(&'a self, bound: &mut Vec<&'a str>, found: &mut Vec<&'a str>) {
        let (used, binds): (Vec<&String>, &[String]) = match &self.form {
            Form::Passes { node, .. } => (vec![node], &[]),
            Form::Path { from, to, claim: PathClaim::Reach(Some(avoided)), .. } => (vec![from, to, avoided], &[]),
            Form::Same(from, to)
            | Form::Member { node: from, set: to }
            | Form::Link { from, to, .. }
            | Form::Path { from, to, .. } => (vec![from, to], &[]),
            Form::Relation { places, .. } => (places.iter().collect(), &[]),
            Form::Quantified { variable, .. } | Form::Sum { variable, .. } => (Vec::new(), from_ref(variable)),
            Form::Count { variables, .. } => (Vec::new(), variables),
            _ => (Vec::new(), &[]),
        };
        for name in used.iter().map(|name| name.as_str()) {
            if !bound.contains(&name) && !found.contains(&name) {
                found.push(name);
            }
        }
        bound.extend(binds.iter().map(String::as_str));
        self.parts().iter().for_each(|part| part.collect_free(bound, found));
        bound.truncate(bound.len() - binds.len());
    }
}
