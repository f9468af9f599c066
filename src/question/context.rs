//! What a question is answered with: a network, the failures, and the limits on its work.

use std::sync::{Arc, OnceLock};

use super::Question;
use super::lookup::{LabelLookup, Lookup, NumberLookup};
use super::reference::NodeRef;
use super::what_if::WhatIf;
use crate::analysis::harm::largest_component;
use crate::analysis::surviving::Surviving;
use crate::budget::{Budget, DEFAULT_STEPS, Progress};
use crate::compiler::Bounds;
use crate::error::Error;
use crate::graph::places::checked_metres;
use crate::graph::{Graph, Place, Places};
use crate::label::{DecodeError, LinkIndex, report_cache_counts};
use crate::network::{Network, thread_pool};
use crate::nodes::Node;
use crate::scheme::overrides::overrides;
use crate::scheme::{Differences, Failures};
use rustc_hash::FxHashSet;

/// The pages of so many nodes are read together.
const MAX_PREFETCHED: usize = 256;

/// How large one question may be.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub max_steps: usize,
    /// Failures and changes.
    pub max_failures: usize,
    /// Distances in a reply.
    pub max_cells: usize,
    /// The bytes of the labels that are copied for it.
    pub max_body: u64,
    pub formula: Bounds,
}

impl Limits {
    /// For the library and the command line, whose user may ask as much as they will wait for.
    pub const LOCAL: Self = Self {
        max_steps: DEFAULT_STEPS,
        max_failures: usize::MAX,
        max_cells: usize::MAX,
        max_body: u64::MAX,
        formula: Bounds::WIDEST,
    };
}

/// It is `pub` because [`Question`] mentions it. No other crate can name it, so none can implement that trait.
pub struct Context<'a> {
    /// `None` if the question has a label wherever an id would stand.
    network: Option<&'a Network>,
    pub(crate) what_if: &'a WhatIf,
    pub(crate) limits: &'a Limits,
    pub(crate) budget: Budget<'a>,
    /// What the question's own lists name, and its failed nodes in rising order, once they are needed as numbers.
    own: OnceLock<(Differences<Node, LinkIndex>, Vec<Node>)>,
    /// For `snap_connected`, whether each node is in the largest component.
    is_connected: OnceLock<Vec<bool>>,
}

impl<'a> Context<'a> {
    /// Cancelling `progress` stops the work.
    pub(crate) fn new(
        network: Option<&'a Network>,
        what_if: &'a WhatIf,
        limits: &'a Limits,
        progress: &'a Progress,
    ) -> Self {
        Self {
            network,
            what_if,
            limits,
            budget: Budget::new(limits.max_steps, progress),
            own: OnceLock::new(),
            is_connected: OnceLock::new(),
        }
    }

    pub(crate) fn answer<Q: Question>(&self, question: &Q) -> Result<Q::Reply, Error> {
        self.budget.check()?;
        self.what_if.refuse_name()?;
        checked_metres(self.what_if.max_snap(), "snap_metres")?;
        let reply = question.answer(self);
        report_cache_counts();
        reply
    }

