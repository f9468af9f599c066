//! The local normal form: a formula as *counters*, and arithmetic on them.
//!
//! A counter adds up, over all nodes, a clause that looks only near its node and at earlier
//! counters. So a failure changes a counter only by what happens near the failure.
//!
//! Quantifiers are taken from the inside out. Arguments count as marks on nodes, not as variables.
//!
//! 1. One that uses no outer variable is a counter.
//! 2. One whose variable must stay near an outer variable gets a [`Guard`].
//! 3. Any other is split. Let ψ′ be its body ψ simplified for a variable that is [`far`] from the
//!    outer ones. Then Σψ = Σψ′ + Σ(ψ − ψ′). The second sum is guarded, and the first is split
//!    by [`cases`] into counters.
//!
//! Before those, several quantifiers that ask for [`scattered`] nodes become one search.
//!
//! Unlike Gaifman's normal form, this takes its radii from the atoms, and not from the rank.

mod cases;
mod far;
mod radius;
mod scattered;
#[cfg(test)]
mod tests;

pub(crate) use radius::Radii;
use rustc_hash::FxHashMap;

use super::simplify::Clauses;
use crate::budget::Budget;
use crate::logic::{Atom, Clause, ClauseId, Connective, Guard, MAX_DEPTH, MAX_VARIABLES, Operator, Precision, Program};

/// The steps that the rewriting of one formula may take.
const MAX_STEPS: usize = 1 << 18;

/// The most clauses in a normal form.
const MAX_CLAUSES: usize = 1 << 13;

/// Why a formula has no local normal form.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum NoLocalForm {
    #[error("it quantifies over sets")]
    SetQuantifier,
    #[error("`reach` looks any distance away")]
    Reach,
    /// Counts at two unrelated nodes are combined, and one has no bound.
    #[error("it compares a count of tuples that has several free variables")]
    UnboundedCount,
    /// The form counts tuples exactly, and they may be too many for that.
    #[error("it counts more tuples than 63 bits hold")]
    TooManyTuples,
    #[error(
        "its local normal form has too many cases (tie more variables to each other by `adj` or `hops`, or say \
         the same of each node that may be far from the others)"
    )]
    TooLarge,
}

/// A program in local normal form. Each counter is a [`Clause::Count`] of one variable, with a
/// guard if only nodes near an argument add to it; or it is a [`Clause::Search`].
#[derive(Debug)]
pub(crate) struct LocalForm(pub Program);

/// What a local form may assume of its graph.
#[derive(Clone, Copy)]
pub(crate) struct GraphBounds<'a> {
    pub nodes: usize,
    pub is_directed: bool,
    /// A bound on the nodes within a given radius of one.
    pub ball: &'a dyn Fn(u32) -> u64,
}

impl LocalForm {
    /// A bound on a search's members that keeps labels and messages short.
    pub const FEW_MEMBERS: u64 = 4096;

    /// The form for a graph within `bounds`. It has the searches that look at up to `max_members` members.
    pub fn within(program: &Program, bounds: GraphBounds<'_>, max_members: u64) -> Result<Self, NoLocalForm> {
        if program.has_reach() {
            return Err(NoLocalForm::Reach);
        }
        let overflows = |arity: usize| (2 * bounds.nodes as i64).checked_pow(arity as u32).is_none();
        if program.clauses.iter().any(|clause| matches!(*clause, Clause::Count { arity, .. } if overflows(arity))) {
            return Err(NoLocalForm::TooManyTuples);
        }
        let (clauses, budget) = (Clauses::of(program), Budget::default().with_steps(MAX_STEPS));
        let mut rewriter = Rewriter { program, bounds, max_members, clauses, known: FxHashMap::default(), budget };
        let root = rewriter.local(program.root())?;
        let local = rewriter.clauses.into_program(root, program);
        if local.clauses.len() <= MAX_CLAUSES { Ok(Self(local)) } else { Err(NoLocalForm::TooLarge) }
    }

    /// The program for a cluster: a counter takes only the nodes that pass one more test, which is
    /// to have their home there.
    ///
    /// A cluster may keep its share of a counter imprecisely, unless that share is open or, as
    /// `overlapping` says, is mixed with other clusters' nodes.
    pub fn for_clusters(&self, overlapping: bool) -> Program {
        let (Self(program), mut clauses) = (self, Clauses::default());
        let (mut ids, mut is_open): (Vec<ClauseId>, Vec<bool>) = Default::default();
        for clause in &program.clauses {
            is_open.push(matches!(clause, Clause::Counter(_)) || clause.parts().iter().any(|&part| is_open[part]));
            let mut parts: Vec<ClauseId> = clause.parts().iter().map(|&part| ids[part]).collect();
            if let Clause::Counter(count) = *clause
                && let Clause::Count { first, precision, guard, body, .. } = program.clauses[count]
            {
                let home =
                    Clause::Literal { atom: Atom::Passes { node: first, test: program.node_tests }, holds: true };
                let home = clauses.add(home);
                let body = clauses.provided(home, ids[body]);
                let precision =
                    if is_open[count] || overlapping && guard.is_none() { Precision::EXACT } else { precision };
                parts[0] = clauses.add(Clause::Count { first, arity: 1, precision, guard: None, body });
            }
            ids.push(clauses.with_parts(clause, parts));
        }
        Program { node_tests: program.node_tests + 1, ..clauses.into_program(ids[program.root()], program) }
    }
}

