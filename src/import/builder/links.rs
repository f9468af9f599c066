//! From the links that a file states to those of a graph: without loops, sorted by their ends, and each with an id.

use rustc_hash::FxHashMap;

use super::{GraphBuilder, Offset, Read, Stated};
use crate::graph::{Attributes, Link, Value};
use crate::import::Parallel;
use crate::label::{LinkTable, Row};
use crate::nodes::Node;

const NONE: u32 = u32::MAX;

/// One way in which a stated link counts: its second end, and its position among those stated.
type Way = (Node, u32);

/// The ways of all stated links, sorted. Those from node `k` stand from `starts[k]` to `starts[k + 1]`.
struct Sorted {
    starts: Vec<u32>,
    ways: Vec<Way>,
}

impl Sorted {
    /// Each first end, with its ways to one second end.
    fn runs(&self) -> impl Iterator<Item = (Node, &[Way])> {
        (0..).zip(self.starts.windows(2)).flat_map(|(from, range)| {
            self.ways[range[0] as usize..range[1] as usize]
                .chunk_by(|one, other| one.0 == other.0)
                .map(move |run| (from, run))
        })
    }
}

impl GraphBuilder<'_> {
    /// The table of links, with their weights and attributes.
    pub(super) fn finish_links(&mut self, directed: bool) -> Read<(LinkTable, Vec<f64>, Attributes)> {
        let all = std::mem::take(&mut self.links);
        let loops = all.iter().filter(|stated| stated.link.from == stated.link.to).map(|stated| stated.at as Offset);
        self.warn_of(&Vec::from_iter(loops), "a loop was dropped, though its node stays");
        let sorted = self.sorted(&all, directed);
        let merges = !directed && self.merges_opposite_rows(&all, &sorted);

        let count = sorted.ways.len();
        let (mut ends, mut rows, mut weights) =
            (Vec::with_capacity(count), Vec::with_capacity(count), Vec::with_capacity(count));
        // For each stated link, the links that it became: as it stands, and reversed.
        let mut became = vec![[NONE; 2]; all.len()];
        let mut unmatched = [(); 2].map(|()| std::collections::VecDeque::new());
        for (from, run) in sorted.runs() {
            unmatched.iter_mut().for_each(|links| links.clear());
            for &(to, position) in run {
                let Stated { mut link, number, .. } = all[position as usize];
                let is_reversed = link.from != from;
                match self.back_weights.get(&position) {
                    Some(&back) if !directed => link.weight = link.weight.min(back),
                    Some(&back) if is_reversed => link.weight = back,
                    _ => {}
                }
                if let Some(opposite) = unmatched[usize::from(!is_reversed)].pop_front() {
                    weights[opposite] = link.weight.min(weights[opposite]);
                    continue;
                }
                unmatched[usize::from(is_reversed)].extend(merges.then_some(ends.len()));
                became[position as usize][usize::from(is_reversed)] = ends.len() as u32;
                ends.push([from, to]);
                rows.push(Row::new(number, is_reversed));
                weights.push(link.weight);
            }
        }
        drop(sorted);

        let mut attributes = std::mem::take(&mut self.link_attributes);
        for (name, column) in &mut attributes.0 {
            let mut second_ways = Vec::new();
            column.retain_mut(|(owner, value)| {
                let [one, other] = became[*owner as usize];
                second_ways.extend((one.max(other) != NONE).then(|| (one.max(other), value.clone())));
                *owner = one.min(other);
                *owner != NONE
            });
            column.append(&mut second_ways);
            if !self.back_weights.is_empty() && self.is_weight(name) {
                column.iter_mut().for_each(|(link, value)| *value = Value::Number(weights[*link as usize]));
            }
        }
        attributes.0.retain(|_, column| !column.is_empty());
        let place = |link: u32| {
            became.iter().position(|links| links.contains(&link)).map_or(0, |stated| all[stated].at as Offset)
        };
        let ids = self.link_ids(&attributes, &rows, directed, place)?;
        Ok((LinkTable::new(directed, ends, rows, ids), weights, attributes))
    }

    fn sorted(&self, all: &[Stated], directed: bool) -> Sorted {
        let is_mixed = directed && (self.options.directed.is_none() || self.states_each_way);
        let is_two_way = |stated: &Stated| is_mixed && !stated.one_way.unwrap_or(self.directed);
        let ways_of = |stated: &Stated| {
            let Link { from, to, .. } = stated.link;
            let first = if directed { (from, to) } else { (from.min(to), from.max(to)) };
            [first, (to, from)].into_iter().take(if from == to || stated.is_left_out {
                0
            } else {
                1 + usize::from(is_two_way(stated))
            })
        };

        // A counting sort by the first end leaves only short runs to sort by the second.
        let mut starts = vec![0_u32; self.ids.len() + 2];
        all.iter().flat_map(ways_of).for_each(|(from, _)| starts[from as usize + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut ways = vec![(0, 0); starts[starts.len() - 1] as usize];
        for (position, stated) in (0_u32..).zip(all) {
            for (from, to) in ways_of(stated) {
                ways[starts[from as usize + 1] as usize] = (to, position);
                starts[from as usize + 1] += 1;
            }
        }
        starts.windows(2).for_each(|range| ways[range[0] as usize..range[1] as usize].sort_unstable());
        Sorted { starts, ways }
    }

    /// Whether two rows with opposite ends are one link of this undirected graph.
    fn merges_opposite_rows(&mut self, all: &[Stated], sorted: &Sorted) -> bool {
        if let Some(said) = self.options.parallel {
            return said == Parallel::Merge;
        }
        if self.states_each_way {
            return true;
        }
        let forward = |from, run: &[Way]| run.iter().filter(|way| all[way.1 as usize].link.from == from).count();
        let is_doubled =
            !sorted.ways.is_empty() && sorted.runs().all(|(from, run)| 2 * forward(from, run) == run.len());
        if is_doubled {
            let warning = "every link is listed once each way, so each two rows were read as one link; \
                           `parallel=keep` reads them as parallel links";
            self.warnings.push(warning.to_owned());
        }
        is_doubled
    }

    /// Makes two opposite two-way links one-way each, since they are the two directions of one street. With
    /// `all_or_none`, only if every two-way link has such a twin. Says whether there were any.
    pub fn split_opposite_rows(&mut self, all_or_none: bool) -> bool {
        let (mut waiting, mut twins) = (FxHashMap::<[Node; 2], Vec<usize>>::default(), Vec::new());
        for (position, Stated { link, one_way, .. }) in self.links.iter().enumerate() {
            if *one_way != Some(true) && link.from != link.to {
                match waiting.get_mut(&[link.to, link.from]).and_then(Vec::pop) {
                    Some(twin) => twins.extend([twin, position]),
                    None => waiting.entry([link.from, link.to]).or_default().push(position),
                }
            }
        }
        if all_or_none && waiting.values().any(|alone| !alone.is_empty()) {
            return false;
        }
        twins.iter().for_each(|&position| self.links[position].one_way = Some(true));
        !twins.is_empty()
    }
}
