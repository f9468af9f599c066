//! A formula's value from a header and labels.

use super::header::{Header, Method};
use super::question::Arguments;
use super::tree::StandingNodes;
use super::{balls, clusters, quantifier_free, whole};
use crate::budget::Budget;
use crate::label::{DecodeError, Scheme};
use crate::logic::Residual;
use crate::scheme::Failures;

/// The value of a formula or of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Whether the formula holds.
    Truth(bool),
    /// The term's value.
    Number(i64),
}

/// The value of the formula in `header`, for `arguments`, in what survives `failures`.
///
/// ```
/// use lacuna::{Answer, Arguments, Failures, Header, LabelingOptions, Network};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.build([LabelingOptions::formula("f", "count(z: adj(x, z))")])?;
/// let labeling = network.labeling("f")?;
/// let header = Header::parse(&labeling.header().unwrap())?;
/// let [a, b] = ["a", "b"].map(|id| labeling.label(id).unwrap());
/// let degree = lacuna::evaluate(&header, &Arguments::new().node("x", b), &Failures::new().node(a));
/// assert_eq!(degree, Ok(Answer::Number(1)));
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// [`DecodeError::BadArgument`] if an argument is missing, surplus or failed, or the labeling was
/// built to take no failures; [`DecodeError::UnknownLink`] if a failed link is not in the graph;
/// [`DecodeError::Overflow`]; [`DecodeError::OverBudget`]; and the errors of labels that are damaged
/// or were not built with the header.
pub fn evaluate(header: &Header, arguments: &Arguments<'_>, failures: &Failures<'_>) -> Result<Answer, DecodeError> {
    evaluate_within(&Budget::default(), header, arguments, failures)
}

pub(crate) fn evaluate_within(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'_>,
    failures: &Failures<'_>,
) -> Result<Answer, DecodeError> {
    failures.check(Scheme::Formula, arguments.labels())?;
    if arguments
        .labels()
        .chain(failures.labels())
        .chain(failures.one_of_scenario())
        .any(|label| (label.format, label.fingerprint) != (header.format, header.fingerprint))
    {
        return Err(DecodeError::MixedLabelings);
    }
    let plain = |budget: &Budget<'_>, failures: &Failures<'_>| match header.method {
        Method::QuantifierFree => quantifier_free::evaluate(budget, header, arguments, failures).map(Residual::Known),
        Method::Whole => whole::evaluate(budget, header, arguments, failures, None),
        Method::Balls { influence } => balls::evaluate(budget, header, influence, arguments, failures),
        Method::Clusters => clusters::evaluate(budget, header, arguments, failures, None),
    };
    let prepared = || match header.method {
        Method::QuantifierFree => {
            let check = |budget: &Budget<'_>, standing: &Failures<'_>| plain(budget, standing).map(drop);
            plain(&budget.fresh(), &failures.relevant(budget, Scheme::Formula, arguments.labels(), check)?).ok()
        }
        Method::Balls { influence } => balls::evaluate_prepared(budget, header, influence, arguments, failures),
        Method::Whole | Method::Clusters => {
            let (standing, rest) = StandingNodes::split(budget, failures)?;
            let evaluate = if matches!(header.method, Method::Whole) { whole::evaluate } else { clusters::evaluate };
            evaluate(&budget.fresh(), header, arguments, &rest, Some(standing)).ok()
        }
    };
    let value = failures.standing().and_then(|_| prepared()).map_or_else(|| plain(budget, &failures.all()), Ok)?;
    let value = value.known().ok_or(DecodeError::Overflow)?;
    Ok(if header.program.is_term { Answer::Number(value) } else { Answer::Truth(value != 0) })
}
