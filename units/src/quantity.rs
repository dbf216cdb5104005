//! Signed quantities, each stored in millionths of its unit.

use core::fmt;
use core::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use crate::{Millis, decimal};

/// Declares a quantity with the arithmetic that they all share.
macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident($int:ty)) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name($int);

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self(0);
            /// The lowest value, where arithmetic saturates.
            pub const MIN: Self = Self(<$int>::MIN);
            /// The highest value, where arithmetic saturates.
            pub const MAX: Self = Self(<$int>::MAX);

            /// The magnitude.
            #[must_use]
            pub const fn abs(self) -> Self {
                Self(self.0.saturating_abs())
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0.saturating_add(other.0))
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0.saturating_sub(other.0))
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(self.0.saturating_neg())
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }
    };
}

quantity! {
    /// A voltage, in steps of 1 µV up to ±2147 V.
    Voltage(i32)
}

quantity! {
    /// A current, in steps of 1 µA up to ±2147 A. Charging is positive.
    Current(i32)
}

quantity! {
    /// A temperature or a difference of two, in steps of 0.000001 °C.
    Temperature(i32)
}

quantity! {
    /// A fraction of a whole, in parts per million: a state of charge, a divider's output.
    Ratio(i32)
}

quantity! {
    /// An electric charge, in steps of 1 µA·s. Charge put into a battery is positive.
    Charge(i64)
}

quantity! {
    /// A power, in steps of 1 µW.
    Power(i64)
}

/// Divides to the nearest whole number, halves away from zero.
const fn nearest(value: i32, divisor: u32) -> i32 {
    let magnitude = ((value.unsigned_abs() + divisor / 2) / divisor) as i32;
    if value < 0 { -magnitude } else { magnitude }
}

const fn nearest_wide(value: i64, divisor: u64) -> i64 {
    let magnitude = ((value.unsigned_abs() + divisor / 2) / divisor) as i64;
    if value < 0 { -magnitude } else { magnitude }
}

impl Voltage {
    /// A voltage in µV.
    pub const fn from_microvolts(microvolts: i32) -> Self {
        Self(microvolts)
    }

    /// A voltage in mV.
    pub const fn from_millivolts(millivolts: i32) -> Self {
        Self(millivolts.saturating_mul(1_000))
    }

    /// A voltage in V.
    pub const fn from_volts(volts: i32) -> Self {
        Self(volts.saturating_mul(1_000_000))
    }

    /// The exact value in µV.
    pub const fn microvolts(self) -> i32 {
        self.0
    }

    /// The value to the nearest mV.
    pub const fn millivolts(self) -> i32 {
        nearest(self.0, 1_000)
    }
}

impl Current {
    /// A current in µA.
    pub const fn from_microamps(microamps: i32) -> Self {
        Self(microamps)
    }

    /// A current in mA.
    pub const fn from_milliamps(milliamps: i32) -> Self {
        Self(milliamps.saturating_mul(1_000))
    }

    /// A current in A.
    pub const fn from_amps(amps: i32) -> Self {
        Self(amps.saturating_mul(1_000_000))
    }

    /// The exact value in µA.
    pub const fn microamps(self) -> i32 {
        self.0
    }

    /// The value to the nearest mA.
    pub const fn milliamps(self) -> i32 {
        nearest(self.0, 1_000)
    }

    /// The charge that this current moves in `time`, to the nearest µA·s.
    pub const fn over(self, time: Millis) -> Charge {
        Charge(nearest_wide(self.0 as i64 * time.0 as i64, 1_000))
    }
}

impl Temperature {
    /// A temperature in millionths of a degree Celsius.
    pub const fn from_microcelsius(microcelsius: i32) -> Self {
        Self(microcelsius)
    }

    /// A temperature in thousandths of a degree Celsius.
    pub const fn from_millicelsius(millicelsius: i32) -> Self {
        Self(millicelsius.saturating_mul(1_000))
    }

    /// A temperature in °C.
    pub const fn from_celsius(celsius: i32) -> Self {
        Self(celsius.saturating_mul(1_000_000))
    }

    /// The exact value in millionths of a degree Celsius.
    pub const fn microcelsius(self) -> i32 {
        self.0
    }

    /// The value to the nearest thousandth of a degree Celsius.
    pub const fn millicelsius(self) -> i32 {
        nearest(self.0, 1_000)
    }

    /// The value to the nearest °C.
    pub const fn celsius(self) -> i32 {
        nearest(self.0, 1_000_000)
    }
}

impl Ratio {
    /// The whole: 100 %.
    pub const ONE: Self = Self(1_000_000);

    /// A ratio in parts per million.
    pub const fn from_ppm(ppm: i32) -> Self {
        Self(ppm)
    }

    /// A ratio in percent.
    pub const fn from_percent(percent: i32) -> Self {
        Self(percent.saturating_mul(10_000))
    }

    /// The exact value in parts per million.
    pub const fn ppm(self) -> i32 {
        self.0
    }

    /// The value to the nearest percent.
    pub const fn percent(self) -> i32 {
        nearest(self.0, 10_000)
    }
}

impl Charge {
    const MILLIAMP_HOUR: i64 = 3_600_000;

    /// A charge in µA·s.
    pub const fn from_microamp_seconds(microamp_seconds: i64) -> Self {
        Self(microamp_seconds)
    }

    /// A charge in mA·h.
    pub const fn from_milliamp_hours(milliamp_hours: i32) -> Self {
        Self(milliamp_hours as i64 * Self::MILLIAMP_HOUR)
    }

    /// The exact value in µA·s.
    pub const fn microamp_seconds(self) -> i64 {
        self.0
    }

    /// The value to the nearest mA·h.
    pub const fn milliamp_hours(self) -> i64 {
        nearest_wide(self.0, Self::MILLIAMP_HOUR as u64)
    }
}

impl Power {
    /// A power in µW.
    pub const fn from_microwatts(microwatts: i64) -> Self {
        Self(microwatts)
    }

    /// A power in mW.
    pub const fn from_milliwatts(milliwatts: i32) -> Self {
        Self(milliwatts as i64 * 1_000)
    }

    /// The exact value in µW.
    pub const fn microwatts(self) -> i64 {
        self.0
    }

    /// The value to the nearest mW.
    pub const fn milliwatts(self) -> i64 {
        nearest_wide(self.0, 1_000)
    }
}

impl fmt::Display for Voltage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, self.0.into(), "V")
    }
}

impl fmt::Display for Current {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, self.0.into(), "A")
    }
}

impl fmt::Display for Temperature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, self.0.into(), "°C")
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, i64::from(self.0) * 100, "%")
    }
}

impl fmt::Display for Charge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, nearest_wide(self.0, 3_600), "Ah")
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        decimal::write(f, self.0, "W")
    }
}
