//! Exact decimal numbers.

use std::fmt;

/// The most decimal places. An `i64` holds 10 to this power.
pub(crate) const MAX_PLACES: u32 = 18;

/// An exact decimal number: the value of a term such as `sum(z.load: …)`.
///
/// ```
/// let number = lacuna::Decimal::from(40);
/// assert_eq!((number.to_string(), number.to_f64()), ("40".to_owned(), 40.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// It ends with no 0 that stands after the point.
    pub(crate) units: i64,
    pub(crate) places: u32,
}

impl Decimal {
    /// So many `units`, each of which is a 1 in the last of so many `places`.
    pub(crate) fn new(mut units: i64, mut places: u32) -> Self {
        while places > 0 && units % 10 == 0 {
            (units, places) = (units / 10, places - 1);
        }
        Self { units, places }
    }

    /// The nearest float. [`to_string`](ToString::to_string) gives every digit.
    ///
    /// ```
    /// assert_eq!(lacuna::Decimal::from(-3).to_f64(), -3.0);
    /// ```
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    /// Itself, if it is whole.
    pub(crate) fn whole(self) -> Option<i64> {
        (self.places == 0).then_some(self.units)
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Self {
        Self::new(whole, 0)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (one, size, width) = (10_u64.pow(self.places), self.units.unsigned_abs(), self.places as usize);
        match self.whole() {
            Some(whole) => whole.fmt(formatter),
            None => formatter.pad_integral(self.units > 0, "", &format!("{}.{:0width$}", size / one, size % one)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_written_with_all_its_digits_and_no_more() {
        for (units, places, wanted) in [
            (0, 3, "0"),
            (1200, 2, "12"),
            (-50, 3, "-0.05"),
            (1234, 2, "12.34"),
            (i64::MIN, 18, "-9.223372036854775808"),
        ] {
            assert_eq!(Decimal::new(units, places).to_string(), wanted);
        }
    }
}
