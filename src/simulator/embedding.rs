//! A planar embedding, by the left-right test of de Fraysseix and Rosenstiehl as Brandes describes it.
//!
//! A depth-first search makes each link a *tree arc* or a *return* to an ancestor. The graph is planar if the returns
//! can go left or right of the tree so that none cross. Takes O(m log m) time, and no recursion.

use crate::nodes::Node;
use crate::structure::Topology;

type ArcId = usize;

#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    is_return: bool,
    /// The lowest height that it or a return beyond it reaches, and the next lowest.
    low: [usize; 2],
    /// The return that reaches the lowest.
    lowest: ArcId,
    /// The arc whose side this one shares; with none, it is on the right. `is_flipped` reverses that.
    like: Option<ArcId>,
    is_flipped: bool,
    /// How many conflicts were pending when the search took it.
    pending: usize,
}

/// Returns that must share a side, chained by `like` from the highest to the lowest.
#[derive(Clone, Copy)]
struct Interval {
    high: ArcId,
    low: ArcId,
}

/// Two runs that must lie on opposite sides: for now, left and right.
type Conflict = [Option<Interval>; 2];

/// Each node's neighbours in their order round it, unless the connected `graph` is not planar.
pub(super) fn embed(graph: &impl Topology) -> Option<Vec<Vec<Node>>> {
    let mut search = PlanarityTest::orient(graph);
    search.sort();
    for (arc, is_done) in search.walk() {
        search.step(arc, is_done)?;
    }
    search.settle_sides();
    search.sort();
    Some(search.rotations())
}

struct PlanarityTest {
    arcs: Vec<Arc>,
    heights: Vec<usize>,
    /// The tree arc into each node, and all arcs out of it.
    into: Vec<Option<ArcId>>,
    out: Vec<Vec<ArcId>>,
    conflicts: Vec<Conflict>,
}

impl PlanarityTest {
    fn orient(graph: &impl Topology) -> Self {
        let nodes = graph.node_count();
        let (mut arcs, mut heights) = (Vec::<Arc>::new(), vec![usize::MAX; nodes]);
        let (mut into, mut out) = (vec![None; nodes], vec![Vec::new(); nodes]);
        let mut stack = vec![(0, graph.around(0))];
        heights[0] = 0;
        while let Some((from, rest)) = stack.last_mut() {
            let (from, height) = (*from, heights[*from]);
            let finished = match rest.next().map(|to| to as usize) {
                Some(to) if heights[to] == usize::MAX || heights[to] + 1 < height => {
                    let (id, is_return) = (arcs.len(), heights[to] < height);
                    let low = [height.min(heights[to]), height];
                    arcs.push(Arc { from, to, is_return, low, lowest: id, like: None, is_flipped: false, pending: 0 });
                    out[from].push(id);
                    if !is_return {
                        (heights[to], into[to]) = (height + 1, Some(id));
                        stack.push((to, graph.around(to as Node)));
                    }
                    is_return.then_some(id)
                }
                Some(_) => None,
                None => stack.pop().and(into[from]),
            };
            if let Some((arc, parent)) = finished.and_then(|arc| Some((arc, into[arcs[arc].from]?))) {
                let ([own, next], [other, after]) = (arcs[parent].low, arcs[arc].low);
                let lowest = own.min(other);
                arcs[parent].low = [lowest, next.min(after).min(if own == other { next } else { own.max(other) })];
            }
        }
        Self { arcs, heights, into, out, conflicts: Vec::new() }
    }

    /// Sorts the arcs out of each node by how deep they nest, with the flipped ones first and mirrored.
    fn sort(&mut self) {
        for (out, &height) in self.out.iter_mut().zip(&self.heights) {
            out.sort_by_key(|&arc| {
                let Arc { low, is_flipped, .. } = self.arcs[arc];
                let nesting = 2 * low[0] as i64 + i64::from(low[1] < height);
                if is_flipped { -nesting } else { nesting }
            });
        }
    }

    /// Each arc twice, depth first: when it is taken, and when all beyond it is done.
    fn walk(&self) -> Vec<(ArcId, bool)> {
        let onward = |node: usize| self.out[node].iter().rev().map(|&arc| (arc, false));
        let (mut steps, mut stack) = (Vec::new(), Vec::from_iter(onward(0)));
        while let Some((arc, is_done)) = stack.pop() {
            steps.push((arc, is_done));
            stack.extend((!is_done).then_some((arc, true)));
            if !is_done && !self.arcs[arc].is_return {
                stack.extend(onward(self.arcs[arc].to));
            }
        }
        steps
    }

    fn low(&self, arc: ArcId) -> usize {
        self.arcs[arc].low[0]
    }

