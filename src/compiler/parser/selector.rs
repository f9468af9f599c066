//! Parses a test: that of a selector, or one in a formula.

use super::{Bounds, Parsed, Parser, comparison_in};
use crate::compiler::Selector;
use crate::compiler::lexer::{Token, tokens};
use crate::compiler::syntax::{Position, Test};
use crate::error::Error;
use crate::logic::Operator;

impl Selector {
    pub fn parse(text: &str, bounds: Bounds) -> Result<Self, Error> {
        let parse = || {
            if text.len() > bounds.bytes {
                return Err(Position::START.error(format!("a test may have {} bytes at most", bounds.bytes)));
            }
            let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0, bounds };
            let whole = parser.test()?;
            if *parser.peek() == Token::End { Ok(whole) } else { parser.expected("`and`, `or` or the end of the test") }
        };
        parse().map_err(|error| error.in_formula(text))
    }
}

impl Parser<'_> {
    pub(super) fn test(&mut self) -> Parsed<Selector> {
        let all = |parser: &mut Self| parser.separated("and", Self::single).map(Selector::All);
        self.separated("or", all).map(Selector::Any)
    }

    /// One `item` or more, with `separator` between them.
    pub(super) fn separated<T>(&mut self, separator: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.skip(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn single(&mut self) -> Parsed<Selector> {
        self.nest()?;
        // Before a comparison, `not` is an attribute's name.
        let is_name = self.tokens.get(self.next + 1).is_some_and(|(token, _)| comparison_in(token).is_some());
        let single = if !is_name && self.skip("not") {
            Selector::Not(self.single()?.into())
        } else if self.skip("(") {
            self.test().and_then(|inner| self.expect(")").map(|()| inner))?
        } else {
            self.about_attribute()?
        };
        self.nesting -= 1;
        Ok(single)
    }

    pub(super) fn about_attribute(&mut self) -> Parsed<Selector> {
        let (position, attribute, has) = (self.position(), self.attribute()?, self.skip("has"));
        let (operator, constants) = if has {
            (Operator::Equal, vec![self.constant()?])
        } else if self.skip("in") {
            self.expect("(")?;
            let constants = self.separated(",", Self::constant)?;
            self.expect(")").map(|()| (Operator::Equal, constants))?
        } else if self.peek_comparison().is_some() {
            (self.comparison()?, vec![self.constant()?])
        } else {
            return self.expected(&format!("a comparison, `in` or `has` after `{attribute}`"));
        };
        let tests = constants.into_iter().map(|constant| Test { operator, constant });
        Ok(Selector::Attribute { name: attribute, position, tests: tests.collect(), has })
    }
}
