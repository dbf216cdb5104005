//! Resistors. Shunts are a million times smaller than the rest, so they have their own type.

use core::fmt;

use crate::{Current, Power, Voltage, decimal, scale};

/// A resistance, in steps of 1 mΩ up to 4.29 MΩ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Resistance(u32);

impl Resistance {
    /// No resistance.
    pub const ZERO: Self = Self(0);
    /// The highest value, where constructors saturate.
    pub const MAX: Self = Self(u32::MAX);

    /// A resistance in mΩ.
    pub const fn from_milliohms(milliohms: u32) -> Self {
        Self(milliohms)
    }

    /// A resistance in Ω.
    pub const fn from_ohms(ohms: u32) -> Self {
        Self(ohms.saturating_mul(1_000))
    }

    /// The exact value in mΩ.
    pub const fn milliohms(self) -> u32 {
        self.0
    }

    /// The value to the nearest Ω.
    pub const fn ohms(self) -> u32 {
        self.0.saturating_add(500) / 1_000
    }
}

impl fmt::Display for Resistance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, i64::from(self.0) * 1_000, "Ω")
    }
}

/// A current-sense resistor, in steps of 1 µΩ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Shunt(u32);

impl Shunt {
    /// A shunt in µΩ.
    pub const fn from_microohms(microohms: u32) -> Self {
        Self(microohms)
    }

    /// A shunt in mΩ.
    pub const fn from_milliohms(milliohms: u32) -> Self {
        Self(milliohms.saturating_mul(1_000))
    }

    /// The exact value in µΩ.
    pub const fn microohms(self) -> u32 {
        self.0
    }

    /// The current that drops `voltage`, rounded toward zero. `None` if it does not fit.
    pub const fn current(self, voltage: Voltage) -> Option<Current> {
        match scale_signed(voltage.microvolts(), 1_000_000, self.0) {
            Some(microamps) => Some(Current::from_microamps(microamps)),
            None => None,
        }
    }

    /// The voltage that `current` drops, rounded toward zero. `None` if it does not fit.
    pub const fn voltage(self, current: Current) -> Option<Voltage> {
        match scale_signed(current.microamps(), self.0, 1_000_000) {
            Some(microvolts) => Some(Voltage::from_microvolts(microvolts)),
            None => None,
        }
    }

    /// The heat that `current` makes in the shunt.
    pub const fn dissipation(self, current: Current) -> Power {
        let microamps = current.microamps().unsigned_abs() as u128;
        // At most 2^94 / 10^12, which fits.
        Power::from_microwatts((microamps * microamps * self.0 as u128 / 1_000_000_000_000) as i64)
    }
}

impl fmt::Display for Shunt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, i64::from(self.0) * 1_000, "mΩ")
    }
}

const fn scale_signed(value: i32, numerator: u32, denominator: u32) -> Option<i32> {
    match scale(value.unsigned_abs(), numerator, denominator) {
        Some(magnitude) if magnitude <= i32::MAX as u32 => {
            Some(if value < 0 { -(magnitude as i32) } else { magnitude as i32 })
        }
        _ => None,
    }
}