/// How a quantifier combines its body's values.
#[derive(Clone, Copy)]
enum Aggregate {
    Truth(Connective),
    Sum(Precision),
}

/// A quantifier over one node.
#[derive(Clone, Copy)]
struct Binder {
    fold: Aggregate,
    variable: usize,
    guard: Option<Guard>,
}

impl Binder {
    /// The binder of `clause`, and its body.
    fn of(clause: &Clause) -> Option<(Self, ClauseId)> {
        match *clause {
            Clause::OverNodes { connective, variable, guard, body } => {
                Some((Self { fold: Aggregate::Truth(connective), variable, guard }, body))
            }
            Clause::Count { first, precision, guard, body, .. } => {
                Some((Self { fold: Aggregate::Sum(precision), variable: first, guard }, body))
            }
            _ => None,
        }
    }

    fn sum(variable: usize) -> Self {
        Self { fold: Aggregate::Sum(Precision::EXACT), variable, guard: None }
    }

    /// The body's value at a node that makes no difference.
    fn neutral(self) -> i64 {
        matches!(self.fold, Aggregate::Truth(Connective::All)).into()
    }

    /// The junction of `parts` in this `connective`, or for a sum their sum.
    fn combine(self, parts: Vec<ClauseId>, connective: Connective, clauses: &mut Clauses) -> ClauseId {
        match self.fold {
            Aggregate::Truth(_) => clauses.junction(connective, parts),
            Aggregate::Sum(_) => clauses.sum(&parts),
        }
    }

    fn over(self, body: ClauseId, clauses: &mut Clauses) -> ClauseId {
        let Self { fold, variable, guard } = self;
        match fold {
            _ if clauses.constant(body) == Some(self.neutral()) => body,
            Aggregate::Truth(connective) => clauses.add(Clause::OverNodes { connective, variable, guard, body }),
            Aggregate::Sum(precision) => {
                clauses.add(Clause::Count { first: variable, arity: 1, precision, guard, body })
            }
        }
    }
}

impl Clauses {
    /// `value` where `condition` holds, and 0 elsewhere.
    fn provided(&mut self, condition: ClauseId, value: ClauseId) -> ClauseId {
        if self[value].is_number() || self.constant(value).is_some() {
            self.binary(Operator::Multiply, [condition, value])
        } else {
            self.junction(Connective::All, vec![condition, value])
        }
    }
}

type Rewritten = Result<ClauseId, NoLocalForm>;

struct Rewriter<'a> {
    program: &'a Program,
    bounds: GraphBounds<'a>,
    max_members: u64,
    /// Those of the program, and those made since.
    clauses: Clauses,
    /// The local form of each clause so far.
    known: FxHashMap<ClauseId, ClauseId>,
    budget: Budget<'a>,
}

