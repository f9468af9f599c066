//! Writes [packed lengths](crate::scheme::distance::lengths).

use crate::label::WIDEST;
use crate::label::build::BitWriter;
use crate::scheme::distance::lengths::WIDTH_BITS;

pub(super) fn write_two_way(there: &[f64], back: &[f64], piece: &mut BitWriter) {
    piece.number(there.len());
    piece.bit(there == back);
    if there == back { write_lengths(there, piece) } else { write_lengths(&[there, back].concat(), piece) }
}
pub(super) fn write_lengths(lengths: &[f64], piece: &mut BitWriter) {
    let finite = || lengths.iter().copied().filter(|length| length.is_finite());
    let width = (finite().fold(0.0, f64::max) as u64).saturating_add(1).ilog2() + 1;
    if width <= WIDEST && finite().all(|length| length.fract() == 0.0) {
        piece.field(width.into(), WIDTH_BITS);
        lengths.iter().for_each(|&length| piece.field((length as u64).min((1 << width) - 1), width));
    } else {
        piece.field(0, WIDTH_BITS);
        lengths.iter().for_each(|length| piece.field(length.to_bits(), 64));
    }
}
