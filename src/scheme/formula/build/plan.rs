//! A formula in the form that one cover answers.

use super::clusters::{ClusterKind, Clustering, HomeRule};
use super::cover::{Cover, CoverStats};
use super::tiled::TiledPaths;
use super::{balls, trial, whole};
use crate::compiler::{Existential, LocalForm, NoLocalForm, Query, Radii};
use crate::error::Error;
use crate::graph::Graph;
use crate::label::{Labeling, Scheme};
use crate::logic::{Facts, Residual};
use crate::scheme::build::Job;
use crate::scheme::formula::header::{Header, Method};

/// A header whose baselines are still 0, and how to make the labels that go with it.
pub(super) struct Plan {
    header: Header,
    strategy: Strategy,
}

/// Labels that answer.
pub(super) struct Built {
    pub labeling: Labeling,
    pub cover_stats: CoverStats,
    /// What a usual question takes.
    pub steps: usize,
    /// The same labels in pages, if they follow one tree.
    pub tiled: Option<TiledPaths>,
}

impl Built {
    /// Before any question is tried.
    pub fn new(labeling: Labeling, cover_stats: CoverStats) -> Self {
        Self { labeling, cover_stats, steps: 0, tiled: None }
    }
}

enum Strategy {
    Whole { has_relations: bool },
    Balls(Radii),
    Clusters(Clustering),
}

impl Plan {
    /// Fails if `cover` cannot serve `query`. `auto` gives the plan of `whole`, which serves every formula.
    pub fn new(cover: Cover, query: &Query, graph: &Graph, failures: bool) -> Result<Self, Error> {
        let program = &query.program;
        let local = |max_members| query.local_form(program, graph, max_members);
        let refusal = |obstacle| refusal(cover, obstacle);
        let (method, program, strategy) = match cover {
            Cover::Auto | Cover::Whole => {
                (Method::Whole, program.clone(), Strategy::Whole { has_relations: query.has_relations() })
            }
            Cover::Balls => {
                let local = local(LocalForm::FEW_MEMBERS).map_err(refusal)?;
                let radii = local.radii(failures);
                (Method::Balls { influence: radii.influence }, local.0, Strategy::Balls(radii))
            }
            Cover::Neighborhood | Cover::Layers => {
                let local = local(0).map_err(refusal)?;
                let radii = local.radii(failures);
                // A second node would have to be found in the first one's home, whatever its own is.
                let is_lone = program.arguments.len() <= program.node_arguments().count_ones().min(1) as usize;
                let (homes, radius) = match !failures && is_lone {
                    true => (HomeRule::Only, radii.named.max(radii.counted)),
                    false => (HomeRule::Marked, radii.counted),
                };
                let kind = if cover == Cover::Layers {
                    ClusterKind::Layers(radius)
                } else {
                    ClusterKind::Neighborhood(radius)
                };
                (
                    Method::Clusters,
                    local.for_clusters(homes == HomeRule::Only),
                    Strategy::Clusters(Clustering { kind, homes }),
                )
            }
            Cover::Coloring => {
                let Existential { program, witnesses, connected } = Existential::new(program).ok_or_else(|| {
                    Error::bad_argument(format!(
                        "the cover `coloring` serves only existential formulas and their Boolean combinations, \
                         without counts, `distance` and `reach`; {} can serve this one",
                        if local(0).is_ok() { "`balls`, `neighborhood`, `layers` or `whole`" } else { "`whole`" }
                    ))
                })?;
                // A failed link is checked in a cluster that holds both its ends.
                let kind = ClusterKind::Coloring { colours: witnesses.max(1 + usize::from(failures)), connected };
                (Method::Clusters, program, Strategy::Clusters(Clustering { kind, homes: HomeRule::None }))
            }
        };
        let baselines = program.subjects().map(|_| Residual::Known(0)).collect();
        let header = Header {
            format: Scheme::Formula.newest(),
            fingerprint: [0; 5],
            method,
            directed: graph.directed,
            program,
            failures,
            baselines,
            cache: Default::default(),
            shapes: Default::default(),
        };
        Ok(Self { header, strategy })
    }

    /// The bytes of the largest label and the header, estimated from a sample.
    pub fn estimate(&self, job: Job<'_>, facts: &Facts) -> Result<usize, Error> {
        let label = match &self.strategy {
            Strategy::Whole { .. } => whole::estimate(job, &self.header, facts),
            Strategy::Balls(radii) => balls::estimate(job, &self.header, facts, radii.named),
            Strategy::Clusters(clustering) => clustering.estimate(job, &self.header, facts),
        };
        Ok(label? + self.header.length())
    }

    /// Whether it looks for several scattered nodes, which the other covers can do only by cases.
    pub fn has_search(&self) -> bool {
        self.header.program.searches().next().is_some()
    }

    /// Builds the labels, and refuses them unless they answer some sample questions.
    pub fn build(&self, job: Job<'_>, facts: &Facts) -> Result<Built, Error> {
        let built = match &self.strategy {
            Strategy::Whole { has_relations: false } => whole::build(job, &self.header, facts),
            Strategy::Whole { has_relations: true } => whole::build_with_hidden_nodes(job, &self.header, facts),
            &Strategy::Balls(radii) => balls::build(job, &self.header, facts, radii),
            Strategy::Clusters(clustering) => clustering.build(job, &self.header, facts),
        }?;
        Ok(Built { steps: trial::usual_steps(job, facts, &built.labeling)?, ..built })
    }
}

fn refusal(cover: Cover, obstacle: NoLocalForm) -> Error {
    Error::bad_argument(format!("the cover `{cover}` cannot serve this formula, because {obstacle}; `whole` can"))
}
