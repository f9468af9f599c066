//! A formula in the form that one cover answers.

use super::clusters::{Clustering, Homes, Shape};
use super::cover::{Cover, CoverStats};
use super::{balls, whole};
use crate::compiler::{Existential, Local, Obstacle};
use crate::error::Error;
use crate::graph::Graph;
use crate::label::{Labeling, Scheme};
use crate::logic::{Facts, Program, Residual};
use crate::scheme::build::Job;
use crate::scheme::formula::header::{Header, Method};

/// A header whose baselines are still 0, and how to make the labels that go with it.
pub(super) struct Plan {
    header: Header,
    way: Way,
}

enum Way {
    Whole,
    Balls { radius: u32 },
    Clusters(Clustering),
}

impl Plan {
    /// Fails if `cover` cannot serve `program`. `auto` gives the plan of `whole`, which serves every formula.
    pub fn new(cover: Cover, program: &Program, graph: &Graph, failures: bool) -> Result<Self, Error> {
        let local = || Local::new(program, graph.node_count(), &graph.ball_bound());
        let refusal = |obstacle| refusal(cover, obstacle);
        let (method, program, way) = match cover {
            Cover::Auto | Cover::Whole => (Method::Whole, program.clone(), Way::Whole),
            Cover::Balls => {
                let local = local().map_err(refusal)?;
                let radii = local.radii(failures);
                (Method::Balls { influence: radii.influence }, local.0, Way::Balls { radius: radii.named })
            }
            Cover::Neighborhood | Cover::Layers => {
                let local = local().map_err(refusal)?;
                let radii = local.radii(failures);
                // A second node would have to be found in the first one's home, whatever its own is.
                let is_lone = program.arguments.len() <= program.node_arguments().count_ones().min(1) as usize;
                let (homes, radius) = match !failures && is_lone {
                    true => (Homes::Only, radii.named.max(radii.counted)),
                    false => (Homes::Marked, radii.counted),
                };
                let shape = if cover == Cover::Layers { Shape::Layers(radius) } else { Shape::Neighborhood(radius) };
                (Method::Clusters, local.for_clusters(homes == Homes::Only), Way::Clusters(Clustering { shape, homes }))
            }
            Cover::Coloring => {
                let Existential { program, witnesses, connected } = Existential::new(program).ok_or_else(|| {
                    Error::bad_argument(format!(
                        "the cover `coloring` serves only existential formulas and their Boolean combinations, \
                         without counts; {} can serve this one",
                        if local().is_ok() { "`balls`, `neighborhood`, `layers` or `whole`" } else { "`whole`" }
                    ))
                })?;
                // A failed link is checked in a cluster that holds both its ends.
                let shape = Shape::Coloring { colours: witnesses.max(1 + usize::from(failures)), connected };
                (Method::Clusters, program, Way::Clusters(Clustering { shape, homes: Homes::None }))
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
        };
        Ok(Self { header, way })
    }

    /// The bytes of the largest label and the header, as a sample suggests.
    pub fn estimate(&self, job: Job<'_>, facts: &Facts) -> Result<usize, Error> {
        let label = match &self.way {
            Way::Whole => whole::estimate(job, &self.header, facts),
            &Way::Balls { radius } => balls::estimate(job, &self.header, facts, radius),
            Way::Clusters(clustering) => clustering.estimate(job, &self.header, facts),
        };
        Ok(label? + self.header.length())
    }

    pub fn build(&self, job: Job<'_>, facts: &Facts) -> Result<(Labeling, CoverStats), Error> {
        match &self.way {
            Way::Whole => whole::build(job, &self.header, facts),
            &Way::Balls { radius } => balls::build(job, &self.header, facts, radius),
            Way::Clusters(clustering) => clustering.build(job, &self.header, facts),
        }
    }
}

fn refusal(cover: Cover, obstacle: Obstacle) -> Error {
    Error::bad_argument(format!("the cover `{cover}` cannot serve this formula, because {obstacle}; `whole` can"))
}