    /// `None` if two returns must cross.
    fn step(&mut self, arc: ArcId, is_done: bool) -> Option<()> {
        let Arc { from, is_return, .. } = self.arcs[arc];
        match (is_done, is_return) {
            (false, _) => self.arcs[arc].pending = self.conflicts.len(),
            (true, true) => self.conflicts.push([None, Some(Interval { high: arc, low: arc })]),
            (true, false) => self.drop_returns_to_start(arc),
        }
        match self.into[from].filter(|_| is_done && self.low(arc) < self.heights[from]) {
            Some(parent) if self.out[from][0] == arc => self.arcs[parent].lowest = self.arcs[arc].lowest,
            Some(parent) => self.constrain(arc, parent)?,
            None => {}
        }
        Some(())
    }

    /// Puts the returns beyond `arc` on one side, and on the other those of its earlier siblings that end higher.
    fn constrain(&mut self, arc: ArcId, parent: ArcId) -> Option<()> {
        let [mut left, mut right]: Conflict = [None; 2];
        for conflict in self.conflicts.split_off(self.arcs[arc].pending).into_iter().rev() {
            let ([Some(run), None] | [None, Some(run)]) = conflict else { return None };
            if self.low(run.low) > self.low(parent) {
                self.append(&mut right, Some(run));
            } else {
                self.arcs[run.low].like = Some(self.arcs[parent].lowest);
            }
        }
        while let Some(&conflict) = self.conflicts.last() {
            let [higher, lower] = match conflict.map(|run| run.is_some_and(|run| self.low(run.high) > self.low(arc))) {
                [false, false] => break,
                [true, true] => return None,
                [true, false] => conflict,
                [false, true] => [conflict[1], conflict[0]],
            };
            self.conflicts.pop();
            self.append(&mut right, lower);
            self.append(&mut left, higher);
        }
        self.conflicts.extend(left.or(right).map(|_| [left, right]));
        Some(())
    }

    fn append(&mut self, run: &mut Option<Interval>, lower: Option<Interval>) {
        let (Some(upper), Some(lower)) = (run.as_mut(), lower) else {
            *run = run.or(lower);
            return;
        };
        self.arcs[std::mem::replace(&mut upper.low, lower.low)].like = Some(lower.high);
    }

    /// Forgets the returns that end where the tree `arc` starts, and ties it to the highest that is left.
    fn drop_returns_to_start(&mut self, arc: ArcId) {
        let start = self.arcs[arc].from;
        while let Some(mut conflict) = self.conflicts.pop() {
            if conflict.iter().flatten().all(|run| self.low(run.low) == self.heights[start]) {
                conflict[0].iter().for_each(|left| self.arcs[left.low].is_flipped = true);
                continue;
            }
            for side in 0..2 {
                let Some(Interval { high, low }) = conflict[side] else { continue };
                let mut chain =
                    std::iter::successors(Some(high), |&higher| self.arcs[higher].like.filter(|_| higher != low));
                conflict[side] = chain.find(|&other| self.arcs[other].to != start).map(|high| Interval { high, low });
                if conflict[side].is_none() {
                    (self.arcs[low].like, self.arcs[low].is_flipped) =
                        (conflict[1 - side].map(|other| other.low), true);
                }
            }
            if self.low(arc) < self.heights[start] {
                self.arcs[arc].like = conflict.iter().flatten().map(|run| run.high).max_by_key(|&high| self.low(high));
            }
            self.conflicts.push(conflict);
            break;
        }
    }

    /// Follows each chain of `like`, after which `is_flipped` means left.
    fn settle_sides(&mut self) {
        for arc in 0..self.arcs.len() {
            let chain = Vec::from_iter(std::iter::successors(Some(arc), |&arc| self.arcs[arc].like));
            for pair in chain.windows(2).rev() {
                self.arcs[pair[0]].is_flipped ^= self.arcs[pair[1]].is_flipped;
                self.arcs[pair[0]].like = None;
            }
        }
    }

    fn rotations(&self) -> Vec<Vec<Node>> {
        // For each tree arc, the nodes beyond it that return to its start, on the right and on the left.
        let (mut returning, mut taken) = (vec![[Vec::new(), Vec::new()]; self.arcs.len()], vec![0; self.out.len()]);
        for (id, _) in self.walk().into_iter().filter(|&(_, is_done)| !is_done) {
            let Arc { from, to, is_return, is_flipped, .. } = self.arcs[id];
            if is_return { returning[taken[to]][usize::from(is_flipped)].push(from) } else { taken[from] = id }
        }
        let rotation = |(into, out): (&Option<ArcId>, &Vec<ArcId>)| {
            let round = |&arc: &ArcId| {
                returning[arc][1].iter().rev().chain([&self.arcs[arc].to]).chain(returning[arc][0].iter().rev())
            };
            into.iter()
                .map(|&arc| &self.arcs[arc].from)
                .chain(out.iter().flat_map(round))
                .map(|&node| node as Node)
                .collect()
        };
        self.into.iter().zip(&self.out).map(rotation).collect()
    }
}
