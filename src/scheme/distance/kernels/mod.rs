//! The inner loops of min-plus arithmetic, with the widest instructions that the machine has.
//!
//! The choice is made as the program runs, so one binary serves any x86-64 machine. Elsewhere the
//! plain loops run, and the compiler vectorises them with what every such machine has: NEON, on ARM.
//! No length is ever NaN.

#![allow(unsafe_code)]

use std::ops::Range;

use crate::label::BitReader;

/// The lengths in one vector. A *padded* list has a multiple of it, made up with infinite lengths. So are those of
/// [`improve`] and [`least`].
pub(super) const LANES: usize = 4;

/// A length as it is kept: an `f32` or an `f64`.
pub(super) trait Cell: Copy + Into<f64> {}

impl Cell for f32 {}
impl Cell for f64 {}

/// The lengths that [`lower_packed`] unpacks at once.
pub(super) const PACKED_LANES: usize = 8;

/// So many whole lengths of `width` bits each, at least 1. The one with all bits set is infinite.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a> {
    pub start: BitReader<'a>,
    pub width: u32,
    pub count: usize,
}

/// Calls a kernel's AVX2 form if the machine has that, and else its scalar form.
macro_rules! dispatch {
    ($kernel:ident($($argument:expr),*)) => {{
        #[cfg(target_arch = "x86_64")]
        if std::arch::is_x86_feature_detected!("avx2") {
            // SAFETY: the kernel is safe code, and needs only the instructions that were just found.
            return unsafe { avx2::$kernel($($argument),*) };
        }
        plain::$kernel($($argument),*)
    }};
}

/// Lowers each of `known` to `first` plus the same element of `onward`, where that is less.
#[inline]
pub(super) fn lower(known: &mut [f64], first: f64, onward: &[f64]) {
    dispatch!(lower(known, first, onward))
}

/// Does as [`lower`] does, with lengths that are still packed. `known` has room for them, and a multiple of [`PACKED_LANES`].
#[inline]
pub(super) fn lower_packed(known: &mut [f64], first: f64, onward: Packed<'_>) {
    dispatch!(lower_packed(known, first, onward))
}

/// Starts to load at most so many cache `lines` of `list`, so that several lists are waited for at once.
#[inline]
pub(super) fn prefetch<T>(list: &[T], lines: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..lines.min(size_of_val(list) / 64 + 2) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 machine has this instruction, and at any address it changes nothing that a program can see.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(list.as_ptr().cast::<i8>().wrapping_add(64 * line)) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (list, lines);
}

/// Does as [`lower`] does for up to 64 elements, and returns a bit for each that it lowered.
#[inline]
pub(super) fn improve(known: &mut [f64], first: f64, onward: &[impl Cell]) -> u64 {
    dispatch!(improve(known, first, onward))
}

/// The first index of the least of up to 64 `lengths`.
#[inline]
pub(super) fn least(lengths: &[f64]) -> usize {
    dispatch!(least(lengths))
}

/// The least sum of two elements in the same place. Both lists are padded.
#[inline]
pub(super) fn least_sum(one: &[impl Cell], other: &[f64]) -> f64 {
    dispatch!(least_sum(one, other))
}

/// Lowers each padded row of `matrix` by its cell in the column `via` plus the padded `onward`.
#[inline]
pub(super) fn eliminate(matrix: &mut [f64], stride: usize, via: usize, onward: &[f64]) {
    dispatch!(eliminate(matrix, stride, via, onward))
}

/// For each of the `positions` from the last, lowers the earlier `known` lengths by its own plus its row, if its own is
/// below `limit`. `rows` has one for each, in that order, padded. Position p has p cells.
#[inline]
pub(super) fn ascend(known: &mut [f64], positions: Range<usize>, rows: &[impl Cell], limit: f64) {
    dispatch!(ascend(known, positions, rows, limit))
}

/// For each of the `positions` from the first, lowers its `known` length by its row plus the earlier ones. `rows` are as
/// for [`ascend`].
#[inline]
pub(super) fn descend(known: &mut [f64], positions: Range<usize>, rows: &[impl Cell]) {
    dispatch!(descend(known, positions, rows))
}

