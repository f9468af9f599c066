//! From the links that a file states to those of a graph: without loops, sorted by their ends, and each with an id.

use super::{GraphBuilder, Offset, Read, Stated};
use crate::error::Error;
use crate::graph::{Attributes, Link};
use crate::import::Parallel;
use crate::label::{BACK, LinkIds, LinkTable, Row};
use crate::nodes::{Ids, Node};

/// The attributes that hold a file's own ids of links, in any case.
const ID_ATTRIBUTES: [&str; 3] = ["id", "link_id", "line_id"];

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
                let Stated { link, number, .. } = all[position as usize];
                let is_reversed = link.from != from;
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
        for column in attributes.0.values_mut() {
            let mut second_ways = Vec::new();
            column.retain_mut(|(owner, value)| {
                let [one, other] = became[*owner as usize];
                second_ways.extend((one.max(other) != NONE).then(|| (one.max(other), value.clone())));
                *owner = one.min(other);
                *owner != NONE
            });
            column.append(&mut second_ways);
        }
        attributes.0.retain(|_, column| !column.is_empty());
        let place = |link: u32| {
            became.iter().position(|links| links.contains(&link)).map_or(0, |stated| all[stated].at as Offset)
        };
        let ids = self.link_ids(&attributes, &rows, directed, place)?;
        Ok((LinkTable::new(directed, ends, rows, ids), weights, attributes))
    }

    fn sorted(&self, all: &[Stated], directed: bool) -> Sorted {
        let is_mixed = self.options.directed.is_none() && directed;
        let is_two_way = |stated: &Stated| is_mixed && !stated.one_way.unwrap_or(self.directed);
        let ways_of = |stated: &Stated| {
            let Link { from, to, .. } = stated.link;
            let first = if directed { (from, to) } else { (from.min(to), from.max(to)) };
            [first, (to, from)].into_iter().take(if from == to { 0 } else { 1 + usize::from(is_two_way(stated)) })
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

    /// The ids in the attribute that the user names, or else in a usual one if it will do. `place` finds a link in the file.
    fn link_ids(
        &mut self,
        attributes: &Attributes,
        rows: &[Row],
        directed: bool,
        place: impl Fn(u32) -> Offset,
    ) -> Read<LinkIds> {
        let own_ids = |name: &str| {
            let mut values = vec![None; rows.len()];
            attributes.0[name].iter().for_each(|(link, value)| values[*link as usize] = Some(value));
            let mut ids = Ids::default();
            for (link, (value, row)) in (0..).zip(values.into_iter().zip(rows)) {
                let id = value.map(|value| value.text()).filter(|id| !id.is_empty());
                let id = id.ok_or_else(|| (link, format!("this link has no `{name}` to use as its id")))?;
                let id = if directed && row.is_reversed() { (id.into_owned() + BACK).into() } else { id };
                if ids.intern(&id) != link {
                    return Err((link, format!("two links have the {name} `{id}`, but ids must be unique")));
                }
            }
            Ok(LinkIds::Own(ids))
        };
        let (name, ids) = match self.options.link_id.as_deref() {
            Some(name) if attributes.column(name).is_none() => {
                let cause = format_args!("no link has the attribute `{name}`; {}", attributes.listing());
                return Err(Error::bad_graph(cause).in_field("link_id"));
            }
            Some(name) => {
                (name, own_ids(name).map_err(|(link, cause)| self.error(place(link), cause).in_field("link_id"))?)
            }
            None => {
                let usual = ID_ATTRIBUTES
                    .iter()
                    .flat_map(|usual| attributes.0.keys().filter(|name| name.eq_ignore_ascii_case(usual)));
                let Some(found) = usual.clone().find_map(|name| Some((name.as_str(), own_ids(name).ok()?))) else {
                    let warning =
                        |name| format!("not every link has its own `{name}`, so a link's id is its place in the file");
                    self.warnings.extend(usual.take(1).map(warning));
                    return Ok(LinkIds::Rows);
                };
                found
            }
        };
        self.note("link_id", name);
        Ok(ids)
    }
}
