//! What all register maps are made of. The maps are [`bq79616::registers`](crate::bq79616::registers),
//! [`bq79606::registers`](crate::bq79606::registers) and [`bq79600::registers`](crate::bq79600::registers).
//!
//! A register is a type that wraps its bits, and its fields are constants of that type.
//!
//! ```
//! use bq7961x::bq79616::registers::{self, AdcCtrl1};
//!
//! let run = AdcCtrl1(0).with(AdcCtrl1::MAIN_MODE, 2).with_set(AdcCtrl1::MAIN_GO);
//! assert_eq!((run.0, run.get(AdcCtrl1::MAIN_MODE)), (0x06, 2));
//! assert_eq!(registers::name(0x030D), Some("ADC_CTRL1"));
//! ```
//!
//! A register that is read-only, or belongs to another chip, cannot be written:
//!
//! ```compile_fail,E0277
//! # use bq7961x::{Bq79616, blocking::{Chain, Link}};
//! fn wrong<L: Link<Chip = Bq79616>>(chain: &mut Chain<L, Bq79616, 1>) {
//!     chain.write(0, bq7961x::bq79616::registers::DevStat(0));
//! }
//! ```
//!
//! ```compile_fail,E0271
//! # use bq7961x::{Bq79616, blocking::{Chain, Link}};
//! fn wrong<L: Link<Chip = Bq79616>>(chain: &mut Chain<L, Bq79616, 1>) {
//!     chain.write(0, bq7961x::bq79600::registers::DevConf1(0));
//! }
//! ```

use core::fmt;
use core::marker::PhantomData;

/// A register of one or two bytes.
pub trait Register: sealed::Word {
    /// The chip that has it.
    type Chip;

    /// The address of its first byte.
    const ADDRESS: u16;

    /// Its names and fields. They take up flash only if you use them.
    const DESCRIPTION: Description;
}

/// A register that may be written.
pub trait Writable: Register {}

pub(crate) mod sealed {
    pub trait Word: Copy {
        const LENGTH: usize = size_of::<Self>();

        fn from_word(word: u16) -> Self;

        fn word(self) -> u16;

        /// From the first `LENGTH` of these bytes, high byte first.
        fn from_bytes(bytes: &[u8]) -> Self {
            let bytes = bytes.iter().take(Self::LENGTH);
            Self::from_word(bytes.fold(0, |word, &byte| word << 8 | u16::from(byte)))
        }
    }
}

/// Some bits of the register `R`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Field<R> {
    mask: u8,
    register: PhantomData<R>,
}

impl<R> Field<R> {
    /// From `[bit]` or `[highest, lowest]`.
    pub(crate) const fn new(bits: &[u8]) -> Self {
        let mask = match *bits {
            [high, low] => (0xFF >> (7 - high)) & (0xFF << low),
            [bit] => 1 << bit,
            _ => 0,
        };
        Self { mask, register: PhantomData }
    }

    /// Its bits within the register.
    pub const fn mask(self) -> u8 {
        self.mask
    }

    /// `value` moved to the field's place. Bits that do not fit are dropped.
    pub(crate) const fn place(self, value: u8) -> u8 {
        (value << self.mask.trailing_zeros()) & self.mask
    }
}

/// What may be done with a register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Access {
    /// A writable copy of the OTP.
    Nvm,
    /// It can be read and written.
    ReadWrite,
    /// It can be read.
    ReadOnly,
    /// It reads as 0.
    WriteOnly,
    /// It must never be written.
    Reserved,
}

/// A register as the datasheet lists it, for tools.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Description {
    /// The address of its first byte.
    pub address: u16,
    /// The name of each byte.
    pub names: &'static [&'static str],
    /// What may be done with it.
    pub access: Access,
    /// Its fields, from the highest bit down. A word has none.
    pub fields: &'static [FieldDescription],
}

/// A field as the datasheet lists it, for tools.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct FieldDescription {
    /// Its name.
    pub name: &'static str,
    /// Its bits within the register.
    pub mask: u8,
    /// It may clear itself, or be cleared by reading.
    pub clears: bool,
}

impl Description {
    /// The name of the byte at this address, if it is one of this register's.
    pub fn name_at(&self, address: u16) -> Option<&'static str> {
        self.names.get(usize::from(address.wrapping_sub(self.address))).copied()
    }

    /// The bits of each byte that read back as written.
    pub(crate) const fn kept(&self) -> u8 {
        let (mut fields, mut kept) = (self.fields, if self.fields.is_empty() { 0xFF } else { 0 });
        while let [field, rest @ ..] = fields {
            (fields, kept) = (rest, if field.clears { kept } else { kept | field.mask });
        }
        if matches!(self.access, Access::WriteOnly) { 0 } else { kept }
    }
}

