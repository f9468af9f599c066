//! The kernels with AVX2.

use std::arch::x86_64::*;
use std::ops::Range;

use super::{Cell, LANES, PACKED_LANES, Packed};

/// A wider length might not lie within four bytes.
const WIDEST_PACKED: u32 = 25;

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
fn lower_padded(known: &mut [f64], first: f64, onward: &[impl Cell]) {
    let first = _mm256_set1_pd(first);
    for (known, onward) in known.as_chunks_mut().0.iter_mut().zip(onward.as_chunks().0) {
        store(known, _mm256_min_pd(_mm256_add_pd(first, load(onward)), load(known)));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn least_sum(one: &[impl Cell], other: &[f64]) -> f64 {
    let mut least = _mm256_set1_pd(f64::INFINITY);
    for (one, other) in one.as_chunks().0.iter().zip(other.as_chunks().0) {
        least = _mm256_min_pd(least, _mm256_add_pd(load(one), load(other)));
    }
    _mm256_cvtsd_f64(least_lane(least))
}

#[target_feature(enable = "avx2")]
fn load(&[a, b, c, d]: &[impl Cell; LANES]) -> __m256d {
    _mm256_setr_pd(a.into(), b.into(), c.into(), d.into())
}

/// The compiler vectorises the plain loop well, once it may use these instructions.
#[target_feature(enable = "avx2")]
pub fn lower(known: &mut [f64], first: f64, onward: &[f64]) {
    super::plain::lower(known, first, onward);
}

#[target_feature(enable = "avx2")]
fn load_bytes(bytes: &[u8]) -> __m128i {
    let bytes = u128::from_le_bytes(*bytes.first_chunk().expect("half a vector"));
    _mm_set_epi64x((bytes >> 64) as i64, bytes as i64)
}

/// Eight lengths take `width` whole bytes, so one pattern of bytes and shifts serves for all.
#[target_feature(enable = "avx2")]
pub fn lower_packed(known: &mut [f64], first: f64, onward: Packed<'_>) {
    let Packed { start, width, count } = onward;
    if width > WIDEST_PACKED {
        return super::plain::lower_packed(known, first, onward);
    }
    let ((bytes, bit), all) = (start.rest(), _mm256_set1_epi32);
    // A shuffle stays in its half of the vector, so the second four are loaded from a byte of their own.
    let (second, lanes) = ((bit + 4 * width as usize) / 8, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    let starts = _mm256_setr_m128i(_mm_set1_epi32(bit as i32), _mm_set1_epi32(bit as i32 - 8 * second as i32));
    let bits = _mm256_add_epi32(starts, _mm256_mullo_epi32(lanes, all(width as i32)));
    let pattern =
        _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32::<3>(bits), all(0x0101_0101)), all(0x0302_0100));
    let (shifts, mask, first) = (_mm256_and_si256(bits, all(7)), all((1 << width) - 1), _mm256_set1_pd(first));

    let chunks = known[..count.next_multiple_of(PACKED_LANES)].as_chunks_mut::<PACKED_LANES>().0;
    for (chunk, known) in chunks.iter_mut().enumerate() {
        let (rest, mut padded) = (&bytes[chunk * width as usize..], [0; 32]);
        let bytes = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let words = _mm256_shuffle_epi8(_mm256_setr_m128i(load_bytes(bytes), load_bytes(&bytes[second..])), pattern);
        let units = _mm256_and_si256(_mm256_srlv_epi32(words, shifts), mask);
        let is_past = _mm256_cmpgt_epi32(lanes, all((count - chunk * PACKED_LANES - 1).min(PACKED_LANES) as i32));
        let is_infinite = _mm256_or_si256(is_past, _mm256_cmpeq_epi32(units, mask));
        let halves = |eight| [_mm256_castsi256_si128(eight), _mm256_extracti128_si256::<1>(eight)];
        for ((known, units), is_infinite) in
            known.as_chunks_mut().0.iter_mut().zip(halves(units)).zip(halves(is_infinite))
        {
            // All bits set is NaN, which loses to the second operand of a minimum.
            let lost = _mm256_castsi256_pd(_mm256_cvtepi32_epi64(is_infinite));
            let sums = _mm256_or_pd(_mm256_add_pd(first, _mm256_cvtepi32_pd(units)), lost);
            store(known, _mm256_min_pd(sums, load(known)));
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn improve(known: &mut [f64], first: f64, onward: &[impl Cell]) -> u64 {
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
