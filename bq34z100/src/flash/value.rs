//! The values that parameters hold.

use core::fmt;

use super::float;

/// A value's stored bytes, from the first on.
pub(crate) type Raw = [u8; 12];

/// The value of any parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Value {
    /// Of a signed, unsigned or hex parameter.
    Integer(i64),
    /// Of a float parameter.
    Float(f32),
    /// Of a string parameter.
    Text(Text),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => write!(f, "{value}"),
            Self::Float(value) => write!(f, "{value}"),
            Self::Text(value) => write!(f, "{value}"),
        }
    }
}

/// Up to 11 printable ASCII characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Text(Raw);

impl Text {
    /// The text, if it is short enough and printable ASCII.
    pub fn new(text: &str) -> Option<Self> {
        let mut raw = Raw::default();
        let [length, characters @ ..] = &mut raw;
        if text.len() > characters.len() || !text.bytes().all(is_printable) {
            return None;
        }
        *length = text.len() as u8;
        characters.iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from);
        Some(Self(raw))
    }

    /// The characters. Stored bytes that are not printable show as `?`.
    pub fn as_str(&self) -> &str {
        let [length, characters @ ..] = &self.0;
        let used = characters.get(..usize::from(*length)).unwrap_or(characters);
        core::str::from_utf8(used).unwrap_or_default()
    }

    pub(crate) const fn raw(self) -> Raw {
        self.0
    }
}

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// A date as Manufacture Date packs it: day + 32 × month + 512 × (year − 1980).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Date(u16);

impl Date {
    /// A date from 1980 to 2107. The day is not checked against the month.
    pub const fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        match (year, month, day) {
            (1980..=2107, 1..=12, 1..=31) => {
                Some(Self((year - 1980) << 9 | (month as u16) << 5 | day as u16))
            }
            _ => None,
        }
    }

    /// From the stored number.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// The number to store.
    pub const fn bits(self) -> u16 {
        self.0
    }

    /// Year, month and day. Month and day are 0 if the date was never set.
    pub const fn parts(self) -> (u16, u8, u8) {
        (1980 + (self.0 >> 9), (self.0 >> 5 & 0xF) as u8, (self.0 & 0x1F) as u8)
    }
}

/// The Rust type of a parameter: an integer, `f32` or [`Text`].
pub trait Type: sealed::Stored {}

pub(crate) mod sealed {
    pub trait Stored: Copy {
        fn from_raw(raw: super::Raw) -> Self;
        fn into_value(self) -> super::Value;
    }
}

macro_rules! integers {
    ($($int:ty),*) => {$(
        impl Type for $int {}

        impl sealed::Stored for $int {
            fn from_raw(raw: Raw) -> Self {
                raw.first_chunk().copied().map_or(0, Self::from_be_bytes)
            }

            fn into_value(self) -> Value {
                Value::Integer(self.into())
            }
        }
    )*};
}

integers!(u8, i8, u16, i16, u32);

impl Type for f32 {}

impl sealed::Stored for f32 {
    fn from_raw([a, b, c, d, ..]: Raw) -> Self {
        float::decode([a, b, c, d])
    }

    fn into_value(self) -> Value {
        Value::Float(self)
    }
}

impl Type for Text {}

impl sealed::Stored for Text {
    fn from_raw(mut raw: Raw) -> Self {
        let [length, characters @ ..] = &mut raw;
        *length = (*length).min(characters.len() as u8);
        for (index, character) in (0..).zip(characters) {
            if index >= *length {
                *character = 0;
            } else if !is_printable(*character) {
                *character = b'?';
            }
        }
        Self(raw)
    }

    fn into_value(self) -> Value {
        Value::Text(self)
    }
}
