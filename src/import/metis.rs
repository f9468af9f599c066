//! METIS: the counts, and then for each node a line of its neighbours. Each link stands at both ends.
//!
//! ```text
//! 3 2 1          nodes, links, and flags for: node sizes, node weights, link weights
//! 2 40
//! 1 40 3 15
//! 2 15
//! ```

use super::builder::{GraphBuilder, Offset, Read};
use super::numbered::{Counts, whole_numbers};
use crate::graph::Value;
use crate::nodes::Node;

/// A link's ends in rising order, its weight, and the place of the line that gives it.
type Mention<'a> = ([Node; 2], &'a str, Offset);

/// An empty line is a node without neighbours, so only those before the counts are passed over.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim_start().starts_with('%')).skip_while(|line| line.trim().is_empty())
}

/// The first line: the nodes, the links, how many numbers each node has of its own, and whether links have weights.
fn head(line: &str) -> Option<(usize, usize, usize, bool)> {
    let (nodes, links, flags, weights) = match whole_numbers(line)?[..] {
        [nodes, links] => (nodes, links, 0, 1),
        [nodes, links, flags] => (nodes, links, flags, 1),
        [nodes, links, flags, weights] => (nodes, links, flags, weights.max(1)),
        _ => return None,
    };
    let own = (flags / 100).checked_add((flags / 10 % 10).checked_mul(weights)?)?;
    ([0, 1, 10, 11, 100, 101, 110, 111].contains(&flags) && nodes > 0).then_some((nodes, links, own, flags % 10 == 1))
}

/// Whether `text` starts as a METIS file does. Many edge lists do too.
pub(super) fn may_be(text: &str) -> bool {
    lines(text).next().and_then(head).is_some()
}

/// Whether every line has as many words as the first, as in an edge list.
pub(super) fn is_rectangular(text: &str) -> bool {
    let mut lengths = lines(text).map(|line| line.split_whitespace().count()).filter(|&words| words > 0);
    lengths.next().is_some_and(|first| first <= 3 && lengths.all(|words| words == first))
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let mut lines = lines(builder.text);
    let first = lines.next().unwrap_or(builder.text);
    let at = builder.offset_of(first);
    let (nodes, links, own, has_weights) =
        head(first).ok_or_else(|| builder.error(at, "expected `NODES LINKS [FLAGS [WEIGHTS]]`"))?;
    let counts = Counts::new(builder, at, nodes, links)?;
    builder.states_each_way = true;

    // Each link as its lower end gives it, and as its higher end does.
    let mut mentions: [Vec<Mention<'_>>; 2] = Default::default();
    for (node, line) in (0..nodes as Node).zip(&mut lines) {
        let (at, words) = (builder.offset_of(line), Vec::from_iter(line.split_whitespace()));
        let step = 1 + usize::from(has_weights);
        let split = words.split_at_checked(own).filter(|(_, neighbours)| neighbours.len() % step == 0);
        let (own, neighbours) =
            split.ok_or_else(|| builder.error(at, "this line lacks a number that the flags promise"))?;
        for (position, number) in own.iter().enumerate() {
            builder.node_attribute(node, &format!("value{}", position + 1), Value::from_text(number))?;
        }
        for neighbour in neighbours.chunks(step) {
            let other = counts.node(builder, neighbour[0])?;
            mentions[usize::from(other < node)].push((
                [node.min(other), node.max(other)],
                neighbour.get(1).unwrap_or(&""),
                at,
            ));
        }
    }
    if let Some(surplus) = lines.find(|line| !line.trim().is_empty()) {
        return Err(
            builder.error(builder.offset_of(surplus), format!("the file promises {nodes} nodes, but goes on here"))
        );
    }

    mentions.iter_mut().for_each(|half| half.sort_unstable());
    let [lower, higher] = &mentions;
    let differs = |&position: &usize| {
        [lower, higher]
            .map(|half| half.get(position).map(|link| (link.0, link.1)))
            .windows(2)
            .any(|pair| pair[0] != pair[1])
    };
    let first_odd = (0..lower.len().max(higher.len())).find(differs);
    if let Some(&([one, other], _, at)) =
        first_odd.and_then(|position| mentions.iter().filter_map(|half| half.get(position)).min())
    {
        let cause = format!(
            "the link between {} and {} must stand alike at both ends; the file may be cut off",
            one + 1,
            other + 1
        );
        return Err(builder.error(at, cause));
    }
    for &(ends, weight, at) in lower {
        builder.link(at, ends, None)?;
        has_weights.then(|| builder.link_attribute("weight", Value::from_text(weight))).transpose()?;
    }
    counts.finish(builder, lower.len())
}
