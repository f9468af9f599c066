//! The bodies of questions and replies, and the way from the one to the other. HTTP and the command
//! line both speak these, so they give the same answers and the same errors.
//!
//! A [`Question`] is the same by id and by label; only its [`Source`] differs.

mod adjacency;
mod analysis;
mod connectivity;
mod distance;
mod export;
mod format;
mod formula;
mod json;
mod limits;
mod named;
mod problem;
mod rank;
mod source;
#[cfg(test)]
mod tests;

pub(crate) use adjacency::{AdjacencyQuestion, AdjacencyReply};
pub(crate) use analysis::{
    Analysis, CheckQuestion, CheckReply, CutQuestion, CutReply, Goal, SolveQuestion, SolveReply,
};
pub(crate) use connectivity::{ConnectivityQuestion, ConnectivityReply};
pub(crate) use distance::{DistanceQuestion, DistanceReply, Length, MatrixQuestion, MatrixReply};
pub(crate) use export::{Export, ExportFormat, NodeLabel};
pub(crate) use format::Format;
pub(crate) use formula::{FormulaQuestion, FormulaReply};
pub(crate) use json::parse_json;
pub(crate) use limits::{Limits, seconds};
pub(crate) use named::Named;
pub(crate) use problem::{Code, Problem, Refusal, bad_request};
pub(crate) use rank::{RankQuestion, RankReply, Singles};
pub(crate) use source::{Link, Node, Source};

use crate::catalog::Ready;
use crate::label::report_cache_tally;
use crate::progress::Progress;
use crate::scheme::Allowance;

/// One question's turn to run.
pub(crate) struct Turn<'a> {
    pub limits: &'a Limits,
    /// Cancelled once the time is up or the client has left.
    pub progress: &'a Progress,
}

impl Turn<'_> {
    pub fn allowance(&self) -> Allowance<'_> {
        Allowance::new(self.limits.max_steps, self.progress.flag())
    }

    /// Runs long parallel `work` on threads of its own, so that no batch waits behind it.
    fn apart<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Problem> {
        let pool = crate::catalog::thread_pool(rayon::current_num_threads())?;
        Ok(pool.install(work))
    }
}

/// What one labeling answers.
pub(crate) trait Question: Send + 'static {
    type Reply: serde::Serialize + Send;

    /// The name of the labeling that answers this by id.
    fn labeling(&self) -> &str;

    /// How many labels it names, if its work is only about linear in them.
    fn linear_in(&self) -> Option<usize> {
        None
    }

    fn answer<'a>(&'a self, source: &Source<'a>) -> Result<Self::Reply, Problem>;

    /// The answer from the labels in `ready`, or with `None` from those in the question.
    fn answer_from(&self, ready: Option<&Ready>, turn: &Turn<'_>) -> Result<Self::Reply, Problem> {
        let reply = self.answer(&Source::new(ready, turn));
        report_cache_tally();
        reply
    }
}
