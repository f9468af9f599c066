//! A formula as a Boolean combination of existential ones.
//!
//! An existential formula holds in a graph when it holds in the subgraph on a few *witnesses*: its arguments, its
//! variables, and the nodes along its paths. So it holds when it does in some cluster of a cover that has a common
//! cluster for any set of that many nodes, and a counter can count those clusters.

use super::simplify::Clauses;
use crate::logic::{Atom, Clause, ClauseId, Connective, MAX_VARIABLES, Measure, Operator, Program, Spacing, variables};

/// A program whose counters are each an existential formula, to be added up over clusters.
pub(crate) struct Existential {
    pub program: Program,
    /// The most witnesses that a counter needs.
    pub witnesses: usize,
    /// Whether each counter's witnesses can be taken to be connected.
    pub connected: bool,
}

impl Existential {
    /// `None` if some quantifier alternates or counts, or a path may have any number of links.
    pub fn new(program: &Program) -> Option<Self> {
        let has_long_paths = program.metrics.iter().any(|(metric, _)| metric.measure != Measure::Hops);
        if program.is_term || has_long_paths || program.arguments.len() == MAX_VARIABLES {
            return None;
        }
        let mut splitter =
            ExistentialSplitter { program, clauses: Clauses::of(program), witnesses: 1, connected: true };
        let root = splitter.combination(program.root())?;
        let ExistentialSplitter { clauses, witnesses, connected, .. } = splitter;
        Some(Self { program: clauses.into_program(root, program), witnesses, connected })
    }
}

/// The witnesses that are needed to show that a clause holds.
#[derive(Clone, Default)]
struct Witnesses {
    /// How many nodes, beside those of the free variables.
    nodes: usize,
    /// Disjoint groups of free variables that are connected through those nodes.
    groups: Vec<u64>,
    /// Whether one of those nodes may be connected with no free variable.
    may_be_detached: bool,
}

impl Witnesses {
    fn and(mut self, other: Self) -> Self {
        for group in other.groups {
            let merged = self.groups.extract_if(.., |known| *known & group != 0).fold(group, |all, known| all | known);
            self.groups.push(merged);
        }
        Self {
            nodes: self.nodes.saturating_add(other.nodes),
            may_be_detached: self.may_be_detached || other.may_be_detached,
            ..self
        }
    }

    fn or(self, other: Self) -> Self {
        let common = self.groups.iter().flat_map(|one| other.groups.iter().map(move |other| one & other));
        let groups = common.filter(|group| group.count_ones() > 1).collect();
        Self {
            nodes: self.nodes.max(other.nodes),
            groups,
            may_be_detached: self.may_be_detached || other.may_be_detached,
        }
    }
}

struct ExistentialSplitter<'a> {
    program: &'a Program,
    clauses: Clauses,
    witnesses: usize,
    connected: bool,
}

impl ExistentialSplitter<'_> {
    fn combination(&mut self, id: ClauseId) -> Option<ClauseId> {
        match self.clauses[id].clone() {
            Clause::Constant(_) => Some(id),
            clause @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                let parts = clause.parts().iter().map(|&part| self.combination(part)).collect::<Option<_>>()?;
                Some(self.clauses.with_parts(&clause, parts))
            }
            Clause::Literal { holds: false, .. } | Clause::OverNodes { connective: Connective::All, .. } => {
                let negation = self.clauses.negation(id);
                self.counter(negation).map(|counter| self.clauses.compare(counter, Operator::Equal, 0))
            }
            _ => self.counter(id).map(|counter| self.clauses.compare(counter, Operator::Greater, 0)),
        }
    }

    /// The counter of the clusters that hold the arguments of `formula`, and in which it is true.
    fn counter(&mut self, formula: ClauseId) -> Option<ClauseId> {
        let (needed, arguments) = (self.witnesses_of(formula, true)?, self.nodes_in(formula));
        self.witnesses = self.witnesses.max(needed.nodes.saturating_add(arguments.count_ones() as usize));
        self.connected &= !needed.may_be_detached && (arguments.count_ones() < 2 || needed.groups == [arguments]);

        let variable = self.program.arguments.len();
        let present = variables(arguments).map(|argument| {
            let body = self.clauses.add(Clause::Literal { atom: Atom::Same(argument, variable), holds: true });
            self.clauses.quantify(Connective::Any, false, variable, body)
        });
        let parts = present.chain([formula]).collect();
        let counted = self.clauses.junction(Connective::All, parts);
        Some(self.clauses.add(Clause::Counter(counted)))
    }

    /// The free node variables of `clause`.
    fn nodes_in(&self, clause: ClauseId) -> u64 {
        let bound = u64::MAX << self.program.arguments.len();
        self.clauses.free(clause) & (bound | self.program.node_arguments())
    }

    /// The witnesses of an existential clause. An `outermost` one need not be connected to a node outside it.
    fn witnesses_of(&self, clause: ClauseId, outermost: bool) -> Option<Witnesses> {
        match self.clauses[clause] {
            Clause::Literal { atom: Atom::Path { .. }, holds: false } => None,
            Clause::Literal { atom, holds: true } if let Some((one, other, hops)) = Spacing::Hops.tie(atom) => {
                let nodes = hops.saturating_sub(1) as usize;
                Some(Witnesses { nodes, groups: vec![1 << one | 1 << other], may_be_detached: false })
            }
            Clause::Junction { connective, ref parts } => {
                let parts: Vec<Witnesses> =
                    parts.iter().map(|&part| self.witnesses_of(part, false)).collect::<Option<_>>()?;
                parts.into_iter().reduce(if connective == Connective::All { Witnesses::and } else { Witnesses::or })
            }
            Clause::OverNodes { connective: Connective::Any, variable, body, .. } => {
                let mut needed = self.witnesses_of(body, false)?;
                let is_tied = needed.groups.iter().any(|group| group >> variable & 1 == 1);
                needed.may_be_detached |= !(is_tied || outermost && self.nodes_in(clause) == 0);
                needed.groups.iter_mut().for_each(|group| *group &= !(1 << variable));
                needed.groups.retain(|group| group.count_ones() > 1);
                Some(Witnesses { nodes: needed.nodes.saturating_add(1), ..needed })
            }
            _ => self.depends_only_on_free_variables(clause).then(Witnesses::default),
        }
    }

    /// Whether `clause` is the same in every subgraph that holds its free variables.
    fn depends_only_on_free_variables(&self, clause: ClauseId) -> bool {
        match &self.clauses[clause] {
            Clause::Constant(_) => true,
            Clause::Literal { atom, .. } => !matches!(atom, Atom::Path { .. }),
            clause @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                clause.parts().iter().all(|&part| self.depends_only_on_free_variables(part))
            }
            _ => false,
        }
    }
}
