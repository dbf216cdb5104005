//! The I2C variants and their framing.

use crc::{CRC_8_SMBUS, Crc, NoTable};

const CRC: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_SMBUS);

/// The 7-bit I2C address, fixed at the factory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(u8)]
#[non_exhaustive]
pub enum Address {
    /// Part numbers that end in 00 to 03.
    X08 = 0x08,
    /// Part numbers that end in 06 or 07.
    X18 = 0x18,
}

/// How a part speaks I2C: its address, and whether a CRC follows each byte.
///
/// The address says nothing about the CRC. Look up the part number in the
/// [crate's table](crate#parts), or [`probe`](crate::blocking::probe) the chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Interface {
    address: Address,
    crc: bool,
}

impl Interface {
    /// A part whose number ends in 01, 03 or 07.
    pub const fn with_crc(address: Address) -> Self {
        Self { address, crc: true }
    }

    /// A part whose number ends in 00, 02 or 06.
    pub const fn without_crc(address: Address) -> Self {
        Self { address, crc: false }
    }

    /// The part's address.
    pub const fn address(self) -> Address {
        self.address
    }

    /// Whether a CRC follows each data byte.
    pub const fn has_crc(self) -> bool {
        self.crc
    }

    /// The CRC of a write covers the address, the register and the value.
    pub(crate) fn write_crc(self, register: u8, value: u8) -> u8 {
        CRC.checksum(&[(self.address as u8) << 1, register, value])
    }

    /// The first CRC of a read covers the address and the byte, each later one its byte alone.
    pub(crate) fn read_crc(self, is_first: bool, value: u8) -> u8 {
        // A leading zero leaves this CRC unchanged.
        let address = if is_first { (self.address as u8) << 1 | 1 } else { 0 };
        CRC.checksum(&[address, value])
    }

    /// Leaves each value of a reply first in its pair, and returns whether every CRC was right.
    pub(crate) fn unpack(self, pairs: &mut [[u8; 2]]) -> bool {
        (0..pairs.len()).rev().all(|index| {
            let packed = pairs.as_flattened().get(index).copied().unwrap_or(0);
            pairs.get_mut(index).is_some_and(|[value, crc]| {
                if !self.crc {
                    *value = packed;
                }
                !self.crc || *crc == self.read_crc(index == 0, *value)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crc_matches_published_values() {
        let part = Interface::with_crc(Address::X08);
        assert_eq!(CRC.checksum(b"123456789"), 0xF4);
        // Lone bytes: CesMag/BQ76920_Bridge and TI SLUAA11B.
        assert_eq!([0xFF, 0x0B, 0x00].map(|byte| part.read_crc(false, byte)), [0xF3, 0x31, 0x00]);
        // A real chip, TI E2E thread 752518.
        assert_eq!(part.write_crc(0x05, 0x40), 0x24);
        assert_eq!(part.read_crc(true, 0x40), 0x85);
    }
}
