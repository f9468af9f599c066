//! The harm that outages do to the shortest paths of some pairs of nodes.
//!
//! Only an outage on a pair's present path can harm it, so most outages need no question to the distance labels.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::harm::{Element, Topology};
use super::ranking::{ElementKinds, FailureSet, Harm, HarmEvaluator, Members, PairVisitor};
use super::surviving::Origin;
use crate::budget::{Budget, Phase};
use crate::error::Error;
use crate::label::Labeling;
use crate::nodes::Node;
use crate::scheme::distance::distance_within;
use crate::scheme::{Failures, LinkChange};

/// Two lengths that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// The memory that a node and a circuit of a pair's path take while the outages are measured.
const PATH_NODE_STEPS: usize = 4;

/// The length and the nodes of a shortest path between two nodes, after some failures.
pub(crate) type FindPath<'a> = &'a (dyn Fn([Node; 2], &Failures<'_>) -> Result<Option<(f64, Vec<Node>)>, Error> + Sync);

/// The network, the labels and the limits that [`Detours`] works with.
pub(crate) struct DetourInputs<'a> {
    pub topology: &'a Topology,
    pub origins: &'a [Origin],
    pub labeling: &'a Labeling,
    /// The question's own failures, to which each outage is added.
    pub failures: Failures<'a>,
    pub find_path: FindPath<'a>,
    /// Each decode gets a fresh budget of this size, and the pairs' stored paths share another.
    pub budget: &'a Budget<'a>,
    /// An estimate of the steps of one decode.
    pub question_steps: u64,
}

pub(crate) struct Detours<'a> {
    inputs: DetourInputs<'a>,
    /// Each with the length of its path, if it has one.
    pairs: Vec<([Node; 2], f64)>,
    /// The positions of the pairs whose paths an element may be on.
    users: FxHashMap<Element, Vec<usize>>,
    /// The positions of the circuits, sorted by their ends.
    by_ends: Vec<u32>,
}

impl<'a> Detours<'a> {
    pub fn new(inputs: DetourInputs<'a>, pairs: &[[Node; 2]]) -> Result<Self, Error> {
        let (circuits, path_budget) = (&inputs.topology.circuits, inputs.budget.fresh());
        let mut by_ends = Vec::from_iter(0..circuits.len() as u32);
        by_ends.sort_by_key(|&circuit| circuits[circuit as usize].ends);
        let mut detours = Self { inputs, pairs: Vec::new(), users: FxHashMap::default(), by_ends };
        for (position, &ends) in pairs.iter().enumerate() {
            let (length, path) = (detours.inputs.find_path)(ends, &detours.inputs.failures)?.unwrap_or_default();
            path_budget.spend(PATH_NODE_STEPS * path.len())?;
            detours
                .elements_on(&path)
                .into_iter()
                .for_each(|element| detours.users.entry(element).or_default().push(position));
            detours.pairs.push((ends, length));
        }
        Ok(detours)
    }

    /// The nodes of `path`, and all circuits that are left between one of them and the next.
    fn elements_on(&self, path: &[Node]) -> Vec<Element> {
        let circuit = |position: &u32| self.inputs.topology.circuits[*position as usize];
        let between = |step: &[Node]| {
            let ends = [step[0].min(step[1]), step[0].max(step[1])];
            let first = self.by_ends.partition_point(|other| circuit(other).ends < ends);
            self.by_ends[first..].iter().take_while(move |other| circuit(other).ends == ends)
        };
        let circuits = path.windows(2).flat_map(between).filter(|position| circuit(position).ways.contains(&true));
        path.iter().copied().map(Element::Node).chain(circuits.copied().map(Element::Circuit)).collect()
    }

    /// The question's own failures, and those of `group`.
    fn failures(&self, group: &FailureSet) -> Failures<'a> {
        let DetourInputs { labeling, topology, origins, .. } = self.inputs;
        let mut failures =
            group.nodes.iter().map(|&node| labeling.label_of(node)).fold(self.inputs.failures.clone(), Failures::node);
        for (circuit, way) in group
            .ways
            .iter()
            .flat_map(|&(circuit, ways)| (0..2).filter(move |&way| ways[way]).map(move |way| (circuit as usize, way)))
        {
            let [from, to] = [way, 1 - way].map(|end| labeling.label_of(topology.circuits[circuit].ends[end]));
            failures = match origins[circuit] {
                Origin::Links(links) => links[way]
                    .and_then(|link| labeling.link_label_of(link))
                    .into_iter()
                    .fold(failures, Failures::single_link),
                Origin::Change(_) if topology.circuits[circuit].ways[way] => {
                    failures.change(LinkChange::new(from, to, None).one_way())
                }
                Origin::Change(_) => failures,
            };
        }
        failures
    }

    /// The pairs whose paths `group` may be on, but not at an end.
    fn touched(&self, group: &FailureSet) -> impl Iterator<Item = ([Node; 2], f64)> {
        let elements =
            group.nodes.iter().copied().map(Element::Node).chain(group.ways.iter().map(|way| Element::Circuit(way.0)));
        let touched = BTreeSet::from_iter(elements.filter_map(|element| self.users.get(&element)).flatten().copied());
        touched
            .into_iter()
            .map(|pair| self.pairs[pair])
            .filter(|(ends, _)| !ends.iter().any(|end| group.nodes.contains(end)))
    }

    /// How many times a member is on a path.
    fn uses(&self, members: Members<'_>) -> u64 {
        self.firsts(members).iter().map(|first| self.users[first].len() as u64).sum()
    }

    /// The members that are on some path, sorted.
    fn firsts(&self, members: Members<'_>) -> Vec<Element> {
        let mut firsts = Vec::from_iter(self.users.keys().copied().filter(|&element| is_among(element, members)));
        firsts.sort_unstable();
        firsts
    }
}

