//! Graphviz's DOT. Subgraphs are flattened, and ports are passed over.
//!
//! ```text
//! graph { edge [weight=2]; Oslo -- { Bergen "Le Havre" }; Bergen -- Bodø [weight=7] }
//! ```

mod links;
mod tokens;

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;
use links::Links;
use tokens::Token;

use super::MAX_NESTING;
use super::builder::{GraphBuilder, Offset, Read};
use crate::graph::Value;
use crate::nodes::Node;

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];

type Fields = BTreeMap<String, String>;

/// What the nodes and links that are made from here on start with.
#[derive(Clone, Default)]
struct Defaults {
    node: Fields,
    link: Fields,
}

/// Whether `text` opens a graph.
pub(super) fn recognise(text: &str) -> bool {
    let mut position = 0;
    let start = Vec::from_iter(std::iter::repeat_with(|| tokens::next(text, &mut position).1).take(4));
    let opens = |token: &Token<'_>| matches!(token, Token::Word(word) if KEYWORDS[..3].contains(&word.to_ascii_lowercase().as_str()));
    opens(&start[0]) && start.contains(&Token::Mark("{"))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let (next, nodes, subgraphs) = ((0, Token::End), Vec::new(), HashMap::new());
    let mut parser = Parser { builder, position: 0, next, nodes, subgraphs, links: Links::default() };
    parser.advance();
    parser.graph()?;
    let Parser { nodes, subgraphs, links, .. } = parser;
    links.finish(builder)?;
    let clusters = subgraphs.keys().filter(|name| name.starts_with("cluster") && builder.find(name).is_some());
    if let Some(name) = clusters.min() {
        builder
            .warnings
            .push(format!("`{name}` is a cluster and a node, which is not joined to the cluster's members"));
    }
    for (node, fields) in (0..).zip(nodes) {
        fields.iter().try_for_each(|(name, value)| builder.node_attribute(node, name, Value::from_text(value)))?;
    }
    Ok(())
}

struct Parser<'d, 'a> {
    builder: &'d mut GraphBuilder<'a>,
    position: Offset,
    next: (Offset, Token<'a>),
    /// A later statement may change a node's attributes, so they wait here.
    nodes: Vec<Fields>,
    /// The nodes of each named subgraph so far.
    subgraphs: HashMap<String, IndexSet<Node>>,
    links: Links,
}

impl Parser<'_, '_> {
    fn advance(&mut self) {
        self.next = tokens::next(self.builder.text, &mut self.position);
    }

    fn is(&self, spelling: &str) -> bool {
        matches!(self.next.1, Token::Word(next) | Token::Mark(next) if next.eq_ignore_ascii_case(spelling))
    }

    fn skip(&mut self, spelling: &str) -> bool {
        self.is(spelling).then(|| self.advance()).is_some()
    }

    fn expected<T>(&self, what: &str) -> Read<T> {
        let cause = match &self.next.1 {
            Token::Fault(cause) => cause.to_string(),
            Token::End => format!("expected {what}, but the file ends; it may be cut off"),
            Token::Word(found) | Token::Mark(found) => format!("expected {what}, but found `{found:.40}`"),
            Token::Quoted(found) => format!("expected {what}, but found \"{found:.40}\""),
        };
        Err(self.builder.error(self.next.0, cause))
    }

