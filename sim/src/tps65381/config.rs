//! What the board and the silicon fix.

use bms_units::{Micros, Voltage};

/// How the chip is wired.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Config {
    pub(super) strap_3v3: bool,
    pub(super) revision: u8,
    pub(super) reset_extension: Micros,
    pub(super) sensor_supply: Voltage,
    pub(super) tracking: bool,
}

impl Config {
    /// Revision 0x30, VDD3/5 at 3.3 V, a 4.5 ms reset extension (22 kΩ) and a 5 V sensor supply.
    pub const fn new() -> Self {
        Self {
            strap_3v3: true,
            revision: 0x30,
            reset_extension: Micros(4_500),
            sensor_supply: Voltage::from_volts(5),
            tracking: false,
        }
    }

    /// Straps VDD3/5, and VDDIO with it, to 5 V.
    pub const fn with_5v_strap(self) -> Self {
        Self { strap_3v3: false, ..self }
    }

    /// Sets DEV_REV.
    pub const fn with_revision(self, revision: u8) -> Self {
        Self { revision, ..self }
    }

    /// Sets how long NRES stays low once the rails are good.
    pub const fn with_reset_extension(self, reset_extension: Micros) -> Self {
        Self { reset_extension, ..self }
    }

    /// Sets the voltage that VSOUT1 should have, and whether it tracks VTRACK1.
    pub const fn with_sensor_supply(self, sensor_supply: Voltage, tracking: bool) -> Self {
        Self { sensor_supply, tracking, ..self }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
