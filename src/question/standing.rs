//! A [`WhatIf`] that stands for many questions. Its labels are looked up once for each labeling, and kept as a [`Scenario`].

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use self_cell::self_cell;

use super::Context;
use super::lookup::{Among, LabelLookup, Lookup};
use super::what_if::WhatIf;
use crate::error::Error;
use crate::graph::{Directory, Places};
use crate::label::{Label, LinkIndex, LinkLabel, Loaded, PagedLabel};
use crate::network::Labels;
use crate::nodes::Node;
use crate::scheme::{Differences, Failures, Scenario};

const ITEM_BYTES: usize = 2 * size_of::<LinkLabel<'_>>();

/// What a scenario's labels borrow.
enum Source {
    /// With the page of each node that it names, unless the labeling is in memory.
    Stored(Arc<Labels>, Differences<Node, LinkIndex>, FxHashMap<Node, PagedLabel>),
    /// Labels that came with a request, or from a labeling without a directory.
    Bytes(Option<Arc<Labels>>, Differences<Vec<u8>, Vec<u8>>),
}

impl Source {
    /// Reads the pages of what has these `numbers`, and gives their bytes.
    fn stored(
        labels: &Arc<Labels>,
        lookup: &LabelLookup<'_>,
        directory: &dyn Directory,
        numbers: Differences<Node, LinkIndex>,
    ) -> Result<(Self, usize), Error> {
        let pages = RefCell::new(FxHashMap::default());
        let hold = |&node: &Node| {
            // The lookup bounds the pages.
            lookup.node_label(labels, node)?;
            if let Loaded::Paged(paged, _) = labels.source.label(node)? {
                pages.borrow_mut().insert(node, paged);
            }
            Ok::<_, Error>(())
        };
        numbers.try_map(hold, |&link| directory.link(link)?.0.iter().try_for_each(hold))?;
        let pages = pages.into_inner();
        let sizes = FxHashMap::from_iter(pages.values().map(|paged| (Arc::as_ptr(&paged.page), paged.page.bytes())));
        let bytes = ITEM_BYTES * numbers.len() + sizes.values().sum::<usize>();
        Ok((Self::Stored(labels.clone(), numbers, pages), bytes))
    }

    fn scenario(&self, context: &Context<'_>) -> Result<Scenario<'_>, Error> {
        let labels = match self {
            Self::Stored(labels, numbers, pages) => {
                let label = |node| match pages.get(&node) {
                    Some(paged) => Ok(labels.source.edition().label(&paged.page, paged.slot)),
                    None => match labels.source.label(node)? {
                        Loaded::InMemory(label) => Ok(label),
                        Loaded::Paged(..) => unreachable!("the page of each node is held"),
                    },
                };
                let directory = context.numbers()?.directory;
                numbers.try_map(|&node| label(node), |&link| labels.link_label(directory, link, label))?
            }
            Self::Bytes(_, bytes) => bytes.try_map(|bytes| Label::parse(bytes), |bytes| LinkLabel::parse(bytes))?,
        };
        Ok(Scenario::new(Failures::of(labels)))
    }

    fn labels(&self) -> Option<&Arc<Labels>> {
        match self {
            Self::Stored(labels, ..) => Some(labels),
            Self::Bytes(labels, _) => labels.as_ref(),
        }
    }
}

self_cell! {
    /// A scenario in one labeling.
    pub(super) struct Labelled {
        owner: Source,
        #[covariant]
        dependent: Scenario,
    }
}

impl Labelled {
    pub fn scenario(&self) -> &Scenario<'_> {
        self.borrow_dependent()
    }

    /// What it names, if it was looked up by id.
    pub fn numbers(&self) -> Option<&Differences<Node, LinkIndex>> {
        if let Source::Stored(_, numbers, _) = self.borrow_owner() { Some(numbers) } else { None }
    }
}

