//! The direction of a link in a yEd drawing. yEd calls every link directed, but a reader goes by the arrows.

use super::builder::{GraphBuilder, Offset, Read};
use crate::nodes::Node;

/// The places of the links whose arrows overruled the file's own direction.
#[derive(Default)]
pub(super) struct Arrows(Vec<Offset>);

impl Arrows {
    /// Adds a link that has arrow `heads` at those of its `ends`.
    pub fn link(
        &mut self,
        builder: &mut GraphBuilder<'_>,
        at: Offset,
        [from, to]: [Node; 2],
        heads: [bool; 2],
    ) -> Read {
        if heads == [false, true] || !builder.options.obeys("arrows") {
            return builder.link(at, [from, to], Some(true));
        }
        self.0.push(at);
        match heads {
            [true, false] => builder.link(at, [to, from], Some(true)),
            _ => builder.link(at, [from, to], Some(false)),
        }
    }

    pub fn warn(&self, builder: &mut GraphBuilder<'_>) {
        if builder.options.directed.is_none() {
            let what = "a link leads as its arrows show, and both ways if it has none; `ignore=arrows` reads it from source to target";
            builder.warn_of(&self.0, what);
        }
    }
}
