//! Sets attributes, and keeps what follows from them true: weights, ids of links, sources and loads.

use super::items::NewValues;
use crate::budget::Budget;
use crate::compiler::{Bounds, Columns, Selector};
use crate::error::Error;
use crate::graph::{Fields, Graph, LinkRecord, NodeRecord, Supply, Value};
use crate::import::{self, ColumnNames, Reading};

/// The attributes that meant more than their value when the graph's file was read.
#[derive(Clone, Debug, Default, bincode::Encode, bincode::Decode)]
pub(crate) struct AttributeRoles {
    pub(super) weight: Option<String>,
    pub(super) link_id: Option<String>,
    ends: [Option<String>; 2],
    /// A test.
    sources: Option<String>,
    load: Option<String>,
}

impl From<&Reading> for AttributeRoles {
    fn from(reading: &Reading) -> Self {
        let [weight, link_id, from, to, sources, load] =
            ["weight", "link_id", "source", "target", "sources", "load"].map(|key| reading.get(key).cloned());
        Self { weight: weight.filter(|name| name != "none"), link_id, ends: [from, to], sources, load }
    }
}

fn set(fields: &mut Fields, name: &str, value: Option<Value>) {
    fields.retain(|(known, _)| known != name);
    fields.extend(value.map(|value| (name.to_owned(), value)));
}

fn set_all(fields: &mut Fields, values: &NewValues) -> Result<(), Error> {
    if values.contains_key("") {
        return Err(Error::bad_argument("an attribute's name is empty"));
    }
    values.iter().for_each(|(name, value)| set(fields, name, value.clone()));
    Ok(())
}

fn value_of<'a>(fields: &'a Fields, name: &str) -> Option<&'a Value> {
    fields.iter().find(|(known, _)| known == name).map(|(_, value)| value)
}

fn checked_weight(value: &Value) -> Result<f64, Error> {
    value.weight().map_err(Error::bad_argument)
}

impl AttributeRoles {
    pub(super) fn columns(&self) -> ColumnNames<'_> {
        let ends = self.ends.each_ref().map(Option::as_deref);
        ColumnNames { weight: self.weight.as_deref(), link_id: self.link_id.as_deref(), ends }
    }

    /// The weight that an item gives, by itself or among its attributes.
    pub(super) fn weight_given(&self, weight: Option<f64>, values: &NewValues) -> Result<Option<f64>, Error> {
        let weight = weight.map(|weight| checked_weight(&Value::Number(weight))).transpose()?;
        let Some((name, value)) = self.weight.as_ref().and_then(|name| values.get_key_value(name)) else {
            return Ok(weight);
        };
        match value.as_ref().map(checked_weight).transpose()? {
            None => Err(Error::bad_argument(format_args!("`{name}` holds the weights, so it cannot be removed"))),
            Some(other) if weight.is_some_and(|weight| weight != other) => {
                Err(Error::bad_argument(format_args!("`{name}` holds the weights, so it must be the same as `weight`")))
            }
            other => Ok(other),
        }
    }

    /// The id that a new link has among its attributes.
    pub(super) fn id_given(&self, values: &NewValues) -> Option<String> {
        Some(values.get(self.link_id.as_ref()?)?.as_ref()?.text().into_owned())
    }

    /// A link with no attribute but the one that holds ids.
    pub(super) fn new_link(&self, id: String, row: u32) -> LinkRecord {
        let attributes = Vec::from_iter(self.link_id.clone().map(|name| (name, Value::from_text(&id))));
        LinkRecord { id, row, weight: 1.0, attributes }
    }

    /// `weight` is what [`Self::weight_given`] has checked.
    pub(super) fn set_link(&self, link: &mut LinkRecord, weight: Option<f64>, values: &NewValues) -> Result<(), Error> {
        if let Some((name, value)) = self.link_id.as_ref().and_then(|name| values.get_key_value(name))
            && value.as_ref().map(Value::text) != value_of(&link.attributes, name).map(Value::text)
        {
            let cause = format_args!("`{name}` holds the ids of links, so it must stay `{}`", link.id);
            return Err(Error::bad_argument(cause));
        }
        set_all(&mut link.attributes, values)?;
        if let Some(weight) = weight {
            link.weight = weight;
            self.weight.iter().for_each(|name| set(&mut link.attributes, name, Some(Value::Number(weight))));
        }
        Ok(())
    }

    /// Says whether the `supply` of the whole graph must be [found again](Self::find_supply).
    pub(super) fn set_node(&self, node: &mut NodeRecord, values: &NewValues, supply: &Supply) -> Result<bool, Error> {
        set_all(&mut node.attributes, values)?;
        let mut is_stale = false;
        if let Some(test) = &self.sources {
            let id = Some(Value::from_text(&node.id));
            let columns: Columns<'_> = &|name, _, visit| {
                let value = value_of(&node.attributes, name).or(id.as_ref().filter(|_| name == "id"));
                value.iter().for_each(|&value| visit(&[(0, value.clone())]));
                Ok(())
            };
            is_stale |=
                Selector::parse(test, Bounds::WIDEST)?.matches(1, columns, &Budget::default())?[0] != node.is_source;
        }
        if let (Some(name), Some(loads)) = (&self.load, &supply.loads) {
            let number = |value: &Value| {
                let wrong = || format!("`{name}` holds the loads, and `{:.80}` is not a number", value.text());
                value.number().ok_or_else(|| Error::bad_argument(wrong()))
            };
            let units = loads.small_units(value_of(&node.attributes, name).map_or(Ok(0.0), number)?);
            is_stale |= units.is_none();
            node.load = units.unwrap_or(0);
        }
        Ok(is_stale)
    }

    /// Finds the sources and the loads of `graph` by its attributes, as an upload does.
    pub(super) fn find_supply(&self, graph: &mut Graph) -> Result<(), Error> {
        if let Some(test) = &self.sources {
            graph.supply.sources = import::sources(graph, test, false)?;
        }
        if let Some(name) = &self.load {
            let loads = import::loads(graph, name).map_err(|error| Error::bad_argument(error.without_field()))?;
            graph.supply.loads = Some(loads);
        }
        Ok(())
    }
}
