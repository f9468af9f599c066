//! The kernels in plain Rust, which the others must agree with.

use std::ops::Range;

use super::{Cell, LANES, Packed};
use lower as lower_padded;

loops!();

pub fn least_sum(one: &[impl Cell], other: &[f64]) -> f64 {
    let mut least = [f64::INFINITY; LANES];
    for (one, other) in one.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
        for (least, sum) in least.iter_mut().zip([0, 1, 2, 3].map(|lane| one[lane].into() + other[lane])) {
            *least = if sum < *least { sum } else { *least };
        }
    }
    least.into_iter().fold(f64::INFINITY, f64::min)
}

#[inline]
pub fn lower(known: &mut [f64], first: f64, onward: &[impl Cell]) {
    for (known, second) in known.iter_mut().zip(onward.iter().map(|&cell| cell.into())) {
        *known = if first + second < *known { first + second } else { *known };
    }
}

pub fn lower_packed(known: &mut [f64], first: f64, Packed { start, width, count }: Packed<'_>) {
    for (index, known) in known[..count].iter_mut().enumerate() {
        let units = start.peek(width as usize * index, width);
        let sum = first + units as i64 as f64;
        *known = if sum < *known && units != (1 << width) - 1 { sum } else { *known };
    }
}

pub fn improve(known: &mut [f64], first: f64, onward: &[impl Cell]) -> u64 {
    let places = known.iter().zip(onward).enumerate();
    let lowered =
        places.fold(0, |bits, (place, (known, &second))| bits | u64::from(first + second.into() < *known) << place);
    lower(known, first, onward);
    lowered
}

pub fn least(lengths: &[f64]) -> usize {
    (0..lengths.len()).fold(0, |best, place| if lengths[place] < lengths[best] { place } else { best })
}
