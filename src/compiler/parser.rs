//! Parses a formula by precedence climbing.

use super::lexer::{Token, tokens};
use super::syntax::{Constant, Expression, Form, FormulaError, PathClaim, Position};
use super::{Selector, units};
use crate::error::Error;
use crate::logic::{Connective, MAX_ARITY, Operator, is_set};

/// How large a formula may be.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub bytes: usize,
    pub nesting: usize,
}

impl Bounds {
    /// Everything that walks a formula recurses, and a syntax tree is up to the square of its nesting deep.
    pub const WIDEST: Self = Self { bytes: 16 * 1024, nesting: 64 };

    /// Fails if `text` is no formula, or is larger than this.
    pub fn check(self, text: &str) -> Result<(), Error> {
        parse_within(text, self).map(drop).map_err(|error| error.in_formula(text))
    }
}

const KEYWORDS: [&str; 8] = ["exists", "forall", "not", "and", "or", "in", "true", "false"];

/// The words that mean something before `(`. Any other name there is a relation's.
pub(super) const FUNCTIONS: [&str; 7] = ["edge", "adj", "hops", "distance", "reach", "count", "sum"];

/// Fails unless a formula can call a relation by this `name`.
pub(crate) fn check_relation_name(name: &str) -> Result<(), Error> {
    let is_word = tokens(name).is_ok_and(|tokens| tokens[0].0 == Token::Word(name)) && name.len() <= 64;
    let fault = match name {
        _ if !is_word => "a relation's name has up to 64 letters, digits and `_`, and starts with no digit",
        _ if KEYWORDS.contains(&name) || FUNCTIONS.contains(&name) => "formulas have another meaning for this word",
        _ => return Ok(()),
    };
    Err(Error::bad_argument(format_args!("`{name:.80}` cannot name a relation: {fault}")))
}

