//! The watchdog's windows, answers and verdicts.

use core::fmt;

use crate::registers::{WdWin1Cfg, WdWin2Cfg};
use crate::{Instant, Micros, Millis, OutOfRange, State};

// Times here are in half microseconds, in which the 550 µs step ± 5 % is whole.
const SHORTEST_STEP: u32 = 1045;
const LONGEST_STEP: u32 = 1155;
const MILLISECOND: u32 = 2000;
/// Kept free at each end: the clock's grain, and half a millisecond from reading it to the event.
const MARGIN: u32 = MILLISECOND + MILLISECOND / 2;
const MAX_RT: u32 = 127;
const MAX_RW: u32 = 31;

/// The watchdog's two windows, and the period at which they are served.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Windows {
    period: u8,
    rt: u8,
    rw: u8,
}

impl Windows {
    /// The tightest windows for serving every `period`, 3 to 81 ms, with calls up to `lateness`
    /// late. The most lateness is 12 ms at the shortest period, 7 ms at 60 ms and none at 81 ms.
    ///
    /// They hold for an oscillator 5 % off either way, a clock that counts whole milliseconds, and
    /// up to 0.5 ms from reading that clock to the eighth frame of a `serve`.
    pub const fn new(period: Millis, lateness: Millis) -> Result<Self, WindowError> {
        let (min, max) = (Millis(3), Millis(81));
        if period.0 < min.0 || period.0 > max.0 {
            return Err(WindowError::Period(OutOfRange { requested: period, min, max }));
        }
        let due = period.0 * MILLISECOND;
        let rt = (due - MARGIN) / LONGEST_STEP;
        let rt = if rt > MAX_RT { MAX_RT } else { rt };
        let max = Millis(((rt + MAX_RW) * SHORTEST_STEP - MARGIN - due) / MILLISECOND);
        if lateness.0 > max.0 {
            let range = OutOfRange { requested: lateness, min: Millis::ZERO, max };
            return Err(WindowError::Lateness(range));
        }
        let rw = (due + lateness.0 * MILLISECOND + MARGIN).div_ceil(SHORTEST_STEP) - rt;
        Ok(Self { period: period.0 as u8, rt: rt as u8, rw: rw as u8 })
    }

    /// The time from one event until the next is due.
    pub const fn period(self) -> Millis {
        Millis(self.period as u32)
    }

    /// The time after an event from which window 2 is surely open.
    pub const fn opens(self) -> Micros {
        Micros((self.rt as u32 * LONGEST_STEP).div_ceil(2))
    }

    /// The time after an event until which window 2 is surely open.
    pub const fn closes(self) -> Micros {
        Micros((self.rt as u32 + self.rw as u32) * SHORTEST_STEP / 2)
    }

    /// The register value for window 1.
    pub const fn window1(self) -> WdWin1Cfg {
        WdWin1Cfg(self.rt)
    }

    /// The register value for window 2.
    pub const fn window2(self) -> WdWin2Cfg {
        WdWin2Cfg(self.rw)
    }
}

/// Why no windows fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum WindowError {
    /// The period is out of reach.
    Period(OutOfRange<Millis>),
    /// Window 2 cannot be that long at this period.
    Lateness(OutOfRange<Millis>),
}

impl fmt::Display for WindowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Period(range) => write!(f, "watchdog period: {range}"),
            Self::Lateness(range) => write!(f, "watchdog lateness at this period: {range}"),
        }
    }
}

impl core::error::Error for WindowError {}

/// The four answers to the token in the low four bits, in sending order, for a feedback of 0.
///
/// They are computed, not looked up, since that tests more of the CPU.
pub const fn answers(token: u8) -> [u8; 4] {
    let (t0, t1, t2, t3) = (token & 1, token >> 1 & 1, token >> 2 & 1, token >> 3 & 1);
    let low = (t0 ^ t3) | (t0 ^ t1 ^ t2) << 1 | (t0 ^ t1 ^ t3) << 2 | (t0 ^ t2 ^ t3) << 3;
    let last = low | t1 << 4 | t3 << 5 | t0 << 6 | t2 << 7;
    [!last, last ^ 0x0F, last ^ 0xF0, last]
}

/// What a call to serve the watchdog did.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Service {
    /// When to call again at the latest, give or take the windows' lateness.
    pub next: Instant,
    /// The event, or `None` if none was due and the bus was left alone.
    pub event: Option<Event>,
}

/// The end of one watchdog sequence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Event {
    /// How the chip took it.
    pub verdict: Verdict,
    /// The fail counter afterwards, 0 to 7. From 5 up, ENDRV is low.
    pub fail_count: u8,
    /// The chip's state. Anything but ACTIVE needs attention.
    pub state: State,
}

/// How the chip took an event. Whatever it is, the next sequence is timed from this one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Verdict {
    /// Right and on time.
    Good,
    /// The chip had timed out before the call.
    Late,
    /// It came in window 1.
    Early,
    /// An answer arrived wrong, or the trigger did not arrive.
    Wrong,
    /// The sequence was out of step, and was restarted at the cost of one count.
    Resynchronised,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Good => "good",
            Self::Late => "late",
            Self::Early => "early",
            Self::Wrong => "wrong",
            Self::Resynchronised => "resynchronised",
        })
    }
}
