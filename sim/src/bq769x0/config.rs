//! What the factory and the board fix.

use bms_units::{Resistance, Shunt};

use crate::numeric::MS;

/// A member of the family.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    /// 5 inputs.
    Bq76920,
    /// 10 inputs.
    Bq76930,
    /// 15 inputs.
    Bq76940,
}

impl Chip {
    pub(super) const fn groups(self) -> usize {
        match self {
            Self::Bq76920 => 1,
            Self::Bq76930 => 2,
            Self::Bq76940 => 3,
        }
    }

    pub(super) const fn first_data(self) -> u64 {
        [250, 400, 800][self.groups() - 1] * MS
    }
}

/// A part and its board.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Config {
    pub(super) chip: Chip,
    pub(super) inputs: u16,
    pub(super) address: u8,
    pub(super) crc: bool,
    pub(super) gain: u16,
    pub(super) offset: i8,
    pub(super) shunt: Shunt,
    pub(super) balance_resistance: Resistance,
}

impl Config {
    /// A chip with cells on `inputs` (bit 0 is VC1 − VC0) and the other inputs shorted.
    ///
    /// The defaults: address 0x08, CRC, 377 µV and +48 mV of trim as on a real part, a 1 mΩ
    /// shunt and 100 Ω balancing paths. Panics if the chip lacks one of the inputs.
    pub const fn new(chip: Chip, inputs: u16) -> Self {
        assert!(inputs >> (5 * chip.groups()) == 0, "the mask names an input the chip lacks");
        Self {
            chip,
            inputs,
            address: 0x08,
            crc: true,
            gain: 377,
            offset: 48,
            shunt: Shunt::from_milliohms(1),
            balance_resistance: Resistance::from_ohms(100),
        }
    }

    /// Sets the 7-bit address. Panics unless it is 0x08 or 0x18.
    pub const fn with_address(self, address: u8) -> Self {
        assert!(address == 0x08 || address == 0x18, "the address is 0x08 or 0x18");
        Self { address, ..self }
    }

    /// Chooses a part with or without CRC.
    pub const fn with_crc(self, crc: bool) -> Self {
        Self { crc, ..self }
    }

    /// Sets the ADC's trim. Panics unless the gain is 365 to 396 µV.
    pub const fn with_trim(self, gain_microvolts: u16, offset_millivolts: i8) -> Self {
        assert!(matches!(gain_microvolts, 365..=396), "the gain is 365 to 396 µV");
        Self { gain: gain_microvolts, offset: offset_millivolts, ..self }
    }

    /// Sets the shunt.
    pub const fn with_shunt(self, shunt: Shunt) -> Self {
        Self { shunt, ..self }
    }

    /// Sets the whole resistance of a balancing path. Panics if it is zero.
    pub const fn with_balance_resistance(self, balance_resistance: Resistance) -> Self {
        assert!(balance_resistance.milliohms() > 0, "a balancing path needs some resistance");
        Self { balance_resistance, ..self }
    }

    pub(super) fn is_wired(&self, input: usize) -> bool {
        self.inputs >> input & 1 != 0
    }

    pub(super) fn shunt_ohms(&self) -> f64 {
        f64::from(self.shunt.microohms()) * 1e-6
    }
}
