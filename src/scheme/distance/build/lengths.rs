//! Writes [packed lengths](crate::scheme::distance::lengths).

use crate::label::WIDEST;
use crate::label::build::BitWriter;
use crate::scheme::distance::kernels::LANES;
use crate::scheme::distance::lengths::WIDTH_BITS;

/// Adding it to a smaller number rounds that, and leaves it in the low bits of the float.
const WHOLE: f64 = (1_u64 << 52) as f64;

/// `back` is empty if it is the same as `there`.
pub(super) fn write_two_way([there, back]: [&[f64]; 2], piece: &mut BitWriter) {
    piece.number(there.len());
    piece.bit(back.is_empty());
    write_lengths([there, back], piece);
}

/// The largest of `lengths` that is finite, and whether all those are whole. It is quick where they are below [`WHOLE`].
fn largest_and_whole(lengths: &[f64]) -> (f64, bool) {
    let (mut largest, mut error) = ([0.0_f64; LANES], [0.0; LANES]);
    let mut take = |lane: usize, length: f64| {
        let finite = if length < f64::INFINITY { length } else { 0.0 };
        largest[lane] = if finite > largest[lane] { finite } else { largest[lane] };
        error[lane] += (finite + WHOLE - WHOLE - finite).abs();
    };
    let (chunks, rest) = lengths.as_chunks::<LANES>();
    chunks.iter().for_each(|chunk| (0..LANES).for_each(|lane| take(lane, chunk[lane])));
    rest.iter().for_each(|&length| take(0, length));
    match largest.into_iter().fold(0.0, f64::max) {
        largest @ ..WHOLE => (largest, error == [0.0; LANES]),
        largest => (largest, lengths.iter().all(|length| length.is_infinite() || length.fract() == 0.0)),
    }
}

/// Writes two `lists` as one array.
pub(super) fn write_lengths(lists: [&[f64]; 2], piece: &mut BitWriter) {
    let [(one, is_whole), (other, is_whole_too)] = lists.map(largest_and_whole);
    let (width, count) = ((one.max(other) as u64).saturating_add(1).ilog2() + 1, lists[0].len() + lists[1].len());
    if width > WIDEST || !is_whole || !is_whole_too {
        piece.field(0, WIDTH_BITS);
        return lists.iter().for_each(|list| piece.fields(list.iter().map(|length| length.to_bits()), 64));
    }
    piece.reserve(count * width as usize);
    piece.field(width.into(), WIDTH_BITS);
    let none = (1 << width) - 1;
    for list in lists {
        match width < 52 {
            true => {
                piece.fields(list.iter().map(|length| ((length + WHOLE).to_bits() - WHOLE.to_bits()).min(none)), width)
            }
            false => piece.fields(list.iter().map(|&length| (length as u64).min(none)), width),
        }
    }
}