impl Rewriter<'_> {
    fn step(&mut self) -> Result<(), NoLocalForm> {
        self.budget.spend(1).map_err(|_| NoLocalForm::TooLarge)
    }

    /// Marking the homes will make each counter one level deeper.
    fn check_depth(&self, clause: ClauseId) -> Rewritten {
        if 2 * self.clauses.depth(clause) <= MAX_DEPTH { Ok(clause) } else { Err(NoLocalForm::TooLarge) }
    }

    /// The free variables of `clause` that are not arguments.
    fn bound(&self, clause: ClauseId) -> u64 {
        self.clauses.free(clause) & u64::MAX.unbounded_shl(self.program.arguments.len() as u32)
    }

    fn local(&mut self, id: ClauseId) -> Rewritten {
        if let Some(&known) = self.known.get(&id) {
            return Ok(known);
        }
        let local = match self.as_search(id)? {
            Some(search) => search,
            None => {
                let clause = self.clauses[id].clone();
                let parts = clause.parts().iter().map(|&part| self.local(part)).collect::<Result<_, _>>()?;
                self.rewrite(&clause, parts)?
            }
        };
        self.known.insert(id, local);
        self.check_depth(local)
    }

    /// `clause`, whose `parts` are already local.
    fn rewrite(&mut self, clause: &Clause, parts: Vec<ClauseId>) -> Rewritten {
        match (clause, Binder::of(clause)) {
            (Clause::OverSets { .. }, _) => Err(NoLocalForm::SetQuantifier),
            (&Clause::Count { first, arity: arity @ 2.., .. }, _) => {
                (first..first + arity).rev().try_fold(parts[0], |body, variable| self.bind(Binder::sum(variable), body))
            }
            (_, Some((binder, _))) => self.bind(binder, parts[0]),
            (&Clause::Literal { atom, holds }, _) => {
                let literal = self.clauses.add(clause.clone());
                if self.bound(literal) == 0 { self.about_arguments(atom, holds) } else { Ok(literal) }
            }
            _ => Ok(self.clauses.with_parts(clause, parts)),
        }
    }

    /// An atom without bound variables, as a counter of the one node that its first argument marks.
    fn about_arguments(&mut self, mut atom: Atom, holds: bool) -> Rewritten {
        let variable =
            Some(self.program.arguments.len()).filter(|&next| next < MAX_VARIABLES).ok_or(NoLocalForm::TooLarge)?;
        let (Atom::Same(first, _)
        | Atom::Member { node: first, .. }
        | Atom::Passes { node: first, .. }
        | Atom::Link { from: first, .. }
        | Atom::Path { from: first, .. }) = &mut atom;
        let marked = Atom::Same(std::mem::replace(first, variable), variable);
        let parts =
            [(marked, true), (atom, holds)].map(|(atom, holds)| self.clauses.add(Clause::Literal { atom, holds }));
        let body = self.clauses.junction(Connective::All, parts.into());
        self.bind(Binder { fold: Aggregate::Truth(Connective::Any), variable, guard: None }, body)
    }

    /// `binder` over a local `body`, as a local clause.
    fn bind(&mut self, binder: Binder, body: ClauseId) -> Rewritten {
        let outer = self.bound(body) & !(1 << binder.variable);
        if outer != 0
            && let guard @ Some(_) = far::guard(&self.clauses, binder, body, outer)
        {
            return Ok(Binder { guard, ..binder }.over(body, &mut self.clauses));
        }
        // `exists` counts the cases, and `forall` the exceptions.
        let (precision, body, comparison) = match binder.fold {
            Aggregate::Sum(precision) => (precision, body, None),
            Aggregate::Truth(Connective::Any) => (Precision::ANY, body, Some(Operator::Greater)),
            Aggregate::Truth(Connective::All) => (Precision::ANY, self.clauses.negation(body), Some(Operator::Equal)),
        };
        let sum = match outer {
            0 => self.counter(Binder { fold: Aggregate::Sum(precision), ..binder }, body),
            _ => self.split(binder.variable, body, outer)?,
        };
        Ok(comparison.map_or(sum, |operator| self.clauses.compare(sum, operator, 0)))
    }

    /// The sum of a `body` that uses no bound variable but the binder's.
    fn counter(&mut self, binder: Binder, body: ClauseId) -> ClauseId {
        let arguments = self.clauses.free(body) & self.program.node_arguments();
        let guard = far::guard(&self.clauses, binder, body, arguments);
        let count = Binder { guard, ..binder }.over(body, &mut self.clauses);
        if self.clauses.constant(count).is_some() { count } else { self.clauses.add(Clause::Counter(count)) }
    }

    /// The sum of `body` over a `variable` that may be any distance from the `outer` ones.
    fn split(&mut self, variable: usize, body: ClauseId, outer: u64) -> Rewritten {
        let (far_body, hops) = self.far_form(body, variable, outer)?;
        let far_sum = self.far_sum(variable, far_body, outer)?;
        let Some(hops) = hops else { return Ok(far_sum) };
        let difference = self.clauses.binary(Operator::Subtract, [body, far_body]);
        let near = Binder { guard: Some(Guard { anchors: outer, hops }), ..Binder::sum(variable) };
        let near_sum = near.over(difference, &mut self.clauses);
        Ok(self.clauses.sum(&[far_sum, near_sum]))
    }

    /// The sum of a `body` in which no atom ties `variable` to the `outer` ones.
    fn far_sum(&mut self, variable: usize, body: ClauseId, outer: u64) -> Rewritten {
        self.step()?;
        let is_constant = |part: ClauseId| self.clauses.free(part) >> variable & 1 == 0;
        match self.clauses[body] {
            _ if self.bound(body) & outer == 0 => Ok(self.counter(Binder::sum(variable), body)),
            Clause::Binary { operator: operator @ (Operator::Add | Operator::Subtract), parts } => {
                let sums = [self.far_sum(variable, parts[0], outer)?, self.far_sum(variable, parts[1], outer)?];
                Ok(self.clauses.binary(operator, sums))
            }
            Clause::Binary { operator: Operator::Multiply, parts: [factor, rest] | [rest, factor] }
                if is_constant(factor) =>
            {
                let sum = self.far_sum(variable, rest, outer)?;
                Ok(self.clauses.binary(Operator::Multiply, [factor, sum]))
            }
            _ => self.sum_by_cases(variable, body, outer),
        }
    }
}
