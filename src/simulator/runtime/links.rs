//! The simulated links. They split what is sent into messages of the allowed size, carry one in each direction per
//! round, and count them.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Port;
use crate::label::index_width;
use crate::nodes::Node;

/// In an asynchronous network, a message is late by up to this many rounds.
const MAX_DELAY: u64 = 7;

/// What a run took.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Costs {
    pub rounds: u64,
    /// Both ways together.
    pub max_messages_per_link: u64,
    pub max_message_bits: u64,
    pub messages: u64,
    pub bits: u64,
}

/// The bytes that one message holds in a network with this number of `nodes`. With the bit that says whether more
/// follow, that is within 16⌈log₂ n⌉ bits.
pub(crate) fn message_bytes(nodes: usize) -> usize {
    2 * index_width(nodes).max(1) as usize - 1
}

/// One direction of a link.
#[derive(Default)]
struct LinkDirection {
    to: Node,
    /// The port that it arrives at.
    port: Port,
    /// The rounds of the latest message.
    departure: u64,
    arrival: u64,
    messages: u64,
    /// The bytes received so far of data that takes several messages.
    received: Vec<u8>,
}

struct Message {
    from: Node,
    port: Port,
    bytes: Vec<u8>,
    is_last: bool,
}

pub(super) struct Transport {
    directions: Vec<Vec<LinkDirection>>,
    /// By the round of arrival.
    in_flight: BTreeMap<u64, Vec<Message>>,
    delays: Option<Rng>,
    pub costs: Costs,
}

impl Transport {
    /// `wiring` has the neighbour at each port of each node.
    pub fn new(wiring: &[Vec<Node>], delays: Option<Rng>) -> Self {
        let ends =
            (0..).zip(wiring).flat_map(|(node, row)| row.iter().enumerate().map(move |(port, &to)| ((node, to), port)));
        let ports = rustc_hash::FxHashMap::<(Node, Node), Port>::from_iter(ends);
        let direction =
            |from: Node, to: Node| LinkDirection { to, port: ports[&(to, from)], ..LinkDirection::default() };
        let directions =
            (0..).zip(wiring).map(|(from, row)| row.iter().map(|&to| direction(from, to)).collect()).collect();
        Self { directions, in_flight: BTreeMap::new(), delays, costs: Costs::default() }
    }

    pub fn send(&mut self, from: Node, port: Port, bytes: &[u8]) {
        let mut chunks = bytes.chunks(message_bytes(self.directions.len())).peekable();
        while let Some(chunk) = chunks.next() {
            let (direction, costs) = (&mut self.directions[from as usize][port], &mut self.costs);
            let delay = self.delays.as_mut().map_or(0, |rng| rng.u64(..=MAX_DELAY));
            direction.departure = direction.departure.max(costs.rounds) + 1;
            direction.arrival = (direction.arrival + 1).max(direction.departure + delay);
            direction.messages += 1;
            let message = Message { from, port, bytes: chunk.to_vec(), is_last: chunks.peek().is_none() };
            self.in_flight.entry(direction.arrival).or_default().push(message);

            let (bits, own, (to, back)) =
                (8 * chunk.len() as u64 + 1, direction.messages, (direction.to, direction.port));
            costs.max_messages_per_link =
                costs.max_messages_per_link.max(own + self.directions[to as usize][back].messages);
            costs.max_message_bits = costs.max_message_bits.max(bits);
            costs.messages += 1;
            costs.bits += bits;
        }
    }

    /// The round in which the last message that is under way will arrive.
    pub fn busy_until(&self) -> Option<u64> {
        self.in_flight.last_key_value().map(|(&round, _)| round)
    }

    /// Goes on to the next round in which anything arrives, and passes all data that is then complete to `delivered`.
    pub fn advance(&mut self, mut delivered: impl FnMut(Node, Port, Vec<u8>)) {
        let Some((round, messages)) = self.in_flight.pop_first() else { return };
        self.costs.rounds = round;
        for Message { from, port, bytes, is_last } in messages {
            let direction = &mut self.directions[from as usize][port];
            if direction.received.is_empty() {
                direction.received = bytes;
            } else {
                direction.received.extend(bytes);
            }
            if is_last {
                delivered(direction.to, direction.port, std::mem::take(&mut direction.received));
            }
        }
    }
}
