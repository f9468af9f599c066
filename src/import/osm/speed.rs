//! How fast a car goes on a road: at its speed limit, or else at a usual speed for its kind.

use crate::graph::parse_number;

/// In km/h, by the value of `highway` or `route`.
const USUAL: [(&str, f64); 16] = [
    ("motorway", 110.0),
    ("motorway_link", 60.0),
    ("trunk", 90.0),
    ("trunk_link", 50.0),
    ("primary", 60.0),
    ("primary_link", 40.0),
    ("secondary", 50.0),
    ("secondary_link", 40.0),
    ("tertiary", 40.0),
    ("tertiary_link", 30.0),
    ("unclassified", 30.0),
    ("residential", 30.0),
    ("living_street", 10.0),
    ("service", 15.0),
    ("ferry", 20.0),
    ("shuttle_train", 60.0),
];

/// For any other kind.
const UNKNOWN_KIND: f64 = 30.0;

const MILE: f64 = 1.609_344;

/// In km/h, the limits that are given as a word, alone or after a country as in `DE:urban`.
const WORDS: [(&str, f64); 10] = [
    ("walk", 6.0),
    ("living_street", 10.0),
    ("bicycle_road", 30.0),
    ("urban", 50.0),
    ("rural", 90.0),
    ("motorway", 120.0),
    ("none", 130.0),
    ("nsl_restricted", 30.0 * MILE),
    ("nsl_single", 60.0 * MILE),
    ("nsl_dual", 70.0 * MILE),
];

const UNITS: [(&str, f64); 7] =
    [("", 1.0), ("km/h", 1.0), ("kmh", 1.0), ("kph", 1.0), ("mph", MILE), ("knots", 1.852), ("kn", 1.852)];

fn find(table: &[(&str, f64)], key: &str) -> Option<f64> {
    table.iter().find(|(known, _)| *known == key).map(|&(_, number)| number)
}

/// In km/h.
pub(super) fn usual(kind: &str) -> f64 {
    find(&USUAL, kind).unwrap_or(UNKNOWN_KIND)
}

/// The km/h that a `maxspeed` stands for. Of a list, the least.
pub(super) fn limit(maxspeed: &str) -> Option<f64> {
    maxspeed.to_lowercase().split([';', '|']).filter_map(|one| one_limit(one.trim())).reduce(f64::min)
}

fn one_limit(text: &str) -> Option<f64> {
    let (country, rule) = text.split_once(':').filter(|(country, _)| *country != "zone").unwrap_or(("", text));
    if let Some(zone) = rule.strip_prefix("zone") {
        let unit = if matches!(country, "gb" | "uk" | "us") { MILE } else { 1.0 };
        return with_unit(zone.trim_start_matches(':')).map(|speed| speed * unit);
    }
    find(&WORDS, rule).or_else(|| with_unit(rule))
}

fn with_unit(text: &str) -> Option<f64> {
    let (number, unit) =
        text.split_at(text.find(|next: char| !next.is_ascii_digit() && next != '.').unwrap_or(text.len()));
    Some(parse_number(number)? * find(&UNITS, unit.trim())?).filter(|&speed| speed >= 1.0)
}
