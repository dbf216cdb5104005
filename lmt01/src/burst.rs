//! Picks one whole burst out of a running count that is read at irregular times.
//!
//! A count is trusted if it lies between two silences and grew within less than one cycle.
//! The caller reads the clock some unknown time before the counter, so a read is only known to
//! lie between its own timestamp and the next. Each interval is measured to err on the safe side.

use crate::{CountError, Error};

/// At least 1 ms, whatever the clock's phase. Pulses are at most 12.2 µs apart.
const SILENCE_MS: u8 = 2;
/// Bursts start 90 ms apart or more; the rest allows for the clock's tick and error.
const ONE_BURST_MS: u8 = 86;
/// Well over the longest cycle, 104 ms.
const TIMEOUT_MS: u8 = 150;
/// Three such gaps and the longest rated burst, 39.4 ms, fit in `ONE_BURST_MS`.
const PROMPT_GAP_MS: u8 = 15;
/// Two such gaps fit in the silence after the longest rated burst, 50.6 ms.
const SILENCE_SHOWS_GAP_MS: u8 = 25;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    AwaitingSilence,
    AwaitingBurst,
    Counting,
    Finished,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct BurstFinder {
    phase: Phase,
    count: u16,
    count_before_burst: u16,
    phase_ms: u8,
    /// The time since the first read that found the count unchanged.
    quiet_ms: Option<u8>,
    /// These two tell whether the caller or the line is to blame if this phase overruns.
    longest_gap_ms: u8,
    has_paused: bool,
}

impl BurstFinder {
    pub(crate) const fn new(count: u16) -> Self {
        Self {
            phase: Phase::AwaitingSilence,
            count,
            count_before_burst: count,
            phase_ms: 0,
            quiet_ms: None,
            longest_gap_ms: 0,
            has_paused: false,
        }
    }

    /// Takes a read made `gap_ms` after the last, and returns a burst's pulses once it is over.
    pub(crate) fn update<C, P>(
        &mut self,
        count: u16,
        gap_ms: u8,
    ) -> Result<Option<u16>, Error<C, P>> {
        let previous = core::mem::replace(&mut self.count, count);
        let changed = count != previous;
        match self.phase {
            // A pause between measurements is no fault.
            Phase::Finished if changed || gap_ms > ONE_BURST_MS => {
                *self = Self::new(count);
                return Ok(None);
            }
            Phase::Finished => self.enter(Phase::AwaitingBurst),
            Phase::AwaitingBurst if changed => {
                self.count_before_burst = previous;
                self.enter(Phase::Counting);
            }
            _ => {}
        }

        self.phase_ms = self.phase_ms.saturating_add(gap_ms);
        self.longest_gap_ms = self.longest_gap_ms.max(gap_ms);
        self.has_paused |= !changed;
        self.quiet_ms = (!changed).then(|| self.quiet_ms.map_or(0, |ms| ms.saturating_add(gap_ms)));
        let quiet_ms = self.quiet_ms.unwrap_or(0);
        let is_silent = quiet_ms >= SILENCE_MS;
        let timed_out = self.phase_ms > TIMEOUT_MS;
        let may_be_two_bursts = self.phase_ms.saturating_sub(quiet_ms) > ONE_BURST_MS;

        match self.phase {
            Phase::AwaitingSilence if is_silent => self.enter(Phase::AwaitingBurst),
            Phase::AwaitingSilence if timed_out => return Err(self.overrun()),
            Phase::AwaitingBurst if timed_out => return Err(CountError::NoPulses.into()),
            Phase::Counting if timed_out || (may_be_two_bursts && !changed) => {
                return Err(self.overrun());
            }
            Phase::Counting if is_silent => {
                self.enter(Phase::Finished);
                return Ok(Some(count.wrapping_sub(self.count_before_burst)));
            }
            _ => {}
        }
        Ok(None)
    }

    fn enter(&mut self, phase: Phase) {
        *self = Self { phase, phase_ms: 0, longest_gap_ms: 0, has_paused: false, ..*self };
    }

    fn overrun<C, P>(&self) -> Error<C, P> {
        let harmless_ms = if self.has_paused { PROMPT_GAP_MS } else { SILENCE_SHOWS_GAP_MS };
        if self.longest_gap_ms > harmless_ms { Error::TooLate } else { Error::NeverQuiet }
    }
}
