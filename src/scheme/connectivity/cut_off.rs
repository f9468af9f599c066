//! Lists the nodes outside the largest component.
//!
//! A closed region is a run of numbers, so one that is cut off whole is listed from its summary.
//! Only a group that is partly cut off must be opened, by one more label.

use std::ops::Range;

use super::components::{Block, Components};
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Loaded};
use crate::scheme::Failures;
use crate::scheme::regions::{Sketch, Slot};
use crate::scheme::scratch::{Scratch, with_scratch};

/// How many nodes survive outside the largest component, and the numbers of `most` of them. Of
/// components that are equally large, one counts as the largest. `label_of` loads the label that has a number.
pub(crate) fn cut_off<'a, E: From<DecodeError>>(
    budget: &Budget<'_>,
    label_of: &dyn Fn(u32) -> Result<Loaded<'a>, E>,
    failures: &Failures<'_>,
    most: usize,
) -> Result<(u64, Vec<u32>), E> {
    let mut openers = vec![label_of(0)?];
    loop {
        let labels = openers.iter().map(Loaded::label).collect::<Result<Vec<_>, _>>()?;
        let survey = with_scratch(budget, |scratch| Survey::new(scratch, &labels, failures))?;
        let numbers = Vec::from_iter(survey.outside.into_iter().flatten().take(most));
        if survey.undecided.is_empty() || numbers.len() == most {
            return Ok((survey.count, numbers));
        }
        for number in survey.undecided.into_iter().take(most) {
            openers.push(label_of(number)?);
        }
    }
}

/// What one sketch shows.
#[derive(Default)]
struct Survey {
    /// Of all nodes outside the largest component.
    count: u64,
    outside: Vec<Range<u32>>,
    /// The first number of each closed region that may have nodes on both sides.
    undecided: Vec<u32>,
}

impl Survey {
    fn new<'s>(scratch: &'s Scratch<'s>, openers: &[Label<'s>], failures: &Failures<'s>) -> Result<Self, DecodeError> {
        let (mut sketch, mut survey) = (Sketch::new(scratch), Self::default());
        sketch.mark_all(openers)?;
        let mut components = Components::surviving(&mut sketch, failures)?;
        let (_, largest) = components.count_and_largest();
        let main = components.roots().find(|&root| components.size(root) == largest);
        // With no slot in it, the largest component is in the first region that hides one so large.
        let mut is_sought = main.is_none();

        for slot in 0..sketch.slot_count() as Slot {
            if components.is_live(slot) && Some(components.root(slot)) != main {
                survey.outside.push(sketch.number(slot)..sketch.number(slot).saturating_add(1));
                survey.count += 1;
            }
        }
        for region in sketch.closed() {
            let (region, mut inside, mut outside) = (region?, 0, 0);
            let mut holds_main = false;
            region.blocks(scratch, |boundary, data| {
                let (block, live) =
                    (Block::read(data)?, boundary.iter().copied().find(|&slot| components.is_live(slot)));
                holds_main |= is_sought && live.is_none() && block.largest == largest;
                let is_inside = live.is_some_and(|slot| Some(components.root(slot)) == main);
                *if is_inside { &mut inside } else { &mut outside } += block.nodes;
                Ok(())
            })?;
            if holds_main {
                (is_sought, inside, outside) = (false, largest, outside - largest);
            }
            survey.count += outside;
            match (inside, outside) {
                (_, 0) => {}
                (0, _) => survey.outside.push(region.first..region.first.saturating_add(outside as u32)),
                _ => survey.undecided.push(region.first),
            }
        }
        Ok(survey)
    }
}
