//! How cells are balanced, and how far that has come.

use super::encode;
use super::registers::{BalCtrl2, BalStat, OtcbThresh};
use crate::steps::or_refuse;
use crate::{ConfigError, Millis, Ratio, Rounding, Voltage};

/// VCB_DONE_THRESH and OTCB_THRESH after a reset.
const RESET_THRESHOLDS: [u8; 2] = [0x00, 0x0F];

/// How to balance. Every value is rounded to the safe side; [`encode`] lists the steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Balancing {
    pub(crate) timer: u8,
    pub(crate) duty: u8,
    /// VCB_DONE_THRESH and OTCB_THRESH.
    pub(crate) thresholds: [u8; 2],
    pub(crate) control: BalCtrl2,
}

impl Balancing {
    /// Odd and even cells take turns of length `duty`, until each has had `time`. Any set will do.
    pub const fn automatic(time: Millis, duty: Millis) -> Result<Self, ConfigError> {
        let duty = or_refuse!(encode::duty(duty, Rounding::Safe), ConfigError::Duty).code;
        match Self::manual(time) {
            Ok(it) => Ok(Self { duty, control: it.control.with_set(BalCtrl2::AUTO_BAL), ..it }),
            refused => refused,
        }
    }

    /// All chosen cells at once, for `time`: at most eight on a monitor, and no neighbours unless
    /// [`Config::with_adjacent_balancing`](super::Config::with_adjacent_balancing) allows pairs.
    pub const fn manual(time: Millis) -> Result<Self, ConfigError> {
        let timer =
            or_refuse!(encode::balancing_time(time, Rounding::Safe), ConfigError::Timer).code;
        Ok(Self { timer, duty: 0, thresholds: RESET_THRESHOLDS, control: BalCtrl2(0) })
    }

    /// A cell also ends when it has fallen below this voltage.
    pub const fn with_done_voltage(mut self, level: Voltage) -> Result<Self, ConfigError> {
        self.thresholds[0] =
            or_refuse!(encode::balancing_done(level, Rounding::Safe), ConfigError::Threshold).code;
        Ok(self)
    }

    /// Pauses while a [`Protected`](super::GpioMode::Protected) pin is below the ratio `hot`, until
    /// it has risen by `cool_off` above it.
    pub const fn with_thermal_pause(
        mut self,
        hot: Ratio,
        cool_off: Ratio,
    ) -> Result<Self, ConfigError> {
        let hot =
            or_refuse!(encode::thermal_pause(hot, Rounding::Safe), ConfigError::Overtemperature);
        let margin = or_refuse!(encode::cool_off(cool_off, Rounding::Safe), ConfigError::CoolOff);
        self.thresholds[1] = OtcbThresh(hot.code).with(OtcbThresh::COOLOFF, margin.code).0;
        self.control = self.control.with_set(BalCtrl2::OTCB_EN);
        Ok(self)
    }

    /// Any unmasked fault ends a monitor's balancing.
    ///
    /// Changing GPIOs or other settings raises the CRC fault for a moment, so mask that one.
    #[must_use]
    pub const fn with_stop_on_fault(self) -> Self {
        Self { control: self.control.with_set(BalCtrl2::FLTSTOP_EN), ..self }
    }
}

/// The state of one monitor's balancing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BalancingStatus(pub(crate) BalStat);

impl BalancingStatus {
    /// Cells have time left, though they may be paused.
    pub const fn is_running(self) -> bool {
        self.0.is_set(BalStat::CB_RUN)
    }

    /// The host or heat has paused the cells.
    pub const fn is_paused(self) -> bool {
        self.0.is_set(BalStat::CB_INPAUSE)
    }

    /// A thermistor or the die is too hot to balance.
    pub const fn is_too_hot(self) -> bool {
        self.0.is_set(BalStat::OT_PAUSE_DET)
    }

    /// Every chosen cell has run out of time, or reached the done voltage.
    pub const fn is_done(self) -> bool {
        self.0.is_set(BalStat::CB_DONE)
    }

    /// A fault ended it.
    pub const fn is_aborted(self) -> bool {
        self.0.is_set(BalStat::ABORTFLT)
    }

    /// Module balancing runs.
    pub const fn is_module_running(self) -> bool {
        self.0.is_set(BalStat::MB_RUN)
    }

    /// Module balancing has run out of time, or reached its voltage.
    pub const fn is_module_done(self) -> bool {
        self.0.is_set(BalStat::MB_DONE)
    }
}
