//! The inner loops of min-plus arithmetic, with the widest instructions that the machine has.
//!
//! The choice is made as the program runs, so one binary serves any x86-64 machine. Elsewhere the
//! plain loops run, and the compiler vectorises them with what every such machine has: NEON, on ARM.
//! No length is ever NaN.

#![allow(unsafe_code)]

use std::ops::Range;

/// The lengths in one vector. A *padded* list has a multiple of it, made up with infinite lengths. So are those of
/// [`improve`] and [`least`].
pub(super) const LANES: usize = 4;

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

/// Does as [`lower`] does for up to 64 elements, and returns a bit for each that it lowered.
#[inline]
pub(super) fn improve(known: &mut [f64], first: f64, onward: &[f64]) -> u64 {
    dispatch!(improve(known, first, onward))
}

/// The first index of the least of up to 64 `lengths`.
#[inline]
pub(super) fn least(lengths: &[f64]) -> usize {
    dispatch!(least(lengths))
}

/// The least sum of two elements in the same place. Both lists are padded.
#[inline]
pub(super) fn least_sum(one: &[f64], other: &[f64]) -> f64 {
    dispatch!(least_sum(one, other))
}

/// Lowers each padded row of `matrix` by its cell in the column `via` plus the padded `onward`.
#[inline]
pub(super) fn eliminate(matrix: &mut [f64], stride: usize, via: usize, onward: &[f64]) {
    dispatch!(eliminate(matrix, stride, via, onward))
}

/// For each of the `positions` from the last, lowers the earlier `known` lengths by its own plus its row. `rows` has one
/// for each, in that order, padded. Position p has p cells.
#[inline]
pub(super) fn ascend(known: &mut [f64], positions: Range<usize>, rows: &[f64]) {
    dispatch!(ascend(known, positions, rows))
}

/// For each of the `positions` from the first, lowers its `known` length by its row plus the earlier ones. `rows` are as
/// for [`ascend`].
#[inline]
pub(super) fn descend(known: &mut [f64], positions: Range<usize>, rows: &[f64]) {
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
        pub fn ascend(known: &mut [f64], positions: Range<usize>, mut rows: &[f64]) {
            for position in positions.rev() {
                let (first, row);
                (first, (row, rows)) = (known[position], rows.split_at(position.next_multiple_of(LANES)));
                if first < f64::INFINITY {
                    lower_padded(known, first, row);
                }
            }
        }

        $(#[$feature])?
        pub fn descend(known: &mut [f64], positions: Range<usize>, mut rows: &[f64]) {
            for position in positions {
                let row;
                (rows, row) = rows.split_at(rows.len() - position.next_multiple_of(LANES));
                let through = least_sum(row, known);
                known[position] = if through < known[position] { through } else { known[position] };
            }
        }
    };
}

mod plain {
    use std::ops::Range;

    use super::LANES;
    use lower as lower_padded;

    loops!();

