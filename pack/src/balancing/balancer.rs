//! Bursts of bleeding, with pauses to measure in.

use bms_units::{Current, Instant, Millis, Voltage};

use super::{BalanceConfig, Selection};
use crate::readings::Span;
use crate::stopwatch::Stopwatch;
use crate::{ConfigError, Readings};

/// What to do with the bleed switches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub enum Balancing<'a> {
    /// Open them all.
    Off,
    /// Close those that the selection picks.
    Start(Selection<'a>),
    /// Leave them as they are.
    Continue,
}

/// Balances in bursts, each chosen on readings taken with balancing paused.
///
/// It stops on stale, missing or implausible data, heat, a low cell or a chip's trip. After the
/// time limit it stays off until the pack discharges, the highest cell falls below the start
/// voltage by the start difference, or you call [`rearm`](Self::rearm).
#[derive(Debug, Clone)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Balancer<'a> {
    config: &'a BalanceConfig,
    clock: Stopwatch,
    /// Since good cells, temperatures and current; `MAX` after bad ones.
    ages: [Millis; 3],
    phase_time: Millis,
    idle_time: Millis,
    total_time: Millis,
    charging: bool,
    hot: bool,
    bleeding: bool,
    /// A run of bursts has started and has not reached its goal.
    running: bool,
}

impl<'a> Balancer<'a> {
    /// A balancer that begins with a pause, or the mistake in `config`.
    pub const fn new(config: &'a BalanceConfig) -> Result<Self, ConfigError> {
        if let Err(error) = config.check() {
            return Err(error);
        }
        Ok(Self {
            config,
            clock: Stopwatch::NEW,
            ages: [Millis::MAX; 3],
            phase_time: Millis::ZERO,
            idle_time: Millis::ZERO,
            total_time: Millis::ZERO,
            charging: false,
            hot: false,
            bleeding: false,
            running: false,
        })
    }

    /// Decides. Call it regularly, also when there is nothing new to give.
    #[inline(never)] // Keeps its locals out of the caller's frame.
    pub fn step(&mut self, now: Instant, readings: &Readings) -> Balancing<'a> {
        let config = self.config;
        self.advance(now);
        self.observe(readings);
        let [cells, temperatures, current] = self.ages;
        let [max_cells, max_temperatures, max_current] = config.max_ages;
        let fresh = |age, max| age <= max && age != Millis::MAX;
        let permitted = fresh(cells, max_cells)
            && fresh(temperatures, max_temperatures)
            && (fresh(current, max_current) || !config.needs_current())
            && !self.hot
            && !readings.trips.stops_discharge()
            && self.total_time < config.time_limit;
        if !permitted {
            self.running = false;
        }
        if self.bleeding {
            if permitted && self.phase_time < config.burst && self.level(Voltage::ZERO).is_some() {
                return Balancing::Continue;
            }
            self.bleeding = false;
            self.phase_time = Millis::ZERO;
        } else if let Some(cells) = readings.cells.filter(|_| self.phase_time >= config.pause) {
            let highest = Voltage::from_microvolts(cells.highest);
            let fell =
                config.at_voltage.is_some_and(|start| highest < start - config.start_difference);
            if fell
                && !self.running
                && cells.has_exactly(config.cells)
                && cells.could_be_live_cells()
                && self.level(highest).is_none()
            {
                self.rearm();
            }
            let selection = self.select(&cells).filter(|_| permitted);
            self.running = selection.is_some();
            if let Some(selection) = selection {
                self.bleeding = true;
                self.phase_time = Millis::ZERO;
                return Balancing::Start(selection);
            }
        }
        Balancing::Off
    }

    /// Tells the balancer that you have opened the switches. It pauses, then decides afresh.
    pub fn stop(&mut self, now: Instant) {
        self.advance(now);
        self.bleeding = false;
        self.running = false;
        self.phase_time = Millis::ZERO;
    }

    /// Grants the whole time limit again.
    pub const fn rearm(&mut self) {
        self.total_time = Millis::ZERO;
    }

    /// Whether a burst is under way.
    pub const fn is_bleeding(&self) -> bool {
        self.bleeding
    }

    /// How long the current has been idle.
    pub const fn idle_time(&self) -> Millis {
        self.idle_time
    }

    /// How long the present burst has lasted; zero in a pause.
    pub const fn burst_time(&self) -> Millis {
        if self.bleeding { self.phase_time } else { Millis::ZERO }
    }

    /// The bleeding so far that counts against the time limit.
    pub const fn total_time(&self) -> Millis {
        self.total_time
    }

    fn advance(&mut self, now: Instant) {
        let config = self.config;
        let elapsed = self.clock.lap(now);
        self.phase_time += elapsed;
        self.idle_time += elapsed;
        if self.bleeding {
            self.total_time += elapsed;
        }
        self.ages.iter_mut().for_each(|age| *age += elapsed);
        if self.ages[2] > config.max_ages[2] {
            self.idle_time = Millis::ZERO;
            self.charging = false;
        }
    }

    fn observe(&mut self, readings: &Readings) {
        let config = self.config;
        let age = |good| if good { Millis::ZERO } else { Millis::MAX };
        if let Some(cells) = &readings.cells {
            self.ages[0] = age(cells.has_exactly(config.cells)
                && cells.could_be_live_cells()
                && cells.lowest > config.floor.microvolts());
        }
        if let Some(sensors) = &readings.temperatures {
            self.ages[1] = age(sensors.is_whole());
            let cooled = sensors.is_whole() && sensors.highest <= config.cool.microcelsius();
            self.hot = sensors.highest >= config.hot.microcelsius() || (self.hot && !cooled);
        }
        if let Some(current) = readings.current {
            self.ages[2] = Millis::ZERO;
            self.charging = current > config.idle_current;
            if current.abs() > config.idle_current {
                self.idle_time = Millis::ZERO;
                if current < Current::ZERO && !self.bleeding {
                    self.rearm();
                }
            }
        }
    }

    /// The lowest voltage that may bleed under the conditions that hold now, if any does.
    fn level(&self, highest: Voltage) -> Option<Voltage> {
        let config = self.config;
        let by_voltage = config.at_voltage.filter(|&start| self.running || highest >= start);
        let idle = config.idle.filter(|&(time, _)| self.idle_time >= time.max(Millis(1)));
        let lower = |a: Option<Voltage>, b: Option<Voltage>| a.min(b).or(a).or(b);
        let charging = config.charging.filter(|_| self.charging);
        // No level is below the floor.
        by_voltage.map(|_| config.floor).or(lower(charging, idle.map(|(_, level)| level)))
    }

    fn select(&self, cells: &Span) -> Option<Selection<'a>> {
        let config = self.config;
        let lowest = Voltage::from_microvolts(cells.lowest);
        let highest = Voltage::from_microvolts(cells.highest);
        let high = lowest + config.stop_difference + Voltage::from_microvolts(1);
        let level = self.level(highest)?.max(high);
        let wanted = self.running || highest - lowest > config.start_difference;
        (wanted && highest >= level).then_some(Selection { pattern: &config.pattern, level })
    }
}