/// The register that covers an address, in any of a map's areas.
pub(crate) fn find(areas: &[&'static [Description]], address: u16) -> Option<&'static Description> {
    areas.iter().copied().flatten().find(|register| register.name_at(address).is_some())
}

/// Takes a register out of a block that was read from the address `start`.
pub(crate) fn pick<R: Register>(block: &[u8], start: u16) -> Option<R> {
    let bytes = block.get(R::ADDRESS.checked_sub(start)?.into()..)?;
    bytes.get(..R::LENGTH).map(R::from_bytes)
}

/// Writes a list with commas, or "no fault" if it stays empty.
pub(crate) struct FaultList<'a, 'b> {
    f: &'a mut fmt::Formatter<'b>,
    is_empty: bool,
}

impl<'a, 'b> FaultList<'a, 'b> {
    pub(crate) fn new(f: &'a mut fmt::Formatter<'b>) -> Self {
        Self { f, is_empty: true }
    }

    pub(crate) fn item(&mut self, item: fmt::Arguments<'_>) -> fmt::Result {
        let comma = if core::mem::take(&mut self.is_empty) { "" } else { ", " };
        write!(self.f, "{comma}{item}")
    }

    /// Adds each cell or pin of a set, counted from 1.
    pub(crate) fn numbered(&mut self, text: &str, set: crate::CellSet) -> fmt::Result {
        set.iter().try_for_each(|index| self.item(format_args!("{text}{}", index + 1)))
    }

    /// The whole list of a summary's names.
    pub(crate) fn names(mut self, mut names: impl Iterator<Item = &'static str>) -> fmt::Result {
        names.try_for_each(|name| self.item(format_args!("{name}")))?;
        self.finish()
    }

    /// Adds each field that is set.
    pub(crate) fn flags(&mut self, register: &Description, bits: u8) -> fmt::Result {
        let name = register.name_at(register.address).unwrap_or_default();
        let mut set = register.fields.iter().filter(|field| bits & field.mask != 0);
        set.try_for_each(|field| self.item(format_args!("{name}.{}", field.name)))
    }

    pub(crate) fn finish(self) -> fmt::Result {
        if self.is_empty { self.f.write_str("no fault") } else { Ok(()) }
    }
}

/// Declares registers, and `MAP` with their descriptions. Each reads
/// `address access Type(bits) NAME… "doc" { FIELD[high:low] clears? "doc" … }`.
macro_rules! registers {
    ($chip:ty; $(
        $address:literal $access:ident $name:ident($bits:ty) $($label:ident)+ $doc:literal
        $({ $($field:ident[$high:literal $(: $low:literal)?] $($clears:ident)? $about:literal)+ })?
    )+) => {
        pub(super) const MAP: &[$crate::registers::Description] =
            &[$(<$name as $crate::registers::Register>::DESCRIPTION),+];
        $(
            #[doc = concat!($("`", stringify!($label), "` ",)+ "at ", stringify!($address), ". ", $doc)]
            #[derive(Debug, Clone, Copy, PartialEq, Eq)]
            #[cfg_attr(feature = "defmt", derive(defmt::Format))]
            pub struct $name(pub $bits);

            impl $crate::registers::sealed::Word for $name {
                fn from_word(word: u16) -> Self {
                    Self(word as $bits)
                }

                fn word(self) -> u16 {
                    self.0 as u16
                }
            }

            impl $crate::registers::Register for $name {
                type Chip = $chip;
                const ADDRESS: u16 = $address;
                const DESCRIPTION: $crate::registers::Description = $crate::registers::Description {
                    address: $address,
                    names: &[$(stringify!($label)),+],
                    access: $crate::registers::Access::$access,
                    fields: &[$($($crate::registers::FieldDescription {
                        name: stringify!($field),
                        mask: Self::$field.mask(),
                        clears: !stringify!($($clears)?).is_empty(),
                    }),+)?],
                };
            }

            $crate::registers::registers!(@$access $name);

            $(impl $name {
                $(
                    #[doc = $about]
                    pub const $field: $crate::registers::Field<Self> =
                        $crate::registers::Field::new(&[$high $(, $low)?]);
                )+

                /// The value of a field.
                pub const fn get(self, field: $crate::registers::Field<Self>) -> u8 {
                    (self.0 & field.mask()) >> field.mask().trailing_zeros()
                }

                /// Whether a field is not 0.
                pub const fn is_set(self, field: $crate::registers::Field<Self>) -> bool {
                    self.0 & field.mask() != 0
                }

                /// With a field changed. Bits of `value` that do not fit are dropped.
                #[must_use]
                pub const fn with(self, field: $crate::registers::Field<Self>, value: u8) -> Self {
                    Self(self.0 & !field.mask() | field.place(value))
                }

                /// With all bits of a field set.
                #[must_use]
                pub const fn with_set(self, field: $crate::registers::Field<Self>) -> Self {
                    Self(self.0 | field.mask())
                }
            })?
        )+
    };
    (@ReadOnly $name:ident) => {};
    (@Reserved $name:ident) => {};
    (@$writable:ident $name:ident) => {
        impl $crate::registers::Writable for $name {}
    };
}

pub(crate) use registers;
