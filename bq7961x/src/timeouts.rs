//! What a device does when the host falls silent.

use crate::steps::{self, Encoded};
use crate::{Millis, Rounding};

/// How long a device waits for a valid frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum CommTimeout {
    /// For ever.
    Never,
    /// 100 ms.
    Millis100,
    /// 2 s.
    Seconds2,
    /// 10 s.
    Seconds10,
    /// 1 min.
    Minutes1,
    /// 10 min.
    Minutes10,
    /// 30 min.
    Minutes30,
    /// 1 h.
    Hours1,
}

/// How long a device sleeps before it shuts down.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum SleepTimeout {
    /// For ever.
    Never,
    /// 5 s.
    Seconds5,
    /// 10 s.
    Seconds10,
    /// 1 min.
    Minutes1,
    /// 10 min.
    Minutes10,
    /// 30 min.
    Minutes30,
    /// 1 h.
    Hours1,
    /// 2 h.
    Hours2,
}

/// A device's time-outs. Only SHUTDOWN ends balancing: it goes on in SLEEP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Timeouts {
    warning: CommTimeout,
    silence: CommTimeout,
    shuts_down: bool,
    sleep: SleepTimeout,
}

impl Timeouts {
    /// Shuts down after 10 s of silence or 1 min of SLEEP, so balancing ends when the host dies.
    pub const DEFAULT: Self = Self::NEVER
        .with_shutdown_after(CommTimeout::Seconds10)
        .with_longest_sleep(SleepTimeout::Minutes1);

    /// No time-out. **Balancing then outlives the host**, until its own timers end.
    pub const NEVER: Self = Self {
        warning: CommTimeout::Never,
        silence: CommTimeout::Never,
        shuts_down: false,
        sleep: SleepTimeout::Never,
    };

    /// Raises a system fault after this much silence.
    #[must_use]
    pub const fn with_fault_after(self, warning: CommTimeout) -> Self {
        Self { warning, ..self }
    }

    /// Shuts down after this much silence, instead of sleeping.
    #[must_use]
    pub const fn with_shutdown_after(self, silence: CommTimeout) -> Self {
        Self { silence, shuts_down: true, ..self }
    }

    /// Sleeps after this much silence, instead of shutting down.
    #[must_use]
    pub const fn with_sleep_after(self, silence: CommTimeout) -> Self {
        Self { silence, shuts_down: false, ..self }
    }

    /// Shuts down after this long in SLEEP, however that was entered.
    #[must_use]
    pub const fn with_longest_sleep(self, sleep: SleepTimeout) -> Self {
        Self { sleep, ..self }
    }

    /// The sleep and the communication register, which monitor and bridge lay out alike.
    pub(crate) const fn bytes(self) -> [u8; 2] {
        let long = (self.shuts_down as u8) << 3 | self.silence as u8;
        [self.sleep as u8, (self.warning as u8) << 4 | long]
    }
}

impl Default for Timeouts {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// CTS_TIME or CTL_TIME: 100 ms to 1 h. The shorter step is safe.
pub const fn comm_timeout(time: Millis, rounding: Rounding) -> Encoded<Millis> {
    steps::time(&[100, 2_000, 10_000, 60_000, 600_000, 1_800_000, 3_600_000], 1, time, rounding)
}

/// SLP_TIME: 5 s to 2 h. The shorter step is safe.
pub const fn sleep_timeout(time: Millis, rounding: Rounding) -> Encoded<Millis> {
    let list = &[5_000, 10_000, 60_000, 600_000, 1_800_000, 3_600_000, 7_200_000];
    steps::time(list, 1, time, rounding)
}
