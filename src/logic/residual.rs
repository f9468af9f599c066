//! What is left of a clause when all is known but some counters.
//!
//! A build does not know what the counters will be once nodes have failed. So it keeps a counter's
//! value as a histogram of its nodes' residuals, which a decoder finishes.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Connective, Operator};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Residual {
    Known(i64),
    /// It needs a number that does not fit in an `i64`.
    Overflow,
    /// By its position among the program's counters.
    Counter(usize),
    Junction(Connective, Vec<Residual>),
    Binary(Operator, Box<[Residual; 2]>),
    /// Each term with how often it is added.
    Sum(Vec<(Residual, i64)>),
}

impl From<bool> for Residual {
    fn from(truth: bool) -> Self {
        Self::Known(truth.into())
    }
}

impl Residual {
    /// The counter at `position`, where the first counters are `known`.
    pub fn counter(position: usize, known: &[Self]) -> Self {
        known.get(position).cloned().unwrap_or(Self::Counter(position))
    }

    pub fn binary(operator: Operator, parts: [Self; 2]) -> Self {
        match parts {
            [Self::Known(left), Self::Known(right)] => operator.apply(left, right).map_or(Self::Overflow, Self::Known),
            [Self::Known(0), _] | [_, Self::Known(0)] if operator == Operator::Multiply => Self::Known(0),
            [Self::Overflow, _] | [_, Self::Overflow] => Self::Overflow,
            parts => Self::Binary(operator, Box::new(parts)),
        }
    }

    /// Stops at the first decisive case.
    #[inline]
    pub fn junction(connective: Connective, cases: impl Iterator<Item = Self>) -> Self {
        // It is rare that any is open, and even an empty set takes time to drop.
        let mut open: Option<BTreeSet<Self>> = None;
        for case in cases {
            match case {
                Self::Known(value) if (value != 0) == connective.decisive() => return connective.decisive().into(),
                Self::Known(_) => {}
                case => drop(open.get_or_insert_default().insert(case)),
            }
        }
        let Some(open) = open else { return (!connective.decisive()).into() };
        match <[Self; 1]>::try_from(Vec::from_iter(open)) {
            Ok([only]) => only,
            Err(open) => Self::Junction(connective, open),
        }
    }

    /// The value, once every counter is known. Only an overflow then leaves it open.
    pub fn known(self) -> Option<i64> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }

    /// How many residuals it is made of.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Known(_) | Self::Overflow | Self::Counter(_) => 0,
            Self::Junction(_, parts) => parts.iter().map(Self::size).sum(),
            Self::Binary(_, parts) => parts.iter().map(Self::size).sum(),
            Self::Sum(terms) => terms.iter().map(|(term, _)| term.size()).sum(),
        }
    }

    /// What is left where the first counters are `known`. Takes time linear in its size.
    pub fn given(&self, known: &[Self]) -> Self {
        match self {
            Self::Known(_) | Self::Overflow => self.clone(),
            Self::Counter(position) => Self::counter(*position, known),
            Self::Junction(connective, parts) => {
                Self::junction(*connective, parts.iter().map(|part| part.given(known)))
            }
            Self::Binary(operator, parts) => Self::binary(*operator, parts.each_ref().map(|part| part.given(known))),
            Self::Sum(terms) => {
                let mut total = ResidualSum::default();
                terms.iter().for_each(|(term, times)| total.add(term.given(known), *times));
                total.finish()
            }
        }
    }
}

/// An accumulator for a sum of residuals.
#[derive(Default)]
pub(crate) struct ResidualSum {
    known: i128,
    open: BTreeMap<Residual, i128>,
    /// The size of the open terms together.
    pub size: usize,
}

impl ResidualSum {
    pub fn add(&mut self, term: Residual, times: i64) {
        match term {
            Residual::Known(value) => match value.checked_mul(times) {
                Some(product) => self.known += i128::from(product),
                None => self.add(Residual::Overflow, 1),
            },
            Residual::Sum(terms) if times == 1 => terms.into_iter().for_each(|(term, times)| self.add(term, times)),
            // The nodes of a sum that wait for the same condition are then one term, whatever their amounts.
            Residual::Binary(Operator::Multiply, ref parts)
                if let [rest, Residual::Known(factor)] | [Residual::Known(factor), rest] = &**parts
                    && let Some(times) = times.checked_mul(*factor) =>
            {
                self.add(rest.clone(), times)
            }
            // Two overflows do not cancel.
            Residual::Overflow => drop(self.open.insert(term, 1)),
            term => {
                self.size += if self.open.contains_key(&term) { 0 } else { term.size() };
                *self.open.entry(term).or_default() += i128::from(times);
            }
        }
    }

    /// Takes out a `term` that was added. An overflow stays.
    pub fn subtract(&mut self, term: Residual) {
        match term {
            Residual::Sum(terms) => terms.into_iter().for_each(|(term, times)| self.add(term, times.wrapping_neg())),
            term => self.add(term, -1),
        }
    }

    pub fn finish(mut self) -> Residual {
        if self.open.is_empty() {
            return self.known.try_into().map_or(Residual::Overflow, Residual::Known);
        }
        self.open.insert(Residual::Known(1), self.known);
        let terms = self.open.into_iter().filter(|&(_, times)| times != 0);
        let terms =
            terms.map(|(term, times)| Some((term, times.try_into().ok()?)).filter(|term| term.0 != Residual::Overflow));
        terms.collect::<Option<_>>().map_or(Residual::Overflow, Residual::Sum)
    }
}

impl std::iter::Sum for Residual {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut total = ResidualSum::default();
        terms.for_each(|term| total.add(term, 1));
        total.finish()
    }
}
