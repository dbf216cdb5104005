//! The life of a fault: delay, trip, hold, release, retry and latch.

use bms_units::{Instant, Millis};

use super::ProtectionConfig;
use crate::readings::Span;
use crate::stopwatch::Stopwatch;
use crate::{ConfigError, Faults, Readings};

/// For each input: the fault for its absence, and the faults that are judged on it.
const INPUTS: [(Faults, Faults); 4] = [
    (Faults::NO_CELL_DATA, Faults::VOLTAGE.union(Faults::IMPLAUSIBLE)),
    (Faults::NO_TEMPERATURE_DATA, Faults::HOT.union(Faults::COLD)),
    (Faults::NO_CURRENT_DATA, Faults::CURRENT),
    (Faults::NO_FET_DATA, Faults::FETS_HOT),
];

/// The outcome of a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use]
pub struct Decision {
    /// The pack may charge.
    pub charge: bool,
    /// The pack may discharge.
    pub discharge: bool,
    /// Every fault in force.
    pub faults: Faults,
    /// The faults that stay until [`Protector::unlatch`].
    pub latched: Faults,
    /// Chip trips that recovered in this step. Clear their bits in the chip now, before closing a
    /// FET. A bit that is reported again is a new trip.
    pub clear: Faults,
}

/// Decides whether the pack may charge and whether it may discharge.
///
/// - Nothing is allowed before every configured input has given good data. A voltage or temperature
///   that is past its limit in the first data, or after a gap, trips without the delay.
/// - Voltage and temperature trips, and stale or missing data, recover any number of times.
/// - Overcurrent, short circuit, chip faults and implausible data each use a retry, and latch when
///   none is left. So does a chip's trip while the latest reading is inside the release level. A
///   trip is free while an earlier one of these already stops the same directions.
///
/// A latch is lost with the protector: store [`Decision::latched`] if it must outlive a reset.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Protector<'a> {
    config: &'a ProtectionConfig,
    clock: Stopwatch,
    /// For each fault, ms since it tripped, was released, or entered or left `beyond` or `safe`.
    timers: [u16; Faults::COUNT],
    ages: [u16; INPUTS.len()],
    /// At or past the trip level.
    beyond: Faults,
    /// At or inside the release level.
    safe: Faults,
    active: Faults,
    latched: Faults,
    /// Active faults that a chip has latched too.
    reported: Faults,
    /// Inputs that have never been good.
    unseen: Faults,
    healthy: Millis,
    retries: u8,
}

impl<'a> Protector<'a> {
    /// A protector that allows nothing yet, or the mistake in `config`.
    pub const fn new(config: &'a ProtectionConfig) -> Result<Self, ConfigError> {
        if let Err(error) = config.check() {
            return Err(error);
        }
        let mut unseen = Faults::NO_DATA;
        // A chip's trip for which there is no reading recovers by time alone.
        let mut safe = Faults::CHIP;
        if config.max_ages[2].is_none() {
            unseen = unseen.difference(Faults::NO_CURRENT_DATA);
            safe = safe.union(Faults::NO_CURRENT_DATA).union(Faults::CURRENT);
        }
        if config.max_ages[3].is_none() {
            unseen = unseen.difference(Faults::NO_FET_DATA);
            safe = safe.union(Faults::NO_FET_DATA).union(Faults::FETS_HOT);
        }
        Ok(Self {
            config,
            clock: Stopwatch::NEW,
            timers: [0; Faults::COUNT],
            ages: [0; INPUTS.len()],
            beyond: Faults::empty(),
            safe,
            active: unseen,
            latched: Faults::empty(),
            reported: Faults::empty(),
            unseen,
            healthy: Millis::ZERO,
            retries: 0,
        })
    }

    /// Judges both directions. Call it regularly, also when there is nothing new to give.
    pub fn step(&mut self, now: Instant, readings: &Readings) -> Decision {
        self.advance(now);
        let blind = self.observe(readings);
        let clear = self.judge(readings, blind);
        Decision { clear, ..self.decision() }
    }

