//! Which failures would hurt most?

use std::cmp::Ordering;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::distance::Length;
use super::problem::{Code, Problem};
use super::source::{Link, Node};
use super::{Named, Turn};
use crate::analysis::outages::{Harm, Study};
use crate::catalog::{Error, Ready, Recipe};
use crate::graph::{Element, Graph};
use crate::progress::Phase;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"top": 2})))]
pub(crate) struct RankQuestion {
    #[serde(default)]
    pub singles: Singles,
    /// Every two of these nodes and of `candidate_links` are tried together too.
    #[serde(default)]
    pub candidate_nodes: Vec<Node>,
    #[serde(default)]
    pub candidate_links: Vec<Link>,
    /// With any, rank by the harm to the routes of these pairs, and not by the nodes cut off.
    #[serde(default)]
    pub pairs: Vec<Link>,
    /// How many of the worst to give.
    #[serde(default = "ten")]
    #[schema(default = 10)]
    pub top: usize,
    /// Nodes that have failed already, in every trial.
    #[serde(default)]
    pub failed_nodes: Vec<Node>,
    #[serde(default)]
    pub failed_links: Vec<Link>,
}

/// An outage in a reply takes the memory of about so many distances in a matrix.
const OUTAGE_CELLS: usize = 10;

fn ten() -> usize {
    10
}

/// Which failures are tried one at a time.
#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Singles {
    #[default]
    All,
    Nodes,
    Links,
    None,
}

#[derive(Serialize, ToSchema)]
#[schema(examples(json!({"tried": 50, "harmful": 10, "worst": [
    {"failed_nodes": ["London"], "failed_links": [], "cut_off": 2},
    {"failed_nodes": [], "failed_links": [["London", "Dublin"]], "cut_off": 2}
]})))]
pub(crate) struct RankReply {
    pub tried: usize,
    /// How many trials did any harm. No other is listed.
    pub harmful: usize,
    /// The worst first. Of equal ones, those with fewer failures and earlier nodes come first.
    pub worst: Vec<Outage>,
}

/// One trial, and what it adds to the harm of the question's own failures.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct Outage {
    pub failed_nodes: Vec<String>,
    pub failed_links: Vec<[String; 2]>,
    /// Without `pairs`: how many more surviving nodes are outside the largest component.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<u64>,
    /// With `pairs`: how many lose their last route. A pair whose own end fails is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs_cut: Option<u64>,
    /// With `pairs`: the length that the routes of the others gain together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub added_distance: Option<Length>,
}

impl RankQuestion {
    /// The labeling that the trials ask.
    pub fn recipe(&self) -> Recipe {
        if self.pairs.is_empty() { Recipe::Connectivity } else { Recipe::Distance }
    }

    pub fn answer(&self, graph: &Graph, ready: &Ready, turn: &Turn<'_>) -> Result<RankReply, Problem> {
        let (named, labeling) = (Named(graph), ready.labels.held().ok_or(Error::Replica("it holds no labels"))?);
        let standing = named.failures(turn.limits, &self.failed_nodes, &self.failed_links)?;
        let pairs = self.pairs.iter().map(|pair| named.ends("pairs", pair)).collect::<Result<Vec<_>, _>>()?;
        let (singles, doubles) = self.trials(named, &standing, turn)?;
        let study = Study { labeling, standing: &standing, steps: turn.limits.max_steps, stop: turn.progress.flag() };
        let measure = match pairs.is_empty() {
            true => study.by_nodes_cut_off()?,
            false => study.by_added_distance(&pairs, |number| ready.labels.numbered(number))?,
        };

        let tried = singles.len() + doubles.len();
        let most = turn.limits.max_cells.div_ceil(OUTAGE_CELLS);
        if self.top.min(tried) > most {
            return Err(Problem::too_large(format_args!("`top` may be {most}"), "max-cells"));
        }
        turn.progress.begin(Phase::Trying, tried);
        let trials = singles.par_chunks(1).chain(doubles.par_iter().map(<[Element; 2]>::as_slice));
        let harms = trials.map(|trial| {
            turn.progress.advance(1)?;
            Ok::<_, Error>(Some((measure(trial)?, trial)).filter(|(harm, _)| *harm != Harm::default()))
        });
        let mut harmful: Vec<_> = turn.apart(|| harms.filter_map(Result::transpose).collect::<Result<_, _>>())??;
        harmful.sort_by(|(one, _), (other, _)| other.partial_cmp(one).unwrap_or(Ordering::Equal));
        let worst = harmful.iter().take(self.top).map(|&(harm, trial)| self.outage(named, trial, harm)).collect();
        Ok(RankReply { tried, harmful: harmful.len(), worst })
    }

    fn trials(
        &self,
        named: Named<'_>,
        standing: &[Element],
        turn: &Turn<'_>,
    ) -> Result<(Vec<Element>, Vec<[Element; 2]>), Problem> {
        let mut singles = Vec::new();
        if matches!(self.singles, Singles::All | Singles::Nodes) {
            singles.extend((0..named.0.node_count() as u32).map(Element::Node));
        }
        if matches!(self.singles, Singles::All | Singles::Links) {
            singles.extend(named.0.linked_pairs().map(|[one, other]| Element::link(one, other)));
        }
        let mut candidates = named.elements("candidate", &self.candidate_nodes, &self.candidate_links)?;
        if candidates.len() == 1 || candidates.is_empty() && self.singles == Singles::None {
            return Err(Problem::new(Code::BadArgument, "candidates fail two at a time, so give two or more"));
        }
        let most = turn.limits.max_cells;
        if candidates.len() * candidates.len().saturating_sub(1) / 2 > most {
            return Err(Problem::too_large(format_args!("the candidates may make {most} pairs"), "max-cells"));
        }
        for list in [&mut singles, &mut candidates] {
            list.retain(|element| standing.binary_search(element).is_err());
        }
        let later = |(place, &one): (usize, &Element)| candidates[place + 1..].iter().map(move |&other| [one, other]);
        Ok((singles, candidates.iter().enumerate().flat_map(later).collect()))
    }

    fn outage(&self, named: Named<'_>, trial: &[Element], Harm { cut, added }: Harm) -> Outage {
        let mut outage = match self.pairs.is_empty() {
            true => Outage { cut_off: Some(cut), ..Outage::default() },
            false => Outage { pairs_cut: Some(cut), added_distance: Some(Length(added)), ..Outage::default() },
        };
        for element in trial {
            match *element {
                Element::Node(node) => outage.failed_nodes.push(named.id(node)),
                Element::Link(one, other) => outage.failed_links.push([one, other].map(|end| named.id(end))),
            }
        }
        outage
    }
}
