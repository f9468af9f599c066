//! A compiled formula: what a header holds and a decoder runs.
//!
//! Negations stand only on atoms, equal subformulas are one clause, and attribute tests are known
//! only by number. Every clause has an integer value; truth is 1 and falsehood 0.

use std::collections::{BTreeMap, BTreeSet};

use super::link::LinkKinds;
use super::paths::{Avoided, Length, Measure, Metric, Spacing};

/// A clause's position in its [`Program`].
pub(crate) type ClauseId = usize;

/// The most variables in scope at once, so that a set of them is one `u64`.
pub(crate) const MAX_VARIABLES: usize = 64;

/// Evaluators recurse on clauses, so a program is no deeper than this.
pub(crate) const MAX_DEPTH: usize = 400;

/// The most variables of one count.
pub(crate) const MAX_ARITY: usize = 8;

/// The most nodes that a [`Search`] picks.
pub(crate) const MAX_PICKS: usize = MAX_VARIABLES;

/// Whether the variable `name` stands for a set of nodes.
pub(crate) fn is_set(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// A fact about a few variables, each known by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Same(usize, usize),
    Member {
        node: usize,
        set: usize,
    },
    Passes {
        node: usize,
        test: usize,
    },
    /// Some link of these kinds joins the two.
    Link {
        from: usize,
        to: usize,
        kinds: LinkKinds,
    },
    /// A path no longer than `bound` leads from the first to the second. Only one for `reach` may be `without` some nodes.
    Path {
        from: usize,
        to: usize,
        metric: Metric,
        bound: Length,
        without: Option<Avoided>,
    },
}

impl Atom {
    /// The same fact with its lower variable first, where it can be said so.
    pub fn in_order(self, is_directed: bool) -> Self {
        match self {
            Self::Same(one, other) if other < one => Self::Same(other, one),
            Self::Link { from, to, kinds } if to < from => Self::Link { from: to, to: from, kinds: kinds.reversed() },
            Self::Path { from, to, metric, bound, without } if to < from && !is_directed => {
                Self::Path { from: to, to: from, metric, bound, without }
            }
            _ => self,
        }
    }

    /// Its variables, as bits.
    pub fn free(self) -> u64 {
        match self {
            Self::Passes { node, .. } => 1 << node,
            Self::Path { from, to, without: Some(Avoided::Variable(avoided)), .. } => {
                1 << from | 1 << to | 1 << avoided
            }
            Self::Same(from, to)
            | Self::Member { node: from, set: to }
            | Self::Link { from, to, .. }
            | Self::Path { from, to, .. } => 1 << from | 1 << to,
        }
    }
}

/// A number that each node has. Its digits are some of the node's tests, so labels carry it as they do those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Amount {
    /// The test that is its sign. The binary digits of its size follow, from the lowest.
    pub first: usize,
    /// At most 63.
    pub digits: usize,
}

impl Amount {
    pub fn of(self, tests: &[bool]) -> i64 {
        let size = tests[self.first + 1..][..self.digits].iter().rfold(0, |size, &digit| size << 1 | i64::from(digit));
        if tests[self.first] { -size } else { size }
    }

    /// The tests that stand for `number`.
    pub fn tests(self, number: i64) -> impl Iterator<Item = bool> {
        [number < 0].into_iter().chain((0..self.digits).map(move |digit| number.unsigned_abs() >> digit & 1 == 1))
    }
}

/// The variables whose bits are set in `mask`, in rising order.
pub(crate) fn variables(mask: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// A guarantee that only the nodes within `hops` of one of the `anchors` matter to a quantifier. An evaluator may skip the
/// others. Here and in every radius, links count as the program's [`Spacing`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub anchors: u64,
    pub hops: u32,
}

/// Whether one true case is enough, or all must be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Connective {
    Any,
    All,
}

impl Connective {
    /// The value of a case that settles the whole.
    pub fn decisive(self) -> bool {
        self == Self::Any
    }
}

/// A binary operator: arithmetic or a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Operator {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Remainder,
}

impl Operator {
    /// In the order of their codes in a header.
    pub const ALL: [Self; 10] = {
        use Operator::*;
        [Equal, Unequal, Less, AtMost, Greater, AtLeast, Add, Subtract, Multiply, Remainder]
    };

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply | Self::Remainder)
    }

    /// Whether this comparison holds. Arithmetic compares nothing.
    pub fn compare<T: PartialOrd + ?Sized>(self, left: &T, right: &T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
            Self::Add | Self::Subtract | Self::Multiply | Self::Remainder => false,
        }
    }

    /// The result, unless it overflows. A remainder is never negative.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Remainder => left.checked_rem_euclid(right),
            _ => Some(self.compare(&left, &right).into()),
        }
    }
}

