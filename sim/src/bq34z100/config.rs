//! What the factory and the board fix.

use bms_units::{Resistance, Shunt, Temperature};

/// The firmware on the chip. All of them answer DEVICE_TYPE with 0x0100.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Firmware {
    /// The bq34z100-G1, version 0x0016.
    G1,
    /// The bq34z100-R2, version 0x0201.
    R2,
    /// The first bq34z100, version 0x0006.
    Original,
    /// Version 0x0999, which TI never made. It acts as a -G1, but any commit is a misuse.
    Unknown,
}

/// What Flash Update OK Cell Volt is compared with. TI's documents support both readings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlashLock {
    /// Voltage ÷ series cells.
    PerCell,
    /// Voltage × 5000 ÷ Voltage Divider.
    PerDivider,
}

/// A part and its board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Config {
    pub(super) firmware: Firmware,
    pub(super) version: u16,
    pub(super) lock: FlashLock,
    pub(super) divider: Option<(Resistance, Resistance)>,
    pub(super) shunt: Shunt,
    pub(super) counter_offset: i16,
    pub(super) board_offset: i8,
    pub(super) internal_error: Temperature,
    pub(super) external_error: Temperature,
    pub(super) firmware_rest_sum: u32,
}

impl Config {
    /// A board without a divider, with a 10 mΩ shunt, the offsets that the factory's data flash
    /// expects, true temperatures and [`FlashLock::PerCell`].
    pub const fn new(firmware: Firmware) -> Self {
        Self {
            firmware,
            version: match firmware {
                Firmware::G1 => 0x0016,
                Firmware::R2 => 0x0201,
                Firmware::Original => 0x0006,
                Firmware::Unknown => 0x0999,
            },
            lock: FlashLock::PerCell,
            divider: None,
            shunt: Shunt::from_milliohms(10),
            counter_offset: -1200,
            board_offset: 0,
            internal_error: Temperature::from_celsius(0),
            external_error: Temperature::from_celsius(0),
            firmware_rest_sum: 0,
        }
    }

    /// Sets the answer to FW_VERSION, and nothing else.
    pub const fn with_version(self, version: u16) -> Self {
        Self { version, ..self }
    }

    /// Chooses the test that refuses commits at a low voltage.
    pub const fn with_flash_lock(self, lock: FlashLock) -> Self {
        Self { lock, ..self }
    }

    /// Puts a divider with these true values ahead of BAT. Panics if `bottom` is zero.
    pub const fn with_divider(self, top: Resistance, bottom: Resistance) -> Self {
        assert!(bottom.milliohms() > 0, "the divider's bottom resistor cannot be zero");
        Self { divider: Some((top, bottom)), ..self }
    }

    /// Sets the true shunt.
    pub const fn with_shunt(self, shunt: Shunt) -> Self {
        Self { shunt, ..self }
    }

    /// Sets the true offsets, as the CC Offset and Board Offset that cancel them (0.48 µV each).
    pub const fn with_offsets(self, counter_offset: i16, board_offset: i8) -> Self {
        Self { counter_offset, board_offset, ..self }
    }

    /// Sets by how much the die sensor and the thermistor read too high.
    pub const fn with_temperature_errors(self, die: Temperature, thermistor: Temperature) -> Self {
        Self { internal_error: die, external_error: thermistor, ..self }
    }

    /// Sets the wrapping sum of the words in firmware rows 2 to 511. A `.df.fs` checks the sum
    /// of all rows but carries only the first two, and the model has no firmware of its own.
    pub const fn with_firmware_rest_sum(self, firmware_rest_sum: u32) -> Self {
        Self { firmware_rest_sum, ..self }
    }
}
