//! Why the engine refuses something.
//!
//! The field at fault, the limit that was passed and the hint are kept apart from the cause, because the library, HTTP
//! and the command line each have their own names for them.

use std::fmt;

use serde::Serialize;
use utoipa::ToSchema;

use crate::budget::{Cancelled, OverBudget};
use crate::label::DecodeError;

/// The kind of an error. It is stable, so programs may branch on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// Not JSON, a wrong type, or an unknown field.
    BadRequest,
    /// A server needs a key, or does not know this one.
    Unauthorized,
    /// The key or the server does not allow this.
    Forbidden,
    /// There is no such graph, labeling or route.
    NotFound,
    /// The route does not take this HTTP method.
    MethodNotAllowed,
    /// The client sent its request too slowly.
    TooSlow,
    /// The labeling is being built, or its build was refused or cancelled.
    NotReady,
    /// Something is larger than a limit allows.
    TooLarge,
    /// The file is not a graph.
    BadGraph,
    /// A formula or a test is wrong.
    BadFormula,
    /// A value is missing, surplus or out of range.
    BadArgument,
    /// The graph has no such node.
    UnknownNode,
    /// The graph has no such link.
    UnknownLink,
    /// A label, header or bundle is damaged, or of another scheme or a newer version.
    BadLabel,
    /// The labels were not built together.
    MixedLabelings,
    /// The answer or the build would take too much work or memory.
    OverBudget,
    /// The client has sent too many requests.
    RateLimited,
    /// A file or a store failed, or Lacuna has a fault.
    Internal,
    /// A server has too much to do just now.
    Overloaded,
    /// A replica cannot read its labels just now.
    Unavailable,
    /// A store's disk is full.
    DiskFull,
    /// An edit was for another version of the graph.
    Conflict,
}

/// Why a [`Network`](crate::Network) gives no answer. Printing it names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub code: Code,
    pub cause: String,
    pub field: Option<String>,
    /// The operator's limit that was passed, such as `max_steps`.
    pub limit: Option<&'static str>,
    /// What to do about it. Each parameter stands in braces, as in `{weight=none} ignores weights`.
    pub hint: Option<&'static str>,
    pub excerpt: Option<Excerpt>,
}

/// Where a formula goes wrong, counting from 1, and the text of that line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    pub line: usize,
    pub column: usize,
    pub text: String,
}

/// How one interface writes the names in an error.
#[derive(Clone, Copy)]
pub(crate) struct Names {
    pub field: fn(&str) -> String,
    /// A parameter, alone or as `name=value`.
    pub parameter: fn(&str) -> String,
    pub limit: fn(&str) -> String,
}

impl Names {
    pub const LIBRARY: Self = Self {
        field: str::to_owned,
        parameter: |name| format!("`{name}`"),
        limit: |name| format!("the limit `{name}`"),
    };
}

