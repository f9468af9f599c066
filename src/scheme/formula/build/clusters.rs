//! Builds a partition tree for each cluster, and adds up their shares of the counters.

use rayon::prelude::*;

use super::cover::{Cover, CoverStats};
use super::estimate;
use super::plan::Built;
use super::tree::{self, TreePaths};
use crate::budget::Phase;
use crate::error::Error;
use crate::label::build::{BitWriter, EMPTY_LABEL_BYTES, LabelingBuilder};
use crate::label::index_width;
use crate::logic::{Facts, ResidualSum, Spacing};
use crate::nodes::{Bfs, Node};
use crate::scheme::build::Job;
use crate::scheme::formula::header::Header;
use crate::structure::{Cluster, colouring, cover};

/// The most nodes that a colouring's clusters may hold in all. Each takes about 100 bytes to build.
const MAX_MEMBERS: usize = 1 << 24;

/// A decoder works through each cluster of each named node, so they must not be very many.
const MAX_MEAN_OVERLAP: usize = 1024;

/// Clusters are built in parallel until they have this many nodes, and then flattened.
const NODES_PER_BATCH: usize = 1 << 15;

/// The nodes of the patch on which a colouring is tried.
const SAMPLE_NODES: usize = 256;

/// What measuring a ball by `distance` may take on average, beside a job's steps.
const STEPS_PER_BALL: usize = 1 << 13;

/// Which clusters a cover has.
#[derive(Clone, Copy)]
pub(super) enum ClusterKind {
    /// With the radius of the balls that the clusters hold.
    Neighborhood(u32),
    Layers(u32),
    Coloring {
        colours: usize,
        connected: bool,
    },
}

/// How a label uses its node's home cluster.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HomeRule {
    /// There is none: a node counts in each of its clusters.
    None,
    /// It holds all the node's clusters, and the node counts only at home.
    Marked,
    /// It holds only the home, which contains all that the node changes as an argument. Every node of the home counts
    /// there, since only the change is wanted.
    Only,
}

pub(super) struct Clustering {
    pub kind: ClusterKind,
    pub homes: HomeRule,
}

/// So many hops from any node hold its ball of this `radius`. Takes as long as finding all those balls.
fn most_hops(job: Job<'_>, Facts { links, .. }: &Facts, spacing: Spacing, radius: u32) -> Result<u32, Error> {
    let (count, mut most) = (links.node_count(), 0);
    let budget = job.budget(job.steps.saturating_add(count.saturating_mul(STEPS_PER_BALL)) / 4);
    let [mut ball, mut search] = [(); 2].map(|()| Bfs::new(count));
    for node in 0..count as Node {
        let found = links.near(&mut ball, [node], (spacing, radius));
        // With balls that large, each component may as well be one cluster.
        if 2 * found.len() > count || budget.spend(found.iter().map(|&node| links.of(node).len()).sum()).is_err() {
            return Ok(job.progress.check().map(|()| count as u32)?);
        }
        let inside = |node| links.around(node).filter(|&other| ball.position(other).is_some());
        let last = search.run([node], u32::MAX, inside).last().copied();
        most = most.max(last.and_then(|last| search.distance(last)).unwrap_or(0));
    }
    Ok(most)
}

impl Clustering {
    fn cover_stats(&self, header: &Header, clusters: usize, overlap: usize) -> CoverStats {
        let (cover, radius) = match self.kind {
            ClusterKind::Neighborhood(radius) => (Cover::Neighborhood, header.in_hops(radius)),
            ClusterKind::Layers(radius) => (Cover::Layers, header.in_hops(radius)),
            ClusterKind::Coloring { .. } => (Cover::Coloring, None),
        };
        CoverStats { radius, ..CoverStats::new(cover, clusters, overlap) }
    }

    fn clusters(&self, job: Job<'_>, header: &Header, facts: &Facts) -> Result<Vec<Cluster>, Error> {
        let links = &facts.links;
        let hops =
            |radius| header.in_hops(radius).map_or_else(|| most_hops(job, facts, header.program.spacing, radius), Ok);
        match self.kind {
            ClusterKind::Neighborhood(radius) => Ok(cover::neighborhoods(links, hops(radius)?)),
            ClusterKind::Layers(radius) => Ok(cover::layers(links, hops(radius)?)),
            ClusterKind::Coloring { colours, connected } => {
                // Each cluster takes two bytes of a label, or more.
                let overlap = MAX_MEAN_OVERLAP.min(job.max_label_bytes / 2);
                let most = links.node_count().saturating_mul(overlap).min(MAX_MEMBERS);
                colouring::parts(links, colours, connected, most, job.progress).map_err(|too_large| {
                    job.progress.check().map_or_else(Error::from, |()| {
                        Error::over_budget(format!(
                            "the colouring has {} colours or more, and its parts of {colours} colours are too many \
                             for short labels. Use fewer variables and hops, or another cover",
                            too_large.colours
                        ))
                    })
                })
            }
        }
    }

