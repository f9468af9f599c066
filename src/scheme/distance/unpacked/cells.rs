//! Lengths that are kept for later questions.

use std::sync::Arc;

/// Questions mostly wait for memory, so lengths are kept in 32 bits where that is exact. They are always added in 64.
#[derive(Clone)]
pub(super) enum Cells {
    Narrow(Arc<[f32]>),
    Wide(Arc<[f64]>),
}

/// Evaluates `$work` with the slice of `$cells` as `$slice`, whichever its type.
macro_rules! with_cells {
    ($cells:expr, |$slice:ident| $work:expr) => {
        match $cells {
            Cells::Narrow($slice) => $work,
            Cells::Wide($slice) => $work,
        }
    };
}
pub(super) use with_cells;

impl Cells {
    pub fn new(lengths: &[f64]) -> Self {
        match lengths.iter().fold(true, |is_exact, &length| is_exact & (f64::from(length as f32) == length)) {
            true => Self::Narrow(lengths.iter().map(|&length| length as f32).collect()),
            false => Self::Wide(lengths.into()),
        }
    }

    pub fn bytes(&self) -> usize {
        with_cells!(self, |cells| size_of_val(&**cells))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_exact_lengths_are_narrow() {
        let bytes = |length| Cells::new(&[f64::INFINITY, length]).bytes();
        assert_eq!([0.5, 16_777_216.0, 16_777_217.0, 0.1, 1e100].map(bytes), [8, 8, 16, 16, 16]);
    }
}
