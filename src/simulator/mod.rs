//! Protocols by which a network answers questions about itself, and the simulator that runs them.
//!
//! This module, [`embedding`] and [`layering`] see the graph. They check that it is in a protocol's class, and work out
//! what the nodes are granted. The nodes' programs are in [`formulas`], [`width`] and [`gather`], and see only their site.

mod embedding;
mod formulas;
mod gather;
mod layering;
mod runtime;
#[cfg(test)]
mod tests;
mod tree;
mod width;

use formulas::counters::Counters;
use formulas::fragment::TypeContext;
use formulas::type_builder::TypeBuilder;
use layering::Layering;
pub(crate) use runtime::Costs;
use runtime::{Grant, Simulator};
use tree::Tree;
pub(crate) use width::{NodeBag, WidthBound};

use crate::analysis::solve::table::Rules;
use crate::budget::{Budget, Progress};
use crate::compiler::{GraphBounds, LocalForm, NoLocalForm, Query};
use crate::error::Error;
use crate::graph::Graph;
use crate::logic::{Facts, LinkKinds, Program, is_set};
use crate::nodes::Node;
use crate::scheme::formula::build::JOIN_SHARE;
use crate::structure::DisjointPaths;

/// A planar network with no more layers below its root is as narrow as a band.
const MAX_SINGLE_BAND_DEPTH: u32 = 4;

/// In a network with no more nodes, no degree is high.
const FEW_NODES: usize = 64;