impl Error {
    /// The kind of error, which is the `code` that HTTP would give.
    ///
    /// ```
    /// use lacuna::{Code, Network};
    ///
    /// let error = Network::from_links([("a", "b", -1.0)], false).unwrap_err();
    /// assert_eq!(error.code(), Code::BadGraph);
    /// ```
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// The field of the question or the options that is wrong, if one is.
    ///
    /// ```
    /// use lacuna::question::CutQuestion;
    /// use lacuna::{Network, WhatIf};
    ///
    /// let network = Network::read("examples/backbone.json")?;
    /// let error = network.ask(&CutQuestion::new("Cork", "Paris"), &WhatIf::new().fail_nodes("Atlantis")).unwrap_err();
    /// assert_eq!(error.field(), Some("failed_nodes[0]"));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    #[cold]
    pub(crate) fn new(code: Code, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { code, cause: cause.to_string(), field: None, limit: None, hint: None, excerpt: None }))
    }

    pub(crate) fn bad_request(cause: impl fmt::Display) -> Self {
        Self::new(Code::BadRequest, cause)
    }

    pub(crate) fn bad_argument(cause: impl fmt::Display) -> Self {
        Self::new(Code::BadArgument, cause)
    }

    pub(crate) fn bad_graph(cause: impl fmt::Display) -> Self {
        Self::new(Code::BadGraph, cause)
    }

    pub(crate) fn over_budget(cause: impl fmt::Display) -> Self {
        Self::new(Code::OverBudget, cause)
    }

    /// A build needs more than the `most` bytes of memory that it may have.
    pub(crate) fn out_of_memory(most: u64) -> Self {
        let cause = format_args!("the build needs more than {} of memory", bytesize::ByteSize(most));
        Self::over_budget(cause).with_limit("max_build_memory")
    }

    /// Something has more than the `most` that `limit` allows.
    pub(crate) fn too_large(most: impl fmt::Display, limit: &'static str) -> Self {
        Self::new(Code::TooLarge, format_args!("{most} at most")).with_limit(limit)
    }

    pub(crate) fn in_field(mut self, field: impl fmt::Display) -> Self {
        self.0.field = Some(field.to_string());
        self
    }

    /// The same, unless it is about another field already.
    pub(crate) fn or_in_field(self, field: impl fmt::Display) -> Self {
        if self.0.field.is_some() { self } else { self.in_field(field) }
    }

    pub(crate) fn without_field(mut self) -> Self {
        self.0.field = None;
        self
    }

    pub(crate) fn with_limit(mut self, limit: &'static str) -> Self {
        self.0.limit = Some(limit);
        self
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<Option<&'static str>>) -> Self {
        self.0.hint = hint.into();
        self
    }

    /// This error, with `context` before its cause.
    pub(crate) fn after(mut self, context: impl fmt::Display) -> Self {
        self.0.cause = format!("{context}{}", self.0.cause);
        self
    }

    /// The hint, with an interface's `names` for its parameters.
    pub(crate) fn hint(&self, names: Names) -> Option<String> {
        let parts = self.0.hint?.split(['{', '}']).enumerate();
        Some(
            parts.map(|(index, part)| if index % 2 == 0 { part.to_owned() } else { (names.parameter)(part) }).collect(),
        )
    }

    /// The whole message, with an interface's `names`.
    pub(crate) fn describe(&self, names: Names) -> String {
        let field = self.field().map(|field| (names.field)(field) + ": ");
        let limit = self.0.limit.map(|limit| format!(" ({})", (names.limit)(limit)));
        let hint = self.hint(names).map(|hint| format!("; {hint}"));
        [field, Some(self.0.cause.clone()), limit, hint].into_iter().flatten().collect()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(Names::LIBRARY))
    }
}

impl std::error::Error for Error {}

impl From<DecodeError> for Error {
    fn from(error: DecodeError) -> Self {
        let code = match error {
            DecodeError::Damaged(_) | DecodeError::UnknownVersion(_) | DecodeError::WrongScheme { .. } => {
                Code::BadLabel
            }
            DecodeError::MixedLabelings => Code::MixedLabelings,
            DecodeError::UnknownLink(_) | DecodeError::UnknownChangedLink(_) => Code::UnknownLink,
            DecodeError::BadArgument(_) | DecodeError::Overflow => Code::BadArgument,
            DecodeError::OverBudget => return OverBudget.into(),
        };
        Self::new(code, error)
    }
}

impl From<OverBudget> for Error {
    fn from(_: OverBudget) -> Self {
        let error = Self::over_budget("the question takes more work than it may").with_limit("max_steps");
        error.with_hint("name fewer nodes, or use a simpler formula")
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::new(
            Code::NotReady,
            "the work was cancelled: its client left, or a later request replaced or deleted what it was for",
        )
    }
}

/// How alike two names must be for the one to be offered for the other, from 0 to 1.
const ALIKE: f64 = 0.6;

/// The one of the `known` names that was most likely meant by `typed`, if any is near it.
pub(crate) fn nearest<T: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    let typed = typed.trim().to_lowercase();
    // A comparison takes the product of both lengths.
    if typed.len() > 200 {
        return None;
    }
    let rate = |name: T| (strsim::normalized_damerau_levenshtein(&typed, &name.as_ref().to_lowercase()), name);
    let best = known.into_iter().map(rate).reduce(|best, next| if next.0 > best.0 { next } else { best })?;
    (best.0 >= ALIKE).then_some(best.1)
}

/// The `names` that there are, for the end of a message.
pub(crate) fn listing<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if names.is_empty() { "there are none".to_owned() } else { format!("there are {}", names.join(", ")) }
}

/// The same where the name `typed` is not among them, after the nearest one.
pub(crate) fn unknown_among<'a>(typed: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    match nearest(typed, known.clone()) {
        Some(meant) => format!("did you mean `{meant}`? In all {}", listing(known)),
        None => listing(known),
    }
}