pub(crate) struct Standing {
    /// It has no scenario of its own.
    pub what_if: WhatIf,
    /// By the name of the labeling, so that one which is built again frees the earlier. Each has the bytes of its labels.
    labelled: Mutex<BTreeMap<String, (Arc<Labelled>, usize)>>,
    /// Its failed nodes, once a place has needed them. They hold for as long as the graph has these places.
    failed: Mutex<(Weak<Places>, Arc<FxHashSet<Node>>)>,
}

impl Standing {
    pub fn new(what_if: WhatIf) -> Arc<Self> {
        Arc::new(Self { what_if, labelled: Mutex::default(), failed: Mutex::default() })
    }

    /// The memory that its labels and their preparation take.
    pub fn bytes(&self) -> usize {
        self.labelled.lock().values().map(|(labelled, bytes)| bytes + labelled.scenario().bytes()).sum()
    }

    /// Frees that memory. Later questions prepare it again.
    pub fn forget(&self) {
        self.labelled.lock().clear();
        *self.failed.lock() = Default::default();
    }

    /// Its failed nodes, in the graph of `context`.
    pub(super) fn failed_nodes(&self, context: &Context<'_>) -> Result<Arc<FxHashSet<Node>>, Error> {
        let (places, (known, nodes)) = (Arc::downgrade(context.places()?), self.failed.lock().clone());
        if known.ptr_eq(&places) {
            return Ok(nodes);
        }
        let found = context.numbers()?.nodes_among(
            Among::All(self.what_if.max_snap()),
            "failed_nodes",
            &self.what_if.failed_nodes,
        );
        let nodes = Arc::new(FxHashSet::from_iter(found.map_err(WhatIf::in_scenario)?));
        *self.failed.lock() = (places, nodes.clone());
        Ok(nodes)
    }

    /// It in the labeling of `labels`. If that is not stored, it holds labels and no ids.
    pub(super) fn labelled(&self, context: &Context<'_>, labels: &LabelLookup<'_>) -> Result<Arc<Labelled>, Error> {
        let name = labels.stored.map_or("", |_| labels.name);
        let is_current = |(labelled, _): &&(Arc<Labelled>, usize)| {
            labelled.borrow_owner().labels().map(Arc::as_ptr) == labels.stored.map(Arc::as_ptr)
        };
        if let Some((labelled, _)) = self.labelled.lock().get(name).filter(is_current) {
            return Ok(labelled.clone());
        }
        // This may wait for pages, so it holds no lock.
        let (source, bytes) = self.source(context, labels).map_err(WhatIf::in_scenario)?;
        let made = (Arc::new(Labelled::try_new(source, |source| source.scenario(context))?), bytes);
        let mut all = self.labelled.lock();
        let kept = all.get(name).filter(is_current).cloned().unwrap_or(made);
        all.insert(name.to_owned(), kept.clone());
        Ok(kept.0)
    }

    fn source(
        &self,
        context: &Context<'_>,
        &LabelLookup { name, stored, .. }: &LabelLookup<'_>,
    ) -> Result<(Source, usize), Error> {
        let (lookup, total) = (context.labels(name)?, Cell::new(0));
        if let (Some(labels), Ok(numbers)) = (stored, context.numbers()) {
            return Source::stored(
                labels,
                &lookup,
                numbers.directory,
                self.what_if.resolve_own(numbers, context.limits)?,
            );
        }
        let counted = |bytes: Vec<u8>| {
            total.update(|total| total + ITEM_BYTES + bytes.len());
            Ok::<_, Error>(bytes)
        };
        let labels = self.what_if.resolve_own(&lookup, context.limits)?;
        let bytes = labels.try_map(|label| counted(label.to_bytes()), |link| counted(link.to_bytes()))?;
        Ok((Source::Bytes(stored.cloned(), bytes), total.get()))
    }
}

impl PartialEq for Standing {
    fn eq(&self, other: &Self) -> bool {
        self.what_if == other.what_if
    }
}

impl fmt::Debug for Standing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.what_if.fmt(formatter)
    }
}
