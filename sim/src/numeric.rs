//! Arithmetic that `core` lacks, and the bridge between quantities and floats.

use bms_units::{Current, Resistance, Temperature, Voltage};

/// Nanoseconds in a microsecond.
pub(crate) const US: u64 = 1_000;
/// Nanoseconds in a millisecond.
pub(crate) const MS: u64 = 1_000_000;

/// The nearest integer, saturating.
pub(crate) fn round(value: f64) -> i32 {
    (value + 0.5f64.copysign(value)) as i32
}

/// Reads a table at a fractional row; the end segments continue beyond it.
pub(crate) fn interpolate(rows: usize, position: f64, row: impl Fn(usize) -> f64) -> f64 {
    let below = (position as usize).min(rows - 2);
    row(below) + (row(below + 1) - row(below)) * (position - below as f64)
}

/// The share of the way that a first-order lag covers in `elapsed`; stable for any step.
pub(crate) fn lag(elapsed: f64, time_constant: f64) -> f64 {
    elapsed / (time_constant + elapsed)
}

pub(crate) fn seconds(nanos: u64) -> f64 {
    nanos as f64 * 1e-9
}

pub(crate) fn micro(value: f64) -> i32 {
    round(value * 1e6)
}

pub(crate) fn volts(voltage: Voltage) -> f64 {
    f64::from(voltage.microvolts()) / 1e6
}

pub(crate) fn amps(current: Current) -> f64 {
    f64::from(current.microamps()) / 1e6
}

pub(crate) fn ohms(resistance: Resistance) -> f64 {
    f64::from(resistance.milliohms()) / 1e3
}

pub(crate) fn celsius(temperature: Temperature) -> f64 {
    f64::from(temperature.microcelsius()) / 1e6
}
