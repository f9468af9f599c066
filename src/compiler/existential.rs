//! A formula as a Boolean combination of existential ones.
//!
//! An existential formula holds in a graph when it holds in the subgraph on a few *witnesses*: its
//! arguments, its variables, and the nodes along its ways. So it holds when it does in some
//! cluster of a cover that keeps every so many nodes together, and a counter can count those clusters.

use super::simplify::Clauses;
use crate::logic::{Atom, Clause, ClauseId, Connective, MAX_VARIABLES, Operator, Program, variables};

/// A program whose counters are each an existential formula, to be added up over clusters.
pub(crate) struct Existential {
    pub program: Program,
    /// The most witnesses that a counter needs.
    pub witnesses: usize,
    /// Whether each counter's witnesses can be taken to be connected.
    pub connected: bool,
}

impl Existential {
    /// `None` if some quantifier alternates or counts.
    pub fn new(program: &Program) -> Option<Self> {
        if program.is_term || program.arguments.len() == MAX_VARIABLES {
            return None;
        }
        let mut splitter = Splitter { program, clauses: Clauses::of(program), witnesses: 1, connected: true };
        let root = splitter.combination(program.root())?;
        let Splitter { clauses, witnesses, connected, .. } = splitter;
        Some(Self { program: clauses.into_program(root, program), witnesses, connected })
    }
}

/// What it takes to show that a clause holds.
#[derive(Clone, Default)]
struct Evidence {
    /// How many nodes, beside those of the free variables.
    nodes: usize,
    /// Disjoint groups of free variables that are connected by way of those nodes.
    groups: Vec<u64>,
    /// Whether one of those nodes may be connected with no free variable.
    strays: bool,
}

impl Evidence {
    fn and(mut self, other: Self) -> Self {
        for group in other.groups {
            let merged = self.groups.extract_if(.., |known| *known & group != 0).fold(group, |all, known| all | known);
            self.groups.push(merged);
        }
        Self { nodes: self.nodes.saturating_add(other.nodes), strays: self.strays || other.strays, ..self }
    }

    fn or(self, other: Self) -> Self {
        let common = self.groups.iter().flat_map(|one| other.groups.iter().map(move |other| one & other));
        let groups = common.filter(|group| group.count_ones() > 1).collect();
        Self { nodes: self.nodes.max(other.nodes), groups, strays: self.strays || other.strays }
    }
}

struct Splitter<'a> {
    program: &'a Program,
    clauses: Clauses,
    witnesses: usize,
    connected: bool,
}

impl Splitter<'_> {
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
        let (evidence, arguments) = (self.evidence(formula, true)?, self.nodes_in(formula));
        self.witnesses = self.witnesses.max(evidence.nodes.saturating_add(arguments.count_ones() as usize));
        self.connected &= !evidence.strays && (arguments.count_ones() < 2 || evidence.groups == [arguments]);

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

    /// The evidence for an existential clause. One that is `outermost` needs no other node to hang on.
    fn evidence(&self, clause: ClauseId, outermost: bool) -> Option<Evidence> {
        match self.clauses[clause] {
            Clause::Literal { atom: Atom::Within { .. }, holds: false } => None,
            Clause::Literal { atom, holds: true } if let Some((one, other, hops)) = atom.tie() => {
                let nodes = hops.saturating_sub(1) as usize;
                Some(Evidence { nodes, groups: vec![1 << one | 1 << other], strays: false })
            }
            Clause::Junction { connective, ref parts } => {
                let parts: Vec<Evidence> =
                    parts.iter().map(|&part| self.evidence(part, false)).collect::<Option<_>>()?;
                parts.into_iter().reduce(if connective == Connective::All { Evidence::and } else { Evidence::or })
            }
            Clause::OverNodes { connective: Connective::Any, variable, body, .. } => {
                let mut evidence = self.evidence(body, false)?;
                let is_tied = evidence.groups.iter().any(|group| group >> variable & 1 == 1);
                evidence.strays |= !(is_tied || outermost && self.nodes_in(clause) == 0);
                evidence.groups.iter_mut().for_each(|group| *group &= !(1 << variable));
                evidence.groups.retain(|group| group.count_ones() > 1);
                Some(Evidence { nodes: evidence.nodes.saturating_add(1), ..evidence })
            }
            _ => self.is_plain(clause).then(Evidence::default),
        }
    }

    /// Whether `clause` is the same in every subgraph that holds its free variables.
    fn is_plain(&self, clause: ClauseId) -> bool {
        match &self.clauses[clause] {
            Clause::Constant(_) => true,
            Clause::Literal { atom, .. } => !matches!(atom, Atom::Within { .. }),
            clause @ (Clause::Junction { .. } | Clause::Binary { .. }) => {
                clause.parts().iter().all(|&part| self.is_plain(part))
            }
            _ => false,
        }
    }
}
