//! Reads the fields of a connectivity label.

use std::ops::{AddAssign, SubAssign};

use crate::label::{BitReader, DecodeError, Label};
use crate::scheme::regions::number_of;

/// What the labels of one labeling hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Contents {
    /// Version 1 says nothing of directions or of supply.
    pub is_version_1: bool,
    pub directed: bool,
    pub has_sources: bool,
    /// The decimal places of a load. With `None`, each node has the load 1.
    pub load_places: Option<u32>,
}

/// Some nodes, and their load in units of its last decimal place.
#[derive(Clone, Copy, Default)]
pub(super) struct Amount {
    pub nodes: u64,
    pub load: i64,
}

impl AddAssign for Amount {
    fn add_assign(&mut self, other: Self) {
        // Only forged labels can overflow.
        (self.nodes, self.load) = (self.nodes.saturating_add(other.nodes), self.load.wrapping_add(other.load));
    }
}

impl SubAssign for Amount {
    fn sub_assign(&mut self, other: Self) {
        (self.nodes, self.load) = (self.nodes.saturating_sub(other.nodes), self.load.wrapping_sub(other.load));
    }
}

/// Connected regions that share a boundary.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub regions: u64,
    pub largest: u64,
    pub all: Amount,
    /// Of the regions that have no source.
    pub sourceless: Amount,
}

impl Block {
    pub fn has_source(&self) -> bool {
        self.sourceless.nodes < self.all.nodes
    }
}

impl Contents {
    pub fn of(label: &Label<'_>) -> Result<Self, DecodeError> {
        if label.format.version == 1 {
            return Ok(Self { is_version_1: true, ..Self::default() });
        }
        let (_, mut own) = number_of(label)?;
        let (directed, has_sources) = (own.bit()?, own.bit()?);
        let load_places = own.bit()?.then(|| own.number_below(19)).transpose()?.map(|places| places as u32);
        Ok(Self { is_version_1: false, directed, has_sources, load_places })
    }

    /// The load of so many `nodes`.
    fn amount(self, nodes: u64, data: &mut BitReader<'_>) -> Result<Amount, DecodeError> {
        Ok(Amount { nodes, load: if self.load_places.is_some() { data.signed()? } else { nodes as i64 } })
    }

    /// One node of a separator, as a block.
    pub fn node(self, data: &mut BitReader<'_>) -> Result<Block, DecodeError> {
        let (is_source, all) = (self.has_sources && data.bit()?, self.amount(1, data)?);
        Ok(Block { regions: 1, largest: 1, all, sourceless: if is_source { Amount::default() } else { all } })
    }

    pub fn block(self, data: &mut BitReader<'_>) -> Result<Block, DecodeError> {
        let [more, above_one, others] = [data.number()?, data.number()?, data.number()?].map(u64::from);
        let all = self.amount(1 + above_one + others, data)?;
        let sourceless = match self.has_sources && data.bit()? {
            false => all,
            true if more == 0 => Amount::default(),
            true => self.amount(data.number_below(all.nodes as usize)? as u64, data)?,
        };
        Ok(Block { regions: 1 + more, largest: 1 + above_one, all, sourceless })
    }
}
