//! An EPANET input file: a water network as it is at the start of a simulation.
//!
//! ```text
//! [RESERVOIRS]
//! lake 50
//! [JUNCTIONS]
//! town 10 5                 ; elevation, demand
//! [PIPES]
//! P1 lake town 900 12 100   ; length, diameter, roughness
//! ```

use std::collections::{BTreeMap, HashMap};

use super::builder::{GraphBuilder, Offset, Read, UsualSupply};
use super::names::is_any;
use super::text::words;
use crate::error::Error;
use crate::graph::{Value, parse_number};
use crate::nodes::Node;

/// Each section of nodes or links, the `kind` of its members, and its columns after the id and any ends.
type Section = (&'static str, &'static str, &'static [&'static str]);

const NODES: [Section; 3] = [
    ("JUNCTIONS", "junction", &["elevation"]),
    ("RESERVOIRS", "reservoir", &["head"]),
    ("TANKS", "tank", &["elevation", "level", "min_level", "max_level", "diameter"]),
];
const LINKS: [Section; 3] = [
    ("PIPES", "pipe", &["length", "diameter", "roughness"]),
    ("PUMPS", "pump", &[]),
    ("VALVES", "valve", &["diameter", "type", "setting"]),
];

/// A row's place and its words, of which there is at least one.
type Row<'a> = (Offset, Vec<&'a str>);

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split(';').next().unwrap_or(line).trim()).filter(|line| !line.is_empty())
}

fn heading(line: &str) -> Option<&str> {
    Some(line.strip_prefix('[')?.split_once(']')?.0)
}

pub(super) fn recognise(text: &str) -> bool {
    let has_links = |name: &str| NODES.iter().chain(&LINKS).any(|(known, ..)| name.eq_ignore_ascii_case(known));
    lines(text)
        .find(|line| !line.starts_with('#'))
        .is_some_and(|first| first.ends_with(']') && heading(first).is_some())
        && lines(text).filter_map(heading).any(has_links)
}

/// The rows of each section, by its name in upper case.
struct Sections<'a>(HashMap<String, Vec<Row<'a>>>);

impl<'a> Sections<'a> {
    fn new(builder: &GraphBuilder<'a>) -> Self {
        let (mut sections, mut name) = (HashMap::<_, Vec<_>>::new(), String::new());
        for line in lines(builder.text) {
            if let Some(next) = heading(line) {
                name = next.to_ascii_uppercase();
                sections.entry(name.clone()).or_default();
            } else if let Some(rows) = sections.get_mut(&name) {
                rows.push((builder.offset_of(line), words(line).collect()));
            }
            if name == "END" {
                break;
            }
        }
        Self(sections)
    }

    fn rows(&self, name: &str) -> &[Row<'a>] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// The rows of several `sections` in the order of the file, each with its section.
    fn rows_of(&self, sections: [Section; 3]) -> Vec<(&Row<'a>, Section)> {
        let mut all = Vec::from_iter(
            sections.into_iter().flat_map(|section| self.rows(section.0).iter().map(move |row| (row, section))),
        );
        all.sort_by_key(|(row, _)| row.0);
        all
    }
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let sections = Sections::new(builder);
    if sections.0.contains_key("CONDUITS") {
        return Err(Error::bad_graph("the file is SWMM's, which Lacuna does not read; write its conduits as a table"));
    }
    if sections.rows_of(LINKS).is_empty() || sections.rows_of(NODES).is_empty() {
        return Err(Error::bad_graph("the file lacks [JUNCTIONS] or [PIPES], so it may be cut off"));
    }
    read_nodes(builder, &sections)?;
    read_links(builder, &sections)?;
    let controls = ["CONTROLS", "RULES"].iter().flat_map(|name| sections.rows(name));
    let controls = Vec::from_iter(controls.map(|&(at, _)| at));
    builder.warn_of(&controls, "controls and rules were not run, so each link has its status at the start");
    if !sections.0.contains_key("END") {
        builder.warnings.push("the file has no [END], so it may be cut off".to_owned());
    }
    Ok(())
}

fn read_nodes(builder: &mut GraphBuilder<'_>, sections: &Sections<'_>) -> Read {
    let number = |builder: &GraphBuilder<'_>, at: Offset, word: &str| {
        parse_number(word).ok_or_else(|| builder.error(at, format!("`{word:.40}` is not a number")))
    };
    let mut demands = BTreeMap::<Node, f64>::new();
    for ((at, row), (_, kind, columns)) in sections.rows_of(NODES) {
        let node = builder.declare(*at, row[0])?;
        builder.node_attribute(node, "kind", Value::Text(kind.into()))?;
        columns
            .iter()
            .zip(&row[1..])
            .try_for_each(|(name, cell)| builder.node_attribute(node, name, Value::from_text(cell)))?;
        if kind == "junction" {
            demands.insert(node, number(builder, *at, row.get(2).unwrap_or(&"0"))?);
        }
    }
    // A junction's entries in [DEMANDS] take the place of its own.
    let mut listed = BTreeMap::new();
    for (at, row) in sections.rows("DEMANDS") {
        if let (Some(node), Some(demand)) = (builder.find(row[0]), row.get(1)) {
            *listed.entry(node).or_insert(0.0) += number(builder, *at, demand)?;
        }
    }
    demands.append(&mut listed);
    builder.supply =
        UsualSupply { sources: Some("kind != \"junction\""), load: (!demands.is_empty()).then_some("demand") };
    demands.into_iter().try_for_each(|(node, demand)| builder.node_attribute(node, "demand", Value::Number(demand)))?;
    let places =
        sections.rows("COORDINATES").iter().filter_map(|(_, row)| Some((builder.find(row[0])?, row.get(1..3)?)));
    for (node, place) in BTreeMap::from_iter(places) {
        ["x", "y"]
            .iter()
            .zip(place)
            .try_for_each(|(name, cell)| builder.node_attribute(node, name, Value::from_text(cell)))?;
    }
    Ok(())
}

