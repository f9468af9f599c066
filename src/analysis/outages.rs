//! Tries many failures in turn, and measures the harm of each.
//!
//! The graph says only what can fail. Each trial is one question to the labels.

use std::collections::{BTreeSet, HashMap};

use crate::budget::Budget;
use crate::error::Error;
use crate::graph::Element;
use crate::label::{DecodeError, Labeling};
use crate::nodes::Node;
use crate::scheme::Failures;
use crate::scheme::connectivity::connectivity_within;
use crate::scheme::distance::distance_within;

/// Two lengths that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// The memory that a node and a link of a pair's route take while the trials run.
const ROUTE_NODE_STEPS: usize = 4;

/// What a trial adds to the harm of the standing failures. The first field weighs more than the second.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Harm {
    /// The nodes that are cut off, or the pairs that lose their last route.
    pub cut: u64,
    /// The length that the other pairs' routes gain together.
    pub added: f64,
}

/// What all trials share.
pub(crate) struct Study<'a> {
    pub labeling: &'a Labeling,
    /// What has failed in every trial, with nothing twice.
    pub standing: &'a [Element],
    /// The budget of each question, and that for the pairs' routes together.
    pub budget: &'a Budget<'a>,
}

type Measure<'a> = Box<dyn Fn(&[Element]) -> Result<Harm, DecodeError> + Sync + 'a>;

impl<'a> Study<'a> {
    fn budget(&self) -> Budget<'a> {
        self.budget.fresh()
    }

    fn failures(&self, trial: &[Element]) -> Failures<'a> {
        let label = |node| self.labeling.label_of(node);
        self.standing.iter().chain(trial).fold(Failures::new(), |failures, element| match *element {
            Element::Node(node) => failures.node(label(node)),
            Element::Link(one, other) => failures.link(label(one), label(other)),
        })
    }

    /// Harm as the nodes outside the largest component, from a connectivity labeling.
    pub fn by_nodes_cut_off(&'a self) -> Result<Measure<'a>, DecodeError> {
        let outside = |trial: &[Element]| {
            let found = connectivity_within(&self.budget(), &[self.labeling.label_of(0)], &self.failures(trial))?;
            let failed = self.standing.iter().chain(trial).filter(|element| matches!(element, Element::Node(_)));
            Ok::<_, DecodeError>((self.labeling.ids().len() - failed.count()) as u64 - found.largest)
        };
        let before = outside(&[])?;
        Ok(Box::new(move |trial| Ok(Harm { cut: outside(trial)?.saturating_sub(before), added: 0.0 })))
    }

    /// Harm to the routes of `pairs`, from a distance labeling in which `route` finds a shortest path.
    /// Only a failure on a pair's present route can harm it, so most trials need no question.
    pub fn by_added_distance(
        &'a self,
        pairs: &'a [[Node; 2]],
        route: impl Fn([&crate::Label<'_>; 2], &Failures<'_>) -> Result<Option<(f64, Vec<Node>)>, Error>,
    ) -> Result<Measure<'a>, Error> {
        let (mut lengths, mut users) = (Vec::new(), HashMap::<Element, Vec<usize>>::new());
        let room = self.budget();
        for (pair, ends) in pairs.iter().enumerate() {
            let ends = ends.map(|end| self.labeling.label_of(end));
            let (length, nodes) = route(ends.each_ref(), &self.failures(&[]))?.unwrap_or_default();
            room.spend(ROUTE_NODE_STEPS * nodes.len())?;
            let links = nodes.windows(2).map(|step| Element::link(step[0], step[1]));
            links
                .chain(nodes.iter().copied().map(Element::Node))
                .for_each(|used| users.entry(used).or_default().push(pair));
            lengths.push(length);
        }
        Ok(Box::new(move |trial| {
            let touched = BTreeSet::from_iter(trial.iter().filter_map(|element| users.get(element)).flatten().copied());
            let mut harm = Harm::default();
            for pair in
                touched.into_iter().filter(|&pair| !pairs[pair].iter().any(|&end| trial.contains(&Element::Node(end))))
            {
                let ends = pairs[pair].map(|end| self.labeling.label_of(end));
                match distance_within(&self.budget(), ends.each_ref(), &self.failures(trial), &[])? {
                    None => harm.cut += 1,
                    Some(length) if length > lengths[pair] * (1.0 + ROUNDING) => harm.added += length - lengths[pair],
                    Some(_) => {}
                }
            }
            Ok(harm)
        }))
    }
}