// All that a program can be given besides its site. None of it holds a graph.
impl Grant for () {}
impl Grant for (&Counters, &Budget<'_>) {}
impl Grant for (&Counters, TypeContext<'_>) {}
impl Grant for (TypeContext<'_>, bool) {}
impl Grant for (TypeContext<'_>, u32) {}
impl Grant for WidthBound {}
impl Grant for ([Node; 2], WidthBound) {}
impl Grant for (Option<Rules>, WidthBound, usize) {}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// Whether messages are delayed at random.
    pub is_asynchronous: bool,
    /// For the delays, and the nodes' coins.
    pub seed: u64,
    pub max_rounds: u64,
    pub max_steps: usize,
}

/// An answer, and what it took.
pub(crate) type RunResult<T> = Result<(T, Costs), Error>;

/// A connected network, with a formula that all its nodes know.
pub(crate) struct Simulation<'a> {
    graph: &'a Graph,
    program: &'a Program,
    facts: Facts,
    layering: Layering,
    settings: Settings,
    budget: Budget<'a>,
    /// For one node's types or tables, which get the share that a join gets in a build.
    node_budget: Budget<'a>,
}

fn outside(reason: impl Into<String>) -> Error {
    Error::bad_argument(reason.into())
}

fn wider_than(max_width: usize) -> Error {
    Error::over_budget(format!("the network is too wide: the nodes' decomposition passes width {max_width}"))
        .with_limit("max_width")
}

impl<'a> Simulation<'a> {
    pub fn new(graph: &'a Graph, query: &'a Query, settings: Settings, progress: &'a Progress) -> Result<Self, Error> {
        if query.program.has_reach() || query.has_units() || query.has_relations() {
            return Err(outside("the protocols take no `reach`, `distance`, `sum` or relation; `lacuna check` does"));
        }
        let facts = Facts::new(graph, query);
        let layering = Layering::new(&facts.links).map_err(|lost| {
            let [first, lost] = [0, lost].map(|node| graph.ids.id(node));
            outside(format!("the network is disconnected: no message can get from `{first}` to `{lost}`"))
        })?;
        let [budget, node_budget] = [1, JOIN_SHARE].map(|share| Budget::new(settings.max_steps / share, progress));
        Ok(Self { graph, program: &query.program, facts, layering, settings, budget, node_budget })
    }

    /// Each node's answer to a first-order formula, where none has more than `max_degree` neighbours.
    pub fn on_bounded_degree(&self, max_degree: usize) -> RunResult<Vec<i64>> {
        let degree = |node| self.facts.links.of(node).len();
        if let Some(hub) = (0..self.graph.node_count() as Node).find(|&node| degree(node) > max_degree) {
            return Err(outside(format!(
                "`{}` has {} neighbours, which is above {max_degree}",
                self.graph.ids.id(hub),
                degree(hub)
            ))
            .with_limit("max_degree")
            .with_hint("`fo-planar` takes any degree"));
        }
        let local = self.local_form(&self.graph.ball_bound(), LocalForm::FEW_MEMBERS)?.map_err(|obstacle| {
            Error::over_budget(format!("`fo` cannot serve this formula, because {obstacle}; `fo-planar` or `mso` may"))
        })?;
        self.by_balls(local)
    }

    fn by_balls(&self, local: LocalForm) -> RunResult<Vec<i64>> {
        let counters = self.counters(local, |local| local.0);
        self.simulator(None).run((&counters, &self.budget), formulas::balls::answer)
    }

    /// The same on a planar network.
    ///
    /// The normal form of some formulas has a case for each size of a ball. Those take one band of all layers if the
    /// network is shallow, and else are granted the degree. So is a search for scattered nodes, which runs on balls.
    pub fn on_planar(&self, max_width: usize) -> RunResult<Vec<i64>> {
        let embedding = embedding::embed(&self.facts.links).ok_or_else(|| outside("the network is not planar"))?;
        let (simulator, mut local) = (self.simulator(Some(embedding)), self.local_form(&|_| u32::MAX.into(), 0)?);
        let is_deep = self.layering.height() > MAX_SINGLE_BAND_DEPTH;
        if local.is_err() && (is_deep || self.graph.node_count() <= FEW_NODES) {
            match self.local_form(&self.graph.ball_bound(), LocalForm::FEW_MEMBERS)? {
                Ok(local) if local.0.searches().next().is_some() => return self.by_balls(local),
                granted if is_deep => local = granted,
                _ => {}
            }
        }
        let Ok(local) = local else {
            return simulator
                .run((self.type_context(&self.sentence()?, max_width), self.is_query()), formulas::by_faces);
        };
        let counters = self.counters(local, |local| local.for_clusters(false));
        simulator.run((&counters, self.type_context(&counters.program, max_width)), formulas::bands::answer)
    }

    /// The value of any sentence, from the decomposition with the smaller estimated width.
    pub fn second_order(&self, max_width: usize) -> RunResult<i64> {
        if let Some(name) = self.program.arguments.first() {
            return Err(outside(format!("`mso` takes a sentence, but `{name}` is free")));
        }
        let (type_context, links) = (self.type_context(self.program, max_width), &self.facts.links);
        let by_faces = 2 * self.layering.height() as usize + 1;
        let run = match (self.layering.clusters(links, max_width), embedding::embed(links)) {
            (Some((size, length)), embedding) if embedding.is_none() || size.max(length as usize) <= by_faces => {
                self.simulator(None).run((type_context, length), formulas::by_layers)
            }
            (_, Some(embedding)) => self.simulator(Some(embedding)).run((type_context, false), formulas::by_faces),
            _ => Err(outside(format!(
                "the network is not planar, and too wide for its layers: a cluster has more than {max_width} nodes, or \
                 they lie farther apart than that"
            ))
            .with_limit("max_width")),
        };
        run.map(|(values, costs)| (agreed(values), costs))
    }

    /// The paths come with their ends, and shortest first.
    pub fn paths(&self, [from, to]: [Node; 2], bound: WidthBound) -> RunResult<DisjointPaths> {
        if from == to || self.facts.links.between(from, to).kinds.meets(LinkKinds::out(0)) {
            let (cause, [from, to]) =
                (if from == to { "one node" } else { "adjacent" }, [from, to].map(|end| self.graph.ids.id(end)));
            return Err(outside(format!("no nodes can separate `{from}` and `{to}`, as they are {cause}")));
        }
        let (shares, costs) = self.simulator(None).run(([from, to], bound), width::paths::find)?;
        let onward = |&node: &Node| shares[node as usize].next.first().copied();
        let path = |&first: &Node| Vec::from_iter([from].into_iter().chain(std::iter::successors(Some(first), onward)));
        let mut paths = Vec::from_iter(shares[from as usize].next.iter().map(path));
        debug_assert!(shares.iter().all(|share| share.paths == paths.len()));
        paths.sort_by_key(Vec::len);
        let cut = (0..).zip(&shares).filter_map(|(node, share)| share.is_in_cut.then_some(node)).collect();
        Ok((DisjointPaths { paths, cut }, costs))
    }

    /// Each node's bag, unless the network is wider than the `bound`.
    pub fn decomposition(&self, bound: WidthBound) -> RunResult<Option<Vec<NodeBag>>> {
        self.simulator(None).run(bound, width::bag).map(|(bags, costs)| (bags.into_iter().collect(), costs))
    }

    /// The optimum, and each node's choice in it. Without `rules` it is a colouring.
    pub fn solve(&self, rules: Option<Rules>, bound: WidthBound) -> RunResult<(usize, Vec<u32>)> {
        let grant = (rules, bound, self.node_budget.steps);
        let (outputs, costs) = self.simulator(None).run(grant, width::solve::solve)?;
        let (values, choices) = outputs.into_iter().unzip();
        Ok(((agreed(values), choices), costs))
    }

    /// Each node's neighbours, as node 0 has learnt them.
    pub fn gather(&self) -> RunResult<Vec<Vec<Node>>> {
        let program = async |site: &_, ()| Ok(gather::topology(&Tree::breadth_first(site).await).await);
        self.simulator(None)
            .run((), program)
            .map(|(learnt, costs)| (learnt.into_iter().flatten().flatten().collect(), costs))
    }

    /// Ports follow the `embedding`, if one is granted.
    fn simulator(&self, embedding: Option<Vec<Vec<Node>>>) -> Simulator<'_> {
        let (Settings { is_asynchronous, seed, max_rounds, .. }, links) = (self.settings, &self.facts.links);
        let by_id = || (0..links.node_count() as Node).map(|node| links.around(node).collect()).collect();
        let asynchronous = is_asynchronous.then(|| self.layering.parents(links));
        Simulator {
            facts: &self.facts,
            wiring: embedding.unwrap_or_else(by_id),
            asynchronous,
            seed,
            max_rounds,
            progress: self.budget.progress,
        }
    }

    fn type_context<'p>(&'p self, program: &'p Program, max_width: usize) -> TypeContext<'p> {
        TypeContext { type_builder: TypeBuilder { program, budget: &self.node_budget }, max_width }
    }

    fn is_query(&self) -> bool {
        !self.program.arguments.is_empty()
    }

    /// The formula, summed over its free variable if it has one.
    fn sentence(&self) -> Result<Program, Error> {
        match (&self.program.arguments[..], self.program.arguments.iter().find(|name| is_set(name))) {
            (_, Some(set)) => {
                Err(outside(format!("no set may be free, but `{set}` is; mark its members by an attribute")))
            }
            ([], _) => Ok(self.program.clone()),
            ([_], _) => Ok(self.program.summed()),
            (names, _) => Err(outside(format!("only one node variable may be free, and not `{}`", names.join("`, `")))),
        }
    }

    /// The local normal form where `ball` bounds the nodes within a given radius, or why there is none.
    fn local_form(&self, ball: &dyn Fn(u32) -> u64, max_members: u64) -> Result<Result<LocalForm, NoLocalForm>, Error> {
        let bounds = GraphBounds { nodes: self.graph.node_count(), is_directed: self.graph.directed, ball };
        match LocalForm::within(&self.sentence()?, bounds, max_members) {
            Err(NoLocalForm::SetQuantifier) => {
                Err(outside("this formula is for `mso`, because it quantifies over sets"))
            }
            other => Ok(other),
        }
    }

    fn counters(&self, local: LocalForm, shape: impl FnOnce(LocalForm) -> Program) -> Counters {
        let radius = local.radii(false).counted;
        Counters::new(shape(local), radius, self.is_query())
    }
}

/// The value that every node has ended with.
fn agreed<T: PartialEq>(mut values: Vec<T>) -> T {
    values.dedup();
    assert!(values.len() == 1, "a protocol tells all nodes one value");
    values.remove(0)
}
