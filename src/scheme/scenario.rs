//! Failures that stand for many questions, and are prepared once.
//!
//! A decoder first tries what its scheme has [prepared](Failures::prepared), with only the question's own failures on top.
//! Where that gives no answer, or an error, it decodes [all](Failures::all) the failures as one question's.

use std::borrow::Cow;
use std::fmt;

use super::failures::Failures;
use crate::budget::Budget;
use crate::label::{DecodeError, Deferred, Label, Prepared, Scheme};

/// Failures and changes that hold for many questions, such as a flood or a maintenance window. It is made from labels
/// alone, and any number of threads may share it.
///
/// The first three questions take as long as they would without it. The fourth prepares it, and after that a question's
/// time hardly depends on how much has failed.
///
/// It keeps what it unpacks from its questions' labels, where those came as bytes. A forged label can so change the answers
/// to later questions: do not share one scenario among senders of labels who distrust each other.
pub struct Scenario<'a> {
    failures: Failures<'a>,
    /// Whether its labels are of several labelings.
    is_mixed: bool,
    prepared: Deferred,
}

impl<'a> Scenario<'a> {
    /// The scenario of `failures`, for questions to the labeling that they are from. If they are wrong, each question says so.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scenario, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0), ("a", "c", 9.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let [a, b, c] = ["a", "b", "c"].map(|id| network.labeling("distance").unwrap().label(id).unwrap());
    /// let flood = Scenario::new(Failures::new().node(b));
    /// assert_eq!(lacuna::distance(&a, &c, &flood.failures(), &[]), Ok(Some(9.0)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(failures: Failures<'a>) -> Self {
        let failures = if failures.1.is_some() { failures.all().into_owned() } else { failures };
        let is_mixed = failures.labels().next().is_some_and(|first| failures.check(first.scheme(), []).is_err());
        Self { failures, is_mixed, prepared: Deferred::default() }
    }

    /// The failures of one question under this scenario, which any decoder takes. Its own can be added to them. A position in
    /// an error counts the scenario's items first.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scenario, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0), ("a", "c", 9.0)], false)?;
    /// network.build([Scheme::Connectivity])?;
    /// let [a, b, c] = ["a", "b", "c"].map(|id| network.labeling("connectivity").unwrap().label(id).unwrap());
    /// let flood = Scenario::new(Failures::new().node(b));
    /// assert_eq!(lacuna::connectivity(&[], &flood.failures())?.components, 1);
    /// assert_eq!(lacuna::connectivity(&[], &flood.failures().link(a, c))?.components, 2);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn failures(&self) -> Failures<'_> {
        Failures(Default::default(), (!self.failures.0.is_empty()).then_some(self))
    }

    /// The most memory that its preparation takes.
    pub(crate) fn bytes(&self) -> usize {
        self.prepared.bytes()
    }
}

impl fmt::Debug for Scenario<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Scenario").field("failures", &self.failures).finish_non_exhaustive()
    }
}

impl<'a> Failures<'a> {
    /// Those of its scenario.
    pub(super) fn standing(&self) -> Option<&'a Failures<'a>> {
        self.1.map(|scenario| &scenario.failures)
    }

    /// A label that shows which labeling its scenario is of.
    pub(super) fn one_of_scenario(&self) -> Option<&'a Label<'a>> {
        self.standing()?.labels().next()
    }

    pub(super) fn has_mixed_scenario(&self) -> bool {
        self.1.is_some_and(|scenario| scenario.is_mixed)
    }

    /// The scenario's failures and then its own, as one question's.
    pub(super) fn all(&self) -> Cow<'_, Self> {
        match self.standing() {
            None => Cow::Borrowed(self),
            Some(standing) if self.0.is_empty() => Cow::Borrowed(standing),
            Some(standing) => Cow::Owned(Self::of(standing.0.clone().and(self.0.clone()))),
        }
    }

    /// What `prepare` makes of its scenario, once that has had enough `questions`. It is prepared within a budget of its
    /// own.
    #[inline]
    pub(super) fn prepared<T: Prepared>(
        &self,
        budget: &Budget<'_>,
        scheme: Scheme,
        questions: usize,
        prepare: impl FnOnce(&Budget<'_>, &'a Failures<'a>) -> Result<T, DecodeError>,
    ) -> Option<&'a T> {
        let Scenario { failures, prepared, .. } = self.1?;
        prepared.get(questions, || {
            let made = failures.check(scheme, []).and_then(|()| prepare(&budget.fresh(), failures));
            made.inspect_err(|_| budget.progress.check().unwrap_or_else(|_| prepared.retry())).ok()
        })
    }
}
