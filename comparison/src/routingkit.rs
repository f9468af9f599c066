//! RoutingKit's customizable contraction hierarchy: close the failed nodes, ask, and open them again.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Read;
use std::path::Path;

use crate::Graph;
use routingkit_cch::{CCH, CCHMetric, CCHMetricPartialUpdater, CCHOneToMany, CCHQuery, compute_order_inertial};

use crate::timing::timed;

/// RoutingKit's weight for an arc that is closed.
const CLOSED: u32 = i32::MAX as u32;

/// Each node's latitude and longitude.
type Coordinates = (Vec<f32>, Vec<f32>);

/// Reads a DIMACS `.co` file, plain or packed with gzip.
pub fn coordinates(path: &Path) -> Result<Coordinates, Box<dyn Error>> {
    let (bytes, mut text) = (std::fs::read(path)?, String::new());
    match bytes[..] {
        [0x1f, 0x8b, ..] => flate2::read::GzDecoder::new(bytes.as_slice()).read_to_string(&mut text)?,
        _ => bytes.as_slice().read_to_string(&mut text)?,
    };
    let mut all = Coordinates::default();
    for line in text.lines() {
        if let ["v", _, longitude, latitude] = Vec::from_iter(line.split_whitespace())[..] {
            all.extend([(latitude.parse::<f32>()? / 1e6, longitude.parse::<f32>()? / 1e6)]);
        }
    }
    Ok(all)
}

/// The nodes in the order of METIS's nested dissection, which RoutingKit suggests where there are no coordinates.
fn dissection_order(graph: &Graph) -> Vec<u32> {
    let mut pairs = Vec::from_iter(graph.arcs().flat_map(|(from, to, _)| [(from, to as i32), (to, from as i32)]));
    pairs.sort_unstable();
    pairs.dedup();
    let count = graph.ids().len();
    let mut starts = Vec::from_iter((0..=count).map(|node| pairs.partition_point(|pair| pair.0 < node) as i32));
    let mut neighbours = Vec::from_iter(pairs.iter().map(|pair| pair.1));
    let (mut order, mut positions, none) = (vec![0; count], vec![0; count], std::ptr::null_mut());
    // SAFETY: the arrays describe a symmetric graph of `count` nodes with no loops, and both results have that length.
    let status = unsafe {
        let (starts, neighbours) = (starts.as_mut_ptr(), neighbours.as_mut_ptr());
        metis_sys::METIS_NodeND(
            &mut (count as i32),
            starts,
            neighbours,
            none,
            none,
            order.as_mut_ptr(),
            positions.as_mut_ptr(),
        )
    };
    assert_eq!(status, metis_sys::rstatus_et_METIS_OK, "METIS found no order");
    order.into_iter().map(|node| node as u32).collect()
}

/// The order and the contraction.
pub struct Hierarchy {
    contracted: CCH,
    heads: Vec<u32>,
    /// Those of [`Graph::arcs`].
    pub weights: Vec<u32>,
    /// The arcs that leave each node. To close those is to close the node.
    leaving: Vec<Vec<u32>>,
}

impl Hierarchy {
    pub fn new(graph: &Graph, coordinates: Option<Coordinates>) -> Self {
        let arcs = graph.arcs().map(|(from, to, weight)| (from as u32, to as u32, weight as u32));
        let (tails, heads, weights): (Vec<u32>, Vec<u32>, Vec<u32>) = arcs.collect();
        let mut leaving = vec![Vec::new(); graph.ids().len()];
        (0..).zip(&tails).for_each(|(arc, &tail)| leaving[tail as usize].push(arc));
        let order = match coordinates {
            Some((north, east)) => compute_order_inertial(leaving.len() as u32, &tails, &heads, &north, &east),
            None => dissection_order(graph),
        };
        Self { contracted: CCH::new(&order, &tails, &heads, |_| {}, false), heads, weights, leaving }
    }
}

