//! A formula labeling's header: the method and the compiled formula. Of the graph it knows only
//! whether it is directed, the units of its weights and amounts, and its counters for a question that names no node.

use super::balls::ShapeCache;
use super::engine::SetRules;
use super::tree::Cache;
use crate::label::{BitReader, DecodeError, Fingerprint, Format, Frame, FrameKind, require};
use crate::logic::{
    Amount, Atom, Avoided, Clause, Connective, Goal, Guard, Length, LinkFacts, LinkKinds, MAX_ARITY, MAX_DEPTH,
    MAX_LINK_TESTS, MAX_PICKS, MAX_PLACES, MAX_VARIABLES, MAX_WEIGHED_LINK_TESTS, Measure, Metric, NO_WAY, Operator,
    Precision, Program, Residual, Search, Spacing, is_set,
};

/// A header's histograms are short, unless nearly every node has a residual of its own.
pub(super) const MAX_BYTES: usize = 1 << 20;

const MALFORMED: &str = "its formula is malformed";

/// How a labeling answers its formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    QuantifierFree,
    Whole,
    /// A named node changes the counters only within this radius, in the program's [`Spacing`].
    Balls {
        influence: u32,
    },
    Clusters,
}

/// The compiled formula that a formula labeling's labels are decoded with.
///
/// It keeps up to 64 MiB of what its questions have worked out from their labels, so use one header for many questions.
#[derive(Clone, Debug)]
pub struct Header {
    pub(super) format: Format,
    pub(super) fingerprint: Fingerprint,
    pub(super) method: Method,
    pub(super) directed: bool,
    pub(super) program: Program,
    /// Whether the labels were built to answer under failures.
    pub(super) failures: bool,
    /// The value of each of the program's subjects when no node is named.
    pub(super) baselines: Vec<Residual>,
    /// For trees, and for balls.
    pub(super) cache: Cache,
    pub(super) shapes: ShapeCache,
}

impl Header {
    /// Checks and reads a header's bytes.
    ///
    /// ```
    /// use lacuna::{Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "adj(x, y)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// assert_eq!(header.node_arguments().count(), 2);
    /// assert!(Header::parse(&labeling.label("a").unwrap().to_bytes()).is_err());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`DecodeError::Damaged`] or [`DecodeError::UnknownVersion`].
    pub fn parse(bytes: &[u8]) -> Result<Self, DecodeError> {
        let frame = Frame::open(bytes)?;
        require(frame.kind == FrameKind::Header, "it is a label, where a header is needed")?;
        require(frame.body.len() <= MAX_BYTES, "it is longer than any header")?;
        let mut reader = BitReader::new(frame.body);
        let method = match reader.number_below(4)? {
            0 => Method::QuantifierFree,
            1 => Method::Whole,
            2 => Method::Balls { influence: read_hops(&mut reader)? },
            _ => Method::Clusters,
        };
        let (directed, failures) = (reader.bit()?, reader.bit()?);
        let program = read_program(&mut reader, frame.format)?;
        let baselines = program.subjects().enumerate().map(|(earlier, _)| read_residual(&mut reader, earlier, 0));
        let baselines = baselines.collect::<Result<_, _>>()?;
        require(method != Method::QuantifierFree || program.is_quantifier_free(), MALFORMED)?;
        let has_search = program.clauses.iter().any(|clause| matches!(clause, Clause::Search(_)));
        require(matches!(method, Method::Balls { .. }) || !has_search, MALFORMED)?;
        require(method != Method::Whole || program.counters.is_empty(), MALFORMED)?;
        Ok(Self {
            format: frame.format,
            fingerprint: frame.fingerprint,
            method,
            directed,
            program,
            failures,
            baselines,
            cache: Cache::default(),
            shapes: ShapeCache::default(),
        })
    }

