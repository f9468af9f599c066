//! A question's arguments and failures, gathered by the node that they name.

use std::collections::{BTreeMap, BTreeSet};

use super::header::Header;
use crate::label::{DecodeError, Label};
use crate::logic::{LinkFacts, LinkKinds, is_set};
use crate::scheme::failures::{Failures, Remaining, unordered};

/// The values of a formula's free variables.
#[derive(Clone, Debug, Default)]
pub struct Arguments<'a> {
    nodes: BTreeMap<String, Label<'a>>,
    sets: BTreeMap<String, Vec<Label<'a>>>,
}

impl<'a> Arguments<'a> {
    /// No arguments yet.
    ///
    /// ```
    /// use lacuna::{Answer, Arguments, Failures, Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "exists x, y: adj(x, y)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// let failures = Failures::new().node(labeling.label("b").unwrap());
    /// assert_eq!(lacuna::evaluate(&header, &Arguments::new(), &failures), Ok(Answer::Truth(false)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new() -> Self {
        Self::default()
    }

    /// These arguments, with the node variable `name` standing for `node`.
    ///
    /// ```
    /// use lacuna::{Answer, Arguments, Failures, Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "count(z: adj(x, z))")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// let arguments = Arguments::new().node("x", labeling.label("b").unwrap());
    /// assert_eq!(lacuna::evaluate(&header, &arguments, &Failures::new()), Ok(Answer::Number(2)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn node(mut self, name: &str, node: Label<'a>) -> Self {
        self.nodes.insert(name.to_owned(), node);
        self
    }

    /// These arguments, with the set variable `name` standing for `members`.
    ///
    /// ```
    /// use lacuna::{Answer, Arguments, Failures, Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "count(z: z in X)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// let arguments = Arguments::new().set("X", ["a", "c"].map(|id| labeling.label(id).unwrap()));
    /// assert_eq!(lacuna::evaluate(&header, &arguments, &Failures::new()), Ok(Answer::Number(2)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[must_use]
    pub fn set(mut self, name: &str, members: impl IntoIterator<Item = Label<'a>>) -> Self {
        self.sets.insert(name.to_owned(), members.into_iter().collect());
        self
    }

    pub(super) fn labels<'b>(&'b self) -> impl Iterator<Item = &'b Label<'b>> {
        self.nodes.values().chain(self.sets.values().flatten()).map(|label| -> &'b Label<'b> { label })
    }

    /// Checks the names against `header`. An error is the field that is wrong, `args` or `sets`, and how.
    pub(crate) fn check_names(&self, header: &Header) -> Result<(), (&'static str, String)> {
        let is_given =
            |name: &String| if is_set(name) { self.sets.contains_key(name) } else { self.nodes.contains_key(name) };
        let names = &header.program.arguments;
        if names.len() == self.nodes.len() + self.sets.len() && names.iter().all(is_given) {
            return Ok(());
        }
        let given = [("args", Vec::from_iter(self.nodes.keys())), ("sets", Vec::from_iter(self.sets.keys()))];
        let wanted = [Vec::from_iter(header.node_arguments()), Vec::from_iter(header.set_arguments())];
        for ((field, given), wanted) in given.into_iter().zip(wanted) {
            let surplus = given.iter().find(|name| !wanted.contains(&name.as_str()));
            let missing = wanted.iter().find(|name| given.iter().all(|given| given != *name));
            let fault = match (surplus, missing) {
                (Some(name), _) => format!("`{name}` does not belong here"),
                (_, Some(name)) => format!("`{name}` is missing"),
                _ => continue,
            };
            let takes = if wanted.is_empty() { "nothing".to_owned() } else { format!("`{}`", wanted.join("`, `")) };
            return Err((field, format!("{fault}; the formula takes {takes} here")));
        }
        Ok(())
    }
}

/// The part that one named node plays in a question.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// The node variables that stand for it and the sets that hold it, as bits.
    pub variables: u64,
    pub failed: bool,
}

