//! What OpenStreetMap's tags mean for a car, after the car profiles of OSRM and GraphHopper.

use super::super::ImportOptions;
use super::{Tags, speed};

/// The values of `highway` that are for cars. The first five have slip roads too, which end in `_link`.
const ROADS: [&str; 10] = [
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
];

/// The tags that say who may pass, from the most specific: in either direction, forward and backward.
const ACCESS: [[&str; 3]; 4] = [
    ["motorcar", "motorcar:forward", "motorcar:backward"],
    ["motor_vehicle", "motor_vehicle:forward", "motor_vehicle:backward"],
    ["vehicle", "vehicle:forward", "vehicle:backward"],
    ["access", "access:forward", "access:backward"],
];
const ONE_WAY: [&str; 4] = ["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"];

const ALLOWED: [&str; 11] = [
    "yes",
    "permissive",
    "designated",
    "official",
    "public",
    "destination",
    "delivery",
    "customers",
    "motorcar",
    "motor_vehicle",
    "vehicle",
];
const FORBIDDEN: [&str; 10] =
    ["no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "taxi", "military", "restricted"];

/// The barriers that let a car pass unless their tags forbid it.
const OPEN_BARRIERS: [&str; 15] = [
    "no",
    "gate",
    "lift_gate",
    "swing_gate",
    "sliding_gate",
    "bump_gate",
    "hampshire_gate",
    "cattle_grid",
    "border_control",
    "toll_booth",
    "sally_port",
    "entrance",
    "arch",
    "height_restrictor",
    "kerb",
];

/// Which way a car may take a way.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Passage {
    Closed,
    Forward,
    Backward,
    Both,
    /// One way, but which depends on the time.
    Reversible,
}

pub(super) fn tag<'t>(tags: &Tags<'t>, key: &str) -> Option<&'t str> {
    tags.iter().find(|&&(name, _)| name == key).map(|&(_, value)| value)
}

/// The rules, without the tags that the user ignores.
pub(super) struct Car {
    ignored: Vec<String>,
}

impl Car {
    pub fn new(options: &ImportOptions) -> Self {
        Self { ignored: options.ignored().map(str::to_lowercase).collect() }
    }

    /// Ignoring `oneway` ignores `oneway:motorcar` too.
    pub fn ignores(&self, key: &str) -> bool {
        self.ignored
            .iter()
            .any(|name| key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(':')))
    }

    fn tag<'t>(&self, tags: &Tags<'t>, key: &str) -> Option<&'t str> {
        tag(tags, key).filter(|_| !self.ignores(key))
    }

    /// What the most specific tag with a known value says, in a `direction` of [`ACCESS`]. In a list, one user that
    /// is allowed is enough.
    fn may_pass(&self, tags: &Tags<'_>, direction: usize) -> Option<bool> {
        let values = ACCESS.iter().flat_map(|keys| [keys[direction], keys[0]]).filter_map(|key| self.tag(tags, key));
        values.into_iter().find_map(|value| {
            let has = |known: &[&str]| value.split(';').any(|user| known.contains(&user.trim()));
            if has(&ALLOWED) { Some(true) } else { has(&FORBIDDEN).then_some(false) }
        })
    }

    pub fn passage(&self, tags: &Tags<'_>) -> Passage {
        let get = |key| self.tag(tags, key);
        let kind = tag(tags, "highway").filter(|kind| ROADS.contains(&kind.trim_end_matches("_link")));
        if kind.is_none() && !matches!(get("route"), Some("ferry" | "shuttle_train"))
            || get("area") == Some("yes")
            || get("impassable") == Some("yes")
            || get("status") == Some("impassable")
        {
            return Passage::Closed;
        }
        // A ferry that names only walkers or cyclists takes no cars.
        let is_for_cars = match kind {
            Some(_) => get("service") != Some("emergency_access"),
            None => get("hgv") == Some("yes") || get("foot").or(get("bicycle")).is_none(),
        };
        let [mut forward, mut backward] = [1, 2].map(|direction| self.may_pass(tags, direction).unwrap_or(is_for_cars));
        match ONE_WAY.into_iter().find_map(get) {
            Some("yes" | "true" | "1") => backward = false,
            Some("-1" | "reverse") => forward = false,
            Some("reversible") if forward || backward => return Passage::Reversible,
            Some(_) => {}
            None if self.ignores("oneway") => {}
            None => backward &= kind != Some("motorway") && !matches!(get("junction"), Some("roundabout" | "circular")),
        }
        match (forward, backward) {
            (true, true) => Passage::Both,
            (true, false) => Passage::Forward,
            (false, true) => Passage::Backward,
            (false, false) => Passage::Closed,
        }
    }

    /// If a way has a `maxspeed`, the km/h that it gives. Where its two directions differ, the lesser counts for both.
    pub fn speed_limit(&self, tags: &Tags<'_>, passage: Passage) -> Option<Option<f64>> {
        let ways = [("maxspeed:forward", Passage::Backward), ("maxspeed:backward", Passage::Forward)];
        let open = ways.into_iter().filter(|&(_, closed_by)| passage != closed_by);
        let given = Vec::from_iter(open.filter_map(|(key, _)| self.tag(tags, key).or(self.tag(tags, "maxspeed"))));
        (!given.is_empty()).then(|| given.into_iter().filter_map(speed::limit).reduce(f64::min))
    }

    /// Whether an open way is a ferry whose tags do not say that it takes cars.
    pub fn is_unsure_ferry(&self, tags: &Tags<'_>) -> bool {
        tag(tags, "route") == Some("ferry") && tag(tags, "highway").is_none() && self.may_pass(tags, 0).is_none()
    }

    /// Whether a node with these `tags` stops a car.
    pub fn is_stopped_by(&self, tags: &Tags<'_>) -> bool {
        let Some(barrier) = self.tag(tags, "barrier") else { return false };
        let is_open = OPEN_BARRIERS.contains(&barrier) || self.tag(tags, "bollard") == Some("rising");
        !self.may_pass(tags, 0).unwrap_or(is_open && self.tag(tags, "locked") != Some("yes"))
    }

    pub fn has_conditions(&self, tags: &Tags<'_>) -> bool {
        let mut keys = tags.iter().filter_map(|(key, _)| key.strip_suffix(":conditional"));
        keys.any(|key| !self.ignores(key) && (ONE_WAY.contains(&key) || ACCESS.as_flattened().contains(&key)))
    }

    pub fn is_turn_restriction(&self, tags: &Tags<'_>) -> bool {
        let kind = tag(tags, "type").and_then(|kind| kind.strip_prefix("restriction"));
        !self.ignores("restriction") && matches!(kind, Some("" | ":motorcar" | ":motor_vehicle" | ":vehicle"))
    }
}
