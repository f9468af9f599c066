//! What a message can hold, and its bits.

use std::collections::BTreeMap;

use crate::label::build::BitWriter;
use crate::label::{BitReader, DecodeError};
use crate::logic::LinkKinds;

pub(crate) trait Wire: Sized {
    fn write(&self, out: &mut BitWriter);

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError>;
}

/// Implements [`Wire`] field by field, for a struct or a tuple.
macro_rules! fieldwise {
    ($name:ident { $($field:tt),* }) => {
        impl $crate::simulator::runtime::Wire for $name {
            fn write(&self, out: &mut $crate::label::build::BitWriter) {
                $($crate::simulator::runtime::Wire::write(&self.$field, out);)*
            }

            fn read(bits: &mut $crate::label::BitReader<'_>) -> Result<Self, $crate::label::DecodeError> {
                Ok(Self { $($field: $crate::simulator::runtime::Wire::read(bits)?),* })
            }
        }
    };
    (($($part:ident $place:tt),*)) => {
        impl<$($part: Wire),*> Wire for ($($part,)*) {
            fn write(&self, out: &mut BitWriter) {
                $(self.$place.write(out);)*
            }

            fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
                Ok(($($part::read(bits)?,)*))
            }
        }
    };
}
pub(crate) use fieldwise;

/// Implements [`Wire`] for a plain value.
macro_rules! plain {
    ($name:ty, |$out:ident, $value:ident| $write:expr, |$bits:ident| $read:expr) => {
        impl Wire for $name {
            fn write(&self, $out: &mut BitWriter) {
                let $value = *self;
                $write
            }

            fn read($bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
                Ok($read)
            }
        }
    };
}

plain!(bool, |out, value| out.bit(value), |bits| bits.bit()?);
plain!(u8, |out, value| out.field(value.into(), 8), |bits| bits.field(8)? as u8);
plain!(u32, |out, value| out.wide(value.into()), |bits| bits.wide()? as u32);
plain!(u64, |out, value| out.wide(value), |bits| bits.wide()?);
plain!(usize, |out, value| out.wide(value as u64), |bits| bits.wide()? as usize);
plain!(i64, |out, value| out.signed(value), |bits| bits.signed()?);
fieldwise!(LinkKinds { 0 });
fieldwise!((A 0, B 1));
fieldwise!((A 0, B 1, C 2));

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut BitWriter) {
        out.bit(self.is_some());
        self.iter().for_each(|value| value.write(out));
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        bits.bit()?.then(|| T::read(bits)).transpose()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut BitWriter) {
        out.list(self, |out, item| item.write(out));
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        bits.list(T::read)
    }
}

impl<K: Wire + Ord, V: Wire> Wire for BTreeMap<K, V> {
    fn write(&self, out: &mut BitWriter) {
        out.number(self.len());
        for (key, value) in self {
            key.write(out);
            value.write(out);
        }
    }

    fn read(bits: &mut BitReader<'_>) -> Result<Self, DecodeError> {
        Vec::read(bits).map(Self::from_iter)
    }
}
