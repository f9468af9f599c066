//! A formula's value from a header and labels.

use super::header::{Header, Method};
use super::question::Arguments;
use super::tree::StandingNodes;
use super::{balls, clusters, quantifier_free, whole};
use crate::budget::Budget;
use crate::label::{DecodeError, Scheme};
use crate::logic::{Decimal, Residual};
use crate::scheme::Failures;

/// The value of a formula or of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Whether the formula holds.
    Truth(bool),
    /// The term's value, which is whole. [`evaluate_decimal`] gives any other.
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
/// built to take no failures, or the value is not whole; [`DecodeError::UnknownLink`] if a failed link is not in the graph;
/// [`DecodeError::Overflow`]; [`DecodeError::OverBudget`]; and the errors of labels that are damaged
/// or were not built with the header.
pub fn evaluate(header: &Header, arguments: &Arguments<'_>, failures: &Failures<'_>) -> Result<Answer, DecodeError> {
    let value = evaluate_decimal(header, arguments, failures)?;
    match value.whole() {
        Some(whole) => Ok(if header.is_term() { Answer::Number(whole) } else { Answer::Truth(whole != 0) }),
        None => Err(DecodeError::BadArgument(format!("the value {value} is not whole; call `evaluate_decimal`"))),
    }
}

/// The same for a term whose value need not be whole, such as a `sum`. A formula has the value 1 if it holds, and else 0.
///
/// ```
/// use lacuna::{Arguments, Edit, Failures, Header, LabelingOptions, Network};
///
/// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
/// network.edit(&Edit::new().set_node_attribute("a", "load", Some("0.1")).set_node_attribute("c", "load", Some("0.2")))?;
/// network.build([LabelingOptions::formula("f", "sum(z.load: reach(x, z))")])?;
/// let labeling = network.labeling("f")?;
/// let header = Header::parse(&labeling.header().unwrap())?;
/// let arguments = Arguments::new().node("x", labeling.label("b").unwrap());
/// assert_eq!(lacuna::evaluate_decimal(&header, &arguments, &Failures::new())?.to_string(), "0.3");
/// # Ok::<(), lacuna::Error>(())
/// ```
///
/// # Errors
/// The others of [`evaluate`].
pub fn evaluate_decimal(
    header: &Header,
    arguments: &Arguments<'_>,
    failures: &Failures<'_>,
) -> Result<Decimal, DecodeError> {
    evaluate_within(&Budget::default(), header, arguments, failures)
}

pub(crate) fn evaluate_within(
    budget: &Budget<'_>,
    header: &Header,
    arguments: &Arguments<'_>,
    failures: &Failures<'_>,
) -> Result<Decimal, DecodeError> {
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
    Ok(Decimal::new(value.known().ok_or(DecodeError::Overflow)?, header.program.places))
}
