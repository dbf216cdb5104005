//! The waits that the chip does not signal: nothing marks a fresh voltage or temperature.

use crate::registers::{SysCtrl1, SysCtrl2, SysStat};
use crate::{Chip, Instant, Invalid, Millis, TemperatureSource};

/// One 250 ms conversion, with room for the chip's time base.
const FIRST_CURRENT: Millis = Millis(300);
/// The datasheet asks for "a few seconds" before DEVICE_XREADY is cleared.
const DEVICE_FAULT_PAUSE: Millis = Millis(3_000);

/// The milliseconds left until something that is running has settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Wait(u16);

impl Wait {
    pub(crate) const STOPPED: Self = Self(u16::MAX);

    pub(crate) fn check(self) -> Result<(), Invalid> {
        match self {
            Self(0) => Ok(()),
            Self::STOPPED => Err(Invalid::NotMeasured),
            _ => Err(Invalid::NotReady),
        }
    }

    /// Counts down while `is_running`, from `full` if it was stopped.
    fn follow(&mut self, is_running: bool, full: Millis, elapsed: u16) {
        *self = match *self {
            _ if !is_running => Self::STOPPED,
            Self::STOPPED => Self(full.0 as u16),
            Self(left) => Self(left.saturating_sub(elapsed)),
        };
    }
}

/// Follows the control registers, and times what they start.
#[derive(Debug)]
pub(crate) struct Freshness {
    seen_at: Instant,
    pub(crate) cells: Wait,
    pub(crate) temperatures: Wait,
    pub(crate) current: Wait,
    pub(crate) device_fault: Wait,
    thermistors: bool,
}

impl Freshness {
    pub(crate) const UNKNOWN: Self = Self {
        seen_at: Instant::from_millis(0),
        cells: Wait::STOPPED,
        temperatures: Wait::STOPPED,
        current: Wait::STOPPED,
        device_fault: Wait::STOPPED,
        thermistors: false,
    };

    /// Takes in the registers as they are at `now`.
    pub(crate) fn observe(
        &mut self,
        chip: Chip,
        (status, control1, control2): (SysStat, SysCtrl1, SysCtrl2),
        now: Instant,
    ) {
        let elapsed = u16::try_from(now.since(self.seen_at).0).unwrap_or(u16::MAX);
        self.seen_at = now;
        self.expect(control1);
        let is_faulty = status.contains(SysStat::DEVICE_XREADY);
        let converts = control1.contains(SysCtrl1::ADC_EN) && !is_faulty;
        self.cells.follow(converts, chip.cell_settling_time(), elapsed);
        self.temperatures.follow(converts, TemperatureSource::SETTLING_TIME, elapsed);
        self.current.follow(control2.contains(SysCtrl2::CC_EN), FIRST_CURRENT, elapsed);
        self.device_fault.follow(is_faulty, DEVICE_FAULT_PAUSE, elapsed);
    }

    /// Stops trusting whatever this SYS_CTRL1 makes stale. Called before it is written, since a
    /// write that fails may still have arrived.
    pub(crate) fn expect(&mut self, control: SysCtrl1) {
        let thermistors = control.contains(SysCtrl1::TEMP_SEL);
        if !control.contains(SysCtrl1::ADC_EN) {
            (self.cells, self.temperatures) = (Wait::STOPPED, Wait::STOPPED);
        }
        if thermistors != self.thermistors {
            (self.thermistors, self.temperatures) = (thermistors, Wait::STOPPED);
        }
    }
}
