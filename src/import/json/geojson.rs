//! GeoJSON. Each line is a link, between the nodes that its properties name or else between its end points.

use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::super::names::plain;
use super::records::{self, Record};
use super::{Fields, fields, value};
use crate::error::Error;
use crate::graph::Value;
use crate::nodes::Node;

/// Longitude and latitude, or a projection's x and y.
type Point = [f64; 2];

/// The properties that hold a point's id, from the likeliest.
const ID_NAMES: [&str; 5] = ["id", "nodeid", "osmid", "node", "name"];

#[derive(Deserialize)]
struct Feature<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(borrow)]
    geometry: Option<Geometry<'a>>,
}

#[derive(Deserialize)]
struct Geometry<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
}

impl Geometry<'_> {
    fn coordinates<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(self.coordinates?.get()).ok()
    }

    /// The unbroken stretches of a line, each of two points or more.
    fn parts(&self) -> Option<Vec<Vec<Point>>> {
        let lines: Vec<Vec<Vec<f64>>> =
            if self.kind == "LineString" { vec![self.coordinates()?] } else { self.coordinates()? };
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for line in lines.iter().filter(|line| !line.is_empty()) {
            let line: Vec<Point> = line.iter().map(|position| point(position)).collect::<Option<_>>()?;
            match parts.last_mut() {
                _ if line.len() < 2 => return None,
                Some(part) if part.last() == line.first() => part.extend(&line[1..]),
                _ => parts.push(line),
            }
        }
        Some(parts)
    }
}

/// A position without its height. Adding 0 makes -0 the same as 0.
fn point(position: &[f64]) -> Option<Point> {
    Some(position.first_chunk::<2>()?.map(|number| number + 0.0))
}

fn key(point: Point) -> [u64; 2] {
    point.map(f64::to_bits)
}

/// A file's features, by kind.
#[derive(Default)]
struct Features {
    /// Also those without a geometry, which have no parts.
    lines: Vec<(Offset, Fields, Vec<Vec<Point>>)>,
    points: Vec<(Offset, Fields, Point)>,
    others: Vec<Offset>,
}

impl Features {
    fn new(builder: &GraphBuilder<'_>, items: &[&RawValue]) -> Read<Self> {
        let mut all = Self::default();
        for raw in items {
            let at = builder.offset_of(raw.get());
            let feature: Feature<'_> = serde_json::from_str(raw.get()).map_err(|_| {
                builder.error(at, "expected a feature, with `properties` and a `geometry` that has a `type`")
            })?;
            let properties =
                feature.properties.map(|raw| fields(builder, raw, "feature's `properties`")).transpose()?;
            let mut properties = properties.unwrap_or_default().1;
            if let Some(id) = feature.id {
                properties.entry("id".to_owned()).or_insert(value(builder, id)?);
            }
            let wrong = || builder.error(at, "this feature's coordinates do not fit its type");
            match feature.geometry {
                None => all.lines.push((at, properties, Vec::new())),
                Some(line) if ["LineString", "MultiLineString"].contains(&line.kind.as_str()) => {
                    all.lines.push((at, properties, line.parts().ok_or_else(wrong)?));
                }
                Some(place) if place.kind == "Point" => {
                    let place = place.coordinates::<Vec<f64>>().and_then(|position| point(&position));
                    all.points.push((at, properties, place.ok_or_else(wrong)?));
                }
                Some(_) => all.others.push(at),
            }
        }
        Ok(all)
    }
}

fn id_of(properties: &Fields) -> Option<String> {
    let named = |usual: &&str| properties.iter().find(|(name, _)| plain(name) == *usual);
    ID_NAMES.iter().find_map(named).map(|(_, id)| id.text().into_owned())
}