    /// The names of the formula's free node variables.
    ///
    /// ```
    /// use lacuna::{Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "count(z: adj(x, z) and z in X)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// assert!(header.node_arguments().eq(["x"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn node_arguments(&self) -> impl Iterator<Item = &str> {
        self.program.arguments.iter().map(String::as_str).filter(|name| !is_set(name))
    }

    /// The names of the formula's free set variables.
    ///
    /// ```
    /// use lacuna::{Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "count(z: adj(x, z) and z in X)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// assert!(header.set_arguments().eq(["X"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn set_arguments(&self) -> impl Iterator<Item = &str> {
        self.program.arguments.iter().map(String::as_str).filter(|name| is_set(name))
    }

    /// Whether the value is a number, and not true or false.
    pub(crate) fn is_term(&self) -> bool {
        self.program.is_term
    }

    /// All free variables: those for a node, then those for a set.
    pub(crate) fn arguments(&self) -> Vec<String> {
        self.node_arguments().chain(self.set_arguments()).map(str::to_owned).collect()
    }

    /// Format 1 takes each set quantifier alone.
    pub(super) fn set_rules(&self) -> SetRules {
        SetRules { block: if self.format.version < 2 { 1 } else { SetRules::NEWEST.block }, failures: self.failures }
    }

    /// Which node tests a node passes, a bit each.
    pub(super) fn read_tests(&self, reader: &mut BitReader<'_>) -> Result<Vec<bool>, DecodeError> {
        (0..self.program.node_tests).map(|_| reader.bit()).collect()
    }

    /// The links between two nodes. Their kinds take two bits a kind if directed, else one bit a test. Their lengths follow.
    pub(super) fn read_link(&self, reader: &mut BitReader<'_>) -> Result<LinkFacts, DecodeError> {
        let mut link = LinkFacts::default();
        for kind in 0..=self.program.link_tests {
            let ways = if self.directed { reader.field(2)? } else { 0b11 * u64::from(kind == 0 || reader.bit()?) };
            link.kinds.0 |= ways << (2 * kind);
        }
        if !self.program.weighed.is_empty() {
            let lengths = self.program.weighed.iter().map(|_| {
                let out = read_length(reader)?;
                Ok([out, if self.directed && reader.bit()? { read_length(reader)? } else { out }])
            });
            link.lengths = lengths.collect::<Result<_, DecodeError>>()?;
        }
        Ok(link)
    }
}

fn read_length(reader: &mut BitReader<'_>) -> Result<Length, DecodeError> {
    Ok(reader.wide()?.checked_sub(1).unwrap_or(NO_WAY))
}

fn read_program(reader: &mut BitReader<'_>, format: Format) -> Result<Program, DecodeError> {
    let arguments = reader.list(|reader| {
        String::from_utf8(reader.list(|reader| Ok(reader.field(8)? as u8))?)
            .map_err(|_| DecodeError::Damaged(MALFORMED))
    })?;
    require(arguments.len() <= MAX_VARIABLES, MALFORMED)?;
    let (node_tests, link_tests) = (reader.number()? as usize, reader.number_below(MAX_LINK_TESTS + 1)?);
    let mut outline = Program { arguments, node_tests, link_tests, is_term: reader.bit()?, ..Program::default() };
    if format.version >= 3 {
        outline.places = reader.number_below(MAX_PLACES as usize + 1)? as u32;
        outline.weighed = reader.list(|reader| reader.number_below(link_tests + 1))?;
    }
    if !outline.weighed.is_empty() {
        let (hop, unit) = (read_hops(reader)?, reader.wide()?);
        require(
            link_tests <= MAX_WEIGHED_LINK_TESTS && outline.weighed.len() <= link_tests + 1 && unit > 0,
            MALFORMED,
        )?;
        outline.spacing = Spacing::Weighted { hop, unit };
    }
    let mut depths: Vec<usize> = Vec::new();
    let clauses = reader.list(|reader| {
        let clause = read_clause(reader, depths.len(), &outline)?;
        let depth = clause.depth(&depths);
        depths.push(depth);
        require(depth <= MAX_DEPTH, MALFORMED).map(|()| clause)
    })?;
    require(!clauses.is_empty(), MALFORMED)?;
    let program = outline.with_clauses(clauses);
    let unbound = program.free[program.root()].checked_shr(program.arguments.len() as u32).unwrap_or(0);
    require(unbound == 0, MALFORMED).map(|()| program)
}

fn read_variable(reader: &mut BitReader<'_>) -> Result<usize, DecodeError> {
    reader.number_below(MAX_VARIABLES)
}

fn read_hops(reader: &mut BitReader<'_>) -> Result<u32, DecodeError> {
    reader.wide()?.try_into().map_err(|_| DecodeError::Damaged(MALFORMED))
}

fn read_connective(reader: &mut BitReader<'_>) -> Result<Connective, DecodeError> {
    Ok(if reader.bit()? { Connective::All } else { Connective::Any })
}

fn read_operator(reader: &mut BitReader<'_>) -> Result<Operator, DecodeError> {
    Ok(Operator::ALL[reader.number_below(Operator::ALL.len())?])
}

fn read_guard(reader: &mut BitReader<'_>) -> Result<Option<Guard>, DecodeError> {
    reader.bit()?.then(|| Ok(Guard { anchors: reader.wide()?, hops: read_hops(reader)? })).transpose()
}

