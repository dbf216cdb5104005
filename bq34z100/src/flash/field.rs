//! Where a parameter lies and what it may hold.

use core::fmt;
use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::value::sealed::Stored;
use super::{Block, Change, KEY_SUBCLASS, Raw, Text, Type, Value, parameter};
use crate::{Access, Firmware};

/// A parameter that holds a `T`.
#[derive(Debug, Clone, Copy)]
pub struct Parameter<T> {
    pub(crate) field: &'static Field,
    holds: PhantomData<T>,
}

impl<T: Type> Parameter<T> {
    pub(super) const fn new(field: &'static Field) -> Self {
        Self { field, holds: PhantomData }
    }

    /// A change of this parameter to `value`, for `Gauge::write_all`, which checks it.
    pub fn to(self, value: T) -> Change {
        Change::new(self.field, value.into_value())
    }

    /// What errors and the catalog know this parameter by.
    pub const fn id(self) -> Id {
        self.field.id
    }
}

#[cfg(feature = "defmt")]
impl<T> defmt::Format for Parameter<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.field.id.format(f);
    }
}

/// Identifies a parameter on every firmware. It shows as subclass/offset on the -G1;
/// [`catalog::by_id`](super::catalog::by_id) gives the name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Id {
    pub(super) subclass: u8,
    pub(super) offset: u8,
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.subclass, self.offset)
    }
}

/// How a parameter's bytes are read. Numbers are big-endian.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// A signed integer.
    Signed,
    /// An unsigned integer.
    Unsigned,
    /// An unsigned integer that is shown in hex.
    Hex,
    /// The gauge's [float](super::float).
    Float,
    /// A length byte, then characters.
    Text,
}

/// Why a parameter needs care.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Hazard {
    /// A secret. Reading needs full access, and only the `change_…_irreversibly` calls write it.
    Key,
    /// Some values take the I2C pins. Only `give_bus_pins_to_leds_irreversibly` writes those.
    BusPins,
    /// Bit 2 starts Impedance Track. Only `enable_impedance_track_irreversibly` sets it.
    ImpedanceTrack,
    /// It decides whether flash can be written. Every write takes care of the order.
    FlashLock,
}

impl fmt::Display for Hazard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key => f.write_str("a key"),
            Self::BusPins => f.write_str("the use of the I2C pins"),
            Self::ImpedanceTrack => f.write_str("whether Impedance Track runs"),
            Self::FlashLock => f.write_str("whether flash can be written"),
        }
    }
}

/// Why a parameter or its value was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ParameterError {
    /// Its place in this firmware is not known.
    NoPlace {
        /// The parameter.
        id: Id,
        /// The gauge's firmware.
        firmware: Firmware,
    },
    /// The value is outside its range, or the text too long.
    OutOfRange(Id),
    /// The value is of another kind, or the text is no such value.
    WrongKind(Id),
    /// The value is in a unit that cannot be converted.
    UnknownUnit(Id),
}

impl fmt::Display for ParameterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPlace { id, firmware } => {
                write!(f, "parameter {id} has no known place in {firmware}")
            }
            Self::OutOfRange(id) => write!(f, "the value is out of range for parameter {id}"),
            Self::WrongKind(id) => write!(f, "the value is of the wrong kind for parameter {id}"),
            Self::UnknownUnit(id) => write!(f, "the unit is not known for parameter {id}"),
        }
    }
}

impl core::error::Error for ParameterError {}

/// A parameter's bytes in one firmware.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Place {
    /// The subclass.
    pub subclass: u8,
    /// The first byte within the subclass.
    pub offset: u8,
    /// The number of bytes.
    pub size: u8,
}

impl Place {
    pub(crate) fn blocks(self) -> RangeInclusive<u8> {
        self.offset / 32..=(self.offset + self.size - 1) / 32
    }

    /// For each byte of the value, its index in `block`, or an index past the end.
    fn indices(self, block: u8) -> impl Iterator<Item = usize> {
        (self.offset..self.offset + self.size)
            .map(move |offset| offset.wrapping_sub(block * 32).into())
    }

    pub(crate) fn extract(self, bytes: &Block, block: u8, raw: &mut Raw) {
        for (to, index) in raw.iter_mut().zip(self.indices(block)) {
            *to = bytes.get(index).copied().unwrap_or(*to);
        }
    }

    pub(crate) fn insert(self, raw: &Raw, block: u8, bytes: &mut Block) {
        for (from, index) in raw.iter().zip(self.indices(block)) {
            if let Some(to) = bytes.get_mut(index) {
                *to = *from;
            }
        }
    }
}

/// All that the driver needs of a parameter. The names are in the catalog.
#[derive(Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Field {
    pub id: Id,
    /// On the original, the -G1 and the -R2.
    pub offsets: [u8; 3],
    pub kind: Kind,
    pub size: u8,
    /// Floats have their bits here, which are in the same order as they are never negative.
    pub min: i32,
    pub max: u32,
}

impl Field {
    pub fn locate(&self, firmware: Firmware) -> Result<Place, ParameterError> {
        let offset =
            firmware.pick(self.offsets).ok_or(ParameterError::NoPlace { id: self.id, firmware })?;
        let short = firmware == Firmware::Original && self.id == parameter::DEVICE_NAME.id();
        Ok(Place { subclass: self.id.subclass, offset, size: if short { 9 } else { self.size } })
    }

    pub fn access(&self) -> Access {
        if self.id.subclass == KEY_SUBCLASS { Access::Full } else { Access::Unsealed }
    }

    pub fn hazard(&self) -> Option<Hazard> {
        const LOCKING: [Id; 4] = [
            parameter::PACK_CONFIGURATION.id(),
            parameter::NUMBER_OF_SERIES_CELL.id(),
            parameter::VOLTAGE_DIVIDER.id(),
            parameter::FLASH_UPDATE_OK_CELL_VOLT.id(),
        ];
        match self.id {
            Id { subclass: KEY_SUBCLASS, .. } => Some(Hazard::Key),
            id if id == parameter::LED_COMM_CONFIGURATION.id() => Some(Hazard::BusPins),
            id if id == parameter::UPDATE_STATUS.id() => Some(Hazard::ImpedanceTrack),
            id => LOCKING.contains(&id).then_some(Hazard::FlashLock),
        }
    }

    pub fn decode(&self, raw: Raw) -> Value {
        match (self.kind, self.size) {
            (Kind::Text, _) => Text::from_raw(raw).into_value(),
            (Kind::Float, _) => f32::from_raw(raw).into_value(),
            (Kind::Signed, 1) => i8::from_raw(raw).into_value(),
            (Kind::Signed, _) => i16::from_raw(raw).into_value(),
            (_, 1) => u8::from_raw(raw).into_value(),
            (_, 2) => u16::from_raw(raw).into_value(),
            _ => u32::from_raw(raw).into_value(),
        }
    }
}
