//! The data flash: where each firmware keeps what, and what the factory puts there.

use core::ops::Range;

use super::Firmware;
use super::defaults::{NUMBERS, RESISTANCES};

pub(super) const SIZE: usize = 1024;
pub(super) const BLOCK: usize = 32;
const CHEMISTRY_ID: usize = 0x0B7;
const CHEMISTRY_END: usize = 0x195;

/// A number, by its subclass and offset on the -G1.
#[derive(Clone, Copy)]
pub(super) struct Field(pub u8, pub usize);

pub(super) const DESIGN_CAPACITY: Field = Field(48, 11);
pub(super) const PACK_CONFIGURATION: Field = Field(64, 0);
pub(super) const SERIES_CELLS: Field = Field(64, 7);
pub(super) const DISCHARGE_THRESHOLD: Field = Field(81, 0);
pub(super) const CHARGE_THRESHOLD: Field = Field(81, 2);
pub(super) const CYCLE_COUNT: Field = Field(82, 2);
pub(super) const UPDATE_STATUS: Field = Field(82, 4);
pub(super) const CC_OFFSET: Field = Field(104, 8);
pub(super) const BOARD_OFFSET: Field = Field(104, 10);
pub(super) const VOLTAGE_DIVIDER: Field = Field(104, 14);

impl Field {
    fn size_and_default(self) -> (usize, i64) {
        let row = NUMBERS.binary_search_by_key(&(self.0, self.1), |row| (row.0, row.1));
        let (_, _, size, default) = NUMBERS[row.expect("the model names only documented fields")];
        (size, default)
    }
}

#[derive(Clone)]
pub(super) struct Flash {
    firmware: Firmware,
    pub bytes: [u8; SIZE],
    documented: [bool; SIZE],
}

impl Flash {
    pub fn factory(firmware: Firmware) -> Self {
        let bytes = core::array::from_fn(|address| 0x81 + (address % 113) as u8);
        let mut flash = Self { firmware, bytes, documented: [false; SIZE] };
        for &(subclass, offset, _, value) in NUMBERS {
            if let Some(place) = flash.place(Field(subclass, offset)) {
                flash.documented[place].fill(true);
                flash.set(Field(subclass, offset), value);
            }
        }
        flash.define(58, 0, &[0; BLOCK]);
        for (index, value) in RESISTANCES.iter().enumerate() {
            flash.define(88, 2 + 2 * index, &value.to_be_bytes());
            flash.define(89, 2 + 2 * index, &value.to_be_bytes());
        }
        let (offset, name): (_, &[u8]) = match firmware {
            Firmware::Original => (46, b"\x08bq34z100"),
            Firmware::R2 => (33, b"\x0Bbq34z100-G1"),
            _ => (31, b"\x0Bbq34z100-G1"),
        };
        flash.define(48, offset, name);
        flash.define(48, offset + name.len(), b"\x0BTexas Inst.\x04LION");
        match firmware {
            Firmware::Original => flash.set(PACK_CONFIGURATION, 0x0161),
            Firmware::R2 => {
                flash.define(48, 0, &3600u16.to_be_bytes());
                flash.define(48, 30, &[1; 3]);
            }
            _ => {}
        }
        // The one private byte of the calibration block is zero on real parts.
        flash.bytes[13] = 0;
        flash.bytes[CHEMISTRY_ID..][..2].copy_from_slice(&[0x01, 0x07]);
        flash
    }

    fn define(&mut self, subclass: u8, offset: usize, bytes: &[u8]) {
        let start = self.subclass(subclass).start + offset;
        self.bytes[start..][..bytes.len()].copy_from_slice(bytes);
        self.documented[start..][..bytes.len()].fill(true);
    }

    /// The addresses of a subclass; empty if there is none.
    pub fn subclass(&self, id: u8) -> Range<usize> {
        let (start, length) = match (id, self.firmware) {
            (2, _) => (0x240, 10),
            (32, _) => (0x195, 6),
            (34, _) => (0x19B, 14),
            (36, _) => (0x1A9, 27),
            (48, Firmware::Original) => (0x380, 72),
            (48, Firmware::R2) => (0x25F, 62),
            (48, _) => (0x25F, 60),
            (49, _) => (0x29D, 22),
            (56, _) => (0x24B, 12),
            (58, _) => (0x2B3, 32),
            (59, _) => (0x200, 12),
            (60, _) => (0x20C, 2),
            (64, _) => (0x1C4, 12),
            (66, _) => (0x20E, 5),
            (67, _) => (0x1FF, 1),
            (68, _) => (0x1D0, 12),
            (80, _) => (0x055, 93),
            (81, _) => (0x1DC, 11),
            (82, _) => (0x044, 17),
            (88, _) => (0x300, 32),
            (89, _) => (0x340, 32),
            (104, _) => (0x000, 16),
            (107, _) => (0x031, 2),
            (112, _) => (0x1E7, 24),
            _ => (0, 0),
        };
        start..start + length
    }

    /// The addresses of a block, as far as its subclass reaches.
    pub fn block(&self, subclass: u8, block: u8) -> Range<usize> {
        let all = self.subclass(subclass);
        let start = all.start + usize::from(block) * BLOCK;
        start.min(all.end)..(start + BLOCK).min(all.end)
    }

    /// Where this firmware keeps a field, if that is known.
    fn place(&self, field: Field) -> Option<Range<usize>> {
        let offset = match field {
            _ if self.firmware != Firmware::Original => field.1,
            Field(48, offset @ (11 | 13)) => offset + 10,
            Field(48, offset @ (17 | 19 | 21)) => offset + 11,
            Field(80, 53) => 67,
            Field(48, _) | Field(36 | 82, 13..) | Field(49, 8..) => return None,
            Field(80, 2..) | Field(81, 9..) => return None,
            Field(_, offset) => offset,
        };
        let start = self.subclass(field.0).start + offset;
        Some(start..start + field.size_and_default().0)
    }

    pub fn is_private(&self, address: usize) -> bool {
        !self.documented[address]
    }

    pub fn unsigned(&self, field: Field) -> u32 {
        self.place(field).map_or(field.size_and_default().1 as u32, |place| {
            self.bytes[place].iter().fold(0, |value, &byte| value << 8 | u32::from(byte))
        })
    }

    pub fn signed(&self, field: Field) -> i32 {
        let unused = 32 - 8 * field.size_and_default().0;
        (self.unsigned(field) << unused) as i32 >> unused
    }

    /// TI's own float: an exponent, then a 24-bit mantissa whose top bit gives way to the sign.
    pub fn float(&self, field: Field) -> f64 {
        let bits = self.unsigned(field);
        let power_of_two = f64::from_bits((u64::from(bits >> 24) + 1023 - 152) << 52);
        let size = f64::from(bits & 0xFF_FFFF | 0x80_0000) * power_of_two;
        if bits & 0x80_0000 == 0 { size } else { -size }
    }

    pub fn set(&mut self, field: Field, value: i64) {
        if let Some(place) = self.place(field) {
            let unused = 8 - place.len();
            self.bytes[place].copy_from_slice(&value.to_be_bytes()[unused..]);
        }
    }

    pub fn chemistry_id(&self) -> u16 {
        u16::from_be_bytes([self.bytes[CHEMISTRY_ID], self.bytes[CHEMISTRY_ID + 1]])
    }

    pub fn chemistry_sum(&self) -> u16 {
        sum(&self.bytes[CHEMISTRY_ID..CHEMISTRY_END]) & 0x7FFF
    }
}

pub(super) fn sum(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte.into()))
}