    /// The state after the latest step, with nothing to clear.
    pub const fn decision(&self) -> Decision {
        Decision {
            charge: !self.active.stops_charge(),
            discharge: !self.active.stops_discharge(),
            faults: self.active,
            latched: self.latched,
            clear: Faults::empty(),
        }
    }

    /// Leaves the latch and gives all retries back. Each fault must still meet its release level
    /// and hold time, and a cell that is still deeply discharged latches again.
    pub const fn unlatch(&mut self) {
        self.latched = Faults::empty();
        self.retries = 0;
    }

    /// Latches faults, such as those stored before a reset.
    pub fn latch(&mut self, faults: Faults) {
        self.latched |= faults & Faults::all();
        self.active |= self.latched;
    }

    /// The retries used and not yet forgiven.
    pub const fn retries_used(&self) -> u8 {
        self.retries
    }

    fn advance(&mut self, now: Instant) {
        let elapsed = self.clock.lap(now);
        let short = u16::try_from(elapsed.0).unwrap_or(u16::MAX);
        let count = |timer: &mut u16| *timer = timer.saturating_add(short);
        self.timers.iter_mut().for_each(count);
        self.ages.iter_mut().for_each(count);
        let ailing =
            (self.active | self.beyond).intersects(Faults::RETRIED) || !self.reported.is_empty();
        self.healthy = if ailing { Millis::ZERO } else { self.healthy + elapsed };
        if self.healthy >= self.config.healthy_time {
            self.retries = 0;
        }
    }

    /// Takes the readings in, and returns the faults that get no delay for want of a history.
    fn observe(&mut self, readings: &Readings) -> Faults {
        (0..INPUTS.len()).map(|input| self.observe_input(input, readings)).collect()
    }

    #[inline(never)] // Inlined into the loop, it keeps a copy of every reading on the stack.
    fn observe_input(&mut self, input: usize, readings: &Readings) -> Faults {
        let config = self.config;
        let (Some(&(absent, judged)), Some(age), Some(Some(max_age))) =
            (INPUTS.get(input), self.ages.get_mut(input), config.max_ages.get(input))
        else {
            return Faults::empty();
        };
        let span = match absent {
            Faults::NO_CELL_DATA => readings.cells,
            Faults::NO_TEMPERATURE_DATA => readings.temperatures,
            Faults::NO_CURRENT_DATA => readings.current.map(|it| Span::single(it.microamps())),
            _ => readings.fets.map(|it| Span::single(it.microcelsius())),
        };
        let stale = u32::from(*age) > max_age.0;
        if span.is_some() {
            *age = 0;
        }
        if stale {
            // Time that nobody watched counts towards no delay and no hold.
            self.place(judged | absent, absent, Faults::empty());
        }
        if let Some(span) = &span {
            let (mut beyond, mut safe) = self.compare(judged, span);
            let mut whole = span.is_whole();
            if absent == Faults::NO_CELL_DATA {
                whole = span.has_exactly(config.cells)
                    && (config.pack_tolerance.is_none() || readings.pack.is_some());
                let implausible = self.implausible(span, whole, readings);
                beyond |= implausible;
                safe |= Faults::IMPLAUSIBLE - implausible;
            }
            // The readings that are there can trip a limit, but only a full set releases it.
            if whole {
                self.place(judged | absent, beyond, safe | absent);
            } else {
                self.place(judged | absent, beyond | absent, Faults::empty());
            }
        }
        if stale || self.active.contains(absent) {
            judged - Faults::CURRENT
        } else {
            Faults::empty()
        }
    }

