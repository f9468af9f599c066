//! The engine for those who keep summaries as bytes, and their classes themselves.

use super::{Class, Seam, Summary, Types};
use crate::label::{BitReader, DecodeError};
use crate::logic::{Kinds, Program, Residual};

/// Each of its calls may take so many `steps`. A summary that is `None` is that of no nodes.
#[derive(Clone, Copy)]
pub(crate) struct Typist<'p> {
    pub program: &'p Program,
    pub steps: usize,
}

fn read(types: &mut Types<'_>, classes: usize, summary: Option<&[u8]>) -> Result<Summary, DecodeError> {
    match summary {
        Some(bytes) => Summary::read(types, classes, &mut BitReader::new(bytes)),
        None => Ok(Summary::empty(types)),
    }
}

impl Typist<'_> {
    /// The summary of one node, which is one class.
    pub fn leaf(self, tests: &[bool]) -> Result<Vec<u8>, DecodeError> {
        let mut types = Types::new(self.program, self.steps);
        Ok(Summary::of_node(&mut types, 0, tests, 0)?.written(&types, 1))
    }

    /// The summary of both `sides`, across the seam that the rest describes as for [`Seam::new`].
    pub fn join(
        self,
        sides: [Option<&[u8]>; 2],
        left: usize,
        targets: Vec<Option<Class>>,
        links: Vec<(Class, Class, Kinds)>,
    ) -> Result<Vec<u8>, DecodeError> {
        let (mut types, seam) = (Types::new(self.program, self.steps), Seam::new(left, targets, links));
        let (left, right) = (read(&mut types, seam.sides[0], sides[0])?, read(&mut types, seam.sides[1], sides[1])?);
        Ok(Summary::join(&mut types, &seam, &left, &right)?.written(&types, seam.joined()))
    }

    /// The value of the subject at `position`, on a part that has no links to the outside.
    pub fn value(
        self,
        summary: Option<&[u8]>,
        position: usize,
        counters: &[Residual],
    ) -> Result<Residual, DecodeError> {
        let mut types = Types::new(self.program, self.steps);
        read(&mut types, 0, summary)?.value(&mut types, position, counters)
    }
}
