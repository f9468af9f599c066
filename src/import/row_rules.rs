//! The columns by which a row says whether its link is in service, which way it leads, and how many there are.
//!
//! Tables, lists of records and GeoJSON share them.

use super::Weight;
use super::builder::{GraphBuilder, Offset, Read};
use super::names::{is_any, plain, truth};
use crate::graph::Value;
use crate::nodes::Node;

/// As [`plain`] spells them.
const SERVICE_NAMES: [&str; 3] = ["inservice", "active", "brstatus"];
const DIRECTION_NAMES: [&str; 5] = ["directed", "oneway", "isdirected", "isoneway", "dirflag"];

/// Whether a column of this `name` says which links a file has.
pub(crate) fn shapes_links(name: &str) -> bool {
    SERVICE_NAMES.iter().chain(&DIRECTION_NAMES).chain(&["reversecost"]).any(|known| plain(name) == *known)
}

/// A row's attributes, without those that are empty.
pub(super) type Fields<'f> = Vec<(&'f str, Value)>;

/// What was assumed for the first cell of a column that says nothing known, and the places of all such.
type Unclear = Option<(String, Vec<Offset>)>;

/// Which way a row's link leads.
#[derive(Clone, Copy, PartialEq)]
enum Course {
    Forward,
    Backward,
    Both,
    Neither,
}

/// How a column spells directions.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// True for one way, and -1 for the other.
    Truth,
    /// Geofabrik's `B`, `F` and `T`: both ways, from the first end, and to it.
    Letters,
    /// Gephi's `Type`, which in other tables says anything else.
    Gephi,
}

impl Spelling {
    fn course(self, cell: &str) -> Option<Course> {
        match self {
            Self::Gephi => Some(if is_any(cell, &["directed"]) { Course::Forward } else { Course::Both }),
            Self::Letters if is_any(cell, &["f"]) => Some(Course::Forward),
            Self::Letters if is_any(cell, &["t"]) => Some(Course::Backward),
            _ if let Some(one_way) = truth(cell) => Some(if one_way { Course::Forward } else { Course::Both }),
            _ if is_any(cell, &["ft", "forward", "directed"]) => Some(Course::Forward),
            _ if is_any(cell, &["-1", "-1.0", "tf", "backward", "reverse", "reversed"]) => Some(Course::Backward),
            _ => is_any(cell, &["b", "both", "undirected"]).then_some(Course::Both),
        }
    }
}

/// The names of the columns that a file has and the user does not ignore, and the rows to warn of.
#[derive(Default)]
pub(super) struct RowRules {
    service: Option<String>,
    direction: Option<(String, Spelling)>,
    /// pgRouting's two costs. A way whose cost is negative does not exist.
    costs: Option<[String; 2]>,
    costs_are_weights: bool,
    /// pandapower's or PyPSA's count of like lines.
    parallel: Option<String>,
    /// OSMnx has a row for each direction of a two-way street.
    is_osmnx: bool,
    has_one_way: bool,
    idle: Vec<Offset>,
    closed: Vec<Offset>,
    repeated: Vec<Offset>,
    unclear_service: Unclear,
    unclear_direction: Unclear,
}

fn field<'v>(fields: &'v Fields<'_>, name: &str) -> Option<&'v Value> {
    fields.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
}

impl RowRules {
    /// The rules for rows whose attributes have these `names`. `cells` lists a column.
    pub fn new<C: Iterator<Item = String>>(
        builder: &mut GraphBuilder<'_>,
        names: &[&str],
        cells: impl Fn(&str) -> C,
    ) -> Self {
        let (options, keys) = (builder.options, Vec::from_iter(names.iter().map(|name| plain(name))));
        let find = |wanted: &str| keys.iter().position(|key| key == wanted).map(|column| names[column].to_owned());
        let obeyed = |wanted: &[&str]| wanted.iter().filter_map(|name| find(name)).find(|name| options.obeys(name));
        let with_reverse = |cost: &str| Some([find(cost)?, obeyed(&[&format!("reverse{cost}")])?]);
        if find("weight").is_none() && find("reversecost").is_some() {
            builder.usual_weight = "cost";
        }
        let costs = match options.weight() {
            Weight::Attribute(name) => with_reverse(&plain(name)).or_else(|| with_reverse("cost")),
            Weight::Usual | Weight::Ignored => with_reverse("cost"),
        };
        let spelled = |name: String| {
            let letters = || cells(&name).take_while(|cell| cell.len() <= 1);
            let is_geofabrik =
                letters().any(|cell| is_any(&cell, &["b"])) || name == "oneway" && find("fclass").is_some();
            if !is_geofabrik && plain(&name) == "oneway" && letters().any(|cell| cell == "F") {
                builder.warnings.push(format!(
                    "`F` and `T` in `{name}` were read as false and true; if they are Geofabrik's, \
                     write them as `forward` and `backward`"
                ));
            }
            (name, if is_geofabrik { Spelling::Letters } else { Spelling::Truth })
        };
        let direction = obeyed(&DIRECTION_NAMES).map(spelled);
        let direction = direction.or_else(|| Some((obeyed(&["type"])?, Spelling::Gephi)));
        let service = obeyed(&SERVICE_NAMES);
        builder.obeyed.extend(service.iter().chain(direction.iter().map(|(name, _)| name)).cloned());
        builder.states_each_way |= costs.is_some() && options.directed == Some(true);
        Self {
            is_osmnx: find("oneway").is_some() && find("key").or_else(|| find("osmid")).is_some() && costs.is_none(),
            costs_are_weights: costs.as_ref().is_some_and(|[cost, _]| builder.is_weight(cost)),
            direction: direction.filter(|_| costs.is_none() && options.directed != Some(false)),
            parallel: obeyed(&["parallel", "numparallel"]),
            service,
            costs,
            ..Self::default()
        }
    }

