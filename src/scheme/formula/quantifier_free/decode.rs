//! Evaluates a formula without quantifiers on the nodes that a question names.

use std::collections::{BTreeMap, BTreeSet};

use super::super::header::Header;
use super::super::question::{Arguments, Question};
use crate::label::{BitReader, DecodeError, Label};
use crate::logic::{Atom, Clause, Kinds};
use crate::scheme::Allowance;
use crate::scheme::failures::{Failures, unordered};

const MALFORMED: DecodeError = DecodeError::Damaged("its formula is malformed");

/// The value of `header`'s program. Takes time about linear in the labels and the formula.
pub(in super::super) fn evaluate<'a>(
    allowance: &Allowance<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<i64, DecodeError> {
    let mut named = Named::default();
    let question = Question::new(header, arguments, failures, |label| named.read(allowance, header, label))?;
    let failed_links = question.failed_links.iter().filter(|pair| named.links.remove(pair).is_some());
    question.check_links(&BTreeSet::from_iter(failed_links.copied()))?;

    let holder = |variable: usize| question.roles.iter().find(|(_, role)| role.variables >> variable & 1 == 1);
    let holders: Vec<_> = (0..header.program.arguments.len()).map(holder).collect();
    let node = |variable: usize| holders.get(variable).copied().flatten().ok_or(MALFORMED);
    let mut values: Vec<i64> = Vec::new();
    for clause in &header.program.clauses {
        values.push(match *clause {
            Clause::Constant(value) => value,
            Clause::Literal { atom, holds } => i64::from(
                holds
                    == match atom {
                        Atom::Same(one, other) => node(one)?.0 == node(other)?.0,
                        Atom::Member { node: member, set } => node(member)?.1.variables >> set & 1 == 1,
                        Atom::Passes { node: tested, test } => named.tests[node(tested)?.0][test],
                        Atom::Link { from, to, kinds } => named.between(*node(from)?.0, *node(to)?.0).meets(kinds),
                        Atom::Within { .. } => return Err(MALFORMED),
                    },
            ),
            Clause::Junction { mood, ref parts } => {
                (parts.iter().any(|&part| (values[part] != 0) == mood.decisive()) == mood.decisive()).into()
            }
            Clause::Binary { operator, parts } => {
                operator.apply(values[parts[0]], values[parts[1]]).ok_or(DecodeError::Overflow)?
            }
            Clause::OverNodes { .. } | Clause::OverSets { .. } | Clause::Count { .. } | Clause::Counter(_) => {
                return Err(MALFORMED);
            }
        });
    }
    Ok(values[header.program.root()])
}

/// What the labels say, by node number.
#[derive(Default)]
struct Named {
    tests: BTreeMap<usize, Vec<bool>>,
    /// The kinds of link within each [`unordered`] pair, as its first node sees them.
    links: BTreeMap<(usize, usize), Kinds>,
}

impl Named {
    fn read(&mut self, allowance: &Allowance<'_>, header: &Header, label: &Label<'_>) -> Result<usize, DecodeError> {
        let mut own = BitReader::new(label.own);
        let tests = header.read_tests(&mut own)?;
        let width = own.number_below(32)? as u32 + 1;
        let number = own.field(width)? as usize;
        self.tests.insert(number, tests);
        let links = own.count()?;
        allowance.spend(6 * links)?;
        for _ in 0..links {
            let (other, kinds) = (own.field(width)? as usize, header.read_kinds(&mut own)?);
            self.links.insert(unordered(number, other), if number < other { kinds } else { kinds.reversed() });
        }
        Ok(number)
    }

    fn between(&self, from: usize, to: usize) -> Kinds {
        let kinds = self.links.get(&unordered(from, to)).copied().unwrap_or_default();
        if from < to { kinds } else { kinds.reversed() }
    }
}
