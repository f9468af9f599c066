//! Labels for a formula without quantifiers: an adjacency label, with a bit for each attribute test.
//!
//! They have no shared pieces, and take O(d log n) bits on any graph of degeneracy d:
//!
//! ```text
//! own:   node tests, width of a number, the node's number, later neighbours: each a number and its kinds
//! ```

use std::collections::{BTreeMap, BTreeSet};

use super::header::Header;
use super::question::{Arguments, MarkedQuestion};
use crate::budget::Budget;
use crate::label::{BitReader, DecodeError, Label};
use crate::logic::{Atom, Clause, LinkKinds};
use crate::nodes::Node;
use crate::scheme::failures::{Failures, unordered};

const MALFORMED: DecodeError = DecodeError::Damaged("its formula is malformed");

/// The value of `header`'s program. Takes time about linear in the labels and the formula.
pub(super) fn evaluate<'a>(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'a>,
    failures: &Failures<'a>,
) -> Result<i64, DecodeError> {
    let mut named = Named::default();
    let question = MarkedQuestion::new(header, arguments, failures, |label| named.read(budget, header, label))?;
    question.check_links(&BTreeSet::from_iter(
        question.failed_links.keys().copied().filter(|pair| named.links.contains_key(pair)),
    ))?;
    let between = |from: usize, to: usize| question.surviving(from, to, named.between(from, to).into()).kinds;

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
                        Atom::Link { from, to, kinds } => between(*node(from)?.0, *node(to)?.0).meets(kinds),
                        Atom::Path { .. } => return Err(MALFORMED),
                    },
            ),
            Clause::Junction { connective, ref parts } => {
                (parts.iter().any(|&part| (values[part] != 0) == connective.decisive()) == connective.decisive()).into()
            }
            Clause::Binary { operator, parts } => {
                operator.apply(values[parts[0]], values[parts[1]]).ok_or(DecodeError::Overflow)?
            }
            _ => return Err(MALFORMED),
        });
    }
    Ok(values[header.program.root()])
}

/// A label's fields.
pub(super) struct Entry {
    tests: Vec<bool>,
    node: Node,
    pub links: Vec<(Node, LinkKinds)>,
}

impl Entry {
    pub fn read(header: &Header, own: &[u8]) -> Result<Self, DecodeError> {
        let mut own = BitReader::new(own);
        let (tests, width) = (header.read_tests(&mut own)?, own.number_below(32)? as u32 + 1);
        let node = own.field(width)? as Node;
        Ok(Self { tests, node, links: own.list(|own| Ok((own.field(width)? as Node, header.read_link(own)?.kinds)))? })
    }
}

/// What the labels say, by node number.
#[derive(Default)]
struct Named {
    tests: BTreeMap<usize, Vec<bool>>,
    /// The kinds of link within each [`unordered`] pair, as its first node sees them.
    links: BTreeMap<(usize, usize), LinkKinds>,
}

impl Named {
    fn read(&mut self, budget: &Budget<'_>, header: &Header, label: &Label<'_>) -> Result<usize, DecodeError> {
        let Entry { tests, node, links } = Entry::read(header, label.own)?;
        let number = node as usize;
        self.tests.insert(number, tests);
        budget.spend(6 * links.len())?;
        for (other, kinds) in links.into_iter().map(|(other, kinds)| (other as usize, kinds)) {
            self.links.insert(unordered(number, other), if number < other { kinds } else { kinds.reversed() });
        }
        Ok(number)
    }

    fn between(&self, from: usize, to: usize) -> LinkKinds {
        let kinds = self.links.get(&unordered(from, to)).copied().unwrap_or_default();
        if from < to { kinds } else { kinds.reversed() }
    }
}
