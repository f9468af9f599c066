//! A question of any kind, as a batch or a line of `lacuna decode` holds it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::problem::Problem;
use crate::error::Error;
use crate::json::Asked;
use crate::question::{
    AdjacencyQuestion, AdjacencyReply, ConnectivityQuestion, ConnectivityReply, Context, DistanceQuestion,
    DistanceReply, FormulaQuestion, FormulaReply, Limits, MatrixQuestion, MatrixReply, NearestQuestion, NearestReply,
    Question, SupplyQuestion, SupplyReply,
};
use crate::{WhatIf, budget::Progress};

/// One question, under the name of its route.
#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum BatchQuery {
    #[schema(value_type = AdjacencyQuestion)]
    Adjacency(Asked<AdjacencyQuestion>),
    #[schema(value_type = DistanceQuestion)]
    Distance(Asked<DistanceQuestion>),
    #[schema(value_type = MatrixQuestion)]
    DistanceMatrix(Asked<MatrixQuestion>),
    /// Not by label.
    #[schema(value_type = NearestQuestion)]
    Nearest(Asked<NearestQuestion>),
    #[schema(value_type = ConnectivityQuestion)]
    Connectivity(Asked<ConnectivityQuestion>),
    #[schema(value_type = SupplyQuestion)]
    Supply(Asked<SupplyQuestion>),
    /// A formula. It may be called `formula` too.
    #[serde(alias = "formula")]
    #[schema(value_type = FormulaQuestion)]
    Query(Asked<FormulaQuestion>),
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(super) enum BatchResult {
    Adjacency(AdjacencyReply),
    Distance(DistanceReply),
    Matrix(MatrixReply),
    Nearest(NearestReply),
    Connectivity(ConnectivityReply),
    Supply(SupplyReply),
    Formula(FormulaReply),
    Refused { error: Problem },
}

impl From<&Error> for BatchResult {
    fn from(error: &Error) -> Self {
        Self::Refused { error: error.into() }
    }
}

/// What answers the questions of a batch.
pub(super) trait Answerer: Sync {
    fn ask<Q: Question>(&self, asked: Asked<Q>, limits: &Limits) -> Result<Q::Reply, Error>;

    /// Refuses a formula's question that does not say which formula in the right way.
    fn check_formula(&self, question: &FormulaQuestion) -> Result<(), Error>;

    fn answer(&self, query: BatchQuery, limits: &Limits) -> Result<BatchResult, Error> {
        match query {
            BatchQuery::Adjacency(asked) => self.ask(asked, limits).map(BatchResult::Adjacency),
            BatchQuery::Distance(asked) => self.ask(asked, limits).map(BatchResult::Distance),
            BatchQuery::DistanceMatrix(asked) => self.ask(asked, limits).map(BatchResult::Matrix),
            BatchQuery::Nearest(asked) => self.ask(asked, limits).map(BatchResult::Nearest),
            BatchQuery::Connectivity(asked) => self.ask(asked, limits).map(BatchResult::Connectivity),
            BatchQuery::Supply(asked) => self.ask(asked, limits).map(BatchResult::Supply),
            BatchQuery::Query(asked) => {
                self.check_formula(&asked.question)?;
                self.ask(asked, limits).map(BatchResult::Formula)
            }
        }
    }
}

/// Answers from the labels in each question, and those that all of them have in `shared`.
pub(super) struct FromLabels<'a> {
    pub shared: &'a WhatIf,
    pub progress: &'a Progress,
}

impl Answerer for FromLabels<'_> {
    fn ask<Q: Question>(&self, Asked { question, what_if }: Asked<Q>, limits: &Limits) -> Result<Q::Reply, Error> {
        Context::new(None, &what_if.on_top_of(self.shared), limits, self.progress).answer(&question)
    }

    fn check_formula(&self, question: &FormulaQuestion) -> Result<(), Error> {
        let error = || Error::bad_request("a question by labels takes a `header`, and no `labeling`");
        question.labeling.as_ref().map_or(Ok(()), |_| Err(error()))
    }
}
