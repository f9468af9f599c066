//! The decomposition of a planar band by its faces, after Eppstein.
//!
//! Walk round the breadth-first tree. In a plane the other links then nest like brackets. A fragment travels with the
//! walk. Where a link *opens*, the fragment crosses it and waits, and an empty one goes on; where it *closes*, the two
//! are added. So a fragment's open nodes lie on two paths up the tree, and are at most twice the band's height.
//!
//! A band has many trees, which hang from its *tops*. The walk from one to the next would lead above the band. Instead the
//! fragment is *relayed* backward along the face that the two tops share.
//!
//! For each node to have an answer of its own, the walk is then run backward, with the complement of each fragment.

use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::pin::pin;

use futures_util::future::{Either, select};
use rustc_hash::FxHashMap;

use self::RelayDirection::{Backward, Forward};
use super::fragment::{Fragment, TypeContext};
use crate::error::Error;
use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::nodes::Node;
use crate::simulator::runtime::{Channel, Endpoint, Port, Wire};
use crate::simulator::tree::Tree;

/// For what has been relayed to a top, backward and forward.
const ARRIVED: [Channel; 2] = [1, 2];

/// For relaying, in each of the two passes. One may begin before all nodes know that the other has ended.
const RELAYED: [Channel; 2] = [3, 4];

#[derive(Clone, Copy, PartialEq)]
enum PortRole {
    Child,
    Opens,
    Closes,
}

/// A link other than that to the parent.
#[derive(Clone, Copy)]
struct Stop {
    port: Port,
    role: PortRole,
    neighbour: Node,
    depth: u32,
}

/// A node's position on the walk round the whole tree.
pub(super) struct TourPosition<'t> {
    tree: &'t Tree<'t>,
    pub depth: u32,
    /// The step at which the walk first comes here.
    start: u64,
    stops: Vec<Stop>,
}

/// What a node has of a connected part of a band after its tour.
#[derive(Default)]
pub(super) struct TourResult {
    /// Only at its last top.
    pub whole: Option<Fragment>,
    /// The whole, with this node as the one that is asked about.
    pub with_asked: Option<Fragment>,
}

impl<'t> TourPosition<'t> {
    pub async fn survey(tree: &'t Tree<'t>) -> Self {
        let (line, site) = (tree.line, tree.line.site);
        let mut below = vec![None; site.links.len()];
        let note = |own, steps: u64, port: Port| {
            below[port] = Some(steps);
            own + steps
        };
        tree.up(1 + site.links.len() as u64, note).await;

        let ((depth, start), first) = (tree.inherited((0, 0)).await, tree.parent.map_or(0, |parent| parent + 1));
        let order = Vec::from_iter(site.ports().skip(first).chain(0..first.saturating_sub(1)));
        let (mut steps, mut next) = (vec![0; site.links.len()], start + 1);
        for &port in &order {
            below[port].iter().for_each(|_| line.send(port, &(depth + 1, next + 1)));
            steps[port] = next;
            next += 1 + below[port].unwrap_or(0);
        }
        let theirs = line.exchange(site.ports(), |port| (site.id, depth, steps[port])).await;
        let stop = |port: Port| {
            let (neighbour, depth, step) = theirs[port];
            let role = match below[port] {
                Some(_) => PortRole::Child,
                None if steps[port] < step => PortRole::Opens,
                None => PortRole::Closes,
            };
            Stop { port, role, neighbour, depth }
        };
        Self { tree, depth, start, stops: order.into_iter().map(stop).collect() }
    }

    /// Tours the band of these `layers`, if the node is in one in this pass, and ends when all nodes have. The node
    /// passes `tests`, or where it is the one asked about, those in `asked`.
    pub async fn tour(
        &self,
        pass_number: u32,
        layers: Option<RangeInclusive<u32>>,
        type_context: TypeContext<'_>,
        tests: Vec<bool>,
        asked: Option<Vec<bool>>,
    ) -> Result<TourResult, Error> {
        let all_done = self.tree.aggregate(true, |_, _| true);
        let Some(layers) = layers else {
            all_done.await;
            return Ok(TourResult::default());
        };
        let tour = Tour {
            line: self.tree.line,
            relay: self.tree.line.site.line(RELAYED[pass_number as usize]),
            parent: self.tree.parent.filter(|_| self.depth > *layers.start()),
            stops: self.stops.iter().copied().filter(|stop| layers.contains(&stop.depth)).collect(),
            type_context,
        };
        let own_part = async {
            let toured = tour.walk(self.start, tests, asked).await?;
            all_done.await;
            Ok(toured)
        };
        let Either::Left((toured, _)) = select(pin!(own_part), pin!(tour.keep_relaying())).await;
        toured
    }
}

/// Along a face. Backward leads to the next top of the walk, and forward to the one before.
#[derive(Clone, Copy, PartialEq)]
enum RelayDirection {
    Backward,
    Forward,
}

impl Wire for RelayDirection {
    fn write(&self, out: &mut BitWriter) {
        out.bit(*self == Forward);
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        Ok(if bits.bit()? { Forward } else { Backward })
    }
}

/// With the start of the top that sent it. Two that take the same route keep their order.
type RelayedFragment = (RelayDirection, u64, Fragment);