/// How much of a count matters: its value below `threshold`, and from there only its remainder by
/// `period`. Sums and products of reduced counts reduce to the same as those of the true ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Precision {
    pub threshold: u64,
    pub period: u64,
}

impl Precision {
    /// Every count that an `i64` holds. One that reaches the threshold has overflowed.
    pub const EXACT: Self = Self { threshold: 1 << 63, period: 1 };

    /// Keeps only whether the count is above 0.
    pub const ANY: Self = Self { threshold: 1, period: 1 };

    pub fn reduce(self, count: u128) -> u64 {
        match count.checked_sub(self.threshold.into()) {
            Some(excess) => self.threshold.saturating_add((excess % u128::from(self.period)) as u64),
            None => count as u64,
        }
    }
}

/// What a [`Search`] picks its nodes for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    /// So many members, of which none covers another.
    Scatter,
    /// At most so many nodes that cover all members.
    Cover,
}

/// A question about a few nodes that may be any distance apart, where a node *covers* only nodes near it.
///
/// Its *members* are the nodes that a counter counts. If they are many, they can be scattered and cannot be covered.
/// If they are few, a search among them decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Search {
    pub goal: Goal,
    pub picks: usize,
    /// With more members than this, no search is needed.
    pub most: u64,
    /// No atom in the last two parts looks farther, in the program's [`Spacing`].
    pub hops: u32,
    /// Stands for a pick. The next variable stands for a member.
    pub variable: usize,
    /// The counter of the members, whether a pick covers a member, and whether a node may be picked.
    pub parts: [ClauseId; 3],
}

impl Search {
    /// The balls of this radius round the members hold all that the search reads.
    pub fn radius(&self, spacing: Spacing) -> u32 {
        if self.goal == Goal::Scatter { spacing.half(self.hops) } else { self.hops }
    }
}

/// A subformula or a term. Its parts are earlier clauses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Clause {
    Constant(i64),
    Literal {
        atom: Atom,
        holds: bool,
    },
    /// The amount of the variable `node`.
    Amount {
        node: usize,
        amount: Amount,
    },
    Junction {
        connective: Connective,
        parts: Vec<ClauseId>,
    },
    Binary {
        operator: Operator,
        parts: [ClauseId; 2],
    },
    OverNodes {
        connective: Connective,
        variable: usize,
        guard: Option<Guard>,
        body: ClauseId,
    },
    OverSets {
        connective: Connective,
        variable: usize,
        body: ClauseId,
    },
    /// The sum of `body` over all tuples for the `arity` variables from `first` on.
    Count {
        first: usize,
        arity: usize,
        precision: Precision,
        guard: Option<Guard>,
        body: ClauseId,
    },
    /// A clause about the whole graph, whose value is computed separately and only looked up here.
    Counter(ClauseId),
    /// It stands only as the part of a counter.
    Search(Search),
}

impl Clause {
    pub fn parts(&self) -> &[ClauseId] {
        match self {
            Self::Constant(_) | Self::Literal { .. } | Self::Amount { .. } => &[],
            Self::Junction { parts, .. } => parts,
            Self::Binary { parts, .. } => parts,
            Self::Search(search) => &search.parts,
            Self::OverNodes { body, .. }
            | Self::OverSets { body, .. }
            | Self::Count { body, .. }
            | Self::Counter(body) => std::slice::from_ref(body),
        }
    }

    pub fn guard(&self) -> Option<Guard> {
        match *self {
            Self::OverNodes { guard, .. } | Self::Count { guard, .. } => guard,
            _ => None,
        }
    }

    /// Whether the value is a number, and not true or false. A constant may be either.
    pub fn is_number(&self) -> bool {
        match self {
            Self::Binary { operator, .. } => operator.is_arithmetic(),
            other => matches!(other, Self::Amount { .. } | Self::Count { .. } | Self::Counter(_)),
        }
    }

    /// The nesting depth of this clause, given that of each earlier clause.
    pub fn depth(&self, earlier: &[usize]) -> usize {
        1 + self.parts().iter().map(|&part| earlier[part]).max().unwrap_or(0)
    }

    /// The clause's free variables as bits, given those of the earlier clauses.
    pub fn free(&self, earlier: &[u64]) -> u64 {
        let anchors = self.guard().map_or(0, |guard| guard.anchors);
        let inner = self.parts().iter().fold(anchors, |free, &part| free | earlier[part]);
        match *self {
            Self::Literal { atom, .. } => atom.free(),
            Self::Amount { node, .. } => 1 << node,
            Self::OverNodes { variable, .. } | Self::OverSets { variable, .. } => inner & !(1 << variable),
            Self::Count { first, arity, .. } => inner & !(((1 << arity) - 1) << first),
            Self::Search(Search { variable, .. }) => inner & !(0b11 << variable),
            Self::Junction { .. } | Self::Binary { .. } => inner,
            Self::Constant(_) | Self::Counter(_) => 0,
        }
    }
}

