//! A node's position in an elimination tree, whose links are routes through the network.

use futures_util::future::{join_all, try_join};

use super::NodeBag;
use super::parts::channel_of;
use crate::error::Error;
use crate::nodes::Node;
use crate::simulator::runtime::{Port, Site, Wire};

pub(super) struct EliminationTree<'s> {
    pub site: &'s Site,
    /// The id at each port.
    pub neighbours: Vec<Node>,
    /// The rest of its bag, in rising order. They were eliminated after it.
    pub later: Vec<Node>,
    /// Each with the port at which the route to it begins.
    parent: Option<(Node, Port)>,
    pub children: Vec<(Node, Port)>,
    /// The routes that only pass here: each one's child, and the ports towards that and its parent.
    passing: Vec<(Node, [Port; 2])>,
}

impl<'s> EliminationTree<'s> {
    pub fn new(site: &'s Site, neighbours: Vec<Node>) -> Self {
        Self { site, neighbours, later: Vec::new(), parent: None, children: Vec::new(), passing: Vec::new() }
    }

    /// Notes the `ports` towards a `child` and its `parent`. The route to this node itself has none.
    pub fn add_route(&mut self, child: Node, parent: Node, ports: [Option<Port>; 2]) {
        match ports {
            [Some(down), Some(up)] => self.passing.push((child, [down, up])),
            [Some(down), None] => self.children.push((child, down)),
            [None, up] => self.parent = up.map(|up| (parent, up)),
        }
    }

    pub fn bag(&self) -> NodeBag {
        let mut nodes = self.later.clone();
        nodes.insert(nodes.partition_point(|&other| other < self.site.id), self.site.id);
        NodeBag { nodes, parent: self.parent.map(|(parent, _)| parent) }
    }

    /// The links that this node is responsible for, which are those to later nodes.
    pub fn own_links(&self) -> impl Iterator<Item = (Port, Node)> {
        self.neighbours.iter().copied().enumerate().filter(|(_, other)| self.later.binary_search(other).is_ok())
    }

    /// Has each node `sum_up` its children's summaries for its parent. The top keeps its own.
    pub async fn up<T: Wire>(&self, sum_up: impl FnOnce(Vec<T>) -> Result<T, Error>) -> Result<Option<T>, Error> {
        let own_part = async {
            let mut summaries = Vec::new();
            for &(child, port) in &self.children {
                summaries.push(channel_of(self.site, child).receive(port).await);
            }
            let summary = sum_up(summaries)?;
            let Some((_, port)) = self.parent else { return Ok(Some(summary)) };
            channel_of(self.site, self.site.id).send(port, &summary);
            Ok(None)
        };
        self.while_relaying(0, own_part).await
    }

    /// Has each node `distribute` its parent's message among its children, in their order. The top takes `first` for
    /// that. Gives what the node has kept for itself.
    pub async fn down<T: Wire, K>(&self, first: T, distribute: impl FnOnce(T) -> (K, Vec<T>)) -> Result<K, Error> {
        let own_part = async {
            let message = match self.parent {
                Some((_, port)) => channel_of(self.site, self.site.id).receive(port).await,
                None => first,
            };
            let (kept, words) = distribute(message);
            for (&(child, port), message) in self.children.iter().zip(words) {
                channel_of(self.site, child).send(port, &message);
            }
            Ok(kept)
        };
        self.while_relaying(1, own_part).await
    }

    /// Passes one message along each route, from the port on this `side`.
    async fn while_relaying<T>(&self, side: usize, work: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
        let relays = self
            .passing
            .iter()
            .map(|&(child, ports)| channel_of(self.site, child).forward(ports[side], ports[1 - side]));
        Ok(try_join(work, async { Ok(join_all(relays).await) }).await?.0)
    }
}
