//! The flags that name nodes and links, and how nodes are named in what a command prints.
//!
//! A node is named by its id, or else by its name if no other node has that. Ids are checked before anything is built.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::input::read_scenario;
use super::output::{counted, rounded};
use super::places;
use crate::budget::Progress;
use crate::error::nearest;
use crate::graph::{Graph, Kind, Value};
use crate::import::HOPS;
use crate::nodes::Node;
use crate::question::{ChangedLink, Context, Limits, Links, Lookup, Named, NodeRef, Nodes, NumberLookup, Selection};
use crate::{Error, Network, WhatIf};

/// How many of the nodes that share a name an error lists.
const MOST_CANDIDATES: usize = 20;

/// How many nodes of a long list are shown to people.
const MOST_SHOWN: usize = 50;

/// What starts an item of a list that is a test, and no id.
const WHERE: &str = "where ";

/// The ids and the names of a network's nodes.
pub(super) struct Namer<'a> {
    network: &'a Network,
    /// For each node. A bundle has none.
    names: Vec<Option<&'a Value>>,
}

impl<'a> Namer<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, names: network.graph().map(|graph| graph.names()).unwrap_or_default() }
    }

    pub fn is_directed(&self) -> bool {
        self.network.is_directed().unwrap_or(false)
    }

    /// A sum of weights, with their unit if that is known.
    pub fn show_length(&self, length: f64) -> String {
        match self.network.weight_unit() {
            Some(HOPS) => counted(length, "hop"),
            Some(unit) => format!("{} {unit}", rounded(length)),
            None => rounded(length).to_string(),
        }
    }

    /// The name of the node `id`, if it has one that is not just its id.
    pub fn name(&self, id: &str) -> Option<String> {
        let name = (*self.names.get(self.network.ids().node(id)? as usize)?)?.text();
        (name != id).then(|| name.into_owned())
    }

    /// The node `id`, with any name in brackets.
    pub fn show(&self, id: &str) -> String {
        self.name(id).map_or_else(|| id.to_owned(), |name| format!("{id} ({name})"))
    }

    pub fn show_all(&self, ids: &[String], between: &str) -> String {
        Vec::from_iter(ids.iter().map(|id| self.show(id))).join(between)
    }

    /// The first few of `ids`, and how many more of `count` there are.
    pub fn show_first(&self, ids: &[String], count: u64) -> String {
        let shown = self.show_all(&ids[..ids.len().min(MOST_SHOWN)], ", ");
        if ids.len() > MOST_SHOWN { format!("{shown}, and {} more", count - MOST_SHOWN as u64) } else { shown }
    }

    /// The link `id`, with its ends.
    pub fn show_link(&self, id: &str) -> String {
        self.link_ends(id)
            .map_or_else(|| format!("link {id}"), |ends| format!("link {id}: {}", self.show_all(&ends, " – ")))
    }

    /// Whether the link `id` is parallel to another.
    pub fn is_parallel(&self, id: &str) -> bool {
        let Ok(Graph { table, .. }) = self.network.graph() else { return false };
        table.find(id).is_some_and(|link| table.with_ends(table.ends[link as usize]).len() > 1)
    }

    /// The ids of the ends of the link `id`, in the order of its row in the file.
    pub fn link_ends(&self, id: &str) -> Option<[String; 2]> {
        let directory = self.network.directory().ok()?;
        let ends = directory.written_ends(directory.find(Kind::Link, id).ok()??).ok()?;
        Some(ends.map(|end| self.network.ids().id(end).to_owned()))
    }

    /// The ids of the nodes that `text` stands for: the one with that id, or those with that name.
    fn candidates(&self, text: &str) -> Vec<&'a str> {
        if let Some(node) = self.network.ids().node(text) {
            return vec![self.network.ids().id(node)];
        }
        let named =
            self.network.nodes().zip(&self.names).filter(|(_, name)| name.is_some_and(|name| name.text() == text));
        named.map(|(id, _)| id).collect()
    }

    /// The node or the place `text`, which stands in `field`.
    pub fn node(&self, field: &str, text: &str) -> Result<NodeRef, Error> {
        let error = match &self.candidates(text)[..] {
            [id] => return Ok((*id).into()),
            [] if let Some(place) = places::at(text).map_err(|error| error.in_field(field))? => return Ok(place.into()),
            [] if places::looks_like_one(text) => {
                Kind::Node.unknown(format_args!("there is no node `{text}`; write a place as `at {text}`"))
            }
            [] => Kind::Node.unknown(format_args!("there is no node `{text:.200}`; {}", self.advice(text))),
            ids => {
                let (shown, more) = (
                    ids[..ids.len().min(MOST_CANDIDATES)].join("`, `"),
                    if ids.len() > MOST_CANDIDATES { ", …" } else { "" },
                );
                Error::bad_argument(format_args!(
                    "{} nodes have the name `{text}`; give one of their ids: `{shown}`{more}",
                    ids.len()
                ))
            }
        };
        Err(error.in_field(field))
    }

    fn advice(&self, text: &str) -> String {
        let known = self.network.nodes().map(Into::into).chain(self.names.iter().flatten().map(|name| name.text()));
        match nearest::<std::borrow::Cow<'_, str>>(text, known) {
            Some(known) => format!("did you mean `{known}`?"),
            _ => {
                let examples = Vec::from_iter(self.network.nodes().take(3)).join("`, `");
                format!("ids look like `{examples}`, and --id takes them from another attribute")
            }
        }
    }

    /// The selector in `text`, if that starts with `where` or `within`.
    fn selector(field: &str, text: &str) -> Result<Option<Selection>, Error> {
        let area = places::within(text).map_err(|error| error.in_field(field))?;
        Ok(area
            .map(Selection::Within)
            .or_else(|| text.strip_prefix(WHERE).map(|test| Selection::Where(test.to_owned()))))
    }

    /// The nodes in `lists`. Each is one node or place, a selector, or nodes with commas between them.
    pub fn nodes(&self, field: &str, lists: &[impl AsRef<str>]) -> Result<Vec<Nodes>, Error> {
        let (mut nodes, is_node) = (Vec::new(), |text: &str| !self.candidates(text).is_empty());
        for list in lists.iter().map(AsRef::as_ref).filter(|list| !list.is_empty()) {
            if !is_node(list)
                && let Some(selector) = Self::selector(field, list)?
            {
                nodes.push(Nodes(selector));
                continue;
            }
            let is_one = is_node(list)
                || list.starts_with(places::AT)
                || places::looks_like_one(list) && !list.split(',').all(is_node);
            for text in list.splitn(if is_one { 1 } else { usize::MAX }, ',') {
                nodes.push(self.node(field, if is_node(text) { text } else { text.trim() })?.into());
            }
        }
        Ok(nodes)
    }

    /// What `find` looks up in the network as `what_if` leaves it.
    fn look_up<T>(
        &self,
        what_if: &WhatIf,
        find: impl FnOnce(NumberLookup<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        find(Context::new(Some(self.network), what_if, &Limits::LOCAL, &Progress::default()).numbers()?)
    }

    /// The same as ids, with each selector's matches in its place.
    pub fn ids(&self, field: &str, lists: &[String], what_if: &WhatIf) -> Result<Vec<String>, Error> {
        let mut ids = Vec::new();
        for Nodes(selection) in self.nodes(field, lists)? {
            match selection {
                Selection::One(NodeRef(Named::Id(id))) => ids.push(id),
                other => {
                    let found = self
                        .look_up(what_if, |numbers| numbers.select(Kind::Node, &other))
                        .map_err(|error| error.in_field(field))?;
                    ids.extend(found.into_iter().map(|node| self.network.ids().id(node).to_owned()));
                }
            }
        }
        Ok(ids)
    }

    /// The number of `node`, which stands in `field`.
    pub fn number(&self, field: &str, node: &NodeRef) -> Result<Node, Error> {
        self.look_up(&WhatIf::new(), |numbers| numbers.node(field, node))
    }

    /// The links in `lists`. Each is one link's id, a selector, or ids with commas between them.
    pub fn link_selections(&self, field: &str, lists: &[String]) -> Result<Vec<Selection>, Error> {
        let is_link = |id: &str| {
            self.network.directory().and_then(|links| links.find(Kind::Link, id)).is_ok_and(|link| link.is_some())
        };
        let mut selections = Vec::new();
        for list in lists.iter().filter(|list| !list.is_empty()) {
            if is_link(list) {
                selections.push(Selection::One(list.into()));
            } else if let Some(selector) = Self::selector(field, list)? {
                selections.push(selector);
            } else if let Some(place) = places::at(list).map_err(|error| error.in_field(field))? {
                selections.push(Selection::One(place.into()));
            } else {
                selections.extend(list.split(',').map(|id| Selection::One(id.trim().into())));
            }
        }
        Ok(selections)
    }

    /// All links between each two of `ends`, and those in `lists`.
    pub fn links(&self, field: &str, ends: &[String], lists: &[String]) -> Result<Vec<Links>, Error> {
        let (pairs, field) =
            (self.pairs(field, ends)?.into_iter().map(|[one, other]| Links::between(one, other)), format!("{field}s"));
        let selected = self.link_selections(&field, lists)?;
        for selection in &selected {
            let found = self.look_up(&WhatIf::new(), |numbers| numbers.select(Kind::Link, selection));
            found.map_err(|error| match selection {
                Selection::One(link) if link.id().is_some_and(|id| id.contains(' ')) => {
                    error.in_field(&field).with_hint(r#"a street is 'where name = "…"'"#)
                }
                _ => error.in_field(&field),
            })?;
        }
        Ok(pairs.chain(selected.into_iter().map(Links::selected)).collect())
    }

    /// Each two of `ends`.
    pub fn pairs(&self, field: &str, ends: &[String]) -> Result<Vec<[NodeRef; 2]>, Error> {
        ends.as_chunks().0.iter().map(|[one, other]| Ok([self.node(field, one)?, self.node(field, other)?])).collect()
    }
}

/// `NAME=VALUE` on the command line.
pub(super) fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name, `=` and its value")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

#[derive(clap::Args)]
pub(super) struct Ends {
    /// The node to start at: its id, its name, or 'at LAT,LON'
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    from: String,
    /// The node to end at
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    to: String,
}

impl Ends {
    pub fn find(&self, network: &Network) -> Result<[NodeRef; 2], Error> {
        let namer = Namer::new(network);
        Ok([namer.node("from", &self.from)?, namer.node("to", &self.to)?])
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "What if")]
pub(super) struct Failed {
    /// Nodes that have failed: ids or names with commas between them, 'at LAT,LON', 'where TEST', 'within METRES of LAT,LON',
    /// or 'within FILE' for GeoJSON polygons. Repeat it for more
    #[arg(long, value_name = "NODES", allow_negative_numbers = true)]
    fail: Vec<String>,
    /// All links between two nodes have failed, in both directions. Repeat it for more
    #[arg(long, value_names = ["NODE", "NODE"], allow_negative_numbers = true)]
    fail_link: Vec<String>,
    /// Single links that have failed: ids with commas between them, 'where TEST' or 'within …'. Repeat it for more
    #[arg(long, value_name = "LINKS", allow_negative_numbers = true)]
    fail_links: Vec<String>,
    /// Give the links between two nodes this weight, or add one; `none` removes them. A formula takes no change
    #[arg(long, value_names = ["FROM", "TO", "WEIGHT"], allow_negative_numbers = true)]
    change: Vec<String>,
    /// The same in one direction, after every --change
    #[arg(long, value_names = ["FROM", "TO", "WEIGHT"], allow_negative_numbers = true)]
    change_one_way: Vec<String>,
    /// More failures and changes: a JSON file with `failed_nodes`, `failed_links` and `changed_links`, by id
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// How far a place may be from the node that it stands for [default: 1000]
    #[arg(long, value_name = "METRES")]
    snap_metres: Option<f64>,
    /// Have a place stand for the nearest node that is not cut off from the rest
    #[arg(long)]
    snap_connected: bool,
}

impl Failed {
    pub fn find(&self, network: &Network) -> anyhow::Result<WhatIf> {
        let (namer, mut changed_links) = (Namer::new(network), Vec::new());
        for (field, words, one_way) in [("change", &self.change, false), ("change_one_way", &self.change_one_way, true)]
        {
            for [from, to, weight] in words.as_chunks().0 {
                let wrong =
                    |_| Error::bad_argument(format_args!("`{weight}` is neither a number nor `none`")).in_field(field);
                let weight = (weight != "none").then(|| weight.parse()).transpose().map_err(wrong)?;
                changed_links.push(ChangedLink {
                    from: namer.node(field, from)?,
                    to: namer.node(field, to)?,
                    weight,
                    one_way,
                });
            }
        }
        let failed_links = namer.links("fail_link", &self.fail_link, &self.fail_links)?;
        let failed_nodes = namer.nodes("fail", &self.fail)?;
        Ok(WhatIf {
            failed_nodes,
            failed_links,
            changed_links,
            snap_metres: self.snap_metres,
            snap_connected: self.snap_connected,
            ..read_scenario(self.scenario.as_deref())?
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The node that a free variable stands for
    #[arg(long, value_name = "x=NODE", value_parser = binding)]
    arg: Vec<(String, String)>,
    /// The members of a free set, with commas between them or as 'S=where TEST'; `S=` is empty. Repeat it for more
    #[arg(long, value_name = "S=NODES", value_parser = binding)]
    set: Vec<(String, String)>,
}

impl Arguments {
    pub fn args(&self, network: &Network) -> Result<BTreeMap<String, NodeRef>, Error> {
        let (namer, mut args) = (Namer::new(network), BTreeMap::new());
        for (name, id) in &self.arg {
            if args.insert(name.clone(), namer.node("arg", id)?).is_some() {
                return Err(Error::bad_argument(format_args!("`{name}` is given twice")).in_field("arg"));
            }
        }
        Ok(args)
    }

    pub fn sets(&self, network: &Network) -> Result<BTreeMap<String, Vec<Nodes>>, Error> {
        let (namer, mut sets) = (Namer::new(network), BTreeMap::<_, Vec<_>>::new());
        for (name, members) in &self.set {
            sets.entry(name.clone()).or_default().extend(namer.nodes("set", &[members])?);
        }
        Ok(sets)
    }
}