    pub fn least_sum(one: &[f64], other: &[f64]) -> f64 {
        let mut least = [f64::INFINITY; LANES];
        for (one, other) in one.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
            for (least, sum) in least.iter_mut().zip([0, 1, 2, 3].map(|lane| one[lane] + other[lane])) {
                *least = if sum < *least { sum } else { *least };
            }
        }
        least.into_iter().fold(f64::INFINITY, f64::min)
    }

    #[inline]
    pub fn lower(known: &mut [f64], first: f64, onward: &[f64]) {
        for (known, second) in known.iter_mut().zip(onward) {
            *known = if first + second < *known { first + second } else { *known };
        }
    }

    pub fn improve(known: &mut [f64], first: f64, onward: &[f64]) -> u64 {
        let places = known.iter().zip(onward).enumerate();
        let lowered =
            places.fold(0, |bits, (place, (known, second))| bits | u64::from(first + second < *known) << place);
        lower(known, first, onward);
        lowered
    }

    pub fn least(lengths: &[f64]) -> usize {
        (0..lengths.len()).fold(0, |best, place| if lengths[place] < lengths[best] { place } else { best })
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::ops::Range;

    use super::LANES;

    loops!(#[target_feature(enable = "avx2")]);

    #[target_feature(enable = "avx2")]
    fn store(place: &mut [f64; LANES], vector: __m256d) {
        // SAFETY: `place` is the four lengths that the store writes, and it needs no alignment.
        unsafe { _mm256_storeu_pd(place.as_mut_ptr(), vector) }
    }

    /// The least of the four, in each lane.
    #[target_feature(enable = "avx2")]
    fn least_lane(four: __m256d) -> __m256d {
        let two = _mm256_min_pd(four, _mm256_permute2f128_pd::<1>(four, four));
        _mm256_min_pd(two, _mm256_permute_pd::<0b0101>(two))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn lower_padded(known: &mut [f64], first: f64, onward: &[f64]) {
        let first = _mm256_set1_pd(first);
        for (known, onward) in known.as_chunks_mut().0.iter_mut().zip(onward.as_chunks().0) {
            store(known, _mm256_min_pd(_mm256_add_pd(first, load(onward)), load(known)));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn least_sum(one: &[f64], other: &[f64]) -> f64 {
        let mut least = _mm256_set1_pd(f64::INFINITY);
        for (one, other) in one.as_chunks().0.iter().zip(other.as_chunks().0) {
            least = _mm256_min_pd(least, _mm256_add_pd(load(one), load(other)));
        }
        _mm256_cvtsd_f64(least_lane(least))
    }

    #[target_feature(enable = "avx2")]
    fn load(&[a, b, c, d]: &[f64; LANES]) -> __m256d {
        _mm256_setr_pd(a, b, c, d)
    }

    /// The compiler vectorises the plain loop well, once it may use these instructions.
    #[target_feature(enable = "avx2")]
    pub fn lower(known: &mut [f64], first: f64, onward: &[f64]) {
        super::plain::lower(known, first, onward);
    }

    #[target_feature(enable = "avx2")]
    pub fn improve(known: &mut [f64], first: f64, onward: &[f64]) -> u64 {
        let (first, mut lowered) = (_mm256_set1_pd(first), 0);
        let vectors = known.as_chunks_mut::<LANES>().0.iter_mut().zip(onward.as_chunks().0);
        for (vector, (known, onward)) in vectors.enumerate() {
            let (old, offered) = (load(known), _mm256_add_pd(first, load(onward)));
            lowered |= (_mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(offered, old)) as u64) << (LANES * vector);
            store(known, _mm256_min_pd(offered, old));
        }
        lowered
    }

    #[target_feature(enable = "avx2")]
    pub fn least(lengths: &[f64]) -> usize {
        let vectors = lengths.as_chunks::<LANES>().0;
        let four = vectors.iter().fold(_mm256_set1_pd(f64::INFINITY), |least, next| _mm256_min_pd(least, load(next)));
        let least = least_lane(four);
        let hits = vectors.iter().map(|vector| _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_EQ_OQ>(load(vector), least)));
        hits.rfold(0_u64, |places, hits| places << LANES | hits as u64).trailing_zeros() as usize
    }
}

#[cfg(all(test, feature = "build"))]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn length() -> impl Strategy<Value = f64> {
        prop_oneof![(0..9).prop_map(f64::from), 0.0..1e100, Just(f64::INFINITY)]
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
        fn each_loop_agrees_with_its_plain_twin(cells in prop::collection::vec(length(), 156), positions in (0..6_usize, 6..12_usize)) {
            let (positions, (known, rows)) = (positions.0..positions.1, cells.split_at(12));
            type Sweep = fn(&mut [f64], Range<usize>, &[f64]);
            for sweeps in [[ascend as Sweep, plain::ascend], [descend, plain::descend]] {
                let [simd, scalar] = sweeps.map(|sweep| {
                    let mut known = known.to_vec();
                    sweep(&mut known, positions.clone(), rows);
                    known
                });
                prop_assert_eq!(simd, scalar);
            }
            let [mut simd, mut scalar] = [rows.to_vec(), rows.to_vec()];
            eliminate(&mut simd, 12, positions.end, known);
            plain::eliminate(&mut scalar, 12, positions.end, known);
            prop_assert_eq!(simd, scalar);
        }
    }
}
