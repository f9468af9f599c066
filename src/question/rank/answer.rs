//! From a ranking's fields to its outages, and from those back to ids.

use std::collections::{BTreeMap, BTreeSet};

use super::{By, Doubles, Outage, RankQuestion, RankReply, Singles};
use crate::analysis::detours::{DetourInputs, Detours};
use crate::analysis::harm::{Element, Harms, Measure, Topology};
use crate::analysis::ranking::{self, ElementKinds, FailureSet, Harm, HarmEvaluator, Outages, TopologyHarms};
use crate::analysis::surviving::Origin;
use crate::error::Error;
use crate::graph::{Attributes, Graph, Kind};
use crate::label::LinkIndex;
use crate::question::supply::all_sources;
use crate::question::what_if::added_link;
use crate::question::{Among, Context, Lookup, Question};

/// An outage in a reply takes the memory of about so many distances in a matrix.
const OUTAGE_CELLS: usize = 10;

/// A ranking needs little memory, so it may take so many times the steps of a decode: by default about a minute.
const STEPS_FACTOR: u64 = 128;

impl Question for RankQuestion {
    type Reply = RankReply;

    fn labeling(&self, _: bool) -> Option<&str> {
        (!self.pairs.is_empty()).then_some("distance")
    }

    fn answer(&self, context: &Context<'_>) -> Result<RankReply, Error> {
        context.on_own_threads(|| {
            let (by, surviving) = (self.measure()?, context.surviving()?);
            let sources = if by == By::Supply { all_sources(context, &self.sources)? } else { Vec::new() };
            let (topology, origins) = surviving.topology(sources.into_iter());
            Ranker { question: self, context, by, graph: surviving.graph, topology, origins }.answer()
        })
    }
}

impl RankQuestion {
    /// The measure of harm, if the other fields fit it.
    pub(crate) fn measure(&self) -> Result<By, Error> {
        let by = self.by.unwrap_or(if self.pairs.is_empty() { By::CutOff } else { By::Distance });
        let wrong = |field: &str, cause: &str| Err(Error::bad_argument(cause).in_field(field));
        match by {
            By::Distance if self.pairs.is_empty() => {
                wrong("pairs", "a ranking by distance needs the ends of one path or more")
            }
            _ if by != By::Distance && !self.pairs.is_empty() => {
                wrong("pairs", "only a ranking by distance takes these")
            }
            _ if by != By::Supply && !self.sources.is_empty() => {
                wrong("sources", "only a ranking by supply takes these")
            }
            _ => Ok(by),
        }
    }
}

struct Ranker<'a> {
    question: &'a RankQuestion,
    context: &'a Context<'a>,
    by: By,
    graph: &'a Graph,
    topology: Topology,
    origins: Vec<Origin>,
}

