//! Writes the fields that [`BitReader`](crate::label::BitReader) reads, under the same names.

use bitvec::prelude::*;
use smallvec::SmallVec;

use crate::label::index_width;

/// The bits of a piece that is being written.
#[derive(Default)]
pub(crate) struct BitWriter {
    /// The whole words so far.
    bytes: Vec<u8>,
    /// The bits after those, and how many they are.
    word: u64,
    filled: u32,
}

impl BitWriter {
    #[inline]
    pub fn field(&mut self, value: u64, width: u32) {
        debug_assert!(width == 64 || value >> width == 0, "{value} needs more than {width} bits");
        self.word |= value << self.filled;
        self.filled += width;
        if self.filled >= u64::BITS {
            self.bytes.extend_from_slice(&self.word.to_le_bytes());
            self.filled -= u64::BITS;
            self.word = value.unbounded_shr(width - self.filled);
        }
    }

    /// Fields that all have one `width`.
    #[inline]
    pub fn fields(&mut self, values: impl Iterator<Item = u64>, width: u32) {
        // A local copy stays in registers.
        let mut writer = std::mem::take(self);
        values.for_each(|value| writer.field(value, width));
        *self = writer;
    }

    /// Zeros up to a whole byte.
    pub fn pad(&mut self) {
        self.field(0, self.filled.wrapping_neg() % 8);
    }

    /// Makes room for so many more `bits`.
    pub fn reserve(&mut self, bits: usize) {
        self.bytes.reserve(bits / 8 + 16);
    }

    pub fn bit(&mut self, bit: bool) {
        self.field(bit.into(), 1);
    }

    pub fn bits(&mut self, bits: &[bool]) {
        bits.iter().for_each(|&bit| self.bit(bit));
    }

    pub fn index(&mut self, index: usize, count: usize) {
        self.field(index as u64, index_width(count));
    }

    pub fn number(&mut self, number: usize) {
        let coded = number as u64 + 1;
        let width = coded.ilog2();
        self.field(1 << width, width + 1);
        self.field(coded - (1 << width), width);
    }

    pub fn wide(&mut self, number: u64) {
        let width = u64::BITS - number.leading_zeros();
        self.number(width as usize);
        self.field(number, width);
    }

    pub fn signed(&mut self, number: i64) {
        self.wide((number << 1 ^ number >> 63) as u64);
    }

    pub fn list<T>(&mut self, items: &[T], mut item: impl FnMut(&mut Self, &T)) {
        self.number(items.len());
        items.iter().for_each(|each| item(self, each));
    }

    /// Rising `members` of `0..universe`, as a bitmap or as gaps, whichever is shorter.
    pub fn members(&mut self, members: &[usize], universe: usize) {
        let nexts = std::iter::once(0).chain(members.iter().map(|member| member + 1));
        let gaps = members.iter().zip(nexts).map(|(member, next)| member - next);
        let numbers = std::iter::once(members.len()).chain(gaps);
        let sparse = numbers.clone().map(|number| 2 * (number + 1).ilog2() as usize + 1).sum::<usize>() < universe;
        self.bit(sparse);
        if sparse {
            numbers.for_each(|number| self.number(number));
        } else {
            let mut members = members.iter().peekable();
            for start in (0..universe).step_by(64) {
                let own = std::iter::from_fn(|| members.next_if(|&&member| member < start + 64));
                self.field(own.fold(0, |word, member| word | 1 << (member - start)), (universe - start).min(64) as u32);
            }
        }
    }

    /// Which items of `universe` are `picked`. Both are sorted.
    pub fn subset<T: Ord>(&mut self, picked: &[T], universe: &[T]) {
        let members: SmallVec<[usize; 32]> =
            picked.iter().map(|item| universe.partition_point(|other| other < item)).collect();
        self.members(&members, universe.len());
    }

    /// The first so many `bits` of `bytes`, as another writer wrote them.
    pub fn append(&mut self, bytes: &[u8], bits: usize) {
        for chunk in bytes.view_bits::<Lsb0>()[..bits].chunks(64) {
            self.field(chunk.load_le(), chunk.len() as u32);
        }
    }

    pub fn bit_count(&self) -> usize {
        8 * self.bytes.len() + self.filled as usize
    }

    /// How long the piece is so far.
    pub fn byte_count(&self) -> usize {
        self.bit_count().div_ceil(8)
    }

    /// The piece, with zeros up to a whole byte.
    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.extend_from_slice(&self.word.to_le_bytes()[..self.filled.div_ceil(8) as usize]);
        self.bytes
    }

    /// Gives `take` that piece, and starts another in the same memory.
    pub fn reuse<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> T {
        let mut bytes = std::mem::take(self).finish();
        let taken = take(&bytes);
        bytes.clear();
        self.bytes = bytes;
        taken
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::BitWriter;
    use crate::label::BitReader;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(256))]

        #[test]
        fn fields_read_back(
            number in 0..u32::MAX,
            width in 0..=56_u32,
            value: u64,
            signed: i64,
            members in prop::collection::btree_set(0..300_usize, 0..200),
        ) {
            let (value, members) = (value & ((1 << width) - 1), Vec::from_iter(members));
            let universe = Vec::from_iter(0..300);
            let mut writer = BitWriter::default();
            writer.number(number as usize);
            writer.signed(signed);
            writer.subset(&members, &universe);
            writer.field(value, width);
            let bytes = writer.finish();

            let mut reader = BitReader::new(&bytes);
            prop_assert_eq!(reader.number(), Ok(number));
            prop_assert_eq!(reader.signed(), Ok(signed));
            let mut found = Vec::new();
            prop_assert_eq!(reader.members(universe.len(), |member| found.push(member)), Ok(()));
            prop_assert_eq!(found, members);
            prop_assert_eq!(reader.field(width), Ok(value));
            prop_assert!(reader.field(8).is_err());
        }
    }
}
