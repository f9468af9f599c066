//! A named labeling: what was asked for, and how far it has come.

use std::sync::OnceLock;

use super::error::Error;
use super::labels::Labels;
use super::slot::Cancel;
use crate::label::{DecodeError, Label, Labeling, Scheme};
use crate::progress::Progress;
use crate::scheme::distance::{LinkChange, route};
use crate::scheme::formula::{Header, Outline, Wish};
use crate::scheme::{Allowance, Failures};
use crate::store::Blob;

/// The budget of a labeling that does not state one.
pub(crate) const DEFAULT_MAX_LABEL_BYTES: usize = 1 << 20;

/// What a labeling answers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Recipe {
    Adjacency,
    Connectivity,
    Distance,
    Formula { text: String, wish: Wish },
}

impl Recipe {
    /// What a graph is built with unless its owner says otherwise.
    pub const DEFAULTS: [Self; 3] = [Self::Adjacency, Self::Connectivity, Self::Distance];

    /// The default labeling that goes by `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::DEFAULTS.into_iter().find(|recipe| recipe.scheme().to_string() == name)
    }

    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Adjacency => Scheme::Adjacency,
            Self::Connectivity => Scheme::Connectivity,
            Self::Distance => Scheme::Distance,
            Self::Formula { .. } => Scheme::Formula,
        }
    }
}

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

/// Labels that are built and stored.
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
        let (total, largest) =
            labeling.label_lengths().fold((0, 0), |(total, largest), bytes| (total + bytes, bytes.max(largest)));
        let (header, mean) = (labeling.header(), total as f64 / labeling.ids().len() as f64);
        Self::of(labeling.into(), header, (mean, largest), blob, shape)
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
