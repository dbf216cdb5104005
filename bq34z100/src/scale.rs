//! From the gauge's numbers to the pack's quantities.

use core::fmt;

use crate::{Charge, Current, Power, Temperature, Voltage};

/// The factors by which a pack beyond 65 V, 32 A or 29 Ah appears smaller to the gauge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Scale {
    voltage: u8,
    current: u8,
    energy: u16,
}

impl Scale {
    /// The gauge reads the pack as it is.
    pub const NONE: Self = Self::new(1, 1);

    /// Real voltages are `voltage` times the gauge's, and currents and charges `current` times.
    /// A factor of 0 counts as 1.
    pub const fn new(voltage: u8, current: u8) -> Self {
        let voltage = if voltage == 0 { 1 } else { voltage };
        let current = if current == 0 { 1 } else { current };
        Self { voltage, current, energy: voltage as u16 * current as u16 }
    }

    /// The factor for voltages.
    pub const fn voltage_factor(self) -> u8 {
        self.voltage
    }

    /// The factor for currents and charges.
    pub const fn current_factor(self) -> u8 {
        self.current
    }

    /// From an -R2's VoltScale, CurrScale and EnergyScale.
    pub(crate) fn stored([voltage, current, energy]: [u8; 3]) -> Self {
        Self { energy: energy.max(1).into(), ..Self::new(voltage, current) }
    }

    pub(crate) fn voltage(self, raw: u16) -> Voltage {
        Voltage::from_millivolts(i32::from(raw) * i32::from(self.voltage))
    }

    pub(crate) fn current(self, raw: u16) -> Current {
        Current::from_milliamps(i32::from(raw as i16) * i32::from(self.current))
    }

    pub(crate) fn unsigned_current(self, raw: u16) -> Current {
        Current::from_milliamps(i32::from(raw) * i32::from(self.current))
    }

    pub(crate) fn capacity(self, raw: u16) -> Charge {
        Charge::from_milliamp_hours(i32::from(raw) * i32::from(self.current))
    }

    pub(crate) fn signed_charge(self, raw: u16) -> Charge {
        Charge::from_milliamp_hours(i32::from(raw as i16) * i32::from(self.current))
    }

    pub(crate) fn energy(self, raw: u16) -> Energy {
        Energy((u32::from(raw) * u32::from(self.energy)).saturating_mul(10))
    }

    pub(crate) fn power(self, raw: u16) -> Power {
        Power::from_milliwatts((i32::from(raw as i16) * i32::from(self.energy)).saturating_mul(10))
    }

    pub(crate) fn raw_voltage(self, voltage: Voltage) -> i32 {
        divided(voltage.millivolts(), self.voltage)
    }

    pub(crate) fn raw_current(self, current: Current) -> i32 {
        divided(current.milliamps(), self.current)
    }
}

fn divided(value: i32, factor: u8) -> i32 {
    let factor = i32::from(factor.max(1));
    (value + factor / 2).div_euclid(factor)
}

const ZERO_CELSIUS_MILLIKELVIN: i32 = 273_150;

pub(crate) fn temperature(decikelvin: u16) -> Temperature {
    Temperature::from_millicelsius(i32::from(decikelvin) * 100 - ZERO_CELSIUS_MILLIKELVIN)
}

pub(crate) fn raw_temperature(temperature: Temperature) -> i32 {
    divided(temperature.millicelsius() + ZERO_CELSIUS_MILLIKELVIN, 100)
}

/// An amount of energy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Energy(u32);

impl Energy {
    /// In milliwatt-hours.
    pub const fn milliwatt_hours(self) -> u32 {
        self.0
    }
}

impl fmt::Display for Energy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02} Wh", self.0 / 1000, self.0 % 1000 / 10)
    }
}
