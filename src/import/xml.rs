//! What the readers of XML share.

use std::borrow::Cow;
use std::fmt::Display;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::builder::{GraphBuilder, Offset, Read};
use crate::error::Error;

/// The name of the outermost element, if `text` starts as XML does.
pub(super) fn root(text: &str) -> Option<&str> {
    let mut reader = Reader::from_str(Some(text).filter(|text| text.starts_with('<'))?);
    loop {
        let at = reader.buffer_position() as usize;
        match reader.read_event().ok()? {
            Event::Start(_) | Event::Empty(_) => return text.get(at + 1..)?.split([' ', '\t', '\n', '/', '>']).next(),
            Event::Eof => return None,
            _ => {}
        }
    }
}

pub(super) fn broken(builder: &GraphBuilder<'_>, at: Offset, error: &dyn Display) -> Error {
    builder.error(at, format!("the XML is broken: {error}"))
}

/// An element's attributes, with their names.
pub(super) struct Attributes<'e>(Vec<(&'e str, Cow<'e, str>)>);

impl<'e> Attributes<'e> {
    pub fn of(builder: &GraphBuilder<'_>, at: Offset, element: &'e BytesStart<'_>) -> Read<Self> {
        let all = element.attributes().map(|attribute| {
            let attribute = attribute.map_err(|error| broken(builder, at, &error))?;
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| broken(builder, at, &error))?;
            Ok((attribute.key.into_inner(), value))
        });
        all.collect::<Read<_>>().map(Self)
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_ref())
    }
}
