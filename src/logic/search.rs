//! Decides a [`Search`].
//!
//! Some pick must cover the first member that is left: a cover needs one, and a scattered set that has none can take that
//! member in the place of any other. So each step has only as many choices as there are nodes near one.

use super::direct::DirectEvaluator;
use super::program::{Clause, ClauseId, Goal, Guard, Search};
use crate::nodes::Node;

impl DirectEvaluator<'_> {
    /// The value of `search`, if the counter of its members decides it.
    pub fn by_count(&mut self, search: &Search) -> Option<bool> {
        let members = self.value(search.parts[0]).known().and_then(|members| u64::try_from(members).ok());
        members.is_none_or(|members| members > search.most).then_some(search.goal == Goal::Scatter)
    }

    /// Those of the `candidates` that are members of `search`.
    pub fn members(&mut self, search: &Search, candidates: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let Clause::Counter(count) = self.program.clauses[search.parts[0]] else { return Vec::new() };
        candidates.into_iter().filter(|&node| self.share(count, [node]) == true.into()).collect()
    }

    /// The value of `search`, given all its `members`. Takes time exponential in its picks, and not in the graph.
    pub fn search(&mut self, search: &Search, members: &[Node]) -> bool {
        self.pick(search, members, search.picks)
    }

    /// Whether so many more `picks` do it, for the members that are `left` uncovered.
    fn pick(&mut self, search: &Search, left: &[Node], picks: usize) -> bool {
        let [_, covers, allowed] = search.parts;
        let first = left.iter().copied().min_by_key(|&member| self.facts.links.of(member).len());
        let Some(first) = first.filter(|_| picks > 0 && self.budget.spend(4 + 2 * left.len()).is_ok()) else {
            return if search.goal == Goal::Scatter { picks == 0 } else { left.is_empty() };
        };
        let mut choices = match search.goal {
            Goal::Scatter => left.to_vec(),
            Goal::Cover => {
                self.bind(search.variable, first);
                self.range(Guard { anchors: 1 << search.variable, hops: search.hops })
            }
        };
        choices.retain(|&pick| match search.goal {
            // Covering goes both ways here, and one search from `first` serves all.
            Goal::Scatter => pick == first || self.holds_of(search, covers, [first, pick]),
            Goal::Cover => [allowed, covers].iter().all(|&part| self.holds_of(search, part, [pick, first])),
        });
        choices.into_iter().any(|pick| {
            if self.budget.check().is_err() {
                return true;
            }
            let rest =
                Vec::from_iter(left.iter().copied().filter(|&member| !self.holds_of(search, covers, [pick, member])));
            self.pick(search, &rest, picks - 1)
        })
    }

    fn holds_of(&mut self, search: &Search, part: ClauseId, [pick, member]: [Node; 2]) -> bool {
        self.budget.spend(1).is_ok() && {
            self.bind(search.variable, pick);
            self.bind(search.variable + 1, member);
            self.value(part) == true.into()
        }
    }
}
