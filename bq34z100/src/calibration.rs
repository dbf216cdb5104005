//! The arithmetic of calibration, in the gauge's own units.

use core::fmt;

/// What the gauge read before and after a calibration, each the mean of four seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Calibrated<T> {
    /// The reading before.
    pub before: T,
    /// The reading after.
    pub after: T,
}

/// Why a calibration failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CalibrationError {
    /// The readings differ by more than 1 % and 10 mV or mA, or by 0.5 °C.
    Unsteady,
    /// The reading or the reference is below 100 mV or mA, before scaling.
    TooSmall,
    /// Reading and reference have opposite signs: check the sense wires.
    Reversed,
    /// The correction does not fit its parameter.
    OutOfReach,
    /// The correction was written, but the reading still differs from the reference.
    Unconfirmed,
    /// Offsets are measured with no current flowing.
    CurrentFlows,
    /// The gauge left calibration mode by itself, as a reset makes it do.
    Interrupted,
    /// An offset routine did not end.
    Timeout,
}

impl fmt::Display for CalibrationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsteady => f.write_str("the readings are not steady"),
            Self::TooSmall => f.write_str("the reading or the reference is too small"),
            Self::Reversed => f.write_str("the reading and the reference have opposite signs"),
            Self::OutOfReach => f.write_str("the correction does not fit its parameter"),
            Self::Unconfirmed => f.write_str("the corrected reading differs from the reference"),
            Self::CurrentFlows => f.write_str("current flows, so offsets cannot be measured"),
            Self::Interrupted => f.write_str("the gauge left calibration mode early"),
            Self::Timeout => f.write_str("the offset routine did not end"),
        }
    }
}

impl core::error::Error for CalibrationError {}

pub(crate) const SAMPLES: i32 = 4;

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    Voltage,
    Current,
    Temperature,
}

impl Measure {
    pub fn agree(self, a: i32, b: i32) -> bool {
        let tolerance = match self {
            Self::Temperature => 5,
            Self::Voltage | Self::Current => (b.unsigned_abs() / 100).max(10),
        };
        a.abs_diff(b) <= tolerance
    }
}

/// The factor, as a fraction, that turns `reported` into `wanted`.
pub(crate) fn correction(wanted: i32, reported: i32) -> Result<(u32, u32), CalibrationError> {
    let fraction = (wanted.unsigned_abs(), reported.unsigned_abs());
    if fraction.0.min(fraction.1) < 100 {
        Err(CalibrationError::TooSmall)
    } else if (wanted < 0) != (reported < 0) {
        Err(CalibrationError::Reversed)
    } else {
        Ok(fraction)
    }
}

pub(crate) struct Samples {
    sum: i32,
    lowest: i32,
    highest: i32,
}

impl Samples {
    pub const NONE: Self = Self { sum: 0, lowest: i32::MAX, highest: i32::MIN };

    pub fn add(&mut self, sample: i32) {
        self.sum += sample;
        (self.lowest, self.highest) = (self.lowest.min(sample), self.highest.max(sample));
    }

    pub fn steady_mean(&self, measure: Measure) -> Result<i32, CalibrationError> {
        let steady = measure.agree(self.lowest, self.highest);
        steady
            .then_some((self.sum + SAMPLES / 2).div_euclid(SAMPLES))
            .ok_or(CalibrationError::Unsteady)
    }
}