pub(super) fn read(builder: &mut GraphBuilder<'_>, items: &[&RawValue], crs: Option<&RawValue>) -> Read {
    builder.note("format", "geojson");
    let Features { lines, points, mut others } = Features::new(builder, items)?;
    if lines.is_empty() {
        return Err(Error::bad_graph("the GeoJSON has no LineString or MultiLineString"));
    }
    let names =
        records::end_names(builder, BTreeSet::from_iter(lines.iter().flat_map(|line| line.1.keys())).into_iter());
    if names.is_none() && (builder.options.source.is_some() || builder.options.target.is_some()) {
        return Err(
            Error::bad_graph("the lines lack those properties").with_hint("{source} and {target} name their ends")
        );
    }

    let (mut records, mut places) = (Vec::<Record>::new(), HashMap::<Node, Point>::new());
    let mut nodes_at = HashMap::new();
    let point_ids: HashMap<_, _> =
        points.iter().filter_map(|(_, fields, at)| Some((key(*at), id_of(fields)?))).collect();
    let mut broken_up = Vec::new();
    for (at, properties, parts) in &lines {
        let tips = |parts: &[Vec<Point>]| Some([*parts.first()?.first()?, *parts.last()?.last()?]);
        if let Some(names) = &names {
            let record = records::record(builder, *at, properties.clone(), names)?;
            for (node, place) in record.1.into_iter().zip(tips(parts).into_iter().flatten()) {
                places.entry(node).or_insert(place);
            }
            records.push(record);
            continue;
        }
        others.extend(parts.is_empty().then_some(*at));
        broken_up.extend((parts.len() > 1).then_some(*at));
        for tips in parts.chunks(1).filter_map(tips) {
            let mut ends = [0; 2];
            for (end, place @ [x, y]) in ends.iter_mut().zip(tips) {
                let id = point_ids.get(&key(place)).cloned().unwrap_or_else(|| format!("{x},{y}"));
                *end = builder.node(*at, &id)?;
                if *places.entry(*end).or_insert(place) != place {
                    return Err(builder.error(*at, format!("two points in different places have the id `{id}`")));
                }
                nodes_at.insert(key(place), *end);
            }
            builder.spend(properties.iter().map(|(name, value)| name.len() + value.bytes()).sum())?;
            records.push((*at, ends, properties.clone()));
        }
    }
    records::add(builder, &records)?;

    let mut described = BTreeSet::new();
    for (at, properties, place) in points {
        match id_of(&properties).and_then(|id| builder.find(&id)).or(nodes_at.get(&key(place)).copied()) {
            Some(node) if described.insert(node) => {
                places.insert(node, place);
                let mut kept =
                    properties.into_iter().filter(|(name, _)| !["id", "lon", "lat", "x", "y"].contains(&name.as_str()));
                kept.try_for_each(|(name, value)| builder.node_attribute(node, &name, value))?;
            }
            _ => others.push(at),
        }
    }
    add_places(builder, places, crs)?;
    let touched = lines.iter().filter(|(.., parts)| {
        parts.iter().any(|part| {
            let tips = [part[0], part[part.len() - 1]];
            part.iter().any(|place| !tips.contains(place) && nodes_at.contains_key(&key(*place)))
        })
    });
    let touched = Vec::from_iter(touched.map(|line| line.0));
    builder.warn_of(&touched, "a line passes through another's end, but is not joined to it; split it there");
    builder.warn_of(&broken_up, "a line in separate parts was read as a link for each, with all its properties");
    builder.warn_of(&others, "a feature that is neither a line nor a point at a line's end was passed over");
    Ok(())
}

/// Gives the nodes `lon` and `lat`, or `x` and `y` if the coordinates are projected.
fn add_places(builder: &mut GraphBuilder<'_>, places: HashMap<Node, Point>, crs: Option<&RawValue>) -> Read {
    let are_degrees = crs.is_none_or(|crs| ["null", "CRS84", "4326"].iter().any(|name| crs.get().contains(name)))
        && places.values().all(|[x, y]| x.abs() <= 360.0 && y.abs() <= 90.0);
    let mut places = Vec::from_iter(places);
    places.sort_unstable_by_key(|&(node, _)| node);
    for (node, place) in places {
        for (name, number) in if are_degrees { ["lon", "lat"] } else { ["x", "y"] }.into_iter().zip(place) {
            builder.node_attribute(node, name, Value::Number(number))?;
        }
    }
    Ok(())
}