    pub fn build(&self, job: Job<'_>, header: &Header, facts: &Facts) -> Result<Built, Error> {
        job.progress.begin(Phase::Partitioning, 1);
        let (clusters, nodes) = (self.clusters(job, header, facts)?, facts.links.node_count());
        let overlap = cover::overlaps(&clusters, nodes).into_iter().max().unwrap_or(0);
        let (mut labels, mut width, mut depth) = (LabelingBuilder::new(job.graph.node_count()), 0, 0);
        let cause = |width| format!("a node is in up to {overlap} clusters, and their width is {width} or more");
        let mut totals = Vec::from_iter(header.baselines.iter().map(|_| ResidualSum::default()));

        job.progress.begin(Phase::Labeling, clusters.iter().map(|cluster| cluster.nodes.len()).sum());
        let (mut numbered, unwatched) = (clusters.iter().enumerate().peekable(), job.progress.unwatched());
        while numbered.peek().is_some() {
            let mut size = 0;
            let round = std::iter::from_fn(|| {
                numbered.next_if(|_| size < NODES_PER_BATCH).inspect(|(_, cluster)| size += cluster.nodes.len())
            });
            let round = Vec::from_iter(round).into_par_iter().map(|(number, cluster)| {
                let tree_paths =
                    self.build_paths(Job { progress: &unwatched, ..job }, header, facts, number, cluster)?;
                job.progress.advance(cluster.nodes.len())?;
                Ok(tree_paths)
            });
            for tree_paths in round.collect::<Result<Vec<_>, Error>>()? {
                labels.add_tree(tree_paths.branch);
                (width, depth) = (tree_paths.width.max(width), tree_paths.depth.max(depth));
                Header::count(&mut totals, tree_paths.values)?;
            }
            job.check_length(labels.longest_label(), || cause(width))?;
        }
        let header = Header { baselines: totals.into_iter().map(ResidualSum::finish).collect(), ..header.clone() };
        let cover_stats =
            CoverStats { width: Some(width), depth: Some(depth), ..self.cover_stats(&header, clusters.len(), overlap) };
        Ok(Built::new(header.finish(job, labels, || cause(width))?, cover_stats))
    }

    /// The paths of one cluster, and its share of each counter.
    fn build_paths(
        &self,
        job: Job<'_>,
        header: &Header,
        facts: &Facts,
        number: usize,
        cluster: &Cluster,
    ) -> Result<TreePaths, Error> {
        let is_home = |member: Node| cluster.homes.binary_search(&cluster.nodes[member as usize]).is_ok();
        let build_paths = |members: Facts| {
            tree::build_paths(job, header, &members, &|member, length| {
                let mut own = BitWriter::default();
                own.wide(number as u64);
                own.number(length);
                own.bits(members.tests_of(member));
                let node = cluster.nodes[member as usize];
                let is_hidden = node as usize >= job.graph.node_count();
                (!is_hidden && (self.homes != HomeRule::Only || is_home(member))).then(|| (node, own.finish()))
            })
        };
        let members = || facts.among(&cluster.nodes);
        match self.homes {
            HomeRule::None => build_paths(members()),
            HomeRule::Marked => build_paths(members().with_test(is_home)),
            HomeRule::Only => {
                let values = build_paths(members().with_test(is_home))?.values;
                Ok(TreePaths { values, ..build_paths(members().with_test(|_| true))? })
            }
        }
    }

    /// The bytes of the largest label, estimated from those of a few nodes.
    pub fn estimate(&self, job: Job<'_>, header: &Header, facts: &Facts) -> Result<usize, Error> {
        let (count, [busiest, ..]) = (facts.links.node_count(), estimate::sample_nodes(facts));
        let patch;
        // Unlike the other covers, a colouring takes about as long to find as its labels do.
        let facts = if matches!(self.kind, ClusterKind::Coloring { .. }) && count > SAMPLE_NODES {
            let mut search = Bfs::new(count);
            let mut nodes =
                search.run_up_to(SAMPLE_NODES, [busiest], u32::MAX, |node| facts.links.around(node)).to_vec();
            nodes.sort_unstable();
            patch = facts.among(&nodes);
            &patch
        } else {
            facts
        };
        let clusters = self.clusters(job, header, facts)?;
        let overlaps = cover::overlaps(&clusters, facts.links.node_count());
        let too_large = (0..overlaps.len()).max_by_key(|&node| overlaps[node]).unwrap_or(0) as Node;
        let own = (index_width(clusters.len() * count / overlaps.len()) as usize + 14).div_ceil(8);

        let (mut known, mut longest) = (vec![None; clusters.len()], 0);
        for node in estimate::sample_nodes(facts).into_iter().chain([too_large]) {
            let mut bytes = EMPTY_LABEL_BYTES;
            for (cluster, known) in clusters.iter().zip(&mut known) {
                let held = if self.homes == HomeRule::Only { &cluster.homes } else { &cluster.nodes };
                if held.binary_search(&node).is_ok() {
                    let path =
                        known.map_or_else(|| estimate::estimate(job, header, facts, &cluster.nodes, &[node]), Ok)?;
                    *known = Some(path);
                    bytes += path - EMPTY_LABEL_BYTES + own;
                }
            }
            longest = longest.max(bytes);
        }
        Ok(longest)
    }
}
