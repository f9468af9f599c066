//! DOT's links. Under `strict`, or with the same `key`, a later statement changes a link and adds none.

use std::collections::HashMap;

use super::super::builder::{GraphBuilder, Offset, Read};
use super::{Fields, copy};
use crate::graph::Value;
use crate::nodes::Node;

#[derive(Default)]
pub(super) struct Links {
    is_strict: bool,
    /// Whether a statement can change an earlier link. Only then do the links wait here.
    may_change: bool,
    waiting: Vec<(Offset, [Node; 2], Fields)>,
    /// The position in `waiting` of the link with these ends and, unless the graph is strict, this key.
    known: HashMap<([Node; 2], Option<String>), usize>,
    invisible: Vec<Offset>,
}

impl Links {
    pub fn new(is_strict: bool, may_have_keys: bool) -> Self {
        Self { is_strict, may_change: is_strict || may_have_keys, ..Self::default() }
    }

    /// Takes a statement's link, which has its `own` attributes and, if it is new, the `defaults`.
    pub fn add(
        &mut self,
        builder: &mut GraphBuilder<'_>,
        at: Offset,
        [from, to]: [Node; 2],
        defaults: &Fields,
        own: &Fields,
    ) -> Read {
        let key = own.get("key");
        if self.is_strict || key.is_some() {
            let pair = if builder.directed { [from, to] } else { [from.min(to), from.max(to)] };
            let name = (pair, key.filter(|_| !self.is_strict).cloned());
            let position = *self.known.entry(name).or_insert(self.waiting.len());
            if let Some((_, _, fields)) = self.waiting.get_mut(position) {
                // Another key asks for a second link, which a strict graph does not make.
                if key.is_none() || key == fields.get("key") {
                    fields.extend(copy(builder, own)?);
                }
                return builder.spend(size_of::<[Node; 2]>());
            }
        }
        if defaults.is_empty() && !self.may_change {
            return self.state(builder, at, [from, to], own);
        }
        let mut fields = copy(builder, defaults)?;
        fields.remove("key");
        fields.extend(copy(builder, own)?);
        if !self.may_change {
            return self.state(builder, at, [from, to], &fields);
        }
        self.waiting.push((at, [from, to], fields));
        builder.spend(2 * size_of::<(Offset, [Node; 2], Fields)>())
    }

    fn state(&mut self, builder: &mut GraphBuilder<'_>, at: Offset, [from, to]: [Node; 2], fields: &Fields) -> Read {
        let obeyed = |name: &str| fields.get(name).filter(|_| builder.options.obeys(name)).map(String::as_str);
        self.invisible.extend(obeyed("style").filter(|style| style.to_ascii_lowercase().contains("invis")).map(|_| at));
        // Graphviz draws the arrows that `dir` asks for, and a reader sees the drawing.
        match obeyed("dir").filter(|_| builder.directed) {
            Some("both" | "none") => builder.link(at, [from, to], Some(false)),
            Some("back") => builder.link(at, [to, from], None),
            _ => builder.link(at, [from, to], None),
        }?;
        let mut given = fields.iter().filter(|(_, value)| !value.is_empty());
        given.try_for_each(|(name, value)| builder.link_attribute(name, Value::from_text(value)))
    }

    pub fn finish(mut self, builder: &mut GraphBuilder<'_>) -> Read {
        for (at, ends, fields) in std::mem::take(&mut self.waiting) {
            self.state(builder, at, ends, &fields)?;
        }
        builder.warn_of(&self.invisible, "an invisible link was read as a link, though it may only serve the layout");
        Ok(())
    }
}
