//! What the gauge knows about the cells.

use bms_units::{Charge, Current, Millis, Voltage};

use super::OcvCurve;
use crate::ConfigError;
use crate::error::require;

/// The settings for a [`Gauge`](crate::Gauge).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GaugeConfig {
    pub(super) milliamp_hours: u32,
    pub(super) curve: OcvCurve,
    pub(super) tolerance: Voltage,
    pub(super) rest_current: Current,
    pub(super) rest_time: Millis,
    pub(super) full_voltage: Voltage,
    pub(super) taper_current: Current,
    pub(super) full_time: Millis,
    pub(super) max_gap: Millis,
}

impl GaugeConfig {
    /// Cells of `capacity` (kept to the mA·h) that are full at `full_voltage`.
    pub const fn new(capacity: Charge, curve: OcvCurve, full_voltage: Voltage) -> Self {
        let milliamp_hours = match capacity.milliamp_hours() {
            valid @ 1..=100_000_000 => valid as i32,
            _ => 0,
        };
        Self {
            milliamp_hours: milliamp_hours as u32,
            curve,
            tolerance: Voltage::from_millivolts(5),
            rest_current: Current::from_microamps(milliamp_hours.saturating_mul(10)),
            rest_time: Millis::from_mins(30),
            full_voltage,
            taper_current: Current::from_microamps(milliamp_hours.saturating_mul(50)),
            full_time: Millis::from_secs(30),
            max_gap: Millis::from_secs(60),
        }
    }

    /// NMC cells, full from 4.18 V.
    pub const fn nmc(capacity: Charge) -> Self {
        Self::new(capacity, OcvCurve::NMC, Voltage::from_millivolts(4_180))
    }

    /// LFP cells, full from 3.55 V, with a tolerance of 15 mV to allow for hysteresis.
    pub const fn lfp(capacity: Charge) -> Self {
        Self::new(capacity, OcvCurve::LFP, Voltage::from_millivolts(3_550))
            .with_tolerance(Voltage::from_millivolts(15))
    }

    /// How far a rested cell's reading may be from the curve. Default: 5 mV.
    #[must_use]
    pub const fn with_tolerance(mut self, tolerance: Voltage) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Rested means at most `current`, either way, for `time`. Default: C/100 for 30 min.
    #[must_use]
    pub const fn with_rest(mut self, current: Current, time: Millis) -> Self {
        self.rest_current = current;
        self.rest_time = time;
        self
    }

    /// Full means a cell at `voltage` with at most `taper` for `time`. Default: C/20 for 30 s.
    #[must_use]
    pub const fn with_full(mut self, voltage: Voltage, taper: Current, time: Millis) -> Self {
        self.full_voltage = voltage;
        self.taper_current = taper;
        self.full_time = time;
        self
    }

    /// The longest time between current readings that is still counted. Default: 60 s.
    #[must_use]
    pub const fn with_max_gap(mut self, gap: Millis) -> Self {
        self.max_gap = gap;
        self
    }

    /// Finds the first mistake. [`Gauge::new`](crate::Gauge::new) does this too.
    pub const fn check(&self) -> Result<(), ConfigError> {
        require!(self.milliamp_hours > 0, ConfigError::Capacity);
        require!(self.curve.is_valid(), ConfigError::Curve);
        require!(self.tolerance.microvolts() >= 0, ConfigError::Tolerance);
        require!(
            self.rest_current.microamps() >= 0 && self.taper_current.microamps() > 0,
            ConfigError::CurrentLevel
        );
        Ok(())
    }

    /// The charge, in µA·ms, at `ppm` millionths of the capacity.
    pub(super) const fn charge_at(&self, ppm: i32) -> i64 {
        self.milliamp_hours as i64 * 3_600 * ppm as i64
    }
}
