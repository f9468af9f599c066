//! A named labeling: what was asked for, and how far it has come.

use std::sync::OnceLock;

use super::error::Error;
use super::labels::Labels;
use super::recipe::Recipe;
use super::slot::Cancel;
use crate::label::{DecodeError, Label, Labeling};
use crate::progress::Progress;
use crate::scheme::connectivity::cut_off;
use crate::scheme::distance::{LinkChange, route};
use crate::scheme::formula::{Header, Outline};
use crate::scheme::{Allowance, Failures};
use crate::store::Blob;

/// The budget of a labeling that does not state one.
pub(crate) const DEFAULT_MAX_LABEL_BYTES: usize = 1 << 20;

/// A labeling in the catalog.
#[derive(Debug)]
pub(crate) struct LabelingEntry {
    pub name: String,
    pub recipe: Recipe,
    pub max_label_bytes: usize,
    pub progress: Progress,
    /// The labels, or why there are none. Labels are set only once they are on disk.
    pub(super) outcome: OnceLock<Outcome>,
}

pub(crate) type Outcome = Result<Ready, String>;

impl LabelingEntry {
    pub(super) fn new(name: String, recipe: Recipe, max_label_bytes: usize) -> Self {
        Self { name, recipe, max_label_bytes, progress: Progress::default(), outcome: OnceLock::new() }
    }

    /// `None` while it is being built.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.outcome.get()
    }

    pub fn ready(&self) -> Result<&Ready, Error> {
        match self.outcome() {
            Some(Ok(ready)) => Ok(ready),
            Some(Err(reason)) => Err(Error::NotReady(format!("the labeling `{}` was refused: {reason}", self.name))),
            None => Err(Error::NotReady(format!("the labeling `{}` is still building", self.name))),
        }
    }
}

impl Cancel for LabelingEntry {
    fn cancel(&self) {
        self.progress.cancel();
    }
}

/// The shape of what a build cut the graph into.
#[derive(Debug, Default)]
pub(crate) struct Shape {
    /// The width of the trees that the labels follow, if they follow any.
    pub width: Option<usize>,
    /// For a formula.
    pub outline: Option<Outline>,
}

/// Labels that are built.
#[derive(Debug)]
pub(crate) struct Ready {
    pub labels: Labels,
    /// A formula's header, with its bytes.
    pub header: Option<(Header, Vec<u8>)>,
    pub mean_label_bytes: f64,
    pub largest_label_bytes: usize,
    pub shape: Shape,
    pub(super) blob: Blob,
}

impl Ready {
    pub(super) fn new(labeling: Labeling, blob: Blob, shape: Shape) -> Result<Self, DecodeError> {
        let (header, sizes) = (labeling.header(), labeling.label_bytes());
        Self::of(labeling.into(), header, sizes, blob, shape)
    }

    /// Labels that are in no store.
    pub fn loose(labeling: Labeling) -> Result<Self, DecodeError> {
        Self::new(labeling, Blob::default(), Shape::default())
    }

    pub(super) fn of(
        labels: Labels,
        header: Option<Vec<u8>>,
        (mean_label_bytes, largest_label_bytes): (f64, usize),
        blob: Blob,
        shape: Shape,
    ) -> Result<Self, DecodeError> {
        let header = header.map(|bytes| Header::parse(&bytes).map(|header| (header, bytes))).transpose()?;
        Ok(Self { labels, header, mean_label_bytes, largest_label_bytes, shape, blob })
    }

    /// In a connectivity labeling, how many nodes are outside the largest component, and the ids of `most` of them.
    pub fn cut_off(
        &self,
        allowance: &Allowance<'_>,
        failures: &Failures<'_>,
        most: usize,
    ) -> Result<(u64, Vec<String>), Error> {
        let label_of = |number: u32| self.labels.label(self.labels.numbered(number)?);
        let (count, numbers) = cut_off(allowance, &label_of, failures, most)?;
        let mut nodes =
            numbers.into_iter().map(|number| self.labels.numbered(number)).collect::<Result<Vec<_>, _>>()?;
        nodes.sort_unstable();
        Ok((count, nodes.into_iter().map(|node| self.labels.id(node)).collect::<Result<_, _>>()?))
    }

    /// The length and the ids of a shortest route, in a distance labeling.
    pub fn route(
        &self,
        allowance: &Allowance<'_>,
        ends: [&Label<'_>; 2],
        failures: &Failures<'_>,
        changes: &[LinkChange<'_>],
    ) -> Result<Option<(f64, Vec<String>)>, Error> {
        let label_of = |number: u32| self.labels.label(self.labels.numbered(number)?);
        let Some((length, numbers)) = route(allowance, &label_of, ends, failures, changes)? else { return Ok(None) };
        let ids = numbers.into_iter().map(|number| self.labels.id(self.labels.numbered(number)?));
        Ok(Some((length, ids.collect::<Result<_, _>>()?)))
    }
}
