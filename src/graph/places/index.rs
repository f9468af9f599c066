//! The spatial index of a graph's nodes.

use rstar::primitives::GeomWithData;
use rstar::{RStarInsertionStrategy, RTree, RTreeParams};

use super::{EARTH_RADIUS_METRES, Place, coordinates};
use crate::error::Error;
use crate::graph::{Directory, Kind};
use crate::nodes::Node;

/// How far a place may be from the node that it stands for, unless a question says so.
pub(crate) const DEFAULT_SNAP_METRES: f64 = 1000.0;

type Entry = GeomWithData<[f64; 3], Node>;

/// Twice the usual entries in a node of the tree. A search then misses the processor's cache less, and a build takes half the time.
struct Wide;

impl RTreeParams for Wide {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 12;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

/// The places of a graph's nodes. It knows no links, so an edit of those leaves it true.
pub(crate) struct Places {
    pub(super) of_nodes: Vec<Option<Place>>,
    tree: RTree<Entry, Wide>,
}

impl Places {
    /// About the memory that it takes for each node.
    pub const NODE_BYTES: u64 = 128;

    /// Takes O(n log n) time, and reads two attributes of each node.
    pub fn new(directory: &dyn Directory) -> Result<Self, Error> {
        let lacking = || {
            Error::bad_argument(
                "the graph has no coordinates; its nodes need the attributes `lat` and `lon`, in degrees",
            )
        };
        let of_nodes = coordinates(directory)?.ok_or_else(lacking)?;
        let entries = (0..).zip(&of_nodes).filter_map(|(node, place)| Some(Entry::new((*place)?.on_sphere(), node)));
        Ok(Self { tree: RTree::bulk_load_with_params(entries.collect()), of_nodes })
    }

    pub fn of(&self, node: Node) -> Option<Place> {
        self.of_nodes[node as usize]
    }

    /// The nearest node to `place` that `survives`, if it is within so many `metres`. Of equally near ones, the first in the file.
    pub fn snap(&self, place: Place, metres: f64, survives: impl Fn(Node) -> bool) -> Result<Node, Error> {
        let point = place.checked(180.0)?.on_sphere();
        let mut found =
            self.tree.nearest_neighbor_iter_with_distance_2(point).filter(|(entry, _)| survives(entry.data));
        let (first, least) =
            found.next().ok_or_else(|| Kind::Node.unknown("every node that has coordinates has failed"))?;
        let node =
            found.take_while(|&(_, chord)| chord == least).fold(first.data, |node, (entry, _)| node.min(entry.data));
        match self.of(node).map_or(f64::INFINITY, |its| its.metres_to(place)) {
            away if away <= metres => Ok(node),
            away => {
                let cause = format_args!(
                    "no surviving node is within {metres} m of {place}, and the nearest is {} m away",
                    away.ceil()
                );
                let is_swapped =
                    !self.around(Place::new(place.lon, place.lat), metres.min(DEFAULT_SNAP_METRES)).is_empty()
                        && away > 100.0 * DEFAULT_SNAP_METRES;
                let hint = if is_swapped {
                    "the latitude and the longitude seem to be swapped"
                } else {
                    "{snap_metres} allows more"
                };
                Err(Kind::Node.unknown(cause).with_hint(hint))
            }
        }
    }

    /// The nodes within so many `metres` of `centre`, in rising order.
    pub(super) fn around(&self, centre: Place, metres: f64) -> Vec<Node> {
        // The tree measures through the sphere. This is a little more than the chord of that arc.
        let chord = 2.0 * (metres / EARTH_RADIUS_METRES / 2.0).min(std::f64::consts::FRAC_PI_2).sin() + 1e-9;
        let near = self.tree.locate_within_distance(centre.on_sphere(), chord * chord).map(|entry| entry.data);
        let mut nodes =
            Vec::from_iter(near.filter(|&node| self.of(node).is_some_and(|its| its.metres_to(centre) <= metres)));
        nodes.sort_unstable();
        nodes
    }
}
