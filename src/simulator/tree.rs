//! A spanning tree, and the convergecasts and broadcasts on it.

use super::runtime::{Channel, Endpoint, Port, Site, Wire};
use crate::nodes::Node;

/// The default channel.
pub(super) const MAIN: Channel = 0;

/// A node's position in a tree.
pub(super) struct Tree<'s> {
    pub line: Endpoint<'s>,
    pub parent: Option<Port>,
    pub children: Vec<Port>,
}

impl<'s> Tree<'s> {
    /// The breadth-first tree of the whole network, from node 0. It must be a program's first step, so that the flood
    /// meets no other traffic.
    pub async fn breadth_first(site: &'s Site) -> Self {
        match site.parent {
            Some(parent) => Self::under(site.line(MAIN), Some(parent), site.ports()).await,
            None => Self::flooded(site.line(MAIN), 0, site.ports()).await,
        }
    }

    /// The tree that a flood from `root` leaves on the links at these `ports`.
    pub async fn flooded(line: Endpoint<'s>, root: Node, ports: impl Iterator<Item = Port> + Clone) -> Self {
        let parent = if line.site.id == root { None } else { Some(line.caller().await) };
        Self::under(line, parent, ports).await
    }

    async fn under(line: Endpoint<'s>, parent: Option<Port>, ports: impl Iterator<Item = Port> + Clone) -> Self {
        let are_children = line.exchange(ports.clone(), |port| Some(port) == parent).await;
        Self { line, parent, children: ports.zip(are_children).filter_map(|(port, is)| is.then_some(port)).collect() }
    }

    /// The `own` value with those of the subtrees, each of which comes with its port to be `added`.
    pub async fn up<T: Wire>(&self, mut own: T, mut added: impl FnMut(T, T, Port) -> T) -> T {
        for &child in &self.children {
            own = added(own, self.line.receive(child).await, child);
        }
        self.parent.iter().for_each(|&parent| self.line.send(parent, &own));
        own
    }

    /// The root's `own` value.
    pub async fn down<T: Wire>(&self, own: T) -> T {
        let value = self.inherited(own).await;
        self.children.iter().for_each(|&child| self.line.send(child, &value));
        value
    }

    /// The sum of every node's `own` value.
    pub async fn aggregate<T: Wire>(&self, own: T, sum: impl Fn(T, T) -> T) -> T {
        self.down(self.up(own, |own, other, _| sum(own, other)).await).await
    }

    /// What the parent sends, or at the root its `own` value.
    pub async fn inherited<T: Wire>(&self, own: T) -> T {
        match self.parent {
            Some(parent) => self.line.receive(parent).await,
            None => own,
        }
    }

    pub async fn depth(&self) -> u32 {
        let depth = self.inherited(0).await;
        self.children.iter().for_each(|&child| self.line.send(child, &(depth + 1)));
        depth
    }

    /// The id at each port. All nodes must ask.
    pub async fn neighbours(&self) -> Vec<Node> {
        self.line.exchange(self.line.site.ports(), |_| self.line.site.id).await
    }
}