/// A residual in so many `earlier` counters, that stands `depth` levels inside another.
fn read_residual(reader: &mut BitReader<'_>, earlier: usize, depth: usize) -> Result<Residual, DecodeError> {
    require(depth <= MAX_DEPTH, MALFORMED)?;
    let part = |reader: &mut BitReader<'_>| read_residual(reader, earlier, depth + 1);
    Ok(match reader.number_below(6)? {
        0 => Residual::Known(reader.signed()?),
        1 => Residual::Counter(reader.index(earlier)?),
        2 => Residual::Binary(read_operator(reader)?, Box::new([part(reader)?, part(reader)?])),
        3 => Residual::Junction(read_connective(reader)?, reader.list(part)?),
        4 => Residual::Sum(reader.list(|reader| Ok((part(reader)?, reader.signed()?)))?),
        _ => Residual::Overflow,
    })
}

/// The clause of `program` that follows `earlier` others. It names a part by how far back it stands.
fn read_clause(reader: &mut BitReader<'_>, earlier: usize, program: &Program) -> Result<Clause, DecodeError> {
    let part = |reader: &mut BitReader<'_>| reader.number_below(earlier).map(|back| earlier - 1 - back);
    Ok(match reader.number_below(10)? {
        0 => Clause::Literal { holds: reader.bit()?, atom: read_atom(reader, program)? },
        1 => Clause::Junction { connective: read_connective(reader)?, parts: reader.list(part)? },
        2 => Clause::OverNodes {
            connective: read_connective(reader)?,
            variable: read_variable(reader)?,
            guard: read_guard(reader)?,
            body: part(reader)?,
        },
        3 => Clause::OverSets {
            connective: read_connective(reader)?,
            variable: read_variable(reader)?,
            body: part(reader)?,
        },
        4 => Clause::Constant(reader.signed()?),
        5 => Clause::Binary { operator: read_operator(reader)?, parts: [part(reader)?, part(reader)?] },
        6 => Clause::Counter(part(reader)?),
        8 => Clause::Search(Search {
            goal: if reader.bit()? { Goal::Cover } else { Goal::Scatter },
            picks: reader.number_below(MAX_PICKS + 1)?,
            most: reader.wide()?,
            hops: read_hops(reader)?,
            variable: reader.number_below(MAX_VARIABLES - 1)?,
            parts: [part(reader)?, part(reader)?, part(reader)?],
        }),
        9 => {
            let (node, first) = (read_variable(reader)?, reader.number_below(program.node_tests)?);
            let digits = reader.number_below((program.node_tests - first).min(64))?;
            Clause::Amount { node, amount: Amount { first, digits } }
        }
        _ => {
            let (first, arity) = (read_variable(reader)?, reader.number_below(MAX_ARITY + 1)?);
            let precision = if reader.bit()? {
                Precision::EXACT
            } else {
                Precision { threshold: reader.wide()?, period: reader.wide()? }
            };
            require(first + arity <= MAX_VARIABLES && precision.period > 0, MALFORMED)?;
            Clause::Count { first, arity, precision, guard: read_guard(reader)?, body: part(reader)? }
        }
    })
}

fn read_atom(reader: &mut BitReader<'_>, program: &Program) -> Result<Atom, DecodeError> {
    let (tag, first) = (reader.number_below(8)?, read_variable(reader)?);
    Ok(match tag {
        0 => Atom::Link { from: first, to: read_variable(reader)?, kinds: LinkKinds(reader.wide()?) },
        1 => Atom::Member { node: first, set: read_variable(reader)? },
        2 => Atom::Same(first, read_variable(reader)?),
        3 => Atom::Passes { node: first, test: reader.number_below(program.node_tests)? },
        _ => read_path(reader, program, tag, first)?,
    })
}

/// The `tag` is 4 for hops over any links, 5 for hops over one kind, 6 for a distance, and 7 for `reach`.
fn read_path(reader: &mut BitReader<'_>, program: &Program, tag: usize, from: usize) -> Result<Atom, DecodeError> {
    let to = read_variable(reader)?;
    let metric = match tag {
        4 => Metric { kind: 0, measure: Measure::Hops },
        6 => {
            let slot = reader.number_below(program.weighed.len())?;
            Metric { kind: program.weighed[slot], measure: Measure::Weight(slot) }
        }
        _ => Metric {
            kind: reader.number_below(program.link_tests + 1)?,
            measure: if tag == 5 { Measure::Hops } else { Measure::Reach },
        },
    };
    let (bound, without) = match metric.measure {
        Measure::Reach => match reader.number_below(3)? {
            0 => (0, None),
            1 => (0, Some(Avoided::Variable(read_variable(reader)?))),
            _ => (0, Some(Avoided::Passing(reader.number_below(program.node_tests)?))),
        },
        _ => (reader.wide()?, None),
    };
    require((2 * metric.measure.least_link()..NO_WAY / 4).contains(&bound), MALFORMED)?;
    Ok(Atom::Path { from, to, metric, bound, without })
}
