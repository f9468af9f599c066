//! First-order logic on planar networks of any degree.
//!
//! At radius r, each 2r breadth-first layers are the *home* of their nodes. With r more on either side they are a
//! *band*, which holds those nodes' balls and has bounded width. Every other band is disjoint, so two passes handle all
//! of them.

use std::ops::RangeInclusive;

use super::counters::Counters;
use super::fragment::TypeContext;
use super::tour::TourPosition;
use crate::error::Error;
use crate::logic::Residual;
use crate::simulator::runtime::Site;
use crate::simulator::tree::Tree;

/// This node's answer. The program's last test is whether a node is at home.
pub(crate) async fn answer(site: &Site, (counters, type_context): (&Counters, TypeContext<'_>)) -> Result<i64, Error> {
    let tree = Tree::breadth_first(site).await;
    let (tour_position, mut wholes, mut own) = (TourPosition::survey(&tree).await, Vec::new(), None);
    for pass_number in 0..2 {
        let (layers, is_home) = band(tour_position.depth, counters.radius.min(site.nodes as u32), pass_number).unzip();
        let is_home = is_home == Some(true);
        let tests = |is_asked| {
            Vec::from_iter(site.tests.iter().copied().chain(counters.is_query.then_some(is_asked)).chain([is_home]))
        };
        let toured = tour_position
            .tour(pass_number, layers, type_context, tests(false), counters.is_query.then(|| tests(true)))
            .await?;
        wholes.extend(toured.whole);
        own = toured.with_asked.filter(|_| is_home).or(own);
    }
    let share = async |position, totals: &[Residual]| {
        let bands = if Some(position) == counters.unsummed() { own.as_slice() } else { &wholes };
        bands.iter().map(|band| band.value(type_context, position, totals)).sum()
    };
    counters.answer(&tree, share).await
}

/// The layers of the band that holds this `depth` in this pass, if any does, and whether it is at home there.
fn band(depth: u32, radius: u32, pass_number: u32) -> Option<(RangeInclusive<u32>, bool)> {
    let step = (2 * radius).max(1);
    let last = (depth + radius) / step;
    let number = (last.saturating_sub(1)..=last).find(|number| number % 2 == pass_number)?;
    let layers = (number * step).saturating_sub(radius)..=(number + 1) * step - 1 + radius;
    layers.contains(&depth).then_some((layers, depth / step == number))
}
