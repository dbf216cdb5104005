//! How cells are balanced, and how far that has come.

use super::encode::{self, TimeUnit};
use super::registers::{CbCell1Ctrl, CbConfig, CbDone, CbDoneThresh, DevStat};
use crate::steps::or_refuse;
use crate::{ConfigError, Millis, Rounding, Voltage};

const ODD_THEN_EVEN: CbConfig = CbConfig(0).with(CbConfig::SEQ, 2);

/// How to balance. Any set of cells will do: the odd ones (1, 3, 5) go first, and never together
/// with the even ones. Every value is rounded to the safe side; [`encode`] lists the steps.
///
/// A timer runs only while its cell's switch is on. Faults do not end the run unless you ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Balancing {
    config: CbConfig,
    timer: CbCell1Ctrl,
    done: CbDoneThresh,
}

impl Balancing {
    /// With no time on any timer, which is how a run is stopped.
    pub(crate) const STOP: Self =
        Self { config: ODD_THEN_EVEN, timer: CbCell1Ctrl(0), done: CbDoneThresh(0) };

    /// Odd and even cells take turns of length `duty`, until each has had `time`.
    ///
    /// The chip counts both in one unit: a `duty` of 2 to 30 s goes with a `time` of 1 to 127 s,
    /// and one of 2 to 30 min with 1 to 127 min.
    pub const fn automatic(time: Millis, duty: Millis) -> Result<Self, ConfigError> {
        let unit = if duty.0 < 120_000 { TimeUnit::Seconds } else { TimeUnit::Minutes };
        let duty = or_refuse!(encode::duty(duty, unit, Rounding::Safe), ConfigError::Duty);
        Self::new(time, unit, duty.code)
    }

    /// The odd cells for `time`, 1 s to 127 min, and then the even ones.
    pub const fn sequential(time: Millis) -> Result<Self, ConfigError> {
        Self::new(time, if time.0 <= 127_000 { TimeUnit::Seconds } else { TimeUnit::Minutes }, 0)
    }

    const fn new(time: Millis, unit: TimeUnit, duty: u8) -> Result<Self, ConfigError> {
        let time =
            or_refuse!(encode::balancing_time(time, unit, Rounding::Safe), ConfigError::Timer);
        Ok(Self {
            config: ODD_THEN_EVEN.with(CbConfig::DUTY_UNIT, unit as u8).with(CbConfig::DUTY, duty),
            timer: CbCell1Ctrl(time.code).with(CbCell1Ctrl::TIME_UNIT, unit as u8),
            ..Self::STOP
        })
    }

    /// A cell also ends when it has fallen below this voltage.
    pub const fn with_done_voltage(self, level: Voltage) -> Result<Self, ConfigError> {
        let level =
            or_refuse!(encode::balancing_done(level, Rounding::Safe), ConfigError::Threshold);
        Ok(Self { done: CbDoneThresh(level.code).with_set(CbDoneThresh::ENABLE), ..self })
    }

    /// Any unmasked fault ends a monitor's balancing.
    ///
    /// That includes a fault tone from above, and the CRC fault that a new route raises.
    #[must_use]
    pub const fn with_stop_on_fault(self) -> Self {
        Self { config: self.config.with_set(CbConfig::FLTSTOP), ..self }
    }

    /// CB_CONFIG to CB_DONE_THRESH. A skipped cell's timer has the same unit as the others.
    pub(crate) fn bytes(&self, cells: u8) -> [u8; 8] {
        core::array::from_fn(|slot| match slot {
            0 => self.config.0,
            7 => self.done.0,
            _ if cells >> (slot - 1) & 1 != 0 => self.timer.0,
            _ => self.timer.with(CbCell1Ctrl::TIME, 0).0,
        })
    }
}

/// The state of one monitor's balancing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct BalancingStatus(pub(crate) DevStat, pub(crate) CbDone);

impl BalancingStatus {
    /// Cells have time left, though they may be paused.
    pub const fn is_running(self) -> bool {
        self.0.is_set(DevStat::CB_RUN)
    }

    /// The host has paused the cells.
    pub const fn is_paused(self) -> bool {
        self.0.is_set(DevStat::CB_PAUSE)
    }

    /// Every chosen cell has run out of time or reached the done voltage, or the run was stopped.
    pub const fn is_done(self) -> bool {
        self.0.is_set(DevStat::CB_DONE) && !self.is_aborted()
    }

    /// A fault ended it.
    pub const fn is_aborted(self) -> bool {
        self.1.is_set(CbDone::ABORTFLT)
    }

    /// **The overvoltage and undervoltage comparators cannot be relied on**: watch the cell
    /// readings instead. The datasheet makes no exception for a pause.
    pub const fn blinds_comparators(self) -> bool {
        self.is_running()
    }
}