pub struct Router<'h> {
    hierarchy: &'h Hierarchy,
    metric: CCHMetric<'h>,
    updater: CCHMetricPartialUpdater<'h>,
}

impl<'h> Router<'h> {
    pub fn new(hierarchy: &'h Hierarchy) -> Self {
        let metric = CCHMetric::new(&hierarchy.contracted, hierarchy.weights.clone());
        Self { hierarchy, metric, updater: CCHMetricPartialUpdater::new(&hierarchy.contracted) }
    }

    /// A query for questions without failures, which can be used again and again.
    pub fn query(&self) -> CCHQuery<'_> {
        CCHQuery::new(&self.metric)
    }

    fn leaving(&self, nodes: &[u32]) -> Vec<u32> {
        nodes.iter().flat_map(|&node| &self.hierarchy.leaving[node as usize]).copied().collect()
    }

    /// What `ask` gives while the `arcs` are closed, and its seconds with those of both customizations.
    fn without<T>(&mut self, arcs: &[u32], ask: impl FnOnce(&CCHMetric<'_>) -> (T, f64)) -> (T, f64) {
        let closed = BTreeMap::from_iter(arcs.iter().map(|&arc| (arc, CLOSED)));
        let open = BTreeMap::from_iter(arcs.iter().map(|&arc| (arc, self.hierarchy.weights[arc as usize])));
        let ((), closing) = timed(|| self.updater.apply(&mut self.metric, &closed));
        let (answer, asking) = ask(&self.metric);
        let ((), opening) = timed(|| self.updater.apply(&mut self.metric, &open));
        (answer, closing + asking + opening)
    }

    /// The Rust binding makes a new query after each customization. RoutingKit itself would not, so that is not timed.
    fn distances_without(&mut self, pairs: &[[u32; 2]], arcs: &[u32]) -> (Vec<Option<f64>>, f64) {
        self.without(arcs, |metric| {
            let mut query = CCHQuery::new(metric);
            timed(|| pairs.iter().map(|&[from, to]| distance(&mut query, from, to)).collect())
        })
    }

    pub fn distances(&mut self, pairs: &[[u32; 2]], failed: &[u32]) -> (Vec<Option<f64>>, f64) {
        self.distances_without(pairs, &self.leaving(failed))
    }

    pub fn distance(&mut self, from: u32, to: u32, failed: &[u32]) -> (Option<f64>, f64) {
        let (distances, seconds) = self.distances(&[[from, to]], failed);
        (distances[0], seconds)
    }

    /// The distance without the arcs between two `ends`, in either direction.
    pub fn distance_without_link(&mut self, from: u32, to: u32, ends: [u32; 2]) -> (Option<f64>, f64) {
        let mut arcs = self.leaving(&ends);
        arcs.retain(|&arc| ends.contains(&self.hierarchy.heads[arc as usize]));
        let (distances, seconds) = self.distances_without(&[[from, to]], &arcs);
        (distances[0], seconds)
    }

    pub fn matrix(&mut self, from: &[u32], to: &[u32], failed: &[u32]) -> (Vec<Vec<Option<f64>>>, f64) {
        self.without(&self.leaving(failed), |metric| {
            let mut query = CCHOneToMany::new(metric, &to[..1]);
            timed(|| {
                query.repin_targets(to);
                let row = |&source| query.distances_from(source).into_iter().map(|cell| cell.map(f64::from)).collect();
                from.iter().map(row).collect()
            })
        })
    }
}

pub fn distance(query: &mut CCHQuery<'_>, from: u32, to: u32) -> Option<f64> {
    query.add_source(from, 0);
    query.add_target(to, 0);
    query.run().distance().map(f64::from)
}

/// The nodes of a shortest route; none if there is no route.
pub fn route(query: &mut CCHQuery<'_>, from: u32, to: u32) -> Vec<u32> {
    query.add_source(from, 0);
    query.add_target(to, 0);
    query.run().node_path()
}
