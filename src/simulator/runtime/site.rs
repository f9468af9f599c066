//! All that a node's program can see and do.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::task::{Poll, Waker};

use rustc_hash::FxHashMap;

use super::Wire;
use crate::label::BitReader;
use crate::label::build::BitWriter;
use crate::logic::LinkKinds;
use crate::nodes::Node;

/// One of a node's links, by its position in [`Site::links`].
pub(crate) type Port = usize;

/// Every message starts with this number, so that a node can run several exchanges on one link.
pub(crate) type Channel = u32;

/// What all nodes have sent in this round.
pub(super) type Outbox = Rc<RefCell<Vec<(Node, Port, Vec<u8>)>>>;

pub(crate) struct Site {
    /// From 0, which asks the question.
    pub id: Node,
    /// How many nodes there are in the network.
    pub nodes: usize,
    /// Whether its attributes pass each of the formula's tests.
    pub tests: Vec<bool>,
    /// What it sees of each link. Where an embedding is granted, they come in their order round the node.
    pub links: Vec<LinkKinds>,
    /// The port to its parent in a breadth-first tree, which is granted only to an asynchronous network.
    pub parent: Option<Port>,
    /// For its own random choices.
    pub seed: u64,
    pub(super) inbox: RefCell<Inbox>,
    pub(super) outbox: Outbox,
}

#[derive(Default)]
pub(super) struct Inbox {
    /// By channel, port and order of arrival.
    unread: BTreeMap<(Channel, Port, u64), Vec<u8>>,
    arrivals: u64,
    /// One task at a time reads a channel.
    readers: FxHashMap<Channel, Waker>,
}

impl Inbox {
    pub fn deliver(&mut self, port: Port, bytes: Vec<u8>) {
        let channel = parsed(&mut BitReader::new(&bytes));
        self.arrivals += 1;
        self.unread.insert((channel, port, self.arrivals), bytes);
        self.readers.remove(&channel).into_iter().for_each(Waker::wake);
    }
}

fn parsed<T: Wire>(bits: &mut BitReader<'_>) -> T {
    T::read(bits).expect("both ends of a link run one program")
}

impl Site {
    pub fn ports(&self) -> Range<Port> {
        0..self.links.len()
    }

    /// It leads to the node itself, at no cost.
    pub fn own_port(&self) -> Port {
        self.links.len()
    }

    pub fn line(&self, channel: Channel) -> Endpoint<'_> {
        Endpoint { site: self, channel }
    }
}

/// A node's end of one channel. On each port, messages arrive in the order in which they were sent.
#[derive(Clone, Copy)]
pub(crate) struct Endpoint<'s> {
    pub site: &'s Site,
    channel: Channel,
}

impl Endpoint<'_> {
    pub fn send(self, port: Port, message: &impl Wire) {
        let mut out = BitWriter::default();
        self.channel.write(&mut out);
        message.write(&mut out);
        self.post(port, out.finish());
    }

    pub async fn receive<T: Wire>(self, port: Port) -> T {
        let bytes = self.take(port).await;
        parsed::<(Channel, T)>(&mut BitReader::new(&bytes)).1
    }

    /// Passes one message on, unread.
    pub async fn forward(self, from: Port, to: Port) {
        self.post(to, self.take(from).await);
    }

    /// A port on which a message waits.
    pub async fn caller(self) -> Port {
        self.first_unread(0..=Port::MAX).await.1
    }

    /// Sends a `message` on each of `ports`, and gives the one that comes the other way.
    pub async fn exchange<T: Wire>(
        self,
        ports: impl Iterator<Item = Port> + Clone,
        message: impl Fn(Port) -> T,
    ) -> Vec<T> {
        ports.clone().for_each(|port| self.send(port, &message(port)));
        let mut received = Vec::new();
        for port in ports {
            received.push(self.receive(port).await);
        }
        received
    }

    fn post(self, port: Port, bytes: Vec<u8>) {
        match port == self.site.own_port() {
            true => self.site.inbox.borrow_mut().deliver(port, bytes),
            false => self.site.outbox.borrow_mut().push((self.site.id, port, bytes)),
        }
    }

    async fn take(self, port: Port) -> Vec<u8> {
        let key = self.first_unread(port..=port).await;
        self.site.inbox.borrow_mut().unread.remove(&key).unwrap_or_default()
    }

    async fn first_unread(self, ports: RangeInclusive<Port>) -> (Channel, Port, u64) {
        let keys = (self.channel, *ports.start(), 0)..=(self.channel, *ports.end(), u64::MAX);
        poll_fn(|context| {
            let mut inbox = self.site.inbox.borrow_mut();
            if let Some((&key, _)) = inbox.unread.range(keys.clone()).next() {
                return Poll::Ready(key);
            }
            inbox.readers.insert(self.channel, context.waker().clone());
            Poll::Pending
        })
        .await
    }
}
