//! What a labeling answers, and how to build that.

use super::error::Error;
use super::labeling::Shape;
use crate::label::{Labeling, Scheme};
use crate::logic::Query;
use crate::scheme::formula::Wish;
use crate::scheme::{Hierarchy, Job, adjacency, connectivity, distance, formula};

/// What a labeling answers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Recipe {
    Adjacency,
    Connectivity,
    Distance,
    Formula { text: String, wish: Wish },
}

impl Recipe {
    /// What a graph is built with unless its owner says otherwise.
    pub const DEFAULTS: [Self; 3] = [Self::Adjacency, Self::Connectivity, Self::Distance];

    /// The default labeling that goes by `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::DEFAULTS.into_iter().find(|recipe| recipe.scheme().to_string() == name)
    }

    /// The default labelings whose names are in `list`, which commas part; or `none`.
    pub fn listed(list: &str) -> Result<Vec<Self>, String> {
        let unknown = |name| format!("`{name}` is not `adjacency`, `connectivity` or `distance`, nor a lone `none`");
        let names = list.split(',').map(str::trim).filter(|_| list != "none");
        let listed = names.map(|name| Self::named(name).ok_or_else(|| unknown(name))).collect::<Result<Vec<_>, _>>()?;
        Ok(Self::DEFAULTS.into_iter().filter(|recipe| listed.contains(recipe)).collect())
    }

    /// The formula `text`, on the best cover and with failures.
    pub fn formula(text: &str) -> Self {
        Self::Formula { text: text.to_owned(), wish: Wish { cover: None, failures: true } }
    }

    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Adjacency => Scheme::Adjacency,
            Self::Connectivity => Scheme::Connectivity,
            Self::Distance => Scheme::Distance,
            Self::Formula { .. } => Scheme::Formula,
        }
    }

    /// Connectivity and distance follow one hierarchy, which the first of them leaves in `shared`.
    pub fn build(&self, job: Job<'_>, shared: &mut Option<Hierarchy>) -> Result<(Labeling, Shape), Error> {
        Ok(match self {
            Self::Adjacency => (adjacency::build(job)?, Shape::default()),
            Self::Connectivity | Self::Distance => {
                let hierarchy = match shared {
                    Some(hierarchy) => hierarchy,
                    None => shared.insert(Hierarchy::new(job.graph, job.progress)?),
                };
                let build = if *self == Self::Distance { distance::build } else { connectivity::build };
                (build(job, hierarchy)?, Shape { width: Some(hierarchy.width()), outline: None })
            }
            Self::Formula { text, wish } => {
                let query = Query::compile(text, job.graph).map_err(Error::BadFormula)?;
                let (labeling, outline) = formula::build(job, &query, *wish)?;
                (labeling, Shape { width: outline.width, outline: Some(outline) })
            }
        })
    }
}