    /// Trips and releases, and returns the chip's trips that have recovered.
    fn judge(&mut self, readings: &Readings, blind: Faults) -> Faults {
        self.restart(readings.trips & Faults::CHIP_LOST);
        self.reported |= readings.trips;

        let (mut due, mut recovered) = (Faults::empty(), Faults::empty());
        for (index, &timer) in self.timers.iter().enumerate() {
            let (delay, hold) = self.config.times(index);
            due.set(Faults::at(index), u32::from(timer) >= delay.0);
            recovered.set(Faults::at(index), u32::from(timer) >= hold.0);
        }
        if !self.beyond.contains(Faults::IMPLAUSIBLE_CELL) {
            self.latched |= self.beyond & due & Faults::DEEP_DISCHARGE;
        }
        let first_data = self.unseen & self.safe;
        self.unseen -= first_data;

        let tripped =
            ((self.beyond & (due | blind | Faults::DEEP_DISCHARGE)) | readings.trips) - self.active;
        let released =
            ((recovered | first_data) & self.safe & self.active) - self.latched - readings.held;
        self.count_retry(tripped & (Faults::RETRIED | (self.safe - Faults::NO_DATA)));
        self.active = (self.active | tripped) - released;
        self.restart(tripped | released);
        let clear = self.reported & released;
        self.reported -= released;
        clear
    }

    /// Which of the limits in `judged` are past their trip level, and which inside their release.
    fn compare(&self, judged: Faults, span: &Span) -> (Faults, Faults) {
        let (mut beyond, mut safe) = (Faults::empty(), Faults::empty());
        for (index, limit) in self.config.limits.iter().enumerate() {
            let fault = Faults::at(index);
            let Some(limit) = limit.as_ref().filter(|_| judged.contains(fault)) else { continue };
            if Faults::FALLING.contains(fault) {
                beyond.set(fault, span.lowest <= limit.trip);
                safe.set(fault, span.lowest >= limit.release);
            } else {
                let value = if fault == Faults::DISCHARGE_OVERCURRENT {
                    span.lowest.saturating_neg()
                } else {
                    span.highest
                };
                beyond.set(fault, value >= limit.trip);
                safe.set(fault, value <= limit.release);
            }
        }
        safe.set(Faults::SHORT_CIRCUIT, safe.contains(Faults::DISCHARGE_OVERCURRENT));
        (beyond, safe)
    }

    fn implausible(&self, cells: &Span, whole: bool, readings: &Readings) -> Faults {
        let mut found = Faults::empty();
        found.set(Faults::IMPLAUSIBLE_CELL, !cells.could_be_live_cells());
        if let (true, Some(tolerance), Some(pack)) =
            (whole, self.config.pack_tolerance, readings.pack)
        {
            let difference = readings.cell_sum.abs_diff(pack.microvolts().into());
            found.set(
                Faults::PACK_MISMATCH,
                difference > tolerance.microvolts().unsigned_abs().into(),
            );
        }
        found
    }

    fn place(&mut self, faults: Faults, beyond: Faults, safe: Faults) {
        self.restart(((self.beyond ^ beyond) | (self.safe ^ safe)) & faults);
        self.beyond = (self.beyond - faults) | beyond;
        self.safe = (self.safe - faults) | safe;
        // A chip that has lost its cells reads 0 V, which must not lock a healthy pack out.
        if beyond.contains(Faults::IMPLAUSIBLE_CELL) {
            self.restart(Faults::DEEP_DISCHARGE);
        }
    }

    fn restart(&mut self, faults: Faults) {
        for (index, timer) in self.timers.iter_mut().enumerate() {
            if faults.contains(Faults::at(index)) {
                *timer = 0;
            }
        }
    }

    fn count_retry(&mut self, tripped: Faults) {
        let earlier = self.active & Faults::RETRIED;
        if (tripped.stops_charge() && !earlier.stops_charge())
            || (tripped.stops_discharge() && !earlier.stops_discharge())
        {
            self.healthy = Millis::ZERO;
            if self.retries < self.config.retries {
                self.retries += 1;
            } else {
                self.latched |= tripped;
            }
        }
    }
}
