//! The data that a formula depends on, for a graph or for the subgraph that some labels hold.

use super::link::LinkFacts;
use super::paths::{Direction, Length, Measure, Metric, Spacing};
use crate::nodes::{Bfs, Node};

/// Each node's neighbours in rising order, with the kinds of link to them.
pub(crate) struct LinksWithKinds {
    starts: Vec<usize>,
    all: Vec<(Node, LinkFacts)>,
}

impl LinksWithKinds {
    /// Takes a row for each node, in any order within the row.
    pub fn from_rows(rows: impl Iterator<Item = impl Iterator<Item = (Node, LinkFacts)>>) -> Self {
        let (mut starts, mut all) = (Vec::with_capacity(rows.size_hint().0 + 1), Vec::new());
        starts.push(0);
        for row in rows {
            let start = all.len();
            all.extend(row);
            all[start..].sort_unstable();
            starts.push(all.len());
        }
        Self { starts, all }
    }

    /// Takes each link from the side of its first node, in any order and as often as it comes.
    pub fn from_links(nodes: usize, links: &[([Node; 2], LinkFacts)]) -> Self {
        let (mut starts, mut all) = (vec![0; nodes + 2], vec![(0, LinkFacts::default()); 2 * links.len()]);
        links.iter().flat_map(|(ends, _)| ends).for_each(|&end| starts[end as usize + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        for &([one, other], ref link) in links {
            for (from, link) in [(one, (other, link.clone())), (other, (one, link.reversed()))] {
                all[starts[from as usize + 1]] = link;
                starts[from as usize + 1] += 1;
            }
        }
        starts.pop();
        let mut has_repeats = false;
        for row in starts.windows(2) {
            let row = &mut all[row[0]..row[1]];
            if !row.is_sorted_by(|one, other| one.0 < other.0) {
                row.sort_unstable_by_key(|link| link.0);
                has_repeats |= row.windows(2).any(|pair| pair[0].0 == pair[1].0);
            }
        }
        let (links, mut last) = (Self { starts, all }, None);
        if !has_repeats {
            return links;
        }
        links.changed(
            |from, to, link| if last.replace((from, to)) == Some((from, to)) { LinkFacts::default() } else { link },
        )
    }

    /// The same nodes, with what `change` makes of each link from each end. A link without any kind is left out.
    pub fn changed(&self, mut change: impl FnMut(Node, Node, LinkFacts) -> LinkFacts) -> Self {
        let (mut starts, mut all) = (Vec::with_capacity(self.starts.len()), Vec::with_capacity(self.all.len()));
        starts.push(0);
        for from in 0..self.node_count() as Node {
            for &(to, ref link) in self.of(from) {
                let link = change(from, to, link.clone());
                if !link.is_none() {
                    all.push((to, link));
                }
            }
            starts.push(all.len());
        }
        Self { starts, all }
    }

    #[inline]
    pub fn of(&self, node: Node) -> &[(Node, LinkFacts)] {
        &self.all[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn around(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        self.of(node).iter().map(|&(other, _)| other)
    }

    /// The links from the side of `from`. They may be none.
    pub fn between(&self, from: Node, to: Node) -> LinkFacts {
        let row = self.of(from);
        row.binary_search_by_key(&to, |link| link.0).map_or(LinkFacts::default(), |index| row[index].1.clone())
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The links among `nodes`, which are renumbered by their positions in that list.
    pub fn among(&self, nodes: &[Node], position: impl Fn(Node) -> Option<usize> + Copy) -> Self {
        let renumbered = move |(other, link): &(Node, LinkFacts)| Some((position(*other)? as Node, link.clone()));
        Self::from_rows(nodes.iter().map(|&node| self.of(node).iter().filter_map(renumbered)))
    }

    pub fn link_count(&self) -> usize {
        self.all.len() / 2
    }

    /// The same nodes, with only the links whose ends are `kept` together.
    pub fn retaining(&self, kept: impl Fn(Node, Node) -> bool) -> Self {
        self.changed(|from, to, link| if kept(from, to) { link } else { LinkFacts::default() })
    }

    /// Has `search` find the nodes within `radius` of `starts`, whichever way the links lead.
    pub fn near<'s>(
        &self,
        search: &'s mut Bfs,
        starts: impl IntoIterator<Item = Node>,
        (spacing, radius): (Spacing, u32),
    ) -> &'s [Node] {
        if spacing == Spacing::Hops {
            return search.run(starts, radius, |node| self.around(node));
        }
        let around = |node| self.of(node).iter().map(|(other, link)| (*other, spacing.of(link).into()));
        search.run_weighted(starts, radius.into(), around)
    }

    /// Has `search` find the nodes that are at most `bound` from `starts`, on paths whose nodes all are `open`.
    pub fn follow<'s>(
        &self,
        search: &'s mut Bfs,
        starts: impl IntoIterator<Item = Node>,
        (metric, direction, bound): (Metric, Direction, Length),
        open: impl Fn(Node) -> bool + Copy,
    ) -> &'s [Node] {
        let starts = starts.into_iter().filter(|&start| open(start));
        let onward = |node| {
            let open = self.of(node).iter().filter(move |(other, _)| open(*other));
            open.filter_map(move |(other, link)| Some((*other, link.length(metric, direction)?)))
        };
        let radius = match metric.measure {
            Measure::Weight(_) => return search.run_weighted(starts, bound, onward),
            Measure::Hops => bound.try_into().unwrap_or(u32::MAX),
            Measure::Reach => u32::MAX,
        };
        search.run(starts, radius, |node| onward(node).map(|(other, _)| other))
    }
}

/// The links, and the attribute tests that each node passes.
pub(crate) struct Facts {
    pub links: LinksWithKinds,
    pub node_tests: usize,
    /// For each node, whether it passes each test.
    pub passed: Vec<bool>,
}

impl Facts {
    pub fn tests_of(&self, node: Node) -> &[bool] {
        &self.passed[node as usize * self.node_tests..][..self.node_tests]
    }
}
