//! The bodies of questions and replies, and the way from the one to the other.
//!
//! A question is the same by id and by label; only its [`Source`] differs.

mod adjacency;
mod connectivity;
mod distance;
mod formula;

pub(super) use adjacency::{AdjacencyQuestion, AdjacencyReply};
pub(super) use connectivity::{ConnectivityQuestion, ConnectivityReply};
pub(super) use distance::{DistanceQuestion, DistanceReply, MatrixQuestion, MatrixReply};
pub(super) use formula::{FormulaQuestion, FormulaReply};

use super::guard::Turn;
use super::problem::Problem;
use super::source::Source;
use crate::catalog::LabelingEntry;

pub(super) trait Question: Send + 'static {
    type Reply: serde::Serialize + Send;

    /// The name of the labeling that answers this by id.
    fn labeling(&self) -> &str;

    /// How many labels it names, if its work is only about linear in them.
    fn linear_in(&self) -> Option<usize> {
        None
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<Self::Reply, Problem>;

    /// The answer from the labels in `entry`, or with `None` from those in the question.
    fn answer_from(&self, entry: Option<&LabelingEntry>, turn: &Turn<'_>) -> Result<Self::Reply, Problem> {
        let reply = self.answer(&Source::new(entry.map(LabelingEntry::ready).transpose()?, turn));
        turn.gate.metrics.count_tables();
        reply
    }
}
