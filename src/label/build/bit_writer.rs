//! Writes the fields that [`BitReader`](crate::label::BitReader) reads, under the same names.

use bitvec::prelude::*;

use crate::label::index_width;

/// The bits of a piece that is being written.
#[derive(Default)]
pub(crate) struct BitWriter(BitVec<u8, Lsb0>);

impl BitWriter {
    pub fn field(&mut self, value: u64, width: u32) {
        debug_assert!(width == 64 || value >> width == 0, "{value} needs more than {width} bits");
        if width > 0 {
            let start = self.0.len();
            self.0.resize(start + width as usize, false);
            self.0[start..].store_le(value);
        }
    }

    pub fn bit(&mut self, bit: bool) {
        self.0.push(bit);
    }

    pub fn bits(&mut self, bits: &[bool]) {
        self.0.extend(bits);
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
            let start = self.0.len();
            self.0.resize(start + universe, false);
            members.iter().for_each(|member| self.0.set(start + member, true));
        }
    }

    /// Which items of `universe` are `picked`. Both are sorted.
    pub fn subset<T: Ord>(&mut self, picked: &[T], universe: &[T]) {
        let members: Vec<usize> = picked.iter().map(|item| universe.partition_point(|other| other < item)).collect();
        self.members(&members, universe.len());
    }

    /// The first so many `bits` of `bytes`, as another writer wrote them.
    pub fn append(&mut self, bytes: &[u8], bits: usize) {
        self.0.extend_from_bitslice(&bytes.view_bits::<Lsb0>()[..bits]);
    }

    pub fn bit_count(&self) -> usize {
        self.0.len()
    }

    /// How long the piece is so far.
    pub fn byte_count(&self) -> usize {
        self.0.len().div_ceil(8)
    }

    /// The piece, with zeros up to a whole byte.
    pub fn finish(mut self) -> Vec<u8> {
        self.0.set_uninitialized(false);
        self.0.into_vec()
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
