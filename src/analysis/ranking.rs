//! Finds the worst of many outages, by any measure of harm.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Add;

use parking_lot::Mutex;
use rayon::prelude::*;

use super::harm::{Element, Harms, Topology};
use crate::budget::{Phase, Progress};
use crate::error::Error;
use crate::nodes::Node;

/// The steps for each node and circuit of a pass over the whole topology, as measured.
const PASS_STEPS: u64 = 8;

/// Most single outages are judged in less time than it takes threads to count one.
const SINGLES_PER_REPORT: usize = 64;

/// What an outage adds to the harm of the question's own failures. Harms compare by `amount`, and then by `added`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Harm {
    /// Nodes, units of load, or pairs that lose their last path.
    pub amount: i64,
    /// The length that the other pairs' paths gain together.
    pub added: f64,
}

impl Add for Harm {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { amount: self.amount + other.amount, added: self.added + other.added }
    }
}

/// Nodes that fail together, and circuits, each with those of its two ways that fail.
#[derive(Clone, Debug, Default)]
pub(crate) struct FailureSet {
    pub nodes: Vec<Node>,
    pub ways: Vec<(u32, [bool; 2])>,
}

impl FromIterator<Element> for FailureSet {
    fn from_iter<I: IntoIterator<Item = Element>>(elements: I) -> Self {
        let mut group = Self::default();
        for element in elements {
            match element {
                Element::Node(node) => group.nodes.push(node),
                Element::Circuit(circuit) => group.ways.push((circuit, [true; 2])),
            }
        }
        group
    }
}

/// Nodes, circuits, both or neither.
#[derive(Clone, Copy)]
pub(crate) struct ElementKinds {
    pub nodes: bool,
    pub circuits: bool,
}

impl ElementKinds {
    pub fn has(self, element: Element) -> bool {
        if let Element::Node(_) = element { self.nodes } else { self.circuits }
    }
}

/// The elements of which every two fail together.
#[derive(Clone, Copy)]
pub(crate) enum Members<'a> {
    All(ElementKinds),
    /// Sorted, and each once.
    These(&'a [Element]),
}

/// Takes a sorted pair with its harm.
pub(crate) type PairVisitor<'a> = &'a (dyn Fn([Element; 2], Harm) + Sync);

/// One way to measure harm.
pub(crate) trait HarmEvaluator: Sync {
    fn single(&self, element: Element) -> Result<Harm, Error>;

    fn group(&self, group: &FailureSet) -> Result<Harm, Error>;

    /// Visits each pair of `members` that does harm, and more than its two members' harms together.
    fn doubles(&self, members: Members<'_>, visit: PairVisitor<'_>) -> Result<(), Error>;

    /// An estimate of the steps that [`Self::single`] takes for all elements of these `kinds`.
    fn singles_steps(&self, _kinds: ElementKinds) -> u64 {
        0
    }

    /// An estimate of the steps that one [`Self::group`] takes.
    fn group_steps(&self) -> u64;

    /// An estimate of the steps that [`Self::doubles`] takes.
    fn doubles_steps(&self, members: Members<'_>) -> u64;
}

/// The harms that are found in the topology alone.
pub(crate) struct TopologyHarms<'a>(pub Harms<'a>, pub &'a Topology);

impl HarmEvaluator for TopologyHarms<'_> {
    fn single(&self, element: Element) -> Result<Harm, Error> {
        Ok(Harm { amount: self.0.single(element), added: 0.0 })
    }

    fn group(&self, group: &FailureSet) -> Result<Harm, Error> {
        Ok(Harm { amount: self.0.of(&group.nodes, &group.ways), added: 0.0 })
    }

    fn doubles(&self, members: Members<'_>, visit: PairVisitor<'_>) -> Result<(), Error> {
        let visit = |pair, amount| visit(pair, Harm { amount, added: 0.0 });
        Ok(match members {
            Members::All(ElementKinds { nodes, circuits }) => self.0.doubles(nodes, circuits, &visit),
            Members::These(members) => self.0.doubles_among(members, &visit),
        }?)
    }

    fn group_steps(&self) -> u64 {
        PASS_STEPS * (self.1.is_live.len() + self.1.circuits.len()) as u64
    }

