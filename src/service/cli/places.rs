//! Places and areas, as a flag's value has them.

use super::input::read;
use crate::Error;
use crate::graph::parse_number;
use crate::question::{Area, Place};

/// What starts a place.
pub(super) const AT: &str = "at ";

fn place(text: &str) -> Option<Place> {
    let (lat, lon) = text.split_once(',')?;
    Some(Place::new(parse_number(lat)?, parse_number(lon)?))
}

/// The place in `at LAT,LON`, if `text` starts so.
pub(super) fn at(text: &str) -> Result<Option<Place>, Error> {
    let wrong = || {
        Error::bad_argument(format_args!(
            "`{text:.80}` is no place; write one as `at 43.73,7.42`, with the latitude first"
        ))
    };
    text.strip_prefix(AT).map(|rest| place(rest).ok_or_else(wrong)).transpose()
}

/// The area in `within METRES of LAT,LON` or `within FILE`, if `text` starts so.
pub(super) fn within(text: &str) -> Result<Option<Area>, Error> {
    let Some(rest) = text.strip_prefix("within ").map(str::trim) else { return Ok(None) };
    let circle = rest
        .split_once(" of ")
        .and_then(|(metres, centre)| Some(Area::circle(place(centre)?, parse_number(metres.trim_end_matches('m'))?)));
    if circle.is_some() {
        return Ok(circle);
    }
    let wrong = |error| {
        Error::bad_argument(format_args!("{error:#}")).with_hint("a circle is `within 300 of 43.73,7.42`, in metres")
    };
    Area::from_geojson(&String::from_utf8_lossy(&read(rest.as_ref()).map_err(wrong)?)).map(Some)
}

/// Whether `text` is two numbers that a user may have meant as a place.
pub(super) fn looks_like_one(text: &str) -> bool {
    place(text).is_some() && text.contains('.')
}