/// A checked question. A method knows each node by a number of its own choice, its *mark*.
#[derive(Default)]
pub(super) struct MarkedQuestion {
    pub roles: BTreeMap<usize, Role>,
    /// The [`unordered`] pairs of marks that fail whole, in the order of the question.
    failed_pairs: Vec<(usize, usize)>,
    /// For each such pair that loses any link, what [may be left](LinkFacts::within), as its first node sees it.
    pub failed_links: BTreeMap<(usize, usize), LinkFacts>,
}

impl MarkedQuestion {
    pub fn new<'a>(
        header: &Header,
        arguments: &Arguments<'a>,
        failures: &Failures<'a>,
        mut mark: impl FnMut(&Label<'a>) -> Result<usize, DecodeError>,
    ) -> Result<Self, DecodeError> {
        arguments
            .check_names(header)
            .map_err(|(field, fault)| DecodeError::BadArgument(format!("{field}: {fault}")))?;
        let mut question = Self::of_failures(header, failures, &mut mark)?;
        for (variable, name) in header.program.arguments.iter().enumerate() {
            for label in arguments.nodes.get(name).into_iter().chain(arguments.sets.get(name).into_iter().flatten()) {
                let role = question.roles.entry(mark(label)?).or_default();
                if role.failed && !is_set(name) {
                    return Err(DecodeError::BadArgument(format!("the argument `{name}` is among the failed nodes")));
                }
                role.variables |= 1 << variable;
            }
        }
        Ok(question)
    }

    /// The question with no arguments yet.
    pub fn of_failures<'a>(
        header: &Header,
        failures: &Failures<'a>,
        mut mark: impl FnMut(&Label<'a>) -> Result<usize, DecodeError>,
    ) -> Result<Self, DecodeError> {
        if !header.failures && failures.labels().next().is_some() {
            let cause = "this labeling was built with `\"failures\": false`, so it takes no failed node or link";
            return Err(DecodeError::BadArgument(cause.to_owned()));
        }
        if !failures.0.changes.is_empty() {
            return Err(DecodeError::BadArgument("a formula takes failures, but no changed links".to_owned()));
        }
        let mut question = Self::default();
        let weighed = &header.program.weighed;
        let (number, read) =
            (|label: &_| mark(label).map(|mark| mark as u32), |value| LinkFacts::of_value(value, weighed));
        for ((from, to), left) in failures.remaining_links(number, read, LinkFacts::with)? {
            let mut kept = if let Remaining::Some(out) = left { out } else { read(0) };
            // This says nothing of the way back.
            kept.kinds.0 |= !LinkKinds::OUT_BITS;
            kept.lengths.iter_mut().for_each(|[_, back]| *back = 0);
            let (pair, kept) = (unordered(from as usize, to as usize), if from < to { kept } else { kept.reversed() });
            let both = question.failed_links.get(&pair).map(|back| kept.clone().within(back));
            question.failed_links.insert(pair, both.unwrap_or(kept));
        }
        for node in &failures.0.nodes {
            question.roles.entry(mark(node)?).or_default().failed = true;
        }
        for [one, other] in &failures.0.pairs {
            let pair = unordered(mark(one)?, mark(other)?);
            question.failed_pairs.push(pair);
            question.failed_links.insert(pair, LinkFacts::default());
        }
        Ok(question)
    }

    /// What may be left of the links that `from` sees toward `to`, if any has failed.
    pub fn kept(&self, from: usize, to: usize) -> Option<LinkFacts> {
        self.failed_links.get(&unordered(from, to)).map(|kept| if from < to { kept.clone() } else { kept.reversed() })
    }

    /// What is left of such `links`.
    pub fn surviving(&self, from: usize, to: usize, links: LinkFacts) -> LinkFacts {
        self.kept(from, to).iter().fold(links, LinkFacts::within)
    }

    /// Refuses a failed link that is not among those `found` in the labels.
    pub fn check_links(&self, found: &BTreeSet<(usize, usize)>) -> Result<(), DecodeError> {
        let unknown = self.failed_pairs.iter().position(|pair| !found.contains(pair));
        unknown.map_or(Ok(()), |position| Err(DecodeError::UnknownLink(position)))
    }
}