impl Ranker<'_> {
    fn answer(&self) -> Result<RankReply, Error> {
        let (names, groups): (Vec<String>, Vec<FailureSet>) = self.groups()?.into_iter().unzip();
        let (outages, limits) = (self.outages(&groups)?, self.context.limits);
        let (tried, most) = (outages.count(), limits.max_cells.div_ceil(OUTAGE_CELLS));
        if self.question.top.min(tried) > most {
            return Err(Error::too_large(format_args!("it may be {most}"), "max_cells").in_field("top"));
        }
        let ranking = self.with_evaluator(|evaluator| {
            let (steps, most) = (outages.steps(evaluator), STEPS_FACTOR.saturating_mul(limits.max_steps as u64));
            if steps > most {
                let cause = format_args!(
                    "these {tried} outages would take about {} times the work that a ranking may",
                    steps.div_ceil(most)
                );
                return Err(Error::over_budget(cause)
                    .with_limit("max_steps")
                    .with_hint("name fewer groups or pairs, or candidates in place of {doubles}"));
            }
            outages.rank(evaluator, self.question.top, self.context.budget.progress)
        })?;
        let outage = |(outage, harm)| match outage {
            ranking::OutageKey::Single(element) => self.outage(&FailureSet::from_iter([element]), harm),
            ranking::OutageKey::Double(pair) => self.outage(&FailureSet::from_iter(pair), harm),
            ranking::OutageKey::Group(group) => {
                Outage { group: Some(names[group].clone()), ..self.outage(&groups[group], harm) }
            }
        };
        Ok(RankReply { tried, harmful: ranking.harmful, worst: ranking.worst.into_iter().map(outage).collect() })
    }

    fn with_evaluator<T>(&self, work: impl FnOnce(&dyn HarmEvaluator) -> Result<T, Error>) -> Result<T, Error> {
        let Self { context, topology, origins, .. } = self;
        let measure = match self.by {
            By::CutOff => Measure::CutOff,
            By::Stranded => Measure::Stranded,
            By::Supply => Measure::Supply,
            By::Distance => {
                let (labels, numbers, budget) = (context.labels("distance")?, context.numbers()?, &context.budget);
                let stored = labels.stored.expect("a question that has a graph is asked by id");
                let (directory, failures) = (numbers.directory, context.failures(&labels)?);
                let pairs = self
                    .question
                    .pairs
                    .iter()
                    .map(|pair| numbers.pair(Among::Survivors, "pairs", pair.each_ref()))
                    .collect::<Result<Vec<_>, _>>()?;
                // Fitted to the times of a decode with one failure on Kdl and on New York.
                let question_steps = 1000 + stored.largest_label_bytes as u64 / 4;
                return work(&Detours::new(
                    DetourInputs { topology, origins, labels: stored, directory, failures, budget, question_steps },
                    &pairs,
                )?);
            }
        };
        work(&TopologyHarms(Harms::new(topology, measure, context.budget.progress)?, topology))
    }

    fn has_survived(&self, element: Element) -> bool {
        match element {
            Element::Node(node) => self.topology.is_live[node as usize],
            Element::Circuit(circuit) => self.topology.circuits[circuit as usize].ways.contains(&true),
        }
    }

    fn outages<'g>(&self, groups: &'g [FailureSet]) -> Result<Outages<'g>, Error> {
        let RankQuestion { singles, doubles, .. } = *self.question;
        let mut candidates = self.candidates()?;
        if candidates.len() == 1 {
            return Err(Error::bad_argument("candidates fail two at a time, so give two or more"));
        }
        if singles == Singles::None && doubles.is_none() && groups.is_empty() && candidates.is_empty() {
            return Err(Error::bad_argument("there is no outage to rank")
                .with_hint("give {singles}, {doubles}, groups, or two or more candidates"));
        }
        let most = self.context.limits.max_cells;
        if candidates.len() * candidates.len().saturating_sub(1) / 2 > most {
            return Err(Error::too_large(format_args!("the candidates may make {most} pairs"), "max_cells"));
        }
        candidates.retain(|&element| self.has_survived(element));
        let nodes = (0..self.topology.is_live.len() as u32).map(Element::Node);
        let elements = nodes.chain((0..self.origins.len() as u32).map(Element::Circuit));
        Ok(Outages {
            elements: elements.filter(|&element| self.has_survived(element)).collect(),
            singles: ElementKinds {
                nodes: matches!(singles, Singles::All | Singles::Nodes),
                circuits: matches!(singles, Singles::All | Singles::Links),
            },
            groups,
            doubles: ElementKinds {
                nodes: matches!(doubles, Some(Doubles::All | Doubles::Nodes)),
                circuits: matches!(doubles, Some(Doubles::All | Doubles::Links)),
            },
            candidates: candidates.into_iter().collect(),
        })
    }

    fn candidates(&self) -> Result<BTreeSet<Element>, Error> {
        let numbers = self.context.numbers()?;
        let links = numbers.links("candidate_links", &self.question.candidate_links)?;
        let nodes = numbers.nodes("candidate_nodes", &self.question.candidate_nodes)?.into_iter().map(Element::Node);
        let circuits = if links.is_empty() { Vec::new() } else { self.circuits_of_links() };
        Ok(nodes.chain(links.into_iter().map(|link| Element::Circuit(circuits[link as usize].0))).collect())
    }

    /// For each link, its circuit and which of the circuit's two ways it provides.
    fn circuits_of_links(&self) -> Vec<(u32, [bool; 2])> {
        let mut circuits = vec![(0, [false; 2]); self.graph.table.len()];
        for (circuit, origin) in (0..).zip(&self.origins) {
            let Origin::Links(links) = origin else { continue };
            links
                .iter()
                .flatten()
                .for_each(|&link| circuits[link as usize] = (circuit, links.map(|way| way == Some(link))));
        }
        circuits
    }

    /// Each group with its name.
    fn groups(&self) -> Result<Vec<(String, FailureSet)>, Error> {
        let mut groups = Vec::new();
        if let Some(attribute) = &self.question.node_groups {
            let owners = by_value(&self.graph.node_attributes, Kind::Node, attribute)?;
            groups.extend(
                owners.map(|(name, nodes)| (name, FailureSet { nodes: nodes.into_iter().collect(), ways: Vec::new() })),
            );
        }
        if let Some(attribute) = &self.question.link_groups {
            let circuits = self.circuits_of_links();
            for (name, links) in by_value(&self.graph.link_attributes, Kind::Link, attribute)? {
                let mut ways = BTreeMap::<u32, [bool; 2]>::new();
                for (circuit, own) in links.into_iter().map(|link| circuits[link as usize]) {
                    ways.entry(circuit)
                        .and_modify(|known| *known = [known[0] | own[0], known[1] | own[1]])
                        .or_insert(own);
                }
                groups.push((name, FailureSet { nodes: Vec::new(), ways: ways.into_iter().collect() }));
            }
        }
        Ok(groups)
    }

    fn outage(&self, group: &FailureSet, Harm { amount, added }: Harm) -> Outage {
        let (count, id) = (Some(amount as u64), |node| self.graph.ids.id(node).to_owned());
        let mut outage = match self.by {
            By::CutOff => Outage { cut_off: count, ..Outage::default() },
            By::Stranded => Outage { stranded: count, ..Outage::default() },
            By::Supply => Outage { lost_load: Some(self.graph.supply.load(amount)), ..Outage::default() },
            By::Distance => Outage { pairs_cut: count, added_distance: Some(added), ..Outage::default() },
        };
        outage.failed_nodes.extend(group.nodes.iter().copied().map(id));
        let mut circuits = group.ways.clone();
        circuits.sort_by_key(|&(circuit, _)| match self.origins[circuit as usize] {
            Origin::Links(links) => {
                (false, links.into_iter().flatten().map(|link| self.graph.table.rows[link as usize]).min())
            }
            Origin::Change(_) => (true, None),
        });
        for (circuit, ways) in circuits {
            outage.failed_links.push(self.topology.circuits[circuit as usize].ends.map(id));
            match self.origins[circuit as usize] {
                Origin::Change(position) => outage.link_ids.push(added_link(position)),
                Origin::Links(links) => {
                    let mut links: Vec<LinkIndex> =
                        links.into_iter().zip(ways).filter_map(|(link, fails)| link.filter(|_| fails)).collect();
                    links.dedup();
                    links.sort_by_key(|&link| self.graph.table.rows[link as usize]);
                    outage.link_ids.extend(links.into_iter().map(|link| self.graph.table.id(link).into_owned()));
                }
            }
        }
        outage
    }
}

/// Each value of `attribute`, or member of its lists, with the nodes or links that have it.
fn by_value(
    attributes: &Attributes,
    kind: Kind,
    attribute: &str,
) -> Result<impl Iterator<Item = (String, BTreeSet<u32>)>, Error> {
    let column = attributes.column(attribute).ok_or_else(|| {
        let cause = attributes.unknown(kind.name(), attribute);
        Error::bad_argument(cause).in_field(format_args!("{}_groups", kind.name()))
    })?;
    let mut owners = BTreeMap::<String, BTreeSet<u32>>::new();
    for (owner, value) in column {
        value
            .members()
            .iter()
            .for_each(|member| _ = owners.entry(member.text().into_owned()).or_default().insert(*owner));
    }
    Ok(owners.into_iter())
}
