//! Drops a builder's loops, and makes one link of each set of parallel ones.

use super::{GraphBuilder, Offset, Stated};
use crate::graph::{Attributes, Link};

const NONE: u32 = u32::MAX;

impl GraphBuilder<'_> {
    /// The distinct links in order, and their attributes.
    pub(super) fn merge_links(&mut self, directed: bool) -> (Vec<Link>, Attributes) {
        let all = std::mem::take(&mut self.links);
        let is_mixed = self.options.directed.is_none() && directed;
        let is_two_way = |stated: &Stated| is_mixed && !stated.one_way.unwrap_or(self.directed);
        // The ways in which a stated link counts, as `(from, to)`.
        let ways = |stated: &Stated| {
            let Link { from, to, .. } = stated.link;
            let first = if directed { (from, to) } else { (from.min(to), from.max(to)) };
            [first, (to, from)].into_iter().take(if from == to { 0 } else { 1 + usize::from(is_two_way(stated)) })
        };

        // A counting sort by the first end leaves only short runs to sort by the second.
        let mut starts = vec![0_u32; self.ids.len() + 2];
        all.iter().flat_map(ways).for_each(|(from, _)| starts[from as usize + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut sorted = vec![(0, 0); starts[starts.len() - 1] as usize];
        for (position, stated) in (0_u32..).zip(&all) {
            for (from, to) in ways(stated) {
                sorted[starts[from as usize + 1] as usize] = (to, position);
                starts[from as usize + 1] += 1;
            }
        }

        let (mut links, mut parallel) = (Vec::with_capacity(sorted.len()), Vec::new());
        let mut became = vec![[NONE; 2]; all.len()];
        for (from, run) in (0..).zip(starts.windows(2)) {
            let run = &mut sorted[run[0] as usize..run[1] as usize];
            run.sort_unstable();
            for same in run.chunk_by(|one, other| one.0 == other.0) {
                let (to, stated) = (same[0].0, || same.iter().map(|&(_, position)| &all[position as usize]));
                same.iter()
                    .for_each(|&(_, position)| became[position as usize][usize::from(from < to)] = links.len() as u32);
                parallel.extend(stated().skip(1).map(|stated| stated.at as Offset));
                links.push(Link {
                    from,
                    to,
                    weight: stated().map(|stated| stated.link.weight).fold(f64::INFINITY, f64::min),
                });
            }
        }
        let loops = all.iter().filter(|stated| stated.link.from == stated.link.to).map(|stated| stated.at as Offset);
        self.warn_of(&Vec::from_iter(loops), "a loop was dropped, though its node stays");
        self.warn_of(&parallel, "a parallel link was merged with its twin, at the least weight");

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
        (links, attributes)
    }
}
