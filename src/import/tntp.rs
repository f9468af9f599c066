//! A TNTP network: its metadata, and then one directed link to a line.
//!
//! ```text
//! <NUMBER OF NODES> 2
//! <NUMBER OF LINKS> 1
//! <END OF METADATA>
//! ~ init_node term_node capacity length ;
//!   1         2         900      4      ;
//! ```

use super::builder::{GraphBuilder, Offset, Read};
use super::names::is_any;
use crate::error::Error;
use crate::graph::Value;
use crate::nodes::plain_number;

/// The columns after the two ends, where no header names them.
const COLUMNS: [&str; 8] = ["capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"];

const METADATA: [&str; 4] = ["NUMBER OF ZONES", "NUMBER OF NODES", "FIRST THRU NODE", "NUMBER OF LINKS"];

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}

/// The name and the value in a line of metadata.
fn metadata(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix('<')?.split_once('>')
}

pub(super) fn recognise(text: &str) -> bool {
    let start = lines(text).take(100).filter(|line| !line.starts_with('~'));
    start.map_while(metadata).any(|(name, _)| is_any(name, &METADATA))
}

/// The names of so many columns after the ends: those in the `header` if it has as many, in lower case.
fn column_names(header: &str, count: usize) -> Vec<String> {
    let name = |cell: &str| {
        let words = cell.split('(').next().unwrap_or(cell).split_whitespace();
        Vec::from_iter(words).join("_").to_lowercase()
    };
    let header = header.trim_matches(['~', ';', ' ', '\t']);
    let parted = ['\t', ' '].map(|mark| Vec::from_iter(header.split(mark).map(name).filter(|name| !name.is_empty())));
    let is_header =
        |names: &Vec<String>| names.len() == count + 2 && names.iter().any(|name| COLUMNS.contains(&name.as_str()));
    match parted.into_iter().find(is_header) {
        Some(mut names) => names.split_off(2),
        None => {
            (0..count).map(|column| COLUMNS.get(column).map_or((column + 3).to_string(), |&name| name.into())).collect()
        }
    }
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    (builder.directed, builder.states_each_way) = (true, true);
    let (mut said, mut header, mut names, mut found) = ([None::<(Offset, u32)>; 4], "", None, 0);
    let mut rows = Vec::new();
    for line in lines(builder.text) {
        let at = builder.offset_of(line);
        if let Some((name, value)) = metadata(line) {
            if let Some(position) = METADATA.iter().position(|known| name.eq_ignore_ascii_case(known)) {
                let number = value.split_whitespace().next().and_then(|number| number.parse().ok());
                said[position] =
                    Some((at, number.ok_or_else(|| builder.error(at, format!("<{name}> needs a number")))?));
            }
        } else if line.starts_with('~') {
            header = if rows.is_empty() { line } else { header };
        } else {
            rows.push(line);
        }
    }
    let [zones, nodes, first_through, links] = said;
    let Some((links_at, links)) = links else {
        return Err(Error::bad_graph(
            "the file has no <NUMBER OF LINKS>; a TNTP network is in the file that ends in `_net.tntp`",
        ));
    };
    let (nodes, mut numbers) = (nodes.map_or(0, |(_, count)| count), std::collections::BTreeSet::new());
    builder.check_node_count(nodes as usize)?;
    for line in rows {
        let at = builder.offset_of(line);
        let words = Vec::from_iter(line.split([' ', '\t', ';']).filter(|word| !word.is_empty()));
        let names = names.get_or_insert_with(|| column_names(header, words.len().saturating_sub(2)));
        if words.len() != names.len() + 2 {
            return Err(
                builder.error(at, format!("expected {} columns, but this row has {}", names.len() + 2, words.len()))
            );
        }
        for word in &words[..2] {
            numbers.insert(
                plain_number(word).ok_or_else(|| builder.error(at, format!("`{word:.40}` is not a node's number")))?,
            );
        }
        let ends = [builder.node(at, words[0])?, builder.node(at, words[1])?];
        builder.link(at, ends, None)?;
        names
            .iter()
            .zip(&words[2..])
            .try_for_each(|(name, cell)| builder.link_attribute(name, Value::from_text(cell)))?;
        found += 1;
    }
    if found != links {
        return Err(builder.error(links_at, format!("it promises {links} links, but the file has {found}")));
    }

    // Some networks number their nodes freely. In the others, a number without links is a node too.
    if numbers.iter().all(|number| (1..=nodes).contains(number)) {
        numbers.extend(1..=nodes);
    }
    let truth = |holds: bool| Value::Text(holds.to_string().into());
    for number in numbers {
        let node = builder.node(links_at, &number.to_string())?;
        builder.node_attribute(node, "zone", truth(zones.is_some_and(|(_, zones)| number <= zones)))?;
        builder.node_attribute(node, "through", truth(first_through.is_none_or(|(_, first)| number >= first)))?;
    }
    if let Some((at, first @ 2..)) = first_through {
        let what = format!(
            "the zones below node {first} bar through traffic, but routes may pass them unless they are failed; they have `through = false`"
        );
        builder.warn_of(&[at], &what);
    }
    Ok(())
}
