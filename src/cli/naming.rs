//! The flags that name nodes. They are checked before anything is built.

use std::collections::BTreeMap;

use super::input::wrong;
use crate::api::{Code, Link, Node, Problem};
use crate::ids::Ids;

/// How alike two ids must be for the one to be offered for the other, from 0 to 1.
const ALIKE: f64 = 0.6;

/// The node `id`, which follows `flag`.
pub(super) fn node(ids: &Ids, flag: &str, id: &str) -> Result<Node, Problem> {
    let node = Node::from(id.to_owned());
    if ids.node(id).is_some() {
        return Ok(node);
    }
    let typed = id.trim().to_lowercase();
    let likeness = |known: &str| strsim::normalized_damerau_levenshtein(&typed, &known.to_lowercase());
    let best =
        ids.iter().map(|known| (likeness(known), known)).reduce(|best, next| if next.0 > best.0 { next } else { best });
    let advice = match best {
        Some((likeness, known)) if likeness >= ALIKE => format!("did you mean `{known}`?"),
        _ => format!(
            "ids look like `{}`, and --id takes them from another attribute",
            Vec::from_iter(ids.iter().take(3)).join("`, `")
        ),
    };
    Err(Problem::new(Code::UnknownNode, format!("{flag}: {}; {advice}", node.unknown())))
}

/// The nodes in `lists`. Commas part a list, unless it is an id as it stands.
pub(super) fn nodes(ids: &Ids, flag: &str, lists: &[impl AsRef<str>]) -> Result<Vec<Node>, Problem> {
    let mut nodes = Vec::new();
    for list in lists.iter().map(AsRef::as_ref).filter(|list| !list.is_empty()) {
        for id in list.splitn(if ids.node(list).is_some() { 1 } else { usize::MAX }, ',') {
            nodes.push(node(ids, flag, if ids.node(id).is_some() { id } else { id.trim() })?);
        }
    }
    Ok(nodes)
}

/// Each two of `ends`.
pub(super) fn links(ids: &Ids, flag: &str, ends: &[String]) -> Result<Vec<Link>, Problem> {
    let link = |[one, other]: &[String; 2]| Ok(Link([node(ids, flag, one)?, node(ids, flag, other)?]));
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
    pub fn find(&self, ids: &Ids) -> Result<[Node; 2], Problem> {
        Ok([node(ids, "--from", &self.from)?, node(ids, "--to", &self.to)?])
    }
}

#[derive(clap::Args)]
pub(super) struct Failed {
    /// A node that has failed. Repeat it, or part several by commas
    #[arg(long, value_name = "NODE", allow_negative_numbers = true)]
    fail: Vec<String>,
    /// A link that has failed, in both directions. Repeat it for more
    #[arg(long, value_names = ["NODE", "NODE"], allow_negative_numbers = true)]
    fail_link: Vec<String>,
}

impl Failed {
    pub fn find(&self, ids: &Ids) -> Result<(Vec<Node>, Vec<Link>), Problem> {
        Ok((nodes(ids, "--fail", &self.fail)?, links(ids, "--fail-link", &self.fail_link)?))
    }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The node that a free variable stands for
    #[arg(long, value_name = "x=NODE", value_parser = binding)]
    arg: Vec<(String, String)>,
    /// The members of a free set, parted by commas; `S=` is empty. Repeat it for more
    #[arg(long, value_name = "S=NODES", value_parser = binding)]
    set: Vec<(String, String)>,
}

impl Arguments {
    pub fn args(&self, ids: &Ids) -> Result<BTreeMap<String, Node>, Problem> {
        let mut args = BTreeMap::new();
        for (name, id) in &self.arg {
            if args.insert(name.clone(), node(ids, "--arg", id)?).is_some() {
                return Err(wrong(format!("--arg: `{name}` is given twice")));
            }
        }
        Ok(args)
    }

    pub fn sets(&self, ids: &Ids) -> Result<BTreeMap<String, Vec<Node>>, Problem> {
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for (name, members) in &self.set {
            sets.entry(name.clone()).or_default().extend(nodes(ids, "--set", &[members])?);
        }
        Ok(sets)
    }
}