    fn expect(&mut self, mark: &str) -> Read {
        if self.skip(mark) { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    /// A word, or quoted texts joined by `+`.
    fn id(&mut self, what: &str) -> Read<String> {
        let mut id = String::new();
        loop {
            match &self.next.1 {
                Token::Word(word) if !KEYWORDS.iter().any(|keyword| self.is(keyword)) => id.push_str(word),
                Token::Quoted(text) => id.push_str(text),
                _ => return self.expected(what),
            }
            self.advance();
            if !self.skip("+") {
                return Ok(id);
            }
        }
    }

    fn graph(&mut self) -> Read {
        self.links = Links::new(self.skip("strict"), self.builder.text.contains("key"));
        self.builder.directed = self.skip("digraph");
        if !self.builder.directed {
            self.expect("graph")?;
        }
        if !self.is("{") {
            self.id("the graph's name or `{`")?;
        }
        self.block(Defaults::default(), 1)?;
        self.skip(";");
        if self.next.1 == Token::End {
            Ok(())
        } else {
            self.expected("the end of the file, which may hold only one graph")
        }
    }

    /// The statements between braces. Returns the nodes that they name.
    fn block(&mut self, mut defaults: Defaults, depth: usize) -> Read<IndexSet<Node>> {
        if depth > MAX_NESTING {
            return Err(self.builder.error(self.next.0, format!("subgraphs nest more than {MAX_NESTING} deep")));
        }
        self.expect("{")?;
        let mut named = IndexSet::new();
        while !self.skip("}") {
            if self.skip("node") {
                defaults.node.extend(self.fields()?);
            } else if self.skip("edge") {
                defaults.link.extend(self.fields()?);
            } else if self.skip("graph") {
                self.fields()?;
            } else if !self.skip(";") {
                named.extend(self.statement(&defaults, depth)?);
            }
        }
        Ok(named)
    }

    /// Any lists of attributes that follow.
    fn fields(&mut self) -> Read<Fields> {
        let mut fields = Fields::new();
        while self.skip("[") {
            while !self.skip("]") {
                let name = self.id("an attribute or `]`")?;
                fields.insert(name, if self.skip("=") { self.id("a value")? } else { "true".to_owned() });
                let _ = self.skip(",") || self.skip(";");
            }
        }
        Ok(fields)
    }

    /// Nodes, a subgraph, a chain of links, or a setting of the graph. Returns the nodes that it names.
    fn statement(&mut self, defaults: &Defaults, depth: usize) -> Read<Vec<Node>> {
        let (at, is_subgraph) = (self.next.0, self.is("subgraph") || self.is("{"));
        let (arrow, wrong) = if self.builder.directed { ("->", "--") } else { ("--", "->") };
        let mut chain = vec![self.operand(defaults, depth)?];
        while self.skip(arrow) {
            chain.push(self.operand(defaults, depth)?);
        }
        if self.is(wrong) {
            return self.expected(&format!("`{arrow}`, as in this kind of graph"));
        }
        let fields = self.fields()?;
        if let [nodes] = &chain[..] {
            for &node in nodes.iter().filter(|_| !is_subgraph) {
                self.nodes[node as usize].extend(copy(self.builder, &fields)?);
            }
        }
        for (&from, &to) in
            chain.windows(2).flat_map(|pair| pair[0].iter().flat_map(|from| pair[1].iter().map(move |to| (from, to))))
        {
            self.links.add(self.builder, at, [from, to], &defaults.link, &fields)?;
        }
        Ok(chain.concat())
    }

    /// The nodes on one side of an arrow. A setting, as in `size = 6`, has none.
    fn operand(&mut self, defaults: &Defaults, depth: usize) -> Read<Vec<Node>> {
        if self.skip("subgraph") || self.is("{") {
            let name = if self.is("{") { None } else { Some(self.id("the subgraph's name or `{`")?) };
            let inherited =
                Defaults { node: copy(self.builder, &defaults.node)?, link: copy(self.builder, &defaults.link)? };
            let mut nodes = if self.is("{") { self.block(inherited, depth + 1)? } else { IndexSet::new() };
            if let Some(all) = name.map(|name| self.subgraphs.entry(name).or_default()) {
                all.extend(nodes);
                nodes = all.clone();
            }
            self.builder.spend(4 * nodes.len())?;
            return Ok(Vec::from_iter(nodes));
        }
        let mut nodes = Vec::new();
        while nodes.is_empty() || self.skip(",") {
            let (at, id) = (self.next.0, self.id("a node, a subgraph or `}`")?);
            if nodes.is_empty() && self.skip("=") {
                return self.id("a value").map(|_| nodes);
            }
            while self.skip(":") {
                self.id("a port")?;
            }
            let node = self.builder.node(at, &id)?;
            if node as usize == self.nodes.len() {
                self.nodes.push(copy(self.builder, &defaults.node)?);
            }
            nodes.push(node);
        }
        Ok(nodes)
    }
}

fn copy(builder: &mut GraphBuilder<'_>, fields: &Fields) -> Read<Fields> {
    builder.spend(fields.iter().map(|(name, value)| 16 + name.len() + value.len()).sum()).map(|()| fields.clone())
}