    fn doubles_steps(&self, members: Members<'_>) -> u64 {
        match members {
            Members::All(ElementKinds { nodes, circuits }) => self.0.doubles_steps(nodes, circuits),
            Members::These(members) => (members.len() as u64).saturating_mul(self.0.pass_steps()),
        }
    }
}

/// One outage of a ranking. Of two that do equal harm, the lesser comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum OutageKey {
    Single(Element),
    /// Its position among the groups.
    Group(usize),
    Double([Element; 2]),
}

/// The outages that a ranking covers.
pub(crate) struct Outages<'a> {
    /// All that have not failed already, sorted.
    pub elements: Vec<Element>,
    pub singles: ElementKinds,
    pub groups: &'a [FailureSet],
    pub doubles: ElementKinds,
    /// Sorted, and each once.
    pub candidates: Vec<Element>,
}

/// The worst outages, from the worst down, and how many did any harm.
pub(crate) struct Ranking {
    pub worst: Vec<(OutageKey, Harm)>,
    pub harmful: usize,
}

impl Outages<'_> {
    /// How many there are, whether or not each has to be evaluated.
    pub fn count(&self) -> usize {
        let among =
            |elements: &[Element], kinds: ElementKinds| elements.iter().filter(|&&element| kinds.has(element)).count();
        let pairs = |count: usize| count * count.saturating_sub(1) / 2;
        let doubles = pairs(among(&self.elements, self.doubles)) + pairs(self.candidates.len());
        among(&self.elements, self.singles) + self.groups.len() + doubles - pairs(among(&self.candidates, self.doubles))
    }

    fn members(&self) -> impl Iterator<Item = Members<'_>> {
        let all = (self.doubles.nodes || self.doubles.circuits).then_some(Members::All(self.doubles));
        all.into_iter().chain((self.candidates.len() > 1).then_some(Members::These(&self.candidates)))
    }

    /// An estimate of the steps that they all take.
    pub fn steps(&self, evaluator: &dyn HarmEvaluator) -> u64 {
        let groups = evaluator.group_steps().saturating_mul(self.groups.len() as u64);
        self.members()
            .map(|members| evaluator.doubles_steps(members))
            .chain([evaluator.singles_steps(self.singles)])
            .fold(groups, u64::saturating_add)
    }

    /// The `top` worst. It runs on rayon's current pool, and keeps no more than those in memory.
    pub fn rank(&self, evaluator: &dyn HarmEvaluator, top: usize, progress: &Progress) -> Result<Ranking, Error> {
        let found = Mutex::new((BinaryHeap::new(), 0));
        let offer = |outage, harm| {
            if harm > Harm::default() {
                let (worst, harmful) = &mut *found.lock();
                *harmful += 1;
                worst.push(Ranked(outage, harm));
                (worst.len() > top).then(|| worst.pop());
            }
        };
        progress.begin(Phase::Ranking, self.elements.len().div_ceil(SINGLES_PER_REPORT) + self.groups.len());
        self.elements.par_iter().enumerate().try_for_each(|(position, &element)| {
            if self.singles.has(element) {
                offer(OutageKey::Single(element), evaluator.single(element)?);
            }
            if position % SINGLES_PER_REPORT == 0 {
                progress.advance(1)?;
            }
            Ok::<_, Error>(())
        })?;
        self.groups.par_iter().enumerate().try_for_each(|(position, group)| {
            offer(OutageKey::Group(position), evaluator.group(group)?);
            Ok::<_, Error>(progress.advance(1)?)
        })?;
        for members in self.members() {
            let is_new = |pair: [Element; 2]| {
                matches!(members, Members::All(_)) || !pair.into_iter().all(|member| self.doubles.has(member))
            };
            evaluator.doubles(members, &|pair, harm| {
                if is_new(pair) {
                    offer(OutageKey::Double(pair), harm);
                }
            })?;
        }
        let (worst, harmful) = found.into_inner();
        Ok(Ranking {
            worst: worst.into_sorted_vec().into_iter().map(|Ranked(outage, harm)| (outage, harm)).collect(),
            harmful,
        })
    }
}

/// Orders outages from the worst down, so that a heap pops the least harmful.
struct Ranked(OutageKey, Harm);

impl Ord for Ranked {
    fn cmp(&self, other: &Self) -> Ordering {
        other.1.amount.cmp(&self.1.amount).then(other.1.added.total_cmp(&self.1.added)).then(self.0.cmp(&other.0))
    }
}

impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked {}
