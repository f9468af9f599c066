//! Lists the nodes that are cut off, or that have no supply.
//!
//! A closed region is a run of numbers, so one that is listed whole is listed from its summary.
//! Only one that is partly listed must be opened, by one more label.

use super::components::Components;
use super::supply::supplied;
use crate::budget::Budget;
use crate::label::{DecodeError, Label, Loaded};
use crate::scheme::Failures;
use crate::scheme::regions::{Sketch, Slot};
use crate::scheme::scratch::{Scratch, with_scratch};

/// Which surviving nodes to list.
#[derive(Clone, Copy)]
pub(crate) enum Listed<'a, 'l> {
    /// Those outside the largest component. Of components that are equally large, one counts as the largest.
    CutOff,
    /// Those without supply, given more sources.
    Unsupplied(&'a [Label<'l>]),
}

/// So many nodes that follow each other by number, from the `first` on. Some numbers between them may be no node's.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub first: u32,
    pub count: usize,
}

/// How many nodes are `listed`, and the runs of `most` of them. `label_of` loads the label that has a number.
pub(crate) fn list<'a, E: From<DecodeError>>(
    budget: &Budget<'_>,
    label_of: &dyn Fn(u32) -> Result<Loaded<'a>, E>,
    listed: Listed<'_, '_>,
    failures: &Failures<'_>,
    most: usize,
) -> Result<(u64, Vec<Run>), E> {
    let (mut openers, failures) = (vec![label_of(0)?], &*failures.all());
    loop {
        let labels = Vec::from_iter(openers.iter().map(Loaded::label));
        let round = with_scratch(budget, |scratch| Round::new(scratch, &labels, listed, failures))?;
        let (mut runs, mut left) = (round.listed, most);
        runs.retain_mut(|Run { count, .. }| {
            *count = left.min(*count);
            left -= *count;
            *count > 0
        });
        if round.undecided.is_empty() || left == 0 {
            return Ok((round.count, runs));
        }
        for number in round.undecided.into_iter().take(most) {
            openers.push(label_of(number)?);
        }
    }
}

/// What one sketch shows.
#[derive(Default)]
struct Round {
    /// Of all nodes that are to be listed.
    count: u64,
    listed: Vec<Run>,
    /// The first number of each closed region of which only some nodes are to be listed.
    undecided: Vec<u32>,
}

impl Round {
    fn new<'s>(
        scratch: &'s Scratch<'s>,
        openers: &[Label<'s>],
        listed: Listed<'_, 's>,
        failures: &Failures<'s>,
    ) -> Result<Self, DecodeError> {
        let (mut sketch, mut round) = (Sketch::new(scratch), Self::default());
        sketch.mark_all(openers)?;
        let mut components = match listed {
            Listed::CutOff => Components::surviving(&mut sketch, openers, failures)?,
            Listed::Unsupplied(sources) => supplied(&mut sketch, openers, sources, failures)?,
        };
        let (contents, (_, largest)) = (components.contents, components.count_and_largest());
        let main = components.roots().find(|&root| components.size(root) == largest);
        let is_listed = |components: &mut Components, slot: Slot| match listed {
            Listed::CutOff => Some(components.root(slot)) != main,
            Listed::Unsupplied(_) => !components.is_supplied(slot),
        };
        // With no slot in it, the largest component is in the first block that hides one so large.
        let mut is_main_hidden = main.is_none();

        for slot in 0..sketch.slot_count() as Slot {
            if components.is_live(slot) && is_listed(&mut components, slot) {
                round.listed.push(Run { first: sketch.number(slot), count: 1 });
                round.count += 1;
            }
        }
        for region in sketch.closed() {
            let (region, mut all, mut count) = (region?, 0, 0);
            region.blocks(scratch, |boundary, data| {
                let block = contents.block(data)?;
                all += block.all.nodes;
                count += match (components.first_live(boundary), listed) {
                    (Some(slot), _) => u64::from(is_listed(&mut components, slot)) * block.all.nodes,
                    (None, Listed::Unsupplied(_)) => block.sourceless.nodes,
                    (None, _) if block.largest == largest && std::mem::take(&mut is_main_hidden) => {
                        block.all.nodes - largest
                    }
                    (None, Listed::CutOff) => block.all.nodes,
                };
                Ok(())
            })?;
            round.count += count;
            match count {
                0 => {}
                _ if count == all => round.listed.push(Run { first: region.first, count: count as usize }),
                _ => round.undecided.push(region.first),
            }
        }
        Ok(round)
    }
}
