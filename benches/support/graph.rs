//! A network's links by node number, as the peers take them.

use std::collections::HashMap;

use lacuna::{Error, Network};

pub struct Graph {
    pub network: Network,
    arcs: Vec<(usize, usize, f64)>,
}

impl Graph {
    pub fn read(file: &[u8]) -> Result<Self, Error> {
        Self::of(Network::from_bytes(file, None, &Default::default())?)
    }

    pub fn of(network: Network) -> Result<Self, Error> {
        let (numbers, mut arcs) = (HashMap::<_, _>::from_iter(network.nodes().zip(0..)), Vec::new());
        for link in network.links()? {
            let (from, to) = (numbers[link.from], numbers[link.to]);
            arcs.push((from, to, link.weight));
            arcs.extend((!network.is_directed()?).then_some((to, from, link.weight)));
        }
        Ok(Self { network, arcs })
    }

    /// A node's number is its position here.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.network.nodes()
    }

    /// Each way in which a link can be travelled, as `(from, to, weight)`. An undirected link comes twice.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.arcs.iter().copied()
    }
}