/// A whole formula or term. [`with_clauses`](Self::with_clauses) fills in the clauses and the fields after them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Program {
    /// The names of the first variables, which are the free ones.
    pub arguments: Vec<String>,
    pub node_tests: usize,
    pub link_tests: usize,
    /// The kinds of link that `distance` follows.
    pub weighed: Vec<usize>,
    pub spacing: Spacing,
    /// Whether the value is a number, and not true or false.
    pub is_term: bool,
    /// The value counts in the last of so many decimal places.
    pub places: u32,
    /// Never empty; the last is the root.
    pub clauses: Vec<Clause>,
    /// The free variables of each clause.
    pub free: Vec<u64>,
    /// Those of its paths in rising order, each with the largest bound that it has.
    pub metrics: Vec<(Metric, Length)>,
    /// The most set quantifiers that stand inside one another.
    pub set_depth: usize,
    /// The part of each [`Clause::Counter`], in rising order. A counter uses only earlier ones.
    pub counters: Vec<ClauseId>,
}

impl Program {
    /// The program that has these arguments and tests, and other `clauses`.
    pub fn with_clauses(&self, clauses: Vec<Clause>) -> Self {
        let (mut free, mut set_depths) = (Vec::with_capacity(clauses.len()), Vec::<usize>::new());
        let mut metrics = BTreeMap::<Metric, Length>::new();
        for clause in &clauses {
            free.push(clause.free(&free));
            let inner = clause.parts().iter().map(|&part| set_depths[part]).max().unwrap_or(0);
            set_depths.push(inner + usize::from(matches!(clause, Clause::OverSets { .. })));
            if let Clause::Literal { atom: Atom::Path { metric, bound, .. }, .. } = *clause {
                let most = metrics.entry(metric).or_default();
                *most = bound.max(*most);
            }
        }
        let counters = clauses.iter().filter(|clause| matches!(clause, Clause::Counter(_))).flat_map(Clause::parts);
        Self {
            arguments: self.arguments.clone(),
            weighed: self.weighed.clone(),
            counters: Vec::from_iter(BTreeSet::from_iter(counters.copied())),
            set_depth: set_depths.into_iter().max().unwrap_or(0),
            metrics: metrics.into_iter().collect(),
            clauses,
            free,
            ..*self
        }
    }

    pub fn has_reach(&self) -> bool {
        self.metrics.iter().any(|(metric, _)| metric.measure == Measure::Reach)
    }

    /// The position of one of its metrics.
    pub fn metric(&self, metric: Metric) -> usize {
        self.metrics.partition_point(|&(earlier, _)| earlier < metric)
    }

    pub fn root(&self) -> ClauseId {
        self.clauses.len() - 1
    }

    /// The clauses that a part of the graph has types for: the counters, or else the root.
    pub fn subjects(&self) -> impl Iterator<Item = ClauseId> {
        self.counters.iter().copied().chain(self.counters.is_empty().then_some(self.root()))
    }

    /// The position among the counters of the one that has this `part`.
    pub fn counter(&self, part: ClauseId) -> usize {
        self.counters.partition_point(|&earlier| earlier < part)
    }

    /// The searches among the counters.
    pub fn searches(&self) -> impl Iterator<Item = &Search> {
        self.counters.iter().filter_map(|&part| match &self.clauses[part] {
            Clause::Search(search) => Some(search),
            _ => None,
        })
    }

    /// The arguments that stand for nodes, as bits.
    pub fn node_arguments(&self) -> u64 {
        self.arguments.iter().rev().fold(0, |mask, name| mask << 1 | u64::from(!is_set(name)))
    }

    /// The sum of this program's values over its one argument. It takes only the nodes that pass one more test, which
    /// is to be *asked* about.
    pub fn summed(&self) -> Self {
        let (root, mut clauses) = (self.root(), self.clauses.clone());
        clauses.extend([
            Clause::Literal { atom: Atom::Passes { node: 0, test: self.node_tests }, holds: true },
            Clause::Binary { operator: Operator::Multiply, parts: [root + 1, root] },
            Clause::Count { first: 0, arity: 1, precision: Precision::EXACT, guard: None, body: root + 2 },
        ]);
        Self { arguments: Vec::new(), node_tests: self.node_tests + 1, is_term: true, ..self.with_clauses(clauses) }
    }

    /// Whether the value depends only on the arguments and the links between them.
    pub fn is_quantifier_free(&self) -> bool {
        let binds = |clause: &Clause| {
            !matches!(
                clause,
                Clause::Constant(_) | Clause::Literal { .. } | Clause::Junction { .. } | Clause::Binary { .. }
            )
        };
        self.metrics.is_empty() && !self.clauses.iter().any(binds)
    }
}
