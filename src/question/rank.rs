//! Which failures would hurt most?

use std::cmp::Ordering;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Context, Links, Lookup, NodeRef, Nodes, Question, WhatIf, json};
use crate::analysis::outages::{Harm, Study};
use crate::budget::Phase;
use crate::error::Error;
use crate::graph::{Element, Graph};

/// The outages that would do most harm.
#[derive(Debug, Deserialize, ToSchema)]
#[non_exhaustive]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"top": 2})))]
pub struct RankQuestion {
    /// Which failures are tried one at a time.
    #[serde(default)]
    pub singles: Singles,
    /// Every two of these nodes and of `candidate_links` are tried together too.
    #[serde(default)]
    pub candidate_nodes: Vec<Nodes>,
    /// Links to try with each other candidate.
    #[serde(default)]
    pub candidate_links: Vec<Links>,
    /// With any, rank by the harm to the routes of these pairs, and not by the nodes cut off.
    #[serde(default)]
    pub pairs: Vec<[NodeRef; 2]>,
    /// How many of the worst to give.
    #[serde(default = "ten")]
    #[schema(default = 10)]
    pub top: usize,
}

impl Default for RankQuestion {
    fn default() -> Self {
        Self {
            singles: Singles::All,
            candidate_nodes: Vec::new(),
            candidate_links: Vec::new(),
            pairs: Vec::new(),
            top: ten(),
        }
    }
}

/// An outage in a reply takes the memory of about so many distances in a matrix.
const OUTAGE_CELLS: usize = 10;

fn ten() -> usize {
    10
}

/// Which failures are tried one at a time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[non_exhaustive]
#[serde(rename_all = "lowercase")]
pub enum Singles {
    /// Nodes and links.
    #[default]
    All,
    /// Nodes only.
    Nodes,
    /// Links only.
    Links,
    /// Neither.
    None,
}

/// The answer to a ranking.
#[derive(Debug, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"tried": 50, "harmful": 10, "worst": [
    {"failed_nodes": ["London"], "failed_links": [], "cut_off": 2},
    {"failed_nodes": [], "failed_links": [["London", "Dublin"]], "cut_off": 2}
]})))]
pub struct RankReply {
    /// How many outages were covered.
    pub tried: usize,
    /// How many trials did any harm. No other is listed.
    pub harmful: usize,
    /// The worst first. Of equal ones, those with fewer failures and earlier nodes come first.
    pub worst: Vec<Outage>,
}

/// One trial, and what it adds to the harm of the question's own failures.
#[derive(Debug, Default, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Outage {
    /// Its nodes.
    pub failed_nodes: Vec<String>,
    /// The ends of its links.
    pub failed_links: Vec<[String; 2]>,
    /// Without `pairs`: how many more surviving nodes are outside the largest component.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<u64>,
    /// With `pairs`: how many lose their last route. A pair whose own end fails is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs_cut: Option<u64>,
    /// With `pairs`: the length that the routes of the others gain together.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "json::number")]
    pub added_distance: Option<f64>,
}

impl Question for RankQuestion {
    type Reply = RankReply;

    fn labeling(&self) -> Option<&str> {
        Some(if self.pairs.is_empty() { "connectivity" } else { "distance" })
    }

    fn answer(&self, context: &Context<'_>) -> Result<RankReply, Error> {
        let (graph, standing) = (context.graph()?, context.failed()?);
        let labels = context.labels(self.labeling().unwrap_or_default())?;
        let stored = labels.stored.expect("a question with a graph is asked by id");
        let pairs = self.pairs.iter().map(|pair| graph.pair("pairs", pair)).collect::<Result<Vec<_>, _>>()?;
        let (singles, doubles) = self.trials(graph, &standing, context)?;
        let study = Study { labeling: stored.in_memory()?, standing: &standing, budget: &context.budget };
        let measure = match pairs.is_empty() {
            true => study.by_nodes_cut_off()?,
            false => study.by_added_distance(&pairs, |ends, failures| labels.route(stored, ends, failures))?,
        };

        let tried = singles.len() + doubles.len();
        let most = context.limits.max_cells.div_ceil(OUTAGE_CELLS);
        if self.top.min(tried) > most {
            return Err(Error::too_large(format_args!("`top` may be {most}"), "max_cells"));
        }
        context.budget.progress.begin(Phase::Ranking, tried);
        let trials = singles.par_chunks(1).chain(doubles.par_iter().map(<[Element; 2]>::as_slice));
        let harms = trials.map(|trial| {
            context.budget.progress.advance(1)?;
            Ok::<_, Error>(Some((measure(trial)?, trial)).filter(|(harm, _)| *harm != Harm::default()))
        });
        let mut harmful: Vec<_> = context.on_own_threads(|| harms.filter_map(Result::transpose).collect())?;
        harmful.sort_by(|(one, _), (other, _)| other.partial_cmp(one).unwrap_or(Ordering::Equal));
        let worst = harmful.iter().take(self.top).map(|&(harm, trial)| self.outage(graph, trial, harm)).collect();
        Ok(RankReply { tried, harmful: harmful.len(), worst })
    }
}

impl RankQuestion {
    fn trials(
        &self,
        graph: &Graph,
        standing: &[Element],
        context: &Context<'_>,
    ) -> Result<(Vec<Element>, Vec<[Element; 2]>), Error> {
        let mut singles = Vec::new();
        if matches!(self.singles, Singles::All | Singles::Nodes) {
            singles.extend((0..graph.node_count() as u32).map(Element::Node));
        }
        if matches!(self.singles, Singles::All | Singles::Links) {
            singles.extend(graph.linked_pairs().map(|[one, other]| Element::link(one, other)));
        }
        let (failed_nodes, failed_links) = (self.candidate_nodes.clone(), self.candidate_links.clone());
        let candidates = WhatIf { failed_nodes, failed_links, changed_links: Vec::new() };
        let mut candidates =
            graph.elements(&candidates.resolve(graph, context.limits)?).map_err(|error| candidates.explain(error))?;
        if candidates.len() == 1 || candidates.is_empty() && self.singles == Singles::None {
            return Err(Error::bad_argument("candidates fail two at a time, so give two or more"));
        }
        let most = context.limits.max_cells;
        if candidates.len() * candidates.len().saturating_sub(1) / 2 > most {
            return Err(Error::too_large(format_args!("the candidates may make {most} pairs"), "max_cells"));
        }
        for list in [&mut singles, &mut candidates] {
            list.retain(|element| standing.binary_search(element).is_err());
        }
        let later = |(place, &one): (usize, &Element)| candidates[place + 1..].iter().map(move |&other| [one, other]);
        Ok((singles, candidates.iter().enumerate().flat_map(later).collect()))
    }

    fn outage(&self, graph: &Graph, trial: &[Element], Harm { cut, added }: Harm) -> Outage {
        let mut outage = match self.pairs.is_empty() {
            true => Outage { cut_off: Some(cut), ..Outage::default() },
            false => Outage { pairs_cut: Some(cut), added_distance: Some(added), ..Outage::default() },
        };
        for element in trial {
            match *element {
                Element::Node(node) => outage.failed_nodes.push(graph.ids.id(node).to_owned()),
                Element::Link(one, other) => {
                    outage.failed_links.push([one, other].map(|end| graph.ids.id(end).to_owned()))
                }
            }
        }
        outage
    }
}
