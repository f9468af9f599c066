//! Parses a formula by precedence climbing.

use super::lexer::{Token, tokens};
use super::syntax::{Constant, Expression, Form, FormulaError, Position, Test};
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

const COMPARISONS: [(&str, Operator); 6] = [
    ("=", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<", Operator::Less),
    ("<=", Operator::AtMost),
    (">", Operator::Greater),
    (">=", Operator::AtLeast),
];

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
        return Err(Position { line: 1, column: 1 }.error(format!("a formula may have {} bytes at most", bounds.bytes)));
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
        COMPARISONS.iter().find(|(spelling, _)| *spelling == self.spelling()).map(|&(_, operator)| operator)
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
            Token::Number(_) | Token::Symbol("-") => self.number("a whole number below 2^63").map(Form::Integer),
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

    fn call(&mut self, name: &str) -> Parsed<Form> {
        if !["edge", "adj", "hops", "count"].contains(&name) {
            return self.expected("`edge`, `adj`, `hops` or `count` before `(`");
        }
        self.next += 2;
        if name == "count" {
            return self.count();
        }
        let from = self.node()?;
        self.expect(",")?;
        let to = self.node()?;
        if name == "hops" {
            self.expect(")")?;
            let (operator, bound) = (self.comparison()?, self.number("a whole number of hops below 2^32")?);
            return Ok(Form::Hops { from, to, operator, bound });
        }
        let test = if self.skip(",") { Some(self.test()?) } else { None };
        self.expect(")")?;
        Ok(Form::Link { from, to, either_way: name == "adj", test })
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
        let body = Box::new(self.formula(Power::Whole)?);
        self.expect(")")?;
        Ok(Form::Count { variables, body })
    }

    fn fact_about_node(&mut self) -> Parsed<Form> {
        let position = self.position();
        let node = self.node()?;
        if self.skip(".") || self.spelling() == "[" {
            Ok(Form::Passes { node, test: self.test()? })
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

    fn test(&mut self) -> Parsed<Test> {
        Ok(Test { attribute: self.attribute()?, operator: self.comparison()?, constant: self.constant()? })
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
        self.variable("a node variable, whose name starts in lower case", |name| !is_set(name))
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
