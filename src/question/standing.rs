//! A [`WhatIf`] that stands for many questions. Its labels are looked up once for each labeling, and kept as a [`Scenario`].

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use self_cell::self_cell;

use super::Context;
use super::lookup::LabelLookup;
use super::what_if::WhatIf;
use crate::error::Error;
use crate::graph::Kind;
use crate::label::{Label, LinkIndex, LinkLabel};
use crate::network::Labels;
use crate::nodes::Node;
use crate::scheme::{Differences, Failures, Scenario};

/// What a scenario's labels borrow.
enum Source {
    InMemory(Arc<Labels>, Differences<Node, LinkIndex>),
    /// Labels that were fetched from a labeling, or came with a request.
    Bytes(Option<Arc<Labels>>, Differences<Vec<u8>, Vec<u8>>),
}

impl Source {
    fn scenario(&self) -> Result<Scenario<'_>, Error> {
        let labels = match self {
            Self::InMemory(labels, numbers) => {
                let labeling = labels.in_memory()?;
                let link = |&link: &LinkIndex| {
                    labeling.link_label_of(link).ok_or_else(|| Kind::Link.unknown("it has no label"))
                };
                numbers.try_map(|&node| Ok(labeling.label_of(node)), link)?
            }
            Self::Bytes(_, bytes) => bytes.try_map(|bytes| Label::parse(bytes), |bytes| LinkLabel::parse(bytes))?,
        };
        Ok(Scenario::new(Failures::of(labels)))
    }

    fn labels(&self) -> Option<&Arc<Labels>> {
        match self {
            Self::InMemory(labels, _) => Some(labels),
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
}

pub(crate) struct Standing {
    /// It has no scenario of its own.
    pub what_if: WhatIf,
    /// By the name of the labeling, so that one which is built again frees the earlier. Each has the bytes of its labels.
    labelled: Mutex<BTreeMap<String, (Arc<Labelled>, usize)>>,
}

impl Standing {
    pub fn new(what_if: WhatIf) -> Arc<Self> {
        Arc::new(Self { what_if, labelled: Mutex::default() })
    }

    /// The memory that its labels and their preparation take.
    pub fn bytes(&self) -> usize {
        self.labelled.lock().values().map(|(labelled, bytes)| bytes + labelled.scenario().bytes()).sum()
    }

    /// Frees that memory. Later questions prepare it again.
    pub fn forget(&self) {
        self.labelled.lock().clear();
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
        let made = (Arc::new(Labelled::try_new(source, Source::scenario)?), bytes);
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
        const ITEM_BYTES: usize = 2 * size_of::<LinkLabel<'_>>();
        if let Some(labels) = stored.filter(|labels| labels.is_in_memory())
            && let Ok(numbers) = context.numbers()
        {
            let numbers = self.what_if.resolve_own(numbers, context.limits)?;
            let bytes = ITEM_BYTES * numbers.len();
            return Ok((Source::InMemory(labels.clone(), numbers), bytes));
        }
        let (lookup, total) = (context.labels(name)?, std::cell::Cell::new(0));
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
