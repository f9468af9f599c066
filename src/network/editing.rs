//! Edits a network that is in memory.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::{LabelPages, LabelingOptions, Labels, Network, thread_pool};
use crate::budget::Progress;
use crate::edit::{AttributeRoles, Edit, EditLimits, apply, follow};
use crate::error::Error;
use crate::graph::{Directory, EditableGraph, Graph, StoredGraph};
use crate::import::HOPS;
use crate::scheme::build::Job;

/// What a network keeps for its edits.
#[derive(Clone, Default)]
pub(super) struct Edits {
    pub roles: AttributeRoles,
    /// From the first edit on.
    graph: Option<EditableGraph>,
    /// What each labeling was built with, by name.
    pub options: BTreeMap<String, LabelingOptions>,
}

impl Edits {
    pub fn new(roles: AttributeRoles) -> Self {
        Self { roles, ..Self::default() }
    }

    pub fn note_built(&mut self, labelings: &[LabelingOptions]) {
        self.options.extend(labelings.iter().map(|options| (options.name.clone(), options.clone())));
    }
}

/// An edited graph, and all of it in one piece once a question has needed that.
struct EditedGraph(EditableGraph, OnceLock<Arc<Graph>>);

impl StoredGraph for EditedGraph {
    fn directory(&self) -> Arc<dyn Directory> {
        self.0.directory()
    }

    fn load(&self) -> Result<Arc<Graph>, Error> {
        Ok(self.1.get_or_init(|| self.0.whole()).clone())
    }
}

impl Network {
    /// Changes the graph for good, and writes those parts of each labeling again that the edit touches.
    ///
    /// Where that changes a labeling, its labels from before and after are [`MixedLabelings`](crate::DecodeError::MixedLabelings).
    ///
    /// ```
    /// use lacuna::question::{DistanceQuestion, Links};
    /// use lacuna::{Code, Edit, Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// network.edit(&Edit::new().add_link("express", "London", "Vienna", 1250.0))?;
    /// assert_eq!(network.ask(&DistanceQuestion::new("London", "Vienna"), &WhatIf::new())?.distance, Some(1250.0));
    ///
    /// let refusal = network.edit(&Edit::new().remove_links(Links::id("express")).remove_nodes("Atlantis")).unwrap_err();
    /// assert_eq!((refusal.code(), network.links()?.len()), (Code::UnknownNode, 31));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an id is unknown or taken, a weight is negative, a label would be too long, or the network was read from a bundle.
    /// Then nothing has changed.
    pub fn edit(&mut self, edit: &Edit) -> Result<(), Error> {
        self.edit_with_progress(edit, &Progress::default())
    }

    /// The same, where another thread can watch and cancel it.
    ///
    /// # Errors
    /// Also if it is cancelled.
    pub fn edit_with_progress(&mut self, edit: &Edit, progress: &Progress) -> Result<(), Error> {
        thread_pool(0)?.install(|| self.edit_with(edit, progress, |job| job))
    }

    /// The same on rayon's current pool. Tests `adjust` each labeling's job.
    pub(crate) fn edit_with(
        &mut self,
        edit: &Edit,
        progress: &Progress,
        adjust: impl Fn(Job<'_>) -> Job<'_>,
    ) -> Result<(), Error> {
        if edit.if_version.is_some() {
            return Err(Error::bad_argument("only a graph in a store has versions").in_field("if_version"));
        }
        let before = match &self.edits.graph {
            Some(graph) => graph.clone(),
            None => EditableGraph::new(self.whole_graph()?.clone(), Arc::default()),
        };
        let Edits { roles, options, .. } = &self.edits;
        let applied = apply(&before, roles, edit, EditLimits::local())?;
        let graph = Arc::new(EditedGraph(applied.after.clone(), OnceLock::new()));
        let edited = |(name, labels): &(String, Arc<Labels>)| {
            let job = adjust(Job::new(&applied.after.base, options[name].max_label_bytes, progress));
            let earlier = (&*labels.source as &dyn Any).downcast_ref();
            let labels = LabelPages::labels(earlier, graph.clone(), |write| {
                follow(&applied, roles, (&options[name], labels), job, write)
            })?;
            Ok((name.clone(), Arc::new(labels)))
        };
        self.labelings = self.labelings.iter().map(edited).collect::<Result<_, Error>>()?;
        (self.graph, self.directory, self.stored) = (OnceLock::new(), Ok(graph.directory()), Some(graph as _));
        if !applied.touched.keeps_nodes() {
            self.places.take();
        }
        self.weight_unit.take_if(|unit| unit == HOPS);
        (self.edits.graph, self.warnings) = (Some(applied.after), applied.warnings);
        Ok(())
    }
}