/// The kernels that are loops round a module's own `lower_padded` and `least_sum`.
macro_rules! loops {
    ($(#[$feature:meta])?) => {
        $(#[$feature])?
        pub fn eliminate(matrix: &mut [f64], stride: usize, via: usize, onward: &[f64]) {
            for row in matrix.chunks_exact_mut(stride) {
                let first = row[via];
                if first < f64::INFINITY {
                    lower_padded(row, first, onward);
                }
            }
        }

        $(#[$feature])?
        pub fn ascend(known: &mut [f64], positions: Range<usize>, mut rows: &[impl Cell], limit: f64) {
            for position in positions.rev() {
                let (first, row);
                (first, (row, rows)) = (known[position], rows.split_at(position.next_multiple_of(LANES)));
                if first < limit {
                    lower_padded(known, first, row);
                }
            }
        }

        $(#[$feature])?
        pub fn descend(known: &mut [f64], positions: Range<usize>, mut rows: &[impl Cell]) {
            for position in positions {
                let row;
                (rows, row) = rows.split_at(rows.len() - position.next_multiple_of(LANES));
                let through = least_sum(row, known);
                known[position] = if through < known[position] { through } else { known[position] };
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
mod plain;

#[cfg(all(test, feature = "build"))]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn length() -> impl Strategy<Value = f64> {
        prop_oneof![(0..9).prop_map(f64::from), 0.0..1e100, Just(f64::INFINITY)]
    }

    fn assert_sweeps_agree<C: Cell>(known: &[f64], positions: &Range<usize>, rows: &[C]) {
        let [mut simd, mut scalar] = [known.to_vec(), known.to_vec()];
        ascend(&mut simd, positions.clone(), rows, 1e99);
        plain::ascend(&mut scalar, positions.clone(), rows, 1e99);
        assert_eq!(simd, scalar);
        let [mut simd, mut scalar] = [known.to_vec(), known.to_vec()];
        descend(&mut simd, positions.clone(), rows);
        plain::descend(&mut scalar, positions.clone(), rows);
        assert_eq!(simd, scalar);
    }

    proptest! {
        #![proptest_config(cases(2000))]

        #[test]
        fn each_kernel_agrees_with_its_plain_twin(pairs in prop::collection::vec((length(), length()), LANES..68), first in length()) {
            let (known, onward): (Vec<f64>, Vec<f64>) = pairs.into_iter().unzip();
            let [mut simd, mut scalar] = [known.clone(), known.clone()];
            lower(&mut simd, first, &onward);
            plain::lower(&mut scalar, first, &onward);
            prop_assert_eq!(simd, scalar);

            let padded = &known[..known.len() / LANES * LANES];
            let [mut simd, mut scalar] = [padded.to_vec(), padded.to_vec()];
            prop_assert_eq!(improve(&mut simd, first, &onward), plain::improve(&mut scalar, first, &onward));
            prop_assert_eq!(simd, scalar);
            prop_assert_eq!(least(padded), plain::least(padded));
            prop_assert_eq!(least_sum(padded, &onward), plain::least_sum(padded, &onward));
        }

        #[test]
        fn unpacking_agrees_with_its_plain_twin(
            bytes in prop::collection::vec(prop_oneof![any::<u8>(), Just(255)], 2..200),
            known in prop::collection::vec(length(), 64),
            (skipped, width, most, first) in (0..16_usize, 1..40_u32, 0..=64_usize, length()),
        ) {
            let mut start = BitReader::new(&bytes);
            start.skip(skipped).unwrap();
            let packed = Packed { start, width, count: most.min((8 * bytes.len() - skipped) / width as usize) };
            let [mut simd, mut scalar] = [known.clone(), known];
            lower_packed(&mut simd, first, packed);
            plain::lower_packed(&mut scalar, first, packed);
            prop_assert_eq!(simd, scalar);
        }

        #[test]
        fn each_loop_agrees_with_its_plain_twin(cells in prop::collection::vec(length(), 156), positions in (0..6_usize, 6..12_usize)) {
            let (positions, (known, rows)) = (positions.0..positions.1, cells.split_at(12));
            assert_sweeps_agree(known, &positions, rows);
            assert_sweeps_agree(known, &positions, &Vec::from_iter(rows.iter().map(|&cell| cell as f32)));
            let [mut simd, mut scalar] = [rows.to_vec(), rows.to_vec()];
            eliminate(&mut simd, 12, positions.end, known);
            plain::eliminate(&mut scalar, 12, positions.end, known);
            prop_assert_eq!(simd, scalar);
        }
    }
}
