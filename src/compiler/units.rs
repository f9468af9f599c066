//! Chooses the decimal place that a formula counts weights or amounts in, so that it adds whole numbers.

use crate::graph::Graph;
use crate::logic::{Decimal, Length, MAX_PLACES, NO_WAY, Spacing};

/// A float gives back any number of so many units.
const EXACT_UNITS: f64 = 1e15;

/// What is rounded keeps at least so many.
const ROUNDED_UNITS: f64 = 1e9;

/// Rounded amounts have no more decimal places, if they keep enough units. A count can then still be compared with their sum.
const ROUNDED_PLACES: i32 = 12;

/// No sum of so many units overflows.
const MOST_UNITS: f64 = 1e18;

/// The largest bound on `distance` counts as about so much in a guard.
const GUARD_STEPS: Length = 1 << 12;

fn in_units(number: f64, places: i32) -> f64 {
    (number * 10_f64.powi(places)).round()
}

/// The most places at which `number` is at most `limit` units.
fn most_places(number: f64, limit: f64) -> i32 {
    (-300..=300).rfind(|&places| number * 10_f64.powi(places) <= limit).unwrap_or(-300)
}

/// The fewest places, up to the `most`, that write all `numbers` exactly.
fn exact_places(numbers: impl Iterator<Item = f64> + Clone, most: i32) -> Option<i32> {
    (0..=most).find(|&places| numbers.clone().all(|number| in_units(number, places) / 10_f64.powi(places) == number))
}

/// `number` as it was written, if that has at most 15 digits.
pub(super) fn exact(number: f64) -> Option<Decimal> {
    let places = exact_places([number].into_iter(), most_places(number.abs(), EXACT_UNITS).min(MAX_PLACES as i32))?;
    Some(Decimal::new(in_units(number, places) as i64, places as u32))
}

/// The numbers in one attribute of a graph's nodes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Amounts {
    pub attribute: String,
    pub places: u32,
    /// The binary digits of the largest, in units.
    pub digits: usize,
}

impl Amounts {
    /// They are exact if each has up to 15 digits and their total 18. Otherwise they are rounded to 9 to 15 digits of their total.
    pub fn new(graph: &Graph, attribute: &str) -> Result<Self, String> {
        let column = graph.node_attributes.column(attribute);
        let numbers =
            column.ok_or_else(|| graph.node_attributes.unknown("node", attribute))?.iter().map(|(node, value)| {
                value.number().map(f64::abs).ok_or_else(|| {
                    let (id, text) = (graph.ids.id(*node), value.text());
                    format!("the `{attribute}` of the node `{id}` is `{text:.80}`, which is not a number")
                })
            });
        let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
        let (total, largest) = (numbers.iter().sum(), numbers.iter().copied().fold(0.0, f64::max));
        if total > MOST_UNITS {
            return Err(format!("the values of `{attribute}` add up to more than {MOST_UNITS:e}"));
        }
        let most = most_places(total, MOST_UNITS).min(most_places(largest, EXACT_UNITS)).clamp(0, MAX_PLACES as i32);
        let rounded = || {
            most_places(total, EXACT_UNITS)
                .min(most_places(total, 10.0 * ROUNDED_UNITS).max(ROUNDED_PLACES))
                .clamp(0, MAX_PLACES as i32)
        };
        let places = exact_places(numbers.iter().copied(), most).unwrap_or_else(rounded);
        let digits = (u64::BITS - (in_units(largest, places) as u64).leading_zeros()) as usize;
        Ok(Self { attribute: attribute.to_owned(), places: places as u32, digits })
    }

    /// A `number` of this attribute, in units.
    pub fn units(&self, number: Option<f64>) -> i64 {
        number.map_or(0, |number| in_units(number, self.places as i32) as i64)
    }

    /// That of each node of `graph`.
    pub fn of_all(&self, graph: &Graph) -> Vec<i64> {
        let mut all = vec![0; graph.node_count()];
        for (node, value) in graph.node_attributes.column(&self.attribute).unwrap_or_default() {
            all[*node as usize] = self.units(value.number());
        }
        all
    }
}

/// How a formula with `distance` turns weights into lengths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lengths {
    /// The largest bound, or less if no path is that long. No heavier link is of any use.
    most: f64,
    places: i32,
}

impl Lengths {
    /// They are exact where the largest of the `bounds` has up to 15 digits at that many places, and else rounded to those. An
    /// error is a bound that is too small beside it for that.
    pub fn new(graph: &Graph, bounds: &[f64]) -> Result<Option<Self>, f64> {
        let Some(largest) = bounds.iter().copied().reduce(f64::max) else { return Ok(None) };
        // No path is that long. It is a power of ten, so that few edits change it.
        let beyond = 10_f64.powi(-most_places(2.0 * graph.weights.iter().sum::<f64>(), 1.0).min(0));
        let (most, limit) = (largest.min(beyond), most_places(largest.min(beyond), EXACT_UNITS));
        let numbers = bounds.iter().chain(&graph.weights).copied().filter(|&number| number <= most);
        let exact = exact_places(numbers, limit);
        match bounds.iter().find(|&&bound| exact.is_none() && bound > 0.0 && in_units(bound, limit) < ROUNDED_UNITS) {
            Some(&small) => Err(small),
            None => Ok(Some(Self { most, places: exact.unwrap_or(limit) })),
        }
    }

    pub fn of_bound(self, bound: f64) -> Length {
        self.of(bound.min(self.most))
    }

    pub fn of(self, weight: f64) -> Length {
        if weight > self.most { NO_WAY } else { (in_units(weight, self.places) as Length).max((weight > 0.0).into()) }
    }

    /// Where a formula `has_hops` too, a hop counts as a usual link does. It is a power of two, so that few edits change it.
    pub fn spacing(self, graph: &Graph, has_hops: bool) -> Spacing {
        let (most, mut weights) = (self.of(self.most), if has_hops { graph.weights.clone() } else { Vec::new() });
        let (unit, middle) = ((most / GUARD_STEPS).max(1), weights.len() / 2);
        let median = (!weights.is_empty()).then(|| *weights.select_nth_unstable_by(middle, f64::total_cmp).1);
        let usual = median.and_then(|weight| (self.of(weight) / unit).checked_next_power_of_two());
        Spacing::Weighted { hop: usual.unwrap_or(NO_WAY).min(most / unit + 1) as u32, unit }
    }
}
