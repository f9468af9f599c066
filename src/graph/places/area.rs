//! Selects the nodes in an area, and the links that touch it.

use std::sync::Arc;

use super::polygon::Polygons;
use super::{EARTH_RADIUS_METRES, Place, Places, checked_metres};
use crate::budget::Budget;
use crate::error::Error;
use crate::graph::{Directory, Kind};

/// A part of the Earth, with its edge. It selects the nodes in it, or the links whose straight line touches it.
///
/// The question that uses it checks it, and is refused if it holds nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Area(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Circle(Place, f64),
    GeoJson(Arc<serde_json::Value>),
}

impl Area {
    /// All that is within so many `metres` of `centre`.
    ///
    /// ```
    /// use lacuna::question::{Area, ConnectivityQuestion, Place};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Connectivity])?;
    /// let storm = WhatIf::new().fail_nodes(Area::circle(Place::new(52.6, -7.4), 150_000.0));
    /// assert_eq!(network.ask(&ConnectivityQuestion::default(), &storm)?.largest, 18);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn circle(centre: Place, metres: f64) -> Self {
        Self(Shape::Circle(centre, metres))
    }

    /// The GeoJSON `text` of a Polygon or a MultiPolygon, or of features that have those.
    ///
    /// ```
    /// use lacuna::question::{Area, ConnectivityQuestion};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Connectivity])?;
    /// let sea = Area::from_geojson(r#"{"type": "Polygon", "coordinates": [[[-5, 51], [-4, 51], [-4, 54], [-5, 51]]]}"#)?;
    /// assert_eq!(network.ask(&ConnectivityQuestion::default(), &WhatIf::new().fail_links(sea.into()))?.components, 2);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `text` is not JSON.
    pub fn from_geojson(text: &str) -> Result<Self, Error> {
        let json = serde_json::from_str(text.trim_start_matches('\u{feff}'));
        json.map(Self::of_json).map_err(|error| Error::bad_argument(format_args!("the area is not JSON: {error}")))
    }

    pub(crate) fn of_json(json: serde_json::Value) -> Self {
        Self(Shape::GeoJson(json.into()))
    }

    /// The nodes or links that it selects, in rising order. There must be some, so that a typo never stands for "nothing".
    pub(crate) fn select(
        &self,
        kind: Kind,
        directory: &dyn Directory,
        places: &Places,
        budget: &Budget<'_>,
    ) -> Result<Vec<u32>, Error> {
        let (found, name, hint) = match &self.0 {
            &Shape::Circle(centre, metres) => {
                let (centre, metres) = (centre.checked(180.0)?, checked_metres(metres, "metres")?);
                let found = match kind {
                    Kind::Node => places.around(centre, metres),
                    Kind::Link => {
                        touching(kind, directory, places, budget, |line| Ok(passes_within(line, centre, metres)))?
                    }
                };
                (found, format!("the circle of {metres} m round {centre}"), None)
            }
            Shape::GeoJson(json) => {
                let polygons = Polygons::read(json, budget)?;
                let found = touching(kind, directory, places, budget, |line| polygons.touch(line, budget))?;
                (found, "the polygon".to_owned(), Some("GeoJSON has the longitude first"))
            }
        };
        let verb = if kind == Kind::Node { "is in" } else { "touches" };
        let nothing = || kind.unknown(format_args!("no {} {verb} {name}", kind.name())).with_hint(hint);
        Some(found).filter(|found| !found.is_empty()).ok_or_else(nothing)
    }
}

/// The nodes or links whose line `touches` something. A node's line has no length, nor has that of a link with one known end.
fn touching(
    kind: Kind,
    directory: &dyn Directory,
    places: &Places,
    budget: &Budget<'_>,
    touches: impl Fn([Place; 2]) -> Result<bool, Error>,
) -> Result<Vec<u32>, Error> {
    let (count, mut found) = (directory.count(kind), Vec::new());
    budget.spend(count / 8)?;
    for index in 0..count as u32 {
        let [one, other] =
            if kind == Kind::Node { [index; 2] } else { directory.link(index)?.0 }.map(|end| places.of(end));
        if let Some((start, end)) = one.or(other).zip(other.or(one)) {
            let start = start.beside(0.0);
            found.extend(touches([start, end.beside(start.lon)])?.then_some(index));
        }
    }
    Ok(found)
}

/// Whether a line that is straight in degrees comes within so many `metres` of `centre`.
fn passes_within([start, end]: [Place; 2], centre: Place, metres: f64) -> bool {
    let (degrees, (rise, run)) =
        ((metres / EARTH_RADIUS_METRES).to_degrees() + 1e-9, (end.lat - start.lat, end.lon - start.lon));
    if start.lat.min(end.lat) > centre.lat + degrees || start.lat.max(end.lat) < centre.lat - degrees {
        return false;
    }
    let away = |share: f64| centre.metres_to(Place { lat: start.lat + share * rise, lon: start.lon + share * run });
    // The line is at most this long, so most lines need no search.
    let length = (rise.abs() + run.abs()).to_radians() * EARTH_RADIUS_METRES;
    match centre.metres_to(start).min(centre.metres_to(end)) {
        nearer if nearer <= metres => true,
        nearer if nearer > metres + length => false,
        _ => {
            let narrow = |(low, high): (f64, f64), _| {
                let third = (high - low) / 3.0;
                if away(low + third) < away(high - third) { (low, high - third) } else { (low + third, high) }
            };
            away((0..60).fold((0.0, 1.0), narrow).0) <= metres
        }
    }
}
