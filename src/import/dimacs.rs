//! DIMACS shortest-path files and their coordinates, and PACE graphs, which share one layout.
//!
//! ```text
//! c a comment          c a comment
//! p sp 3 2             p tw 3 2         nodes 1 to 3, and two links
//! a 1 2 40             1 2
//! a 2 3 15             2 3
//! ```

use super::FileFormat;
use super::builder::{GraphBuilder, Read};
use super::numbered::Counts;
use crate::error::Error;
use crate::graph::{Value, parse_number};

fn statements(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['c', '#', '%']))
}

/// The format that the problem line of `text` announces, if it starts with one.
pub(super) fn recognise(text: &str) -> Option<FileFormat> {
    match statements(text).next()?.split_whitespace().take(5).collect::<Vec<_>>()[..] {
        ["p", "sp", _, _] | ["p", "aux", "sp", "co", _] => Some(FileFormat::Dimacs),
        ["p", kind, _, _] if kind.chars().all(char::is_alphabetic) => Some(FileFormat::Pace),
        _ => None,
    }
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, format: FileFormat) -> Read {
    let is_dimacs = format == FileFormat::Dimacs;
    let (problem_form, link_form) = if is_dimacs { ("p sp", "a FROM TO WEIGHT") } else { ("p tw", "FROM TO") };
    let mut lines = statements(builder.text);
    let problem = lines.next().ok_or_else(|| Error::bad_graph("the file has no problem line"))?;
    let problem_at = builder.offset_of(problem);
    if has_coordinates(builder.text) {
        return Err(builder
            .error(problem_at, "these are coordinates")
            .with_hint("give them as {nodes}, beside the graph"));
    }
    let counts = match problem.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", _, nodes, links] => nodes.parse::<usize>().ok().zip(links.parse::<usize>().ok()),
        _ => None,
    };
    let (nodes, links) =
        counts.ok_or_else(|| builder.error(problem_at, format!("expected `{problem_form} NODES LINKS`")))?;
    let counts = Counts::new(builder, problem_at, nodes, links)?;
    (builder.directed, builder.states_each_way) = (is_dimacs, is_dimacs);

    let (mut found, mut words) = (0, Vec::new());
    for line in lines {
        let at = builder.offset_of(line);
        words.clear();
        words.extend(line.split_whitespace());
        let (ends, weight) = match words[..] {
            ["a", from, to, weight] if is_dimacs => ([from, to], Some(weight)),
            [from, to] | ["e", from, to] if !is_dimacs => ([from, to], None),
            _ => return Err(builder.error(at, format!("expected `{link_form}`"))),
        };
        builder.link(at, [counts.node(builder, ends[0])?, counts.node(builder, ends[1])?], None)?;
        weight.into_iter().try_for_each(|weight| builder.link_attribute("weight", Value::from_text(weight)))?;
        found += 1;
    }
    counts.finish(builder, found)
}

/// How many nodes the problem line of a `.co` file promises.
fn promised_places(problem: &str) -> Option<usize> {
    let ["p", "aux", "sp", "co", nodes] = problem.split_whitespace().take(6).collect::<Vec<_>>()[..] else {
        return None;
    };
    nodes.parse().ok()
}

pub(super) fn has_coordinates(text: &str) -> bool {
    statements(text).next().and_then(promised_places).is_some()
}

/// Reads a `.co` file, whose lines are `v NODE X Y`. Those of the challenge's roads are millionths of degrees, and give `lon` and `lat` too.
pub(super) fn read_coordinates(builder: &mut GraphBuilder<'_>) -> Read {
    let mut lines = statements(builder.text);
    let (problem, mut points) = (lines.next().unwrap_or(builder.text), Vec::new());
    for line in lines {
        let at = builder.offset_of(line);
        let place = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["v", node, x, y] => parse_number(x).zip(parse_number(y)).map(|place| (node, place)),
            _ => None,
        };
        let (node, (x, y)) = place.ok_or_else(|| builder.error(at, "expected `v NODE X Y`"))?;
        let node = builder.declare(at, node)?;
        builder.node_attribute(node, "x", Value::Number(x))?;
        builder.node_attribute(node, "y", Value::Number(y))?;
        points.push((node, x, y));
    }
    // Smaller numbers are more likely a drawing, or metres in a projection.
    let is_in_range = points.iter().all(|&(_, x, y)| x.abs() <= 180e6 && y.abs() <= 90e6);
    if is_in_range && points.iter().all(|&(_, x, y)| x.abs().max(y.abs()) > 10e6) {
        for &(node, x, y) in &points {
            builder.node_attribute(node, "lon", Value::Number(x / 1e6))?;
            builder.node_attribute(node, "lat", Value::Number(y / 1e6))?;
        }
    }
    let found = points.len();
    match promised_places(problem).filter(|&promised| promised != found) {
        Some(promised) => Err(builder
            .error(builder.offset_of(problem), format!("it promises {promised} nodes, but the file has {found}"))),
        None => Ok(()),
    }
}
