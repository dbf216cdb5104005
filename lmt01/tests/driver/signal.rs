//! An ideal pulse train in virtual time, seen by a timer or a pin.

use std::cell::Cell;
use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};
use lmt01::{Instant, PulseCounter};

pub const MS: u64 = 1_000_000;

/// Times in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub conversion: u64,
    pub cycle: u64,
    pub period: u64,
    pub high: u64,
}

pub const FAST: Timing =
    Timing { conversion: 46 * MS, cycle: 90 * MS, period: 10_638, high: 4_255 };
pub const SLOW: Timing =
    Timing { conversion: 54 * MS, cycle: 104 * MS, period: 12_195, high: 7_317 };
/// The 11.7 µs period is from TI's scope capture.
pub const TYPICAL: Timing =
    Timing { conversion: 50 * MS, cycle: 97 * MS, period: 11_700, high: 5_850 };
/// The longest bursts with the shortest silences.
pub const CROWDED: Timing = Timing { period: SLOW.period, ..FAST };
pub const TIMINGS: [Timing; 4] = [FAST, TYPICAL, SLOW, CROWDED];

pub struct Signal {
    timing: Timing,
    pub pulses: Cell<u64>,
    /// How many pulses short the first burst after power-up is.
    pub first_short_by: Cell<u64>,
    pub time: Cell<u64>,
    on_since: Cell<Option<u64>>,
    off_since: Cell<u64>,
    earlier_edges: Cell<u64>,
}

impl Signal {
    /// A sensor that was powered at time zero.
    pub fn new(timing: Timing, pulses: u16) -> Self {
        Self {
            timing,
            pulses: Cell::new(pulses.into()),
            first_short_by: Cell::new(0),
            time: Cell::new(0),
            on_since: Cell::new(Some(0)),
            off_since: Cell::new(0),
            // The timer soon wraps.
            earlier_edges: Cell::new(65_000),
        }
    }

    pub fn pass(&self, nanos: u64) {
        self.time.set(self.time.get() + nanos);
    }

    /// A clock that soon wraps.
    pub fn now(&self) -> Instant {
        Instant::from_millis(((self.time.get() / MS) as u32).wrapping_sub(150))
    }

    pub fn is_on(&self) -> bool {
        self.on_since.get().is_some()
    }

    pub fn is_pulsing(&self) -> bool {
        self.position().is_some_and(|(_, into)| {
            into / self.timing.period < self.pulses.get()
                && into % self.timing.period < self.timing.high
        })
    }

    /// Which burst started last, and how long ago.
    fn position(&self) -> Option<(u64, u64)> {
        let sending =
            (self.time.get() - self.on_since.get()?).checked_sub(self.timing.conversion)?;
        Some((sending / self.timing.cycle, sending % self.timing.cycle))
    }

    fn edges(&self) -> u64 {
        let (pulses, short) = (self.pulses.get(), self.first_short_by.get());
        let sent = self.position().map_or(0, |(burst, into)| {
            (burst * pulses + pulses.min(into / self.timing.period + 1)).saturating_sub(short)
        });
        self.earlier_edges.get() + sent
    }
}

impl PulseCounter for &Signal {
    type Error = Infallible;

    fn count(&mut self) -> Result<u16, Infallible> {
        Ok(self.edges() as u16)
    }
}

impl ErrorType for &Signal {
    type Error = Infallible;
}

impl OutputPin for &Signal {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.earlier_edges.set(self.edges());
        if self.on_since.take().is_some() {
            self.off_since.set(self.time.get());
        }
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        assert!(
            !self.is_on() && self.time.get() - self.off_since.get() >= 50 * MS,
            "off too briefly"
        );
        self.on_since.set(Some(self.time.get()));
        // The power-on step counts as an edge.
        self.earlier_edges.set(self.earlier_edges.get() + 1);
        Ok(())
    }
}

/// A repeatable source of irregular times.
pub struct Dice(pub u64);

impl Dice {
    pub fn between(&mut self, least: u64, most: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        least + (self.0 >> 24) % (most - least + 1)
    }
}
