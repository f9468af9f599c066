//! The unit of a graph's weights, where its user, its format or its attribute's name gives one.

use super::Reading;

/// The last word of an attribute's name, and the unit that it stands for.
const WORDS: [(&str, &str); 13] = [
    ("km", "km"),
    ("kilometres", "km"),
    ("kilometers", "km"),
    ("metres", "m"),
    ("meters", "m"),
    ("miles", "mi"),
    ("feet", "ft"),
    ("ms", "ms"),
    ("seconds", "s"),
    ("sec", "s"),
    ("minutes", "min"),
    ("mins", "min"),
    ("hours", "h"),
];

/// The unit while each link weighs 1. An edit may end that.
pub(crate) const HOPS: &str = "hops";

/// The unit of the weights of a graph that was read so, and has these link `attributes`.
pub(crate) fn weight_unit<'a>(reading: &'a Reading, attributes: &[String]) -> Option<&'a str> {
    if let Some(unit) = reading.get("unit") {
        return Some(unit);
    }
    let (format, weight) = (reading.get("format")?.as_str(), reading.get("weight")?.to_lowercase());
    let is_osmnx = attributes.iter().any(|name| name == "osmid");
    let words = Vec::from_iter(weight.split(|next: char| !next.is_alphanumeric()).filter(|word| !word.is_empty()));
    match (format, &words[..]) {
        (_, ["none"]) => Some(HOPS),
        ("osm", ["weight"]) => Some("m"),
        ("matpower", ["impedance" | "r" | "x"]) => Some("p.u."),
        (_, ["length"]) if is_osmnx => Some("m"),
        (_, ["travel", "time"]) if is_osmnx => Some("s"),
        // A rate, such as pandapower's `r_ohm_per_km` or a speed in `m/s`.
        _ if words.contains(&"per") || weight.contains('/') => None,
        (_, [_, .., "m"]) => Some("m"),
        (_, [_, .., "s"]) => Some("s"),
        (_, [.., last]) => WORDS.iter().find(|(word, _)| word == last).map(|&(_, unit)| unit),
        (_, []) => None,
    }
}
