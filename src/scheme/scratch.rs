//! An arena for one question's working data, which each thread keeps for the next.

use std::cell::Cell;
use std::ops::Deref;

use bumpalo::Bump;
use rustc_hash::FxBuildHasher;

use crate::budget::Budget;

/// After a question that took more, the arena is freed.
const MAX_KEPT_BYTES: usize = 16 << 20;

pub(super) type List<'s, T> = bumpalo::collections::Vec<'s, T>;
pub(super) type Map<'s, K, V> = hashbrown::HashMap<K, V, FxBuildHasher, &'s Bump>;
pub(super) type Set<'s, T> = hashbrown::HashSet<T, FxBuildHasher, &'s Bump>;

thread_local! {
    static SCRATCH: Cell<Option<Bump>> = const { Cell::new(None) };
}

/// The arena, and the budget that is charged for whatever a label makes a decoder allocate in it.
pub(super) struct Scratch<'a> {
    pub room: Bump,
    pub budget: &'a Budget<'a>,
}

impl Deref for Scratch<'_> {
    type Target = Bump;

    fn deref(&self) -> &Bump {
        &self.room
    }
}

/// Runs `work` with this thread's arena, emptied.
pub(super) fn with_scratch<T>(budget: &Budget<'_>, work: impl FnOnce(&Scratch<'_>) -> T) -> T {
    let scratch = Scratch { room: SCRATCH.take().unwrap_or_default(), budget };
    let result = work(&scratch);
    let mut room = scratch.room;
    room.reset();
    SCRATCH.set((room.allocated_bytes() <= MAX_KEPT_BYTES).then_some(room));
    result
}

/// The `items`, unless one is an error.
pub(super) fn try_list<'s, T, E>(
    scratch: &'s Bump,
    items: impl IntoIterator<Item = Result<T, E>>,
) -> Result<List<'s, T>, E> {
    let items = items.into_iter();
    let mut list = List::with_capacity_in(items.size_hint().0, scratch);
    for item in items {
        list.push(item?);
    }
    Ok(list)
}
