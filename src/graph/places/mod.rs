//! Where the nodes are on the Earth: their coordinates, the nearest one to a place, and those in an area.

mod area;
mod coordinates;
mod index;
mod polygon;
#[cfg(test)]
mod tests;

pub use area::Area;
pub(crate) use coordinates::{coordinates, fill_from_neighbours, is_coordinate, number_pairs, out_of_range};
pub(crate) use index::{DEFAULT_SNAP_METRES, Places};

use crate::error::Error;

const EARTH_RADIUS_METRES: f64 = 6_371_008.8;

/// A point on the Earth. Where a question takes a node, it stands for the nearest surviving one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub(crate) lat: f64,
    pub(crate) lon: f64,
}

impl Place {
    /// The place at this latitude and longitude, in degrees.
    ///
    /// ```
    /// use lacuna::question::{DistanceQuestion, Place};
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// let mut network = Network::read("examples/backbone.json")?;
    /// network.build([Scheme::Distance])?;
    /// let reply = network.ask(&DistanceQuestion::new(Place::new(51.903, -8.5), "Dublin"), &WhatIf::new())?;
    /// assert_eq!(reply.snapped.unwrap().from, "Cork");
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn new(lat: f64, lon: f64) -> Self {
        Self { lat, lon }
    }

    /// A longitude may go on past the date line, as it does on a map that is centred there.
    fn is_in_range(self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 360.0
    }

    /// This, if its longitude is at most so many `degrees` from 0 and its latitude is one.
    fn checked(self, degrees: f64) -> Result<Self, Error> {
        let (name, value, most) =
            if self.lat.abs() <= 90.0 { ("longitude", self.lon, degrees) } else { ("latitude", self.lat, 90.0) };
        let wrong = || Error::bad_argument(format_args!("the {name} {value:?} is not from -{most} to {most}"));
        (value.abs() <= most).then_some(self).ok_or_else(wrong)
    }

    /// The distance to `other` on a great circle.
    pub(crate) fn metres_to(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let cosines = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        let sum = haversine(self.lat - other.lat) + cosines * haversine(self.lon - other.lon);
        2.0 * EARTH_RADIUS_METRES * sum.clamp(0.0, 1.0).sqrt().asin()
    }

    /// The same place, with the longitude that is within 180° of `lon`.
    pub(crate) fn beside(self, lon: f64) -> Self {
        match lon - self.lon {
            apart if apart.abs() <= 180.0 => self,
            apart => Self { lon: self.lon + 360.0 * (apart / 360.0).round(), ..self },
        }
    }

    /// Its point on a sphere of radius 1. The nearest point there is the nearest place, at the poles and the date line too.
    fn on_sphere(self) -> [f64; 3] {
        let ((up, out), (east, ahead)) = (self.lat.to_radians().sin_cos(), self.lon.to_radians().sin_cos());
        [out * ahead, out * east, up]
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "lat {}, lon {}", self.lat, self.lon)
    }
}

/// `metres`, if it is a length.
pub(crate) fn checked_metres(metres: f64, name: &str) -> Result<f64, Error> {
    let wrong = || Error::bad_argument(format_args!("`{name}` must be 0 or more, but is {metres}"));
    (metres >= 0.0).then_some(metres).ok_or_else(wrong)
}
