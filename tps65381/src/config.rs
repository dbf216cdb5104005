//! What start-up writes.

use crate::frame::Assignment;
use crate::registers::*;
use crate::{Micros, Millis, OutOfRange, Rounding, Windows, encode};

/// How the chip watches the MCU's error signal on ERROR/WDI. A fault in ACTIVE leads to SAFE.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ErrorPin {
    tms570: bool,
    low: u8,
    high: u8,
}

impl ErrorPin {
    /// The chip's reset values.
    const UNUSED: Self = Self { tms570: false, low: 0x3D, high: 0xA8 };

    /// The signal rests high, and a longer low than this is a fault. See [`encode::tms570_limit`].
    pub const fn tms570(low: Micros, rounding: Rounding) -> Result<Self, OutOfRange<Micros>> {
        match encode::tms570_limit(low, rounding) {
            Ok(low) => Ok(Self { tms570: true, low: low.code, ..Self::UNUSED }),
            Err(error) => Err(error),
        }
    }

    /// The signal toggles, and a longer low or high than these is a fault. It must be running
    /// before start-up. See [`encode::pwm_limit`].
    pub const fn pwm(
        low: Micros,
        high: Micros,
        rounding: Rounding,
    ) -> Result<Self, OutOfRange<Micros>> {
        match (encode::pwm_limit(low, rounding), encode::pwm_limit(high, rounding)) {
            (Ok(low), Ok(high)) => Ok(Self { tms570: false, low: low.code, high: high.code }),
            (Err(error), _) | (_, Err(error)) => Err(error),
        }
    }
}

/// How the SAFE state ends. Entries into it are counted from power-on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SafeExit {
    time: u8,
    restarts: u8,
    pub(crate) power_down_at: u8,
}

impl SafeExit {
    /// It does not: the first entry locks. This is how the chip powers up.
    pub const NEVER: Self = Self { time: 0, restarts: 0, power_down_at: 15 };

    /// With a reset after `time`, 14 times over. The 15th entry powers the chip down. See
    /// [`encode::safe_time`].
    pub const fn reset_after(time: Millis, rounding: Rounding) -> Result<Self, OutOfRange<Millis>> {
        match encode::safe_time(time, rounding) {
            Ok(time) => Ok(Self { time: time.code, restarts: 14, ..Self::NEVER }),
            Err(error) => Err(error),
        }
    }

    /// Only this many entries, 0 to 14, end in a reset. The next one locks.
    pub const fn with_restarts(self, restarts: u8) -> Result<Self, OutOfRange<u8>> {
        match restarts {
            0..=14 => Ok(Self { restarts, ..self }),
            requested => Err(OutOfRange { requested, min: 0, max: 14 }),
        }
    }

    /// This entry, 1 to 15, powers the chip down.
    pub const fn with_power_down_at(self, entry: u8) -> Result<Self, OutOfRange<u8>> {
        match entry {
            1..=15 => Ok(Self { power_down_at: entry, ..self }),
            requested => Err(OutOfRange { requested, min: 1, max: 15 }),
        }
    }
}

/// The chip's configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Config {
    pub(crate) windows: Windows,
    pub(crate) error_pin: Option<ErrorPin>,
    pub(crate) safe_exit: SafeExit,
    functions: SafetyFuncCfg,
    device1: DevCfg1,
    device2: DevCfg2,
}

impl Config {
    /// A watchdog with these windows that may reset the MCU. All else is as the chip powers up.
    pub const fn new(windows: Windows) -> Self {
        Self {
            windows,
            error_pin: None,
            safe_exit: SafeExit::NEVER,
            functions: SafetyFuncCfg::NO_SAFE_TO.with(SafetyFuncCfg::DIS_NRES_MON, true),
            device1: DevCfg1(0),
            device2: DevCfg2::NMASK_VDD3_5_OT.with(DevCfg2::NMASK_VDD5_OT, true),
        }
        .with_watchdog_reset(true)
    }

    /// Whether a bad event at a fail count of 7 resets the MCU. If not, only ENDRV drops.
    pub const fn with_watchdog_reset(self, on: bool) -> Self {
        Self { functions: self.functions.with(SafetyFuncCfg::WD_RST_EN, on), ..self }
    }

    /// Watches the MCU's error signal. The watchdog must be in question-and-answer mode.
    pub const fn with_error_pin(self, error_pin: ErrorPin) -> Self {
        Self { error_pin: Some(error_pin), ..self }
    }

    /// How SAFE ends. The default is [`SafeExit::NEVER`].
    pub const fn with_safe_exit(self, safe_exit: SafeExit) -> Self {
        Self { safe_exit, ..self }
    }

    /// Whether VDD1 undervoltage resets and its overvoltage drops ENDRV. Off by default; TI advises
    /// it wherever VDD1 is used.
    pub const fn with_vdd1_monitor(self, on: bool) -> Self {
        Self { device1: self.device1.with(DevCfg1::NMASK_VDD1_UV_OV, on), ..self }
    }

    /// Whether NRES held low from outside leads to SAFE. Off by default.
    pub const fn with_reset_monitor(self, on: bool) -> Self {
        Self { functions: self.functions.with(SafetyFuncCfg::DIS_NRES_MON, !on), ..self }
    }

    /// Whether battery overvoltage resets. On by default.
    pub const fn with_overvoltage_reset(self, on: bool) -> Self {
        Self { device2: self.device2.with(DevCfg2::MASK_VBATP_OV, !on), ..self }
    }

    /// Whether the chip stays on when the ignition goes off. Off by default. A CAN wake undoes it;
    /// otherwise it takes a reset, and a start without it, to power down.
    pub const fn with_power_latch(self, on: bool) -> Self {
        Self { functions: self.functions.with(SafetyFuncCfg::IGN_PWRL, on), ..self }
    }

    /// Whether, with the power latch, a returning ignition resets the MCU. Off by default.
    pub const fn with_post_run_reset(self, on: bool) -> Self {
        Self { device2: self.device2.with(DevCfg2::POST_RUN_RST, on), ..self }
    }

    pub(crate) fn functions(&self, questions: bool) -> SafetyFuncCfg {
        let tms570 = self.error_pin.is_some_and(|pin| pin.tms570);
        self.functions.with(SafetyFuncCfg::WD_CFG, questions).with(SafetyFuncCfg::ERROR_CFG, tms570)
    }

    /// All but SAFETY_FUNC_CFG. The windows come last, since they start the watchdog's sequence.
    pub(crate) fn assignments(&self) -> [Assignment; 9] {
        let (pin, safe) = (self.error_pin.unwrap_or(ErrorPin::UNUSED), self.safe_exit);
        [
            Assignment::of(self.device1),
            Assignment::of(self.device2),
            Assignment::of(SafetyErrCfg(safe.time << 5 | safe.restarts << 1)),
            Assignment::of(SafetyPwdThrCfg(safe.power_down_at)),
            Assignment::of(SafetyErrPwmL(pin.low)),
            Assignment::of(SafetyErrPwmH(pin.high)),
            Assignment::of(WdTokenFdbk(0)),
            Assignment::of(self.windows.window2()),
            Assignment::of(self.windows.window1()),
        ]
    }
}
