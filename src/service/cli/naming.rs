//! The flags that name nodes. They are checked before anything is built.

use std::collections::BTreeMap;

use crate::error::{Code, Error};
use crate::question::{Links, NodeRef, Nodes};
use crate::{Network, WhatIf};

/// How alike two ids must be for the one to be offered for the other, from 0 to 1.
const ALIKE: f64 = 0.6;

/// The node `id`, which follows `flag`.
pub(super) fn node(network: &Network, flag: &str, id: &str) -> Result<NodeRef, Error> {
    let node = NodeRef::from(id.to_owned());
    if network.ids.node(id).is_some() {
        return Ok(node);
    }
    let typed = id.trim().to_lowercase();
    let likeness = |known: &str| strsim::normalized_damerau_levenshtein(&typed, &known.to_lowercase());
    let best = network
        .ids
        .iter()
        .map(|known| (likeness(known), known))
        .reduce(|best, next| if next.0 > best.0 { next } else { best });
    let advice = match best {
        Some((likeness, known)) if likeness >= ALIKE => format!("did you mean `{known}`?"),
        _ => format!(
            "ids look like `{}`, and --id takes them from another attribute",
            Vec::from_iter(network.ids.iter().take(3)).join("`, `")
        ),
    };
    Err(Error::new(Code::UnknownNode, format_args!("{}; {advice}", node.unknown())).in_field(flag))
}

/// The nodes in `lists`. Commas separate ids, unless it is an id as it stands.
pub(super) fn nodes(network: &Network, flag: &str, lists: &[impl AsRef<str>]) -> Result<Vec<Nodes>, Error> {
    let mut nodes = Vec::new();
    for list in lists.iter().map(AsRef::as_ref).filter(|list| !list.is_empty()) {
        for id in list.splitn(if network.ids.node(list).is_some() { 1 } else { usize::MAX }, ',') {
            nodes.push(Nodes(node(network, flag, if network.ids.node(id).is_some() { id } else { id.trim() })?));
        }
    }
    Ok(nodes)
}

/// Each two of `ends`.
pub(super) fn pairs(network: &Network, flag: &str, ends: &[String]) -> Result<Vec<[NodeRef; 2]>, Error> {
    let link = |[one, other]: &[String; 2]| Ok([node(network, flag, one)?, node(network, flag, other)?]);
    ends.as_chunks().0.iter().map(link).collect()
}

/// `NAME=VALUE` on the command line.
pub(super) fn binding(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name, `=` and its value")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

#[derive(clap::Args)]
pub(super) struct Ends {
    /// The node to start at
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    from: String,
    /// The node to end at
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    to: String,
}

impl Ends {
    pub fn find(&self, network: &Network) -> Result<[NodeRef; 2], Error> {
        Ok([node(network, "from", &self.from)?, node(network, "to", &self.to)?])
    }
}

#[derive(clap::Args)]
pub(super) struct Failed {
    /// A node that has failed. Repeat it, or separate several by commas
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    fail: Vec<String>,
    /// A link that has failed, in both directions. Repeat it for more
    #[arg(long, value_names = ["NODE", "NODE"], allow_negative_numbers = true)]
    fail_link: Vec<String>,
}

impl Failed {
    pub fn find(&self, network: &Network) -> Result<WhatIf, Error> {
        let failed_links = pairs(network, "fail-link", &self.fail_link)?.into_iter().map(Links).collect();
        Ok(WhatIf { failed_nodes: nodes(network, "fail", &self.fail)?, failed_links, changed_links: Vec::new() })
    }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The node that a free variable stands for
    #[arg(long, value_name = "x=NODE", value_parser = binding)]
    arg: Vec<(String, String)>,
    /// The members of a free set, separated by commas; `S=` is empty. Repeat it for more
    #[arg(long, value_name = "S=NODES", value_parser = binding)]
    set: Vec<(String, String)>,
}

impl Arguments {
    pub fn args(&self, network: &Network) -> Result<BTreeMap<String, NodeRef>, Error> {
        let mut args = BTreeMap::new();
        for (name, id) in &self.arg {
            if args.insert(name.clone(), node(network, "arg", id)?).is_some() {
                return Err(Error::bad_argument(format_args!("`{name}` is given twice")).in_field("arg"));
            }
        }
        Ok(args)
    }

    pub fn sets(&self, network: &Network) -> Result<BTreeMap<String, Vec<Nodes>>, Error> {
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for (name, members) in &self.set {
            sets.entry(name.clone()).or_default().extend(nodes(network, "set", &[members])?);
        }
        Ok(sets)
    }
}
