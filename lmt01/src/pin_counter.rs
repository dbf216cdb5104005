//! Counts pulses by reading a pin in a tight loop.

use embedded_hal::digital::InputPin;

use crate::conversion::FULL_SCALE;
use crate::{Instant, PinError, PulseCounter};

/// A read every 2 µs sees the shortest phase, 4.3 µs, twice.
const FEWEST_READS_PER_MS: u32 = 500;
const FEWEST_READS_PER_PHASE: u32 = 2;
/// 1/64 ms is twice the longest phase, 7.3 µs.
const LONGEST_PHASES_PER_MS: u32 = 64;
/// Well over the longest cycle, 104 ms.
const TIMEOUT_MS: u32 = 150;

const TIMING_MS: u32 = 8;
const READS_PER_BATCH: u32 = 128;
/// Enough for `TIMING_MS` at 5 ns a read.
const MOST_BATCHES: u32 = 16_384;

/// A [`PulseCounter`] for a board with no timer to spare. Prefer a timer.
///
/// It keeps the CPU until a whole burst has passed, in the async and the polled form too: up to
/// about 155 ms, or 200 ms if there is a fault. Either polarity works.
///
/// # What it needs
///
/// - **A read of the pin every 2 µs** or faster, loop included. At an estimated 20 to 30 cycles a
///   pass, that is an optimised build on a 32-bit core at 16 MHz or more, with the pin on the
///   chip itself. It times itself before each burst and refuses with [`PinError::TooSlow`].
/// - **No interrupts meanwhile**, and so a clock that runs without them. Pulses that pass during
///   an interrupt are lost and read as **colder**. [`PinError::Irregular`] catches only some of
///   these cases.
#[derive(Debug)]
pub struct PinCounter<I, F> {
    pin: I,
    now: F,
}

impl<I: InputPin, F: FnMut() -> Instant> PinCounter<I, F> {
    /// Counts on `pin`. `now` reads your millisecond clock, to time the loop with.
    pub const fn new(pin: I, now: F) -> Self {
        Self { pin, now }
    }

    /// Gives back the pin and the clock.
    pub fn release(self) -> (I, F) {
        (self.pin, self.now)
    }

    /// Reads until the pin leaves `level`. Returns how often it was seen there, counting the read
    /// that found the edge before, or `None` if it stayed for `limit` reads.
    #[inline(always)]
    fn phase(&mut self, level: bool, limit: u32) -> Result<Option<u32>, PinError<I::Error>> {
        for reads in 1..limit.saturating_add(1) {
            if self.pin.is_high().map_err(PinError::Pin)? != level {
                return Ok(Some(reads));
            }
        }
        Ok(None)
    }

    fn reads_per_ms(&mut self) -> Result<u32, PinError<I::Error>> {
        let start = (self.now)();
        let (mut level, mut total) = (false, 0);
        for _ in 0..MOST_BATCHES {
            let batch_end = total + READS_PER_BATCH;
            while total < batch_end {
                let reads = self.phase(level, READS_PER_BATCH)?;
                level ^= reads.is_some();
                total += reads.unwrap_or(READS_PER_BATCH);
            }
            let elapsed = (self.now)().since(start).0;
            if elapsed >= TIMING_MS {
                return Ok(total / elapsed);
            }
        }
        Err(PinError::ClockStopped)
    }

    /// Waits for the pin to hold still for `silence` reads, and returns its level.
    fn idle_level(&mut self, silence: u32) -> Result<bool, PinError<I::Error>> {
        let mut level = false;
        let mut reads_left = silence * TIMEOUT_MS;
        while let Some(reads) = self.phase(level, silence)? {
            reads_left = reads_left.checked_sub(reads).ok_or(PinError::NeverQuiet)?;
            level = !level;
        }
        Ok(level)
    }
}

impl<I: InputPin, F: FnMut() -> Instant> PulseCounter for PinCounter<I, F> {
    type Error = PinError<I::Error>;

    fn count(&mut self) -> Result<u16, Self::Error> {
        Ok(0)
    }

    fn capture_burst(&mut self) -> Result<Option<u16>, Self::Error> {
        let one_ms = self.reads_per_ms()?;
        if one_ms < FEWEST_READS_PER_MS {
            return Err(PinError::TooSlow);
        }
        let regular = FEWEST_READS_PER_PHASE..=one_ms / LONGEST_PHASES_PER_MS;
        let timeout = one_ms * TIMEOUT_MS;

        // From here on, nothing slow may come between two reads.
        let idle = self.idle_level(one_ms)?;
        if self.phase(idle, timeout)?.is_none() {
            return Ok(Some(0));
        }
        for pulses in 1..FULL_SCALE + 1 {
            let active = self.phase(!idle, one_ms)?.ok_or(PinError::Stuck)?;
            if !regular.contains(&active) {
                return Err(PinError::Irregular);
            }
            match self.phase(idle, one_ms)? {
                None => return Ok(Some(pulses)),
                Some(rest) if regular.contains(&rest) => {}
                Some(_) => return Err(PinError::Irregular),
            }
        }
        Err(PinError::NeverQuiet)
    }
}