    fn network(&self) -> Result<&'a Network, Error> {
        self.network.ok_or_else(Self::lacks_ids)
    }

    pub(super) fn lacks_ids() -> Error {
        Error::bad_request("labels hold no ids and no attributes; ask by id")
    }

    pub(crate) fn places(&self) -> Result<&'a Arc<Places>, Error> {
        self.network()?.places()
    }

    pub(crate) fn graph(&self) -> Result<&'a Graph, Error> {
        self.network()?.graph()
    }

    /// Whether the question is by id, on a graph that is known to be directed.
    pub(super) fn is_directed(&self) -> bool {
        self.network.is_some_and(|network| network.directory().is_ok_and(|directory| directory.is_directed()))
    }

    /// Finds nodes and links as their numbers in the graph.
    pub(crate) fn numbers(&self) -> Result<NumberLookup<'_>, Error> {
        Ok(NumberLookup { directory: self.network()?.directory()?, context: self })
    }

    /// Finds labels in the labeling `name`, or in the question itself.
    pub(crate) fn labels<'s>(&'s self, name: &'s str) -> Result<LabelLookup<'s>, Error> {
        let stored = self.network.map(|network| network.labels(name)).transpose()?;
        Ok(LabelLookup::new(name, stored, self.numbers(), &self.budget, self.limits.max_body))
    }

    /// The same for a question about the nodes `asked`. A replica reads their pages and those of the failures together.
    pub(super) fn labels_of<'s>(
        &'s self,
        name: &'s str,
        asked: impl IntoIterator<Item = &'s NodeRef>,
    ) -> Result<LabelLookup<'s>, Error> {
        let labels = self.labels(name)?;
        if let Some(stored) = labels.stored.filter(|stored| stored.source.is_remote()) {
            let nodes = asked.into_iter().chain(self.what_if.named_nodes()).take(MAX_PREFETCHED);
            stored.source.prefetch(&Vec::from_iter(nodes.filter_map(NodeRef::id)))?;
        }
        Ok(labels)
    }

    /// The labels of what has failed or changed.
    pub(super) fn failures<'s>(&self, labels: &'s LabelLookup<'_>) -> Result<Failures<'s>, Error> {
        let own = match self.own.get() {
            Some((own, _)) => own.try_map(|&node| labels.node_numbered(node), |&link| labels.link_numbered(link))?,
            None => self.what_if.resolve_own(labels, self.limits)?,
        };
        let Some(standing) = &self.what_if.standing else { return Ok(Failures::of(own)) };
        let labelled = standing.labelled(self, labels)?;
        Ok(Failures(own, labels.scenario.get_or_init(|| labelled).scenario().failures().1))
    }

    fn own(&self) -> Result<&(Differences<Node, LinkIndex>, Vec<Node>), Error> {
        if let Some(own) = self.own.get() {
            return Ok(own);
        }
        let own = self.what_if.resolve_own(self.numbers()?, self.limits)?;
        let mut nodes = own.nodes.clone();
        nodes.sort_unstable();
        Ok(self.own.get_or_init(|| (own, nodes)))
    }

    /// The numbers of what its scenario and it have failed or changed.
    pub(super) fn differences(&self) -> Result<Differences<Node, LinkIndex>, Error> {
        let numbers = self.numbers()?;
        let standing =
            self.what_if.standing.as_ref().map(|standing| standing.what_if.resolve_own(numbers, self.limits));
        Ok(standing.transpose().map_err(WhatIf::in_scenario)?.unwrap_or_default().and(self.own()?.0.clone()))
    }

    /// The same, with no new look-up of a scenario that `labels` have.
    pub(super) fn differences_in(&self, labels: &LabelLookup<'_>) -> Result<Differences<Node, LinkIndex>, Error> {
        match labels.scenario.get().and_then(|scenario| scenario.numbers()) {
            Some(standing) => Ok(standing.clone().and(self.own()?.0.clone())),
            None => self.differences(),
        }
    }

    /// The node that `place` stands for, once the failures have happened.
    pub(super) fn snap(&self, place: Place) -> Result<Node, Error> {
        let (places, metres) = (self.places()?, self.what_if.max_snap());
        if self.what_if.snap_connected {
            let is_connected = match self.is_connected.get() {
                Some(known) => known,
                None => {
                    let (topology, _) = self.surviving()?.topology(std::iter::empty());
                    self.is_connected.get_or_init(|| largest_component(&topology))
                }
            };
            return places.snap(place, metres, |node| is_connected[node as usize]);
        }
        let standing = self.what_if.standing.as_ref().map(|standing| standing.failed_nodes(self)).transpose()?;
        let (_, own) = self.own()?;
        places.snap(place, metres, |node| {
            own.binary_search(&node).is_err() && standing.iter().all(|failed| !failed.contains(&node))
        })
    }

    /// The graph as the failures and changes leave it.
    pub(super) fn surviving(&self) -> Result<Surviving<'a>, Error> {
        let graph = self.graph()?;
        Surviving::new(graph, &self.differences()?).map_err(|error| self.explain(error))
    }

    /// Refuses failures and changes that name a node or a link which is not there. It needs no graph and no labels.
    pub(crate) fn check_what_if(&self) -> Result<(), Error> {
        let (numbers, arena) = (self.numbers()?, bumpalo::Bump::new());
        let (found, mut linked) = (self.differences()?, FxHashSet::default());
        for &[one, other] in found.pairs.iter().chain(found.changes.iter().map(|change| &change.ends)) {
            if !numbers.directory.with_ends([one, other])?.is_empty()
                || !numbers.directory.with_ends([other, one])?.is_empty()
            {
                linked.insert((one, other));
            }
        }
        let checked = overrides(&arena, &found.changes, &found.pairs, |one, other| linked.contains(&(one, other)));
        checked.map(drop).map_err(|error| self.explain(error))
    }

    /// For questions by label: refuses a scenario that holds anything else.
    pub(crate) fn check_labels(&self) -> Result<(), Error> {
        self.failures(&self.labels("")?).map(drop)
    }

    /// A decoder's `error`, with the field and the ids that it is about.
    pub(super) fn explain(&self, error: DecodeError) -> Error {
        self.what_if.explain(error, self.network.is_some())
    }

    /// Runs long parallel `work` on threads of its own, so that no batch waits behind it.
    pub(super) fn on_own_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        thread_pool(rayon::current_num_threads())?.install(work)
    }
}
