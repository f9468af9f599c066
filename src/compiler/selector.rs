//! A test on the attributes of a node or a link, such as `duct = "D7" and not speed < 100`.

use super::syntax::{FormulaError, Position, Test};
use crate::budget::Budget;
use crate::error::Error;
use crate::graph::{Column, Value};

/// A parsed test.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    /// An attribute whose value passes one of the `tests`; or with `has`, one of whose members does.
    Attribute {
        name: String,
        position: Position,
        tests: Vec<Test>,
        has: bool,
    },
    Not(Box<Selector>),
    All(Vec<Selector>),
    Any(Vec<Selector>),
}

/// Calls its second argument with the column of the attribute that its first names, whole or in parts, or says why there is none.
pub(crate) type Columns<'a> = &'a dyn Fn(&str, Position, &mut dyn FnMut(&Column)) -> Result<(), Error>;

/// Says whether the attribute that its first argument names has a value that passes its second, at one node or link.
pub(crate) type Values<'a> = &'a dyn Fn(&str, &dyn Fn(&Value) -> bool) -> bool;

fn passes(tests: &[Test], has: bool, value: &Value) -> bool {
    let passes = |value: &Value| tests.iter().any(|test| test.passes(value));
    if has { value.members().iter().any(passes) } else { passes(value) }
}

impl Selector {
    /// The test that everything passes.
    pub const ANYTHING: Self = Self::All(Vec::new());

    /// Whether one node or link passes.
    pub fn passes(&self, values: Values<'_>) -> bool {
        match self {
            Self::Attribute { name, tests, has, .. } => values(name, &|value| passes(tests, *has, value)),
            Self::Not(inner) => !inner.passes(values),
            Self::All(parts) => parts.iter().all(|part| part.passes(values)),
            Self::Any(parts) => parts.iter().any(|part| part.passes(values)),
        }
    }

    /// Whether it reads the `attribute`.
    pub fn reads(&self, attribute: &str) -> bool {
        match self {
            Self::Attribute { name, .. } => name == attribute,
            Self::Not(inner) => inner.reads(attribute),
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.reads(attribute)),
        }
    }

    /// Has `check` see each attribute's name. What is returned has no positions, so it equals the same test elsewhere.
    pub(super) fn checked(
        mut self,
        check: &impl Fn(&str, Position) -> Result<(), FormulaError>,
    ) -> Result<Self, FormulaError> {
        match &mut self {
            Self::Attribute { name, position, .. } => check(name, std::mem::replace(position, Position::START))?,
            Self::Not(inner) => **inner = std::mem::replace(&mut **inner, Self::ANYTHING).checked(check)?,
            Self::All(parts) | Self::Any(parts) => {
                *parts = parts.drain(..).map(|part| part.checked(check)).collect::<Result<_, _>>()?
            }
        }
        Ok(self)
    }

    /// For each of `count` nodes or links, whether it passes. A comparison with a missing attribute is false.
    pub fn matches(&self, count: usize, columns: Columns<'_>, budget: &Budget<'_>) -> Result<Vec<bool>, Error> {
        let mut passed = vec![matches!(self, Self::All(_)); count];
        match self {
            Self::Attribute { name, position, tests, has } => {
                // An `in` may have thousands of constants, so one column can take long.
                budget.spend(count / 8 * tests.len())?;
                columns(name, *position, &mut |column| {
                    for (owner, value) in column.iter().take_while(|_| budget.check().is_ok()) {
                        passed[*owner as usize] |= passes(tests, *has, value);
                    }
                })?;
                budget.check()?;
            }
            Self::Not(inner) => {
                passed = inner.matches(count, columns, budget)?.into_iter().map(|passes| !passes).collect()
            }
            Self::All(parts) | Self::Any(parts) => {
                let decisive = matches!(self, Self::Any(_));
                for part in parts {
                    let decided = passed.iter_mut().zip(part.matches(count, columns, budget)?);
                    decided.filter(|(_, passes)| *passes == decisive).for_each(|(so_far, _)| *so_far = decisive);
                }
            }
        }
        Ok(passed)
    }
}
