//! Runs one program on every node of a network.
//!
//! A program is an `async fn` that captures nothing. It gets its [`Site`] and a copy of a [`Grant`], and
//! so can learn of the rest only from bytes that have crossed a link.

mod links;
mod site;
mod wire;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Wake, Waker};

use fastrand::Rng;
use futures_util::stream::{FuturesUnordered, StreamExt};
use links::Transport;
pub(crate) use links::{Costs, message_bytes};
use site::Outbox;
pub(crate) use site::{Channel, Endpoint, Port, Site};
pub(crate) use wire::{Wire, fieldwise};

use crate::budget::Progress;
use crate::error::{Code, Error};
use crate::logic::Facts;
use crate::nodes::Node;

/// What all nodes may be told before they start.
pub(super) trait Grant: Copy {}

pub(super) struct Simulator<'a> {
    pub facts: &'a Facts,
    /// The neighbour at each port of each node.
    pub wiring: Vec<Vec<Node>>,
    /// In an asynchronous network, each node's parent in a breadth-first tree.
    pub asynchronous: Option<Vec<Option<Node>>>,
    pub seed: u64,
    pub max_rounds: u64,
    pub progress: &'a Progress,
}

/// Set when some program can go on.
struct WakeFlag(AtomicBool);

impl Wake for WakeFlag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

impl Simulator<'_> {
    /// What each node's `program` ends with. The first that fails ends the run.
    pub fn run<G: Grant, T, P>(&self, grant: G, program: P) -> Result<(Vec<T>, Costs), Error>
    where
        P: AsyncFn(&Site, G) -> Result<T, Error>,
    {
        const { assert!(size_of::<P>() == 0, "a node's program may capture nothing") };
        let (outbox, mut rng) = (Outbox::default(), Rng::with_seed(self.seed));
        let sites = Vec::from_iter((0..self.wiring.len() as Node).map(|id| self.site(id, rng.u64(..), &outbox)));
        let mut links = Transport::new(&self.wiring, self.asynchronous.is_some().then_some(rng));
        let mut running =
            FuturesUnordered::from_iter(sites.iter().map(async |site| (site.id, program(site, grant).await)));
        let (wake_flag, mut outputs) = (Arc::new(WakeFlag(true.into())), Vec::new());
        let waker = Waker::from(wake_flag.clone());
        loop {
            while wake_flag.0.swap(false, Relaxed) {
                while let Poll::Ready(Some((id, output))) = running.poll_next_unpin(&mut Context::from_waker(&waker)) {
                    outputs.push((id, output?));
                }
            }
            outbox.borrow_mut().drain(..).for_each(|(from, port, bytes)| links.send(from, port, &bytes));
            match links.busy_until() {
                None if running.is_empty() => break,
                None => return Err(Error::new(Code::Internal, "nodes wait for messages that none will send")),
                Some(round) if round > self.max_rounds => {
                    return Err(Error::over_budget(format!("the run needs more than {} rounds", self.max_rounds))
                        .with_limit("max_rounds"));
                }
                Some(_) => self.progress.check()?,
            }
            links.advance(|to, port, bytes| sites[to as usize].inbox.borrow_mut().deliver(port, bytes));
        }
        outputs.sort_unstable_by_key(|&(id, _)| id);
        Ok((outputs.into_iter().map(|(_, output)| output).collect(), links.costs))
    }

    fn site(&self, id: Node, seed: u64, outbox: &Outbox) -> Site {
        let (neighbours, parent) =
            (&self.wiring[id as usize], self.asynchronous.as_ref().and_then(|all| all[id as usize]));
        Site {
            id,
            nodes: self.wiring.len(),
            tests: self.facts.tests_of(id).to_vec(),
            links: neighbours.iter().map(|&other| self.facts.links.between(id, other).kinds).collect(),
            parent: neighbours.iter().position(|&other| Some(other) == parent),
            seed,
            inbox: Default::default(),
            outbox: outbox.clone(),
        }
    }
}