    /// Whether any column has a say.
    #[inline]
    pub fn apply(&self) -> bool {
        self.service.is_some() || self.direction.is_some() || self.costs.is_some() || self.parallel.is_some()
    }

    /// Whether the column `name` holds the weight of the way back.
    pub fn is_back_weight(&self, name: &str) -> bool {
        self.costs_are_weights && self.costs.as_ref().is_some_and(|[_, reverse]| reverse == name)
    }

    /// Adds a row's links, and says whether it has any.
    pub fn add(
        &mut self,
        builder: &mut GraphBuilder<'_>,
        at: Offset,
        ends: [Node; 2],
        mut fields: Fields<'_>,
    ) -> Read<bool> {
        let is_in_service = self.is_in_service(at, &fields);
        let course = if is_in_service { self.course(builder, at, &fields)? } else { Course::Neither };
        if course == Course::Neither {
            if is_in_service { &mut self.closed } else { &mut self.idle }.push(at);
            builder.leave_out_link();
            return Ok(false);
        }
        self.has_one_way |= course != Course::Both;
        let ends = if course == Course::Backward { [ends[1], ends[0]] } else { ends };
        let mut back_weight = None;
        if let Some([cost, reverse]) = &self.costs {
            let position = |name: &str| fields.iter().position(|(known, _)| *known == name);
            match (course, position(cost), position(reverse)) {
                (Course::Backward, Some(one), Some(other)) => {
                    (fields[one].0, fields[other].0) = (fields[other].0, fields[one].0);
                }
                (Course::Both, _, Some(other)) if self.costs_are_weights => back_weight = Some(fields[other].1.clone()),
                _ => {}
            }
        }
        let count = self.parallel.as_ref().and_then(|name| field(&fields, name)?.number());
        let count = count.filter(|count| count.fract() == 0.0).map_or(1, |count| count.max(1.0) as u32);
        self.repeated.extend((count > 1).then_some(at));
        for nth in 1..=count {
            builder.link(at, ends, (course != Course::Both).then_some(true))?;
            if nth > 1 {
                builder.mark_repeat(nth);
            }
            if nth == count {
                fields.drain(..).try_for_each(|(name, value)| builder.link_attribute(name, value))?;
            }
            fields.iter().try_for_each(|(name, value)| builder.link_attribute(name, value.clone()))?;
            back_weight.iter().try_for_each(|weight| builder.back_weight(weight))?;
        }
        Ok(true)
    }

    fn is_in_service(&mut self, at: Offset, fields: &Fields<'_>) -> bool {
        let Some((name, cell)) = self.service.as_ref().and_then(|name| Some((name, field(fields, name)?.text())))
        else {
            return true;
        };
        truth(&cell).unwrap_or_else(|| {
            let what = || format!("`{cell:.40}` in `{name}` is neither true nor false, so the link was kept");
            self.unclear_service.get_or_insert_with(|| (what(), Vec::new())).1.push(at);
            true
        })
    }

    fn course(&mut self, builder: &GraphBuilder<'_>, at: Offset, fields: &Fields<'_>) -> Read<Course> {
        if let Some([cost, reverse]) = &self.costs {
            if field(fields, reverse).is_none() {
                let what = || format!("a link without a `{reverse}` has no way back");
                self.unclear_direction.get_or_insert_with(|| (what(), Vec::new())).1.push(at);
            }
            let exists = |name: &str| {
                let Some(value) = field(fields, name) else { return Ok(name == cost) };
                let cause = || format!("the {name} `{:.40}` is not a number", value.text());
                value.number().map(|cost| cost >= 0.0).ok_or_else(|| builder.error(at, cause()))
            };
            return Ok(match (exists(cost)?, exists(reverse)?) {
                (true, true) => Course::Both,
                (true, false) => Course::Forward,
                (false, true) => Course::Backward,
                (false, false) => Course::Neither,
            });
        }
        let Some((name, spelling)) = &self.direction else { return Ok(Course::Both) };
        let Some(cell) = field(fields, name).map(Value::text) else { return Ok(Course::Both) };
        Ok(spelling.course(&cell).unwrap_or_else(|| {
            let what = || format!("`{cell:.40}` in `{name}` is no known direction, so the link leads both ways");
            self.unclear_direction.get_or_insert_with(|| (what(), Vec::new())).1.push(at);
            Course::Both
        }))
    }

    pub fn finish(self, builder: &mut GraphBuilder<'_>) {
        let has_twins = self.direction.as_ref().is_some_and(|(name, _)| plain(name) == "oneway")
            && builder.options.parallel != Some(super::Parallel::Keep)
            && (self.is_osmnx || self.has_one_way)
            && builder.split_opposite_rows(!self.is_osmnx);
        if has_twins && !self.is_osmnx {
            let warning = "every two-way link is listed once each way, so each row was read as one direction; \
                           `parallel=keep` reads them as parallel links";
            builder.warnings.push(warning.to_owned());
        }
        builder.states_each_way |= self.is_osmnx && builder.options.directed == Some(false);
        if let Some(name) = self.service {
            builder.warn_of(&self.idle, &format!("a link out of service was left out; `ignore={name}` keeps it"));
        }
        if let Some(name) = self.parallel {
            let what = format!("a row was read as several parallel links; `ignore={name}` reads it as one");
            builder.warn_of(&self.repeated, &what);
        }
        builder.warn_of(&self.closed, "a link whose costs are both negative was left out");
        self.unclear_service
            .iter()
            .chain(&self.unclear_direction)
            .for_each(|(what, places)| builder.warn_of(places, what));
    }
}
