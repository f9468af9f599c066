//! Pajek's networks. Nodes go by their numbers, and have their `label`.
//!
//! ```text
//! *Vertices 3
//! 1 "Le Havre" 0.1 0.5
//! *Arcs
//! 1 2 40
//! *Edges
//! 2 3 15
//! ```

use super::builder::{GraphBuilder, Offset, Read};
use super::names::is_any;
use super::numbered::Counts;
use super::text::words;
use crate::error::Error;
use crate::graph::{Value, parse_number};
use crate::nodes::Node;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    /// One link to a line.
    Pairs {
        one_way: bool,
    },
    /// A node and its neighbours to a line.
    Lists {
        one_way: bool,
    },
    /// With the row that comes next.
    Matrix(Node),
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['%', '#']))
}

fn starts(line: &str, keyword: &str) -> bool {
    line.split_whitespace().next().is_some_and(|word| is_any(word, &[keyword]))
}

pub(super) fn recognise(text: &str) -> bool {
    lines(text).next().is_some_and(|first| starts(first, "*vertices") || starts(first, "*network"))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let mut lines = lines(builder.text).skip_while(|line| starts(line, "*network"));
    let first = lines.next().ok_or_else(|| Error::bad_graph("the file has no `*Vertices`"))?;
    let start = builder.offset_of(first);
    let nodes = words(first).nth(1).and_then(|count| count.parse().ok()).filter(|_| starts(first, "*vertices"));
    let counts =
        Counts::new(builder, start, nodes.ok_or_else(|| builder.error(start, "expected `*Vertices COUNT`"))?, 0)?;
    // In a network of two modes, a matrix has the first as its rows and the second as its columns.
    let first_mode = words(first).nth(2).and_then(|count| count.parse().ok()).filter(|&count| count < counts.nodes);
    let (rows, first_column) = (first_mode.unwrap_or(counts.nodes) as Node, first_mode.unwrap_or(0) as Node);

    let (mut section, mut has_links, mut described) = (Section::Vertices, false, vec![false; counts.nodes]);
    let check_whole = |builder: &GraphBuilder<'_>, at: Offset, section| match section {
        Section::Matrix(row) if row != rows => {
            Err(builder.error(at, format!("the matrix has {row} of its {rows} rows")))
        }
        _ => Ok(()),
    };
    for line in lines {
        let (at, words) = (builder.offset_of(line), Vec::from_iter(words(line)));
        if line.starts_with('*') {
            check_whole(builder, at, section)?;
            section = match words[0].to_ascii_lowercase().as_str() {
                keyword @ ("*arcs" | "*edges") => Section::Pairs { one_way: keyword == "*arcs" },
                keyword @ ("*arcslist" | "*edgeslist") => Section::Lists { one_way: keyword == "*arcslist" },
                "*matrix" => Section::Matrix(0),
                other => {
                    builder.warn_of(&[at], &format!("`{other:.40}` and all after it were passed over"));
                    break;
                }
            };
            has_links = true;
            continue;
        }
        match (&mut section, &words[..]) {
            (Section::Vertices, [number, rest @ ..]) => {
                let node = counts.node(builder, number)?;
                if std::mem::replace(&mut described[node as usize], true) {
                    return Err(builder.error(at, format!("the node `{number}` is declared again")));
                }
                let place = rest.iter().skip(1).take_while(|word| parse_number(word).is_some());
                for (name, word) in ["label", "x", "y", "z"].into_iter().zip(rest.first().into_iter().chain(place)) {
                    builder.node_attribute(node, name, Value::from_text(word))?;
                }
            }
            (Section::Pairs { one_way }, [from, to, rest @ ..]) => {
                builder.link(at, [counts.node(builder, from)?, counts.node(builder, to)?], Some(*one_way))?;
                // What follows the weight are pairs of a name and a value.
                let (weight, pairs) = rest.split_at(usize::from(
                    rest.first().is_some_and(|word| rest.len() % 2 == 1 || parse_number(word).is_some()),
                ));
                weight.iter().try_for_each(|weight| builder.link_attribute("weight", Value::from_text(weight)))?;
                for pair in pairs.chunks_exact(2) {
                    builder
                        .link_attribute(if pair[0] == "l" { "label" } else { pair[0] }, Value::from_text(pair[1]))?;
                }
            }
            (Section::Lists { one_way }, [from, others @ ..]) => {
                for to in others {
                    builder.link(at, [counts.node(builder, from)?, counts.node(builder, to)?], Some(*one_way))?;
                }
            }
            (Section::Matrix(row), cells) if *row < rows && cells.len() + first_column as usize == counts.nodes => {
                builder.states_each_way = true;
                for (to, cell) in (first_column..).zip(cells).filter(|(_, cell)| parse_number(cell) != Some(0.0)) {
                    builder.link(at, [*row, to], Some(first_mode.is_none()))?;
                    builder.link_attribute("weight", Value::from_text(cell))?;
                }
                *row += 1;
            }
            (Section::Matrix(_), _) => return Err(builder.error(at, "this row does not fit the matrix")),
            _ => return Err(builder.error(at, "expected `FROM TO [WEIGHT]`")),
        }
    }
    check_whole(builder, builder.text.len(), section)?;
    if !has_links {
        return Err(builder.error(start, "no `*Edges` or `*Arcs` follow the vertices, so the file may be cut off"));
    }
    counts.finish(builder, 0)
}
