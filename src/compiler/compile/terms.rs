//! Compiles terms. Each counts in some decimal place, so that all arithmetic is on whole numbers.

use std::slice::from_ref;

use super::{Compiled, Compiler};
use crate::compiler::query::NodeTest;
use crate::compiler::syntax::{Expression, Form, Position};
use crate::compiler::units::Amounts;
use crate::logic::{Amount, Clause, ClauseId, Connective, MAX_PLACES, Operator, Precision};

/// A clause, and the decimal places of its value.
type Term = (ClauseId, u32);

impl Compiler<'_> {
    pub(super) fn comparison(&mut self, operator: Operator, [left, right]: &[Expression; 2]) -> Compiled<ClauseId> {
        let parts = if left.is_term() {
            let (left_cap, right_cap) = (cap(left, operator, right), cap(right, operator.mirrored(), left));
            let terms = [self.term(left, left_cap)?, self.term(right, right_cap)?];
            // A constant that is too large for the other side's unit is beyond all its values.
            let most = terms[0].1.max(terms[1].1);
            let beyond = terms.map(|(clause, places)| {
                self.clauses.constant(clause).filter(|value| value.checked_mul(10_i64.pow(most - places)).is_none())
            });
            if beyond != [None; 2] {
                return Ok(self.clauses.truth(operator.compare(&beyond[0].unwrap_or(0), &beyond[1].unwrap_or(0))));
            }
            self.aligned(terms).0
        } else {
            [self.formula(left, true)?, self.formula(right, true)?]
        };
        Ok(self.clauses.binary(operator, parts))
    }

    /// Two terms that count in the same place, and that place.
    fn aligned(&mut self, terms: [Term; 2]) -> ([ClauseId; 2], u32) {
        let most = terms[0].1.max(terms[1].1);
        let parts = terms.map(|(clause, places)| {
            let factor = self.clauses.add(Clause::Constant(10_i64.pow(most - places)));
            self.clauses.binary(Operator::Multiply, [clause, factor])
        });
        (parts, most)
    }

    /// A term whose counts need only so much `precision`.
    pub(super) fn term(&mut self, expression: &Expression, precision: Precision) -> Compiled<Term> {
        let (position, first) = (expression.position, self.scope.len());
        let count = |arity, precision, body| Clause::Count { first, arity, precision, guard: None, body };
        let (clause, places) = match &expression.form {
            Form::Integer(value) => (Clause::Constant(*value), 0),
            Form::Decimal(value) => (Clause::Constant(value.units), value.places),
            Form::Count { variables, body } => {
                (count(variables.len(), precision, self.counted(position, variables, body)?), 0)
            }
            Form::Sum { variable, attribute: (name, at), body } => {
                let amounts = Amounts::new(self.graph, name).map_err(|cause| at.error(cause))?;
                let (places, digits) = (amounts.places, amounts.digits);
                let amount = Amount { first: self.node_test(NodeTest::Amounts(amounts)), digits };
                let parts = [
                    self.counted(position, from_ref(variable), body)?,
                    self.clauses.add(Clause::Amount { node: first, amount }),
                ];
                (count(1, Precision::EXACT, self.clauses.binary(Operator::Multiply, parts)), places)
            }
            Form::Binary(operator, parts) => return self.arithmetic(position, *operator, parts, precision),
            _ => unreachable!("the parser keeps formulas out of terms"),
        };
        Ok((self.clauses.add(clause), places))
    }

    /// The `body` of a count or a sum over `variables`.
    fn counted(&mut self, position: Position, variables: &[String], body: &Expression) -> Compiled<ClauseId> {
        let body = self.within(position, variables, |compiler| compiler.formula(body, true))?;
        let numbers = self.scope.len()..self.scope.len() + variables.len();
        Ok(numbers.fold(body, |body, variable| self.on_own_nodes(Connective::Any, variable, body)))
    }

    fn arithmetic(
        &mut self,
        position: Position,
        operator: Operator,
        [left, right]: &[Expression; 2],
        precision: Precision,
    ) -> Compiled<Term> {
        let precision = match (operator, &right.form) {
            (Operator::Remainder, _) if has_decimals(left) => Precision::EXACT,
            (Operator::Remainder, &Form::Integer(modulus)) => Precision { threshold: 0, period: modulus as u64 },
            _ => precision,
        };
        let terms = [self.term(left, precision)?, self.term(right, precision)?];
        let (parts, places) = match operator {
            Operator::Multiply => (terms.map(|(clause, _)| clause), terms[0].1 + terms[1].1),
            _ => self.aligned(terms),
        };
        if places > MAX_PLACES {
            return Err(position.error(format!("this product has {places} decimal places, and may have {MAX_PLACES}")));
        }
        Ok((self.clauses.binary(operator, parts), places))
    }
}

fn has_decimals(term: &Expression) -> bool {
    match &term.form {
        Form::Binary(_, parts) => parts.iter().any(has_decimals),
        other => matches!(other, Form::Decimal(_) | Form::Sum { .. }),
    }
}

/// How far the counts in `term` matter to `term operator other`.
///
/// Where `other` is a constant and `term` only grows with its counts, a count that alone is past
/// the constant settles the comparison, so it need not be known any better.
fn cap(term: &Expression, operator: Operator, other: &Expression) -> Precision {
    if has_decimals(term) {
        return Precision::EXACT;
    }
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
