//! Which nodes supply the others, and what each one draws.

use crate::nodes::Node;

/// Sums of loads stay below this many units, so that none overflows an `i64`.
const MAX_UNITS: f64 = 1e18;

/// The most decimal places of a load.
const MAX_PLACES: u32 = 18;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Supply {
    /// Sorted.
    pub sources: Vec<Node>,
    /// With `None`, each node has 1.
    pub loads: Option<Loads>,
}

/// Each node's load in fixed point, so that a sum does not depend on its order.
#[derive(Clone, Debug, PartialEq, bincode::Encode, bincode::Decode)]
pub(crate) struct Loads {
    pub units: Vec<i64>,
    /// A unit is 1 in this decimal place.
    pub places: u32,
}

impl Loads {
    /// With the fewest places that write all `loads` exactly, or else as many as fit. `None` if they are too large.
    pub fn new(loads: &[f64]) -> Option<Self> {
        let (total, scale) = (loads.iter().map(|load| load.abs()).sum::<f64>(), |places| 10_f64.powi(places as i32));
        let most = (0..=MAX_PLACES).take_while(|&places| total * scale(places) <= MAX_UNITS).last()?;
        let is_exact = |&places: &u32| loads.iter().all(|&load| (load * scale(places)).round() / scale(places) == load);
        let places = (0..most).find(is_exact).unwrap_or(most);
        Some(Self { units: loads.iter().map(|load| (load * scale(places)).round() as i64).collect(), places })
    }

    /// A `load` that an edit sets, in these units: if they write it exactly, and a million such cannot overflow a sum.
    pub fn small_units(&self, load: f64) -> Option<i64> {
        let scale = 10_f64.powi(self.places as i32);
        let units = (load * scale).round();
        (units / scale == load && units.abs() <= MAX_UNITS / 1e6).then_some(units as i64)
    }
}

impl Supply {
    pub fn is_source(&self, node: Node) -> bool {
        self.sources.binary_search(&node).is_ok()
    }

    /// The load of `node`, in units.
    pub fn units(&self, node: Node) -> i64 {
        self.loads.as_ref().map_or(1, |loads| loads.units[node as usize])
    }

    /// The load that so many `units` make.
    pub fn load(&self, units: i64) -> f64 {
        crate::scheme::connectivity::load_of(units, self.loads.as_ref().map_or(0, |loads| loads.places))
    }
}