const COMPARISONS: [(&str, Operator); 6] = [
    ("=", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<", Operator::Less),
    ("<=", Operator::AtMost),
    (">", Operator::Greater),
    (">=", Operator::AtLeast),
];

fn comparison_in(token: &Token<'_>) -> Option<Operator> {
    COMPARISONS.iter().find(|(spelling, _)| *token == Token::Symbol(spelling)).map(|&(_, operator)| operator)
}

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Power {
    Whole,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
}

type Parsed<T> = Result<T, FormulaError>;

/// The syntax tree of `text`, which is a formula or a term.
pub(crate) fn parse(text: &str) -> Parsed<Expression> {
    parse_within(text, Bounds::WIDEST)
}

fn parse_within(text: &str, bounds: Bounds) -> Parsed<Expression> {
    if text.len() > bounds.bytes {
        return Err(Position::START.error(format!("a formula may have {} bytes at most", bounds.bytes)));
    }
    let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0, bounds };
    let whole = parser.expression(Power::Whole)?;
    match parser.peek() {
        Token::End => Ok(whole),
        _ => parser.expected("an operator such as `and`, or the end of the formula"),
    }
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Position)>,
    next: usize,
    nesting: usize,
    bounds: Bounds,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next].0
    }

    fn position(&self) -> Position {
        self.tokens[self.next].1
    }

    /// The next token's text, if it is a word or a symbol.
    fn spelling(&self) -> &'a str {
        match self.peek() {
            Token::Word(text) | Token::Symbol(text) => text,
            _ => "",
        }
    }

    /// Moves past the next token, which gave `value`.
    fn accept<T>(&mut self, value: T) -> Parsed<T> {
        self.next += 1;
        Ok(value)
    }

    fn skip(&mut self, spelling: &str) -> bool {
        let found = self.spelling() == spelling;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.skip(spelling) { Ok(()) } else { self.expected(&format!("`{spelling}`")) }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(self.position().error(format!("expected {what}, but found {}", self.peek())))
    }

    fn nest(&mut self) -> Parsed<()> {
        self.nesting += 1;
        if self.nesting > self.bounds.nesting {
            return Err(self
                .position()
                .error(format!("a formula may nest {} levels deep at most", self.bounds.nesting)));
        }
        Ok(())
    }

    fn peek_comparison(&self) -> Option<Operator> {
        comparison_in(self.peek())
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn expression(&mut self, floor: Power) -> Parsed<Expression> {
        let outer = self.nesting;
        self.nest()?;
        let position = self.position();
        let mut left = Expression { position, form: self.operand()? };
        while let Some((power, operator)) = self.peek_infix().filter(|&(power, _)| power > floor) {
            left = Expression { position, form: self.infix(left, power, operator)? };
            self.nest()?;
        }
        self.nesting = outer;
        Ok(left)
    }

    fn peek_infix(&self) -> Option<(Power, Option<Operator>)> {
        Some(match self.spelling() {
            "<->" => (Power::Iff, None),
            "->" => (Power::Implies, None),
            "or" => (Power::Or, None),
            "and" => (Power::And, None),
            "+" => (Power::Sum, Some(Operator::Add)),
            "-" => (Power::Sum, Some(Operator::Subtract)),
            "*" => (Power::Product, Some(Operator::Multiply)),
            "%" => (Power::Product, Some(Operator::Remainder)),
            _ => (Power::Comparison, Some(self.peek_comparison()?)),
        })
    }

    /// The rest of an operation on `left`: on terms if it has an `operator`, else on formulas.
    fn infix(&mut self, left: Expression, power: Power, operator: Option<Operator>) -> Parsed<Form> {
        let spelling = self.spelling();
        self.next += 1;
        if let Some(operator) = operator {
            let parts = [term(left)?, term(self.expression(power)?)?];
            if operator == Operator::Remainder && !matches!(parts[1].form, Form::Integer(1..)) {
                return Err(parts[1].position.error("expected a whole number above 0 after `%`"));
            }
            return Ok(Form::Binary(operator, Box::new(parts)));
        }
        let left = formula(left)?;
        Ok(match power {
            Power::Iff => Form::Binary(Operator::Equal, Box::new([left, self.formula(power)?])),
            Power::Implies => {
                let unless = Expression { position: left.position, form: Form::Not(Box::new(left)) };
                Form::Junction(Connective::Any, vec![unless, self.formula(Power::Iff)?])
            }
            _ => {
                let mut parts = vec![left, self.formula(power)?];
                while self.skip(spelling) {
                    parts.push(self.formula(power)?);
                }
                Form::Junction(if power == Power::Or { Connective::Any } else { Connective::All }, parts)
            }
        })
    }

    fn formula(&mut self, floor: Power) -> Parsed<Expression> {
        formula(self.expression(floor)?)
    }

    fn operand(&mut self) -> Parsed<Form> {
        let is_call = self.tokens.get(self.next + 1).is_some_and(|(token, _)| *token == Token::Symbol("("));
        match self.peek().clone() {
            Token::Symbol("(") => {
                self.next += 1;
                let inner = self.expression(Power::Whole)?;
                self.expect(")").map(|()| inner.form)
            }
            Token::Number(_) | Token::Symbol("-") => self.number_in_term(),
            Token::Word(word @ ("true" | "false")) => self.accept(Form::Truth(word == "true")),
            Token::Word("not") => {
                self.next += 1;
                Ok(Form::Not(Box::new(self.formula(Power::Not)?)))
            }
            Token::Word(word @ ("exists" | "forall")) => {
                self.next += 1;
                self.quantified(if word == "exists" { Connective::Any } else { Connective::All })
            }
            Token::Word(word) if KEYWORDS.contains(&word) => self.expected("a formula"),
            Token::Word(word) if is_call => self.call(word),
            Token::Word(_) => self.fact_about_node(),
            _ => self.expected("a formula"),
        }
    }

    /// What follows `exists` or `forall`. A list of variables is one quantifier inside another.
    fn quantified(&mut self, connective: Connective) -> Parsed<Form> {
        let variable = self.variable("a variable", |_| true)?;
        let body = if self.skip(",") {
            self.nest()?;
            Expression { position: self.position(), form: self.quantified(connective)? }
        } else {
            self.expect(":")?;
            self.formula(Power::Whole)?
        };
        Ok(Form::Quantified { connective, variable, body: Box::new(body) })
    }

    fn number_in_term(&mut self) -> Parsed<Form> {
        let start = self.next;
        self.number("").map(Form::Integer).or_else(|_| {
            self.next = start;
            let (position, wanted) =
                (self.position(), "a number of up to 15 digits, or all digits of a whole one below 2^63");
            let number = self.number(wanted)?;
            let exact = units::exact(number).ok_or_else(|| position.error(format!("expected {wanted}")))?;
            Ok(exact.whole().map_or(Form::Decimal(exact), Form::Integer))
        })
    }

    fn call(&mut self, name: &str) -> Parsed<Form> {
        let position = self.position();
        self.next += 2;
        let form = match name {
            "count" => self.count()?,
            "sum" => self.sum()?,
            _ if FUNCTIONS.contains(&name) => return self.about_two_nodes(name),
            _ => self.relation(name, position)?,
        };
        self.expect(")").map(|()| form)
    }

    fn relation(&mut self, name: &str, position: Position) -> Parsed<Form> {
        let places = self.separated(",", Self::node);
        let is_alone = self.tokens.get(self.next + 1).is_some_and(|(token, _)| comparison_in(token).is_none());
        // What does not look like a relation is a mistyped function, if one has a similar name.
        match crate::error::nearest(name, FUNCTIONS).filter(|_| places.is_err() || self.spelling() != ")" || !is_alone)
        {
            Some(meant) => Err(position.error(format!("there is no function `{name}`; did you mean `{meant}`?"))),
            None => Ok(Form::Relation { name: name.to_owned(), places: places? }),
        }
    }

    fn about_two_nodes(&mut self, name: &str) -> Parsed<Form> {
        let from = self.node()?;
        self.expect(",")?;
        let to = self.node()?;
        let test = self.skip(",").then(|| self.link_test()).transpose()?;
        if name != "reach" && self.spelling() == "without" {
            return Err(self.position().error("only `reach` takes `without`"));
        }
        let without = self.skip("without").then(|| self.variable("a node or a set", |_| true)).transpose()?;
        self.expect(")")?;
        if ["hops", "distance"].contains(&name) && self.peek_comparison().is_none() {
            return self.expected(&format!("a comparison with a constant, as in `{name}({from}, {to}) <= 3`"));
        }
        let claim = match name {
            "hops" => PathClaim::Hops(self.comparison()?, self.number("a whole number of hops below 2^32")?),
            "distance" => PathClaim::Distance(self.comparison()?, self.distance()?),
            "reach" => PathClaim::Reach(without),
            _ => return Ok(Form::Link { from, to, either_way: name == "adj", test }),
        };
        Ok(Form::Path { from, to, test, claim })
    }

    fn link_test(&mut self) -> Parsed<Selector> {
        let is_name = |next: &(Token<'_>, _)| matches!(next.0, Token::Word(word) if !["in", "has"].contains(&word));
        if self.spelling() == "without" && self.tokens.get(self.next + 1).is_some_and(is_name) {
            return Err(self.position().error("write `without` with no comma before it"));
        }
        self.test()
    }

    fn distance(&mut self) -> Parsed<f64> {
        let (position, wanted) = (self.position(), format!("a distance from 0 to {:e}", crate::MAX_WEIGHT));
        let distance = Some(self.number(&wanted)?).filter(|distance| (0.0..=crate::MAX_WEIGHT).contains(distance));
        distance.ok_or_else(|| position.error(format!("expected {wanted}")))
    }

    fn sum(&mut self) -> Parsed<Form> {
        let variable = self.node()?;
        if !self.skip(".") && self.spelling() != "[" {
            return self.expected(&format!("the attribute to add up, as in `{variable}.load`"));
        }
        let (position, name) = (self.position(), self.attribute()?);
        self.expect(":")?;
        Ok(Form::Sum { variable, attribute: (name, position), body: Box::new(self.formula(Power::Whole)?) })
    }

    fn count(&mut self) -> Parsed<Form> {
        let mut variables = vec![self.node()?];
        while self.skip(",") {
            if variables.len() == MAX_ARITY {
                return Err(self.position().error(format!("a count may have {MAX_ARITY} variables at most")));
            }
            let is_fresh = |name: &str| !is_set(name) && variables.iter().all(|earlier| earlier != name);
            variables.push(self.variable("another node variable", is_fresh)?);
        }
        self.expect(":")?;
        Ok(Form::Count { variables, body: Box::new(self.formula(Power::Whole)?) })
    }

    fn fact_about_node(&mut self) -> Parsed<Form> {
        let position = self.position();
        let node = self.node()?;
        if self.skip(".") || self.spelling() == "[" {
            Ok(Form::Passes { node, test: self.about_attribute()? })
        } else if self.skip("in") {
            Ok(Form::Member { node, set: self.variable("a set, whose name starts in upper case", is_set)? })
        } else if self.skip("=") {
            Ok(Form::Same(node, self.node()?))
        } else if self.skip("!=") {
            Ok(Form::Not(Box::new(Expression { position, form: Form::Same(node, self.node()?) })))
        } else {
            self.expected(&format!("`=`, `!=`, `in` or an attribute after `{node}`"))
        }
    }

    fn attribute(&mut self) -> Parsed<String> {
        let bracketed = self.skip("[");
        let attribute = match self.peek().clone() {
            Token::Word(name) => self.accept(name.to_owned())?,
            Token::Text(name) => self.accept(name)?,
            _ => return self.expected("an attribute's name"),
        };
        if bracketed {
            self.expect("]")?;
        }
        Ok(attribute)
    }

    fn constant(&mut self) -> Parsed<Constant> {
        match self.peek().clone() {
            Token::Text(text) => self.accept(Constant::Text(text)),
            Token::Word(word @ ("true" | "false")) => self.accept(Constant::Truth(word == "true")),
            _ => self.number("a number, a text in quotes, `true` or `false`").map(Constant::Number),
        }
    }

    fn comparison(&mut self) -> Parsed<Operator> {
        match self.peek_comparison() {
            Some(operator) => self.accept(operator),
            None => self.expected("one of `=`, `!=`, `<`, `<=`, `>` and `>=`"),
        }
    }

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Parsed<T> {
        let sign = if self.skip("-") { "-" } else { "" };
        let Token::Number(digits) = self.peek() else { return self.expected(what) };
        let text = format!("{sign}{digits}");
        let number = text.parse().map_err(|_| self.position().error(format!("expected {what}, but found `{text}`")))?;
        self.accept(number)
    }

    fn node(&mut self) -> Parsed<String> {
        let wanted = match self.peek() {
            Token::Text(_) | Token::Number(_) => "a node variable (give its node in `args`, or test `x.id`)",
            _ => "a node variable, whose name starts in lower case",
        };
        self.variable(wanted, |name| !is_set(name))
    }

    fn variable(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Parsed<String> {
        match *self.peek() {
            Token::Word(name) if !KEYWORDS.contains(&name) && fits(name) => self.accept(name.to_owned()),
            _ => self.expected(what),
        }
    }
}

fn formula(expression: Expression) -> Parsed<Expression> {
    if expression.is_term() {
        return Err(expression.position.error("expected a formula, but this is a number; compare it with another"));
    }
    Ok(expression)
}

fn term(expression: Expression) -> Parsed<Expression> {
    if !expression.is_term() {
        return Err(expression.position.error("expected a number or a count, but this is a formula"));
    }
    Ok(expression)
}

mod selector;
#[cfg(test)]
mod tests;
