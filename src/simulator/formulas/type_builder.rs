//! Calls the type engine on summaries that are kept as bytes, as messages carry them.

use crate::budget::Budget;
use crate::label::{BitReader, DecodeError};
use crate::logic::{LinkKinds, Program, Residual};
use crate::scheme::formula::{Boundary, Class, JoinSpec, Leaf, SetRules, Summary, Types};

/// Each call gets a fresh `budget`. A summary that is `None` is that of no nodes.
#[derive(Clone, Copy)]
pub(crate) struct TypeBuilder<'p> {
    pub program: &'p Program,
    pub budget: &'p Budget<'p>,
}

fn read(types: &mut Types<'_>, classes: usize, summary: Option<&[u8]>) -> Result<Summary, DecodeError> {
    match summary {
        Some(bytes) => Summary::read(types, Boundary::Classes(classes), &mut BitReader::new(bytes)),
        None => Ok(Summary::empty(types)),
    }
}

impl TypeBuilder<'_> {
    /// The summary of one node, which is one class.
    pub fn leaf(self, tests: &[bool]) -> Result<Vec<u8>, DecodeError> {
        let budget = self.budget.fresh();
        let mut types = Types::new(self.program, SetRules::NEWEST, &budget);
        let leaf = Leaf { tests: tests.to_vec(), ..Leaf::default() };
        Ok(Summary::of_node(&mut types, &leaf)?.written(&types, Boundary::Classes(1)).finish())
    }

    /// The summary of both `sides`, joined as the other arguments say, which are those of [`JoinSpec::new`].
    pub fn join(
        self,
        sides: [Option<&[u8]>; 2],
        left: usize,
        targets: Vec<Option<Class>>,
        links: Vec<(Class, Class, LinkKinds)>,
    ) -> Result<Vec<u8>, DecodeError> {
        let budget = self.budget.fresh();
        let (mut types, spec) = (
            Types::new(self.program, SetRules::NEWEST, &budget),
            JoinSpec::new(left, targets, links.into_iter().map(|(from, to, kinds)| (from, to, kinds.into()))),
        );
        let (left, right) = (read(&mut types, spec.sides[0], sides[0])?, read(&mut types, spec.sides[1], sides[1])?);
        let joined = Summary::join(&mut types, 0, &spec, [&left, &right])?;
        Ok(joined.written(&types, Boundary::Classes(spec.joined())).finish())
    }

    /// The value of the subject at `position`, on a part that has no links to the outside.
    pub fn value(
        self,
        summary: Option<&[u8]>,
        position: usize,
        counters: &[Residual],
    ) -> Result<Residual, DecodeError> {
        let budget = self.budget.fresh();
        let mut types = Types::new(self.program, SetRules::NEWEST, &budget);
        read(&mut types, 0, summary)?.value(&mut types, position, counters)
    }
}