fn is_among(element: Element, members: Members<'_>) -> bool {
    match members {
        Members::All(kinds) => kinds.has(element),
        Members::These(members) => members.binary_search(&element).is_ok(),
    }
}

impl HarmEvaluator for Detours<'_> {
    fn single(&self, element: Element) -> Result<Harm, Error> {
        if self.users.contains_key(&element) {
            self.group(&FailureSet::from_iter([element]))
        } else {
            Ok(Harm::default())
        }
    }

    fn group(&self, group: &FailureSet) -> Result<Harm, Error> {
        let (mut harm, mut failures) = (Harm::default(), None);
        for (ends, before) in self.touched(group) {
            let (ends, failures) = (
                ends.map(|end| self.inputs.labeling.label_of(end)),
                failures.get_or_insert_with(|| self.failures(group)),
            );
            match distance_within(&self.inputs.budget.fresh(), ends.each_ref(), failures, &[])? {
                None => harm.amount += 1,
                Some(length) if length > before * (1.0 + ROUNDING) => harm.added += length - before,
                Some(_) => {}
            }
        }
        Ok(harm)
    }

    /// Two outages do more harm together than apart only if one is on a pair's path, and the other on the way round it.
    fn doubles(&self, members: Members<'_>, visit: PairVisitor<'_>) -> Result<(), Error> {
        let (firsts, progress) = (self.firsts(members), self.inputs.budget.progress);
        let on_detours = |&first: &Element| {
            let (group, mut pairs) = (FailureSet::from_iter([first]), BTreeSet::new());
            for (ends, _) in self.touched(&group) {
                let (_, path) = (self.inputs.find_path)(ends, &self.failures(&group))?.unwrap_or_default();
                let seconds =
                    self.elements_on(&path).into_iter().filter(|&second| second != first && is_among(second, members));
                pairs.extend(seconds.map(|second| [first.min(second), first.max(second)]));
            }
            Ok(pairs)
        };
        let pairs = BTreeSet::from_iter(
            firsts.par_iter().map(on_detours).collect::<Result<Vec<_>, Error>>()?.into_iter().flatten(),
        );
        let singles = firsts
            .par_iter()
            .map(|&first| Ok((first, self.single(first)?)))
            .collect::<Result<FxHashMap<_, _>, Error>>()?;
        progress.begin(Phase::Ranking, pairs.len());
        pairs.into_par_iter().try_for_each(|pair| {
            let [one, other] = pair.map(|member| singles.get(&member).copied().unwrap_or_default());
            let (apart, together) = (one + other, self.group(&FailureSet::from_iter(pair))?);
            let noise = ROUNDING
                * self.touched(&FailureSet::from_iter(pair)).map(|(_, length)| length + together.added).sum::<f64>();
            if together > (Harm { added: apart.added + noise, ..apart }) {
                visit(pair, together);
            }
            Ok(progress.advance(1)?)
        })
    }

    fn singles_steps(&self, kinds: ElementKinds) -> u64 {
        self.uses(Members::All(kinds)).saturating_mul(self.inputs.question_steps)
    }

    /// Most groups are on no path, so this is an estimate for the mean one.
    fn group_steps(&self) -> u64 {
        let (used, all) = (self.users.values().map(Vec::len).sum::<usize>(), self.inputs.topology.circuits.len());
        self.inputs.question_steps.saturating_mul(used as u64) / all.max(1) as u64
    }

    /// A way round is taken to be as long as the mean path.
    fn doubles_steps(&self, members: Members<'_>) -> u64 {
        let uses = self.uses(members);
        uses.saturating_mul(1 + uses / self.pairs.len().max(1) as u64).saturating_mul(self.inputs.question_steps)
    }
}
