//! Finds the two forms in which several variables range over the whole graph, and makes each a [`Search`].
//!
//! - *Scatter*: there are k nodes, each ψ, and each two of them χ, where χ holds of nodes that are far apart.
//! - *Cover*: there are k nodes, each φ, so that every node that is ψ is χ with one of them, where χ holds only nearby.
//!
//! Taking such variables one by one needs a case for each way in which they can lie near each other. As in Frick and
//! Grohe's algorithm, a search needs only the number of nodes that are ψ, unless that is small.

use std::collections::{BTreeMap, BTreeSet};

use super::{Aggregate, Binder, NoLocalForm, Rewriter, Rewritten, far};
use crate::logic::{Atom, Clause, ClauseId, Connective, Goal, MAX_VARIABLES, Operator, Search, variables};

/// With fewer variables, the cases are few enough.
const MIN_PICKS: usize = 3;

/// Each variable's new number.
type Renaming = [usize; MAX_VARIABLES];

/// Clauses by the variables that they use, as bits.
type Groups = BTreeMap<u64, Vec<ClauseId>>;

impl Rewriter<'_> {
    /// `clause` as a search, if it has one of the two forms or is the negation of one.
    pub(super) fn as_search(&mut self, clause: ClauseId) -> Result<Option<ClauseId>, NoLocalForm> {
        let Clause::OverNodes { connective, .. } = self.clauses[clause] else { return Ok(None) };
        let has_room = self.program.arguments.len() + 2 <= MAX_VARIABLES;
        if self.max_members == 0 || self.bound(clause) != 0 || !has_room || self.program.set_depth > 0 {
            return Ok(None);
        }
        let is_negated = connective == Connective::All;
        let (mut picks, mut conditions) = (0_u64, Vec::new());
        let mut next = Some(if is_negated { self.clauses.negation(clause) } else { clause });
        // The next pick's quantifier is the one that has most inside it.
        while let Some(Clause::OverNodes { variable, body, .. }) = next.map(|next| self.clauses[next].clone())
            && picks >> variable == 0
        {
            picks |= 1 << variable;
            conditions.retain(|&condition| Some(condition) != next);
            let parts = self.clauses.cases(Connective::All, body);
            let is_pick = |&part: &ClauseId| {
                matches!(self.clauses[part], Clause::OverNodes { connective: Connective::Any, .. })
                    && self.bound(part).count_ones() >= picks.count_ones().min(2)
            };
            next = parts.iter().copied().filter(is_pick).max_by_key(|&part| self.clauses.depth(part));
            conditions.extend(parts);
        }
        if (picks.count_ones() as usize) < MIN_PICKS {
            return Ok(None);
        }
        let found = self.search(picks, conditions)?;
        Ok(found.map(|found| if is_negated { self.clauses.negation(found) } else { found }))
    }

    /// The search for the `picks`, which are bits, that meet all `conditions`.
    fn search(&mut self, picks: u64, conditions: Vec<ClauseId>) -> Result<Option<ClauseId>, NoLocalForm> {
        let (first, always) = (self.program.arguments.len(), self.clauses.truth(true));
        let mut groups = self.grouped(conditions, picks);
        let singles = variables(picks).map(|pick| vec![pick]);
        let Some(each) = self.common(&mut groups, Connective::All, singles, picks)? else { return Ok(None) };
        if let Some(&[last]) = groups.get(&picks).map(Vec::as_slice).filter(|_| groups.len() == 1)
            && let Clause::OverNodes { connective: Connective::All, variable: member, body, .. } = self.clauses[last]
        {
            let mut groups = self.grouped(self.clauses.cases(Connective::Any, body), picks);
            let exempt = self.clauses.junction(Connective::Any, groups.remove(&0).unwrap_or_default());
            let is_member = self.renamed(exempt, &[member]).map(|exempt| self.clauses.negation(exempt))?;
            let pairs = variables(picks).map(|pick| vec![pick, member]);
            let covers = self.common(&mut groups, Connective::Any, pairs, picks)?.filter(|_| groups.is_empty());
            let Some(covers) = covers else { return Ok(None) };
            let Some(found) = self.counted_search(Goal::Cover, picks, [is_member, covers, each])? else {
                return Ok(None);
            };
            // Even with no member, the picks must exist.
            let any =
                self.bind(Binder { fold: Aggregate::Truth(Connective::Any), variable: first, guard: None }, each)?;
            return Ok(Some(self.clauses.junction(Connective::All, vec![any, found])));
        }
        let pairs =
            variables(picks).flat_map(|one| variables(picks & u64::MAX << one << 1).map(move |other| vec![one, other]));
        match self.common(&mut groups, Connective::All, pairs, picks)?.filter(|_| groups.is_empty()) {
            Some(apart) if self.renamed(apart, &[first + 1, first])? == apart => {
                let covers = self.clauses.negation(apart);
                self.counted_search(Goal::Scatter, picks, [each, covers, always])
            }
            _ => Ok(None),
        }
    }

    fn grouped(&self, clauses: Vec<ClauseId>, picks: u64) -> Groups {
        let mut groups = Groups::new();
        clauses
            .into_iter()
            .for_each(|clause| groups.entry(self.clauses.free(clause) & picks).or_default().push(clause));
        groups
    }

    /// Takes the group of each of the `tuples` of variables. If all say the same, gives that, about the first variables.
    fn common(
        &mut self,
        groups: &mut Groups,
        connective: Connective,
        tuples: impl Iterator<Item = Vec<usize>>,
        picks: u64,
    ) -> Result<Option<ClauseId>, NoLocalForm> {
        let mut said = Vec::new();
        for tuple in tuples {
            let key = tuple.iter().fold(0, |all, variable| all | 1 << variable) & picks;
            let group = self.clauses.junction(connective, groups.remove(&key).unwrap_or_default());
            said.push(self.renamed(group, &tuple)?);
        }
        said.dedup();
        Ok(said.pop().filter(|_| said.is_empty()))
    }

    /// The counter that has a search's value, unless the parts do not suit one.
    fn counted_search(
        &mut self,
        goal: Goal,
        picks: u64,
        parts: [ClauseId; 3],
    ) -> Result<Option<ClauseId>, NoLocalForm> {
        let (variable, [is_member, covers, allowed]) = (self.program.arguments.len(), parts);
        let Some(hops) = self.farthest_tie(covers).filter(|_| self.farthest_tie(allowed).is_some()) else {
            return Ok(None);
        };
        let is_near = far::guard_by(&self.clauses, Binder::sum(variable), covers, 2 << variable).is_some();
        let picks = picks.count_ones() as usize;
        let most = (self.bounds.ball)(hops).saturating_mul((picks - usize::from(goal == Goal::Scatter)) as u64);
        if !is_near || most > self.max_members {
            return Ok(None);
        }
        // A label must know the members beforehand, so no other counter may choose them.
        let is_member = self.local(is_member)?;
        let members = self.counter(Binder::sum(variable), is_member);
        if self.has_counter(is_member)
            || !matches!(self.clauses[members], Clause::Counter(count) if self.clauses[count].guard().is_none())
        {
            return Ok(None);
        }
        let search = self.clauses.add(Clause::Search(Search {
            goal,
            picks,
            most,
            hops,
            variable,
            parts: [members, covers, allowed],
        }));
        let value = self.clauses.add(Clause::Counter(search));
        Ok(Some(self.clauses.compare(value, Operator::Greater, 0)))
    }

    /// The most hops of any atom in `clause`, unless it has a quantifier or a node argument.
    fn farthest_tie(&self, clause: ClauseId) -> Option<u32> {
        match &self.clauses[clause] {
            _ if self.clauses.free(clause) & self.program.node_arguments() != 0 => None,
            Clause::Literal { atom, .. } => Some(self.clauses.spacing.tie(*atom).map_or(0, |(.., hops)| hops)),
            whole @ (Clause::Constant(_) | Clause::Junction { .. } | Clause::Binary { .. }) => {
                whole.parts().iter().try_fold(0, |most, &part| Some(most.max(self.farthest_tie(part)?)))
            }
            _ => None,
        }
    }

    fn has_counter(&self, clause: ClauseId) -> bool {
        let mut needed = BTreeSet::from([clause]);
        std::iter::from_fn(|| needed.pop_last().inspect(|&next| needed.extend(self.clauses[next].parts())))
            .any(|part| matches!(self.clauses[part], Clause::Counter(_)))
    }

    /// `clause`, with the variables `used` numbered from the first that is no argument, and its own after them.
    fn renamed(&mut self, clause: ClauseId, used: &[usize]) -> Rewritten {
        let (first, mut renaming) = (self.program.arguments.len(), std::array::from_fn(|variable| variable));
        used.iter().zip(first..).for_each(|(&variable, new)| renaming[variable] = new);
        self.rename(clause, renaming, first + used.len())
    }

    fn rename(&mut self, id: ClauseId, mut renaming: Renaming, mut next: usize) -> Rewritten {
        self.step()?;
        let mut clause = self.clauses[id].clone();
        let (bound, count) = match &mut clause {
            Clause::Literal { atom, .. } => {
                *atom = renamed(*atom, &renaming).in_order(self.bounds.is_directed);
                return Ok(self.clauses.add(clause));
            }
            Clause::Amount { node, .. } => {
                *node = renaming[*node];
                return Ok(self.clauses.add(clause));
            }
            Clause::OverNodes { variable, .. } => (variable, 1),
            Clause::Count { first, arity, .. } => (first, *arity),
            _ => (&mut 0, 0),
        };
        if next + count > MAX_VARIABLES {
            return Err(NoLocalForm::TooLarge);
        }
        (0..count).for_each(|offset| renaming[*bound + offset] = next + offset);
        (*bound, next) = (next, next + count);
        let parts = clause.parts().iter().map(|&part| self.rename(part, renaming, next)).collect::<Result<_, _>>()?;
        Ok(self.clauses.with_parts(&clause, parts))
    }
}

fn renamed(atom: Atom, new: &Renaming) -> Atom {
    match atom {
        Atom::Same(one, other) => Atom::Same(new[one], new[other]),
        Atom::Member { node, set } => Atom::Member { node: new[node], set },
        Atom::Passes { node, test } => Atom::Passes { node: new[node], test },
        Atom::Link { from, to, kinds } => Atom::Link { from: new[from], to: new[to], kinds },
        Atom::Path { from, to, metric, bound, without } => {
            Atom::Path { from: new[from], to: new[to], metric, bound, without }
        }
    }
}