fn read_links(builder: &mut GraphBuilder<'_>, sections: &Sections<'_>) -> Read {
    let statuses: HashMap<_, _> =
        sections.rows("STATUS").iter().filter_map(|(_, row)| Some((row[0], *row.get(1)?))).collect();
    let (obeys_status, mut closed, mut one_way) = (builder.options.obeys("status"), Vec::new(), Vec::new());
    for ((at, row), (_, kind, columns)) in sections.rows_of(LINKS) {
        let Some(([id, from, to], rest)) =
            row.split_first_chunk().filter(|(_, rest)| rest.len() >= columns.len().min(1))
        else {
            return Err(builder.error(*at, format!("a {kind} needs an id, two ends and its size")));
        };
        let ends = [builder.node(*at, from)?, builder.node(*at, to)?];
        let own = match kind {
            "pipe" => rest.iter().skip(3).find(|word| parse_number(word).is_none()),
            "pump" => rest.chunks_exact(2).find(|pair| is_any(pair[0], &["speed"])).map(|pair| &pair[1]),
            _ => None,
        };
        if let Some(word) = own.filter(|word| kind == "pipe" && !is_any(word, &["open", "closed", "cv"])) {
            return Err(builder.error(*at, format!("a pipe's status is OPEN, CLOSED or CV, and not `{word:.40}`")));
        }
        let status = statuses.get(id).or(own).copied().unwrap_or_default();
        let is_closed = is_any(status, &["closed"]) || kind == "pump" && parse_number(status) == Some(0.0);
        if is_closed && obeys_status {
            closed.push(*at);
            builder.leave_out_link();
            continue;
        }
        // Water cannot flow back through a check valve, a pump, or a valve that regulates pressure.
        let is_one_way = match kind {
            "pipe" => own.is_some_and(|word| is_any(word, &["cv"])),
            "pump" => true,
            _ => rest.get(1).is_some_and(|word| is_any(word, &["prv", "psv"])) && !is_any(status, &["open"]),
        };
        one_way.extend(is_one_way.then_some(*at));
        builder.link(*at, ends, Some(is_one_way))?;
        let status = if is_closed { "closed" } else { "open" };
        let length = (kind != "pipe").then_some(("length", "0"));
        let given = columns.iter().copied().zip(rest.iter().copied());
        for (name, cell) in [("id", *id), ("kind", kind), ("status", status)].into_iter().chain(length).chain(given) {
            builder.link_attribute(name, Value::from_text(cell))?;
        }
    }
    builder.warn_of(&closed, "a closed link was left out; `ignore=status` keeps it");
    if builder.options.directed.is_none() {
        let what = "pumps, check valves and pressure valves lead one way; `directed=false` has them lead both";
        builder.warn_of(&one_way, what);
    }
    Ok(())
}