/// A node's state in the tour of one band.
struct Tour<'t> {
    line: Endpoint<'t>,
    relay: Endpoint<'t>,
    /// None at a top.
    parent: Option<Port>,
    stops: Vec<Stop>,
    type_context: TypeContext<'t>,
}

impl Tour<'_> {
    async fn walk(&self, start: u64, tests: Vec<bool>, asked: Option<Vec<bool>>) -> Result<TourResult, Error> {
        let (line, type_context) = (self.line, self.type_context);
        let is_last = self.parent.is_none() && self.is_last_top(start).await;
        // The last top keeps the whole, and starts the first with nothing.
        if is_last {
            self.give(Backward, Fragment::default());
        }
        let (before, mut at_closings) = (self.take(Backward).await, Vec::new());
        let mut held = before.clone();
        held.add(self.node(tests.clone()), type_context)?;
        for stop in &self.stops {
            if stop.role == PortRole::Closes {
                let waiting: Fragment = line.receive(stop.port).await;
                at_closings.extend(asked.is_some().then(|| [held.clone(), waiting.clone()]));
                held.add(waiting, type_context)?;
                continue;
            }
            held.add(self.link(stop), type_context)?;
            line.send(stop.port, &std::mem::take(&mut held));
            if stop.role == PortRole::Child {
                held = line.receive(stop.port).await;
            }
        }
        let mut toured = TourResult::default();
        if is_last {
            toured.whole = Some(held);
        } else {
            self.give(Backward, held);
        }
        let Some(asked) = asked else { return Ok(toured) };

        let mut rest =
            self.walk_back(if is_last { Fragment::default() } else { self.take(Forward).await }, at_closings).await?;
        let with_asked = toured.with_asked.insert(rest.clone());
        with_asked.add(before, type_context)?;
        with_asked.add(self.node(asked), type_context)?;
        rest.add(self.node(tests), type_context)?;
        self.give(Forward, rest);
        // The walk back ends at the first top, whose last fragment is relayed to here.
        if is_last {
            self.take(Forward).await;
        }
        Ok(toured)
    }

    /// From the `rest` that the fragment lacked when it last left this node, to what it lacked before the first stop.
    async fn walk_back(&self, mut rest: Fragment, mut at_closings: Vec<[Fragment; 2]>) -> Result<Fragment, Error> {
        for stop in self.stops.iter().rev() {
            if stop.role == PortRole::Closes {
                let [mut held, waiting] = at_closings.pop().unwrap_or_default();
                held.add(rest.clone(), self.type_context)?;
                self.line.send(stop.port, &held);
                rest.add(waiting, self.type_context)?;
                continue;
            }
            if stop.role == PortRole::Child {
                self.line.send(stop.port, &rest);
            }
            rest = self.line.receive(stop.port).await;
            rest.add(self.link(stop), self.type_context)?;
        }
        Ok(rest)
    }

    fn node(&self, tests: Vec<bool>) -> Fragment {
        Fragment::node(self.line.site.id, self.stops.len() + usize::from(self.parent.is_some()), tests)
    }

    fn link(&self, stop: &Stop) -> Fragment {
        Fragment::link(self.line.site.id, stop.neighbour, self.line.site.links[stop.port])
    }

    /// Each top tells the one before it when it starts. The last hears from the first.
    async fn is_last_top(&self, start: u64) -> bool {
        self.pass_on(0, (Forward, start, Fragment::default()));
        self.arrived(Forward).await.1 <= start
    }

    /// Sends a fragment to the parent, or has it relayed to another top.
    fn give(&self, direction: RelayDirection, fragment: Fragment) {
        match self.parent {
            Some(parent) => self.line.send(parent, &fragment),
            None => self.pass_on(0, (direction, 0, fragment)),
        }
    }

    async fn take(&self, direction: RelayDirection) -> Fragment {
        match self.parent {
            Some(parent) => self.line.receive(parent).await,
            None => self.arrived(direction).await.2,
        }
    }

    async fn arrived(&self, direction: RelayDirection) -> RelayedFragment {
        self.line.site.line(ARRIVED[direction as usize]).receive(self.line.site.own_port()).await
    }

    /// Sends a `relayed_fragment` on along its face. It came by the link to the parent, which is `place` 0, or by a
    /// stop, counting from 1.
    fn pass_on(&self, place: usize, relayed_fragment: RelayedFragment) {
        let (site, direction) = (self.line.site, relayed_fragment.0);
        let next = (place + if direction == Forward { 1 } else { self.stops.len() }) % (self.stops.len() + 1);
        match next.checked_sub(1).map(|stop| self.stops[stop].port).or(self.parent) {
            Some(port) => self.relay.send(port, &relayed_fragment),
            None => site.line(ARRIVED[direction as usize]).send(site.own_port(), &relayed_fragment),
        }
    }

    async fn keep_relaying(&self) -> Infallible {
        let places = FxHashMap::from_iter(self.stops.iter().map(|stop| stop.port).zip(1..));
        loop {
            let port = self.relay.caller().await;
            self.pass_on(places.get(&port).copied().unwrap_or(0), self.relay.receive(port).await);
        }
    }
}
