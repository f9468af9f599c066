//! Keeps what a ball of each shape changes. A road map has few shapes, so most balls need no evaluation.

use std::fmt;
use std::sync::{Arc, RwLock};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::super::question::Role;
use super::patch::Ball;
use crate::label::DecodeError;
use crate::logic::{Residual, ResidualSum};

/// Once it has this many bytes, no shape is added.
const MAX_BYTES: usize = 64 << 20;

/// What an entry takes beside its key and its residuals.
const ENTRY_BYTES: usize = 96;

#[derive(Default)]
struct Known {
    /// By the centre's role, the ball's size and its shape.
    changes: HashMap<Box<[u8]>, Vec<Residual>, foldhash::fast::RandomState>,
    bytes: usize,
}

/// What a named node adds to each counter, if its ball meets no other.
#[derive(Clone, Default)]
pub(in super::super) struct ShapeCache(Arc<RwLock<Known>>);

impl fmt::Debug for ShapeCache {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("ShapeCache")
    }
}

impl ShapeCache {
    /// Adds to `totals` the changes by `ball`, whose centre has this `role`. `compute` gives those that are not known.
    pub(super) fn add_changes(
        &self,
        ball: &Ball<'_>,
        role: Role,
        totals: &mut [ResidualSum],
        compute: impl FnOnce() -> Result<Vec<Residual>, DecodeError>,
    ) -> Result<(), DecodeError> {
        let mut key = SmallVec::<[u8; 128]>::new();
        for part in [
            &role.variables.to_le_bytes()[..],
            &[role.failed.into()],
            &ball.size.to_le_bytes(),
            ball.shape().unwrap_or_default(),
        ] {
            key.extend_from_slice(part);
        }
        let mut add = |changes: &[Residual]| {
            totals.iter_mut().zip(changes).for_each(|(total, change)| total.add(change.clone(), 1))
        };
        if let Ok(known) = self.0.read()
            && let Some(changes) = known.changes.get(&key[..])
        {
            add(changes);
            return Ok(());
        }
        let changes = compute()?;
        add(&changes);
        let bytes =
            ENTRY_BYTES + key.len() + 2 * size_of::<Residual>() * changes.iter().map(Residual::size).sum::<usize>();
        if let Ok(mut known) = self.0.write()
            && known.bytes + bytes <= MAX_BYTES
        {
            known.bytes += bytes;
            known.changes.insert(key[..].into(), changes);
        }
        Ok(())
    }
}
