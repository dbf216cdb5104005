//! The record that tells which pack a monitor sits on.

use core::fmt;

use bms_units::Charge;
use crc::{CRC_16_IBM_3740, Crc, NoTable};

const VERSION: u8 = 1;
const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_3740);

/// A pack's identity. TI's guide gives no format, so this one is ours.
///
/// | Byte | Content, low byte first |
/// |---|---|
/// | 0 | Format version: 1 |
/// | 1 | Number of cells |
/// | 2–5 | Serial number |
/// | 6–9 | Capacity in mAh |
/// | 10, 11 | CRC-16/IBM-3740 of bytes 0 to 9 |
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PackData {
    serial: u32,
    cells: u8,
    milliamp_hours: i32,
}

impl PackData {
    pub(super) const LENGTH: usize = 12;

    /// `None` unless the capacity, to the nearest mAh, is positive and fits.
    pub const fn new(serial: u32, cells: u8, capacity: Charge) -> Option<Self> {
        match capacity.milliamp_hours() {
            rounded @ 1..=0x7FFF_FFFF => {
                Some(Self { serial, cells, milliamp_hours: rounded as i32 })
            }
            _ => None,
        }
    }

    /// The serial number.
    pub const fn serial(&self) -> u32 {
        self.serial
    }

    /// The number of cells on this monitor.
    pub const fn cells(&self) -> u8 {
        self.cells
    }

    /// The capacity.
    pub const fn capacity(&self) -> Charge {
        Charge::from_milliamp_hours(self.milliamp_hours)
    }

    pub(super) fn encode(&self) -> [u8; Self::LENGTH] {
        let ([s0, s1, s2, s3], [c0, c1, c2, c3]) =
            (self.serial.to_le_bytes(), self.milliamp_hours.to_le_bytes());
        let mut bytes = [VERSION, self.cells, s0, s1, s2, s3, c0, c1, c2, c3, 0, 0];
        let [body @ .., low, high] = &mut bytes;
        [*low, *high] = CRC.checksum(body).to_le_bytes();
        bytes
    }

    pub(super) fn decode(bytes: &[u8; Self::LENGTH]) -> Result<Self, PackDataError> {
        let &[body @ .., low, high] = bytes;
        let [version, cells, s0, s1, s2, s3, c0, c1, c2, c3] = body;
        match version {
            0x00 | 0xFF => Err(PackDataError::Blank),
            VERSION if CRC.checksum(&body) == u16::from_le_bytes([low, high]) => Ok(Self {
                serial: u32::from_le_bytes([s0, s1, s2, s3]),
                cells,
                milliamp_hours: i32::from_le_bytes([c0, c1, c2, c3]),
            }),
            VERSION => Err(PackDataError::Corrupt),
            _ => Err(PackDataError::Version(version)),
        }
    }
}

/// Why an EEPROM holds no [`PackData`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PackDataError {
    /// Nothing was ever written, or there is no EEPROM.
    Blank,
    /// The checksum is wrong.
    Corrupt,
    /// The format is a later one.
    Version(u8),
}

impl fmt::Display for PackDataError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => f.write_str("the EEPROM is blank or missing"),
            Self::Corrupt => f.write_str("the pack data has a wrong checksum"),
            Self::Version(version) => write!(f, "the pack data has the unknown format {version}"),
        }
    }
}

impl core::error::Error for PackDataError {}
