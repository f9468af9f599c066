//! Gives each link its id: the file's own, or its place in the file.

use std::borrow::Cow;

use super::super::names::INDEX;
use super::{GraphBuilder, Offset, Read};
use crate::error::Error;
use crate::graph::{Attributes, Value};
use crate::label::{BACK, LinkIds, Row};
use crate::nodes::Ids;

/// The attributes that hold a file's own ids of links, in any case.
const ID_ATTRIBUTES: [&str; 3] = ["id", "link_id", "line_id"];

impl GraphBuilder<'_> {
    /// The `id` of a row, with what tells this link from the row's others.
    fn full_id<'i>(&self, mut id: Cow<'i, str>, row: Row, directed: bool) -> Cow<'i, str> {
        if let Ok(found) = self.repeats.binary_search_by_key(&row.number(), |&(number, _)| number) {
            id = format!("{id}:{}", self.repeats[found].1).into();
        }
        if directed && row.is_reversed() { (id.into_owned() + BACK).into() } else { id }
    }

    /// Ids by place. A row that stands for several links has one place.
    fn places(&self, rows: &[Row], directed: bool) -> LinkIds {
        if self.repeats.is_empty() {
            return LinkIds::Rows;
        }
        let mut ids = Ids::default();
        for &row in rows {
            let repeats = self.repeats.partition_point(|&(number, _)| number <= row.number());
            ids.intern(&self.full_id((row.number() - repeats as u32).to_string().into(), row, directed));
        }
        LinkIds::Own(ids)
    }

    /// Whether `key` names links. NetworkX's own keys only count the links of each pair from 0.
    fn has_named_keys(&self, attributes: &Attributes) -> bool {
        attributes.column("key").is_some_and(|keys| match self.reading.get("format").map(String::as_str) {
            Some("dot") => true,
            Some("json" | "gml") => keys.iter().any(|(_, key)| matches!(key, Value::Text(_))),
            _ => false,
        })
    }

    /// The ids in the attribute that the user names, or else in a usual one if it will do. `place` finds a link in the file.
    pub(super) fn link_ids(
        &mut self,
        attributes: &Attributes,
        rows: &[Row],
        directed: bool,
        place: impl Fn(u32) -> Offset,
    ) -> Read<LinkIds> {
        let own_ids = |name: &str| {
            let mut values = vec![None; rows.len()];
            attributes.0[name].iter().for_each(|(link, value)| values[*link as usize] = Some(value));
            let mut ids = Ids::default();
            for (link, (value, row)) in (0..).zip(values.into_iter().zip(rows)) {
                let id = value.map(|value| value.text()).filter(|id| !id.is_empty());
                let id = id.ok_or_else(|| (link, format!("this link has no `{name}` to use as its id")))?;
                let id = self.full_id(id, *row, directed);
                if ids.intern(&id) != link {
                    return Err((link, format!("two links have the {name} `{id}`, but ids must be unique")));
                }
            }
            Ok(LinkIds::Own(ids))
        };
        let (name, ids) = match self.options.link_id.as_deref() {
            Some(name) if attributes.column(name).is_none() => {
                let cause = format_args!("no link has the attribute `{name}`; {}", attributes.listing());
                return Err(Error::bad_graph(cause).in_field("link_id"));
            }
            Some(name) => {
                (name, own_ids(name).map_err(|(link, cause)| self.error(place(link), cause).in_field("link_id"))?)
            }
            None => {
                let usual = ID_ATTRIBUTES
                    .iter()
                    .flat_map(|usual| attributes.0.keys().filter(|name| name.eq_ignore_ascii_case(usual)));
                let mut names =
                    usual.clone().map(String::as_str).chain(self.has_named_keys(attributes).then_some("key"));
                let Some(found) = names.find_map(|name| Some((name, own_ids(name).ok()?))) else {
                    let warning =
                        |name| format!("not every link has its own `{name}`, so a link's id is its place in the file");
                    self.warnings.extend(usual.take(1).map(warning));
                    // pandapower knows a line by its index, which counts from 0.
                    if attributes.column(INDEX).is_some() && attributes.column("in_service").is_some() {
                        let warning =
                            "a link's id is its place in the file from 1; `link_id=index` takes the table's index";
                        self.warnings.push(warning.to_owned());
                    }
                    return Ok(self.places(rows, directed));
                };
                found
            }
        };
        self.note("link_id", name);
        Ok(ids)
    }
}
