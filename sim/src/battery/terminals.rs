//! The terminals' capacitance and the pre-discharge resistor that feeds it, in SI units.

use super::decay::Decay;
use crate::NEVER;
use crate::numeric::seconds;

const OWN_FARADS: f64 = 1e-6;
pub(super) const BLEED_SIEMENS: f64 = 1e-4;
/// Above this the pre-discharge resistor counts as loaded.
const LOADED_AMPS: f64 = 0.05;

/// What acts on the terminals between two updates.
#[derive(Clone, Copy, Default)]
pub(super) struct Surroundings {
    /// The voltage behind the pre-discharge resistor, if that path conducts.
    pub feed: Option<f64>,
    pub drawn_amps: f64,
    pub drawn_siemens: f64,
    /// The limits that closed switches, a charger or a short circuit set.
    pub floor: f64,
    pub ceiling: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Terminals {
    pub volts: f64,
    pub feed_ohms: f64,
    /// The charge through the resistor and the heat in it, since the start.
    pub amp_seconds: f64,
    pub joules: f64,
    /// The longest time that the resistor was loaded, in nanoseconds.
    pub longest_loaded: u64,
    pub(super) loaded_since: u64,
    pub(super) outer_farads: f64,
    around: Surroundings,
    updated: u64,
}

impl Terminals {
    pub(super) fn new(now: u64) -> Self {
        Self {
            volts: 0.0,
            feed_ohms: 240.0,
            amp_seconds: 0.0,
            joules: 0.0,
            longest_loaded: 0,
            loaded_since: NEVER,
            outer_farads: 0.0,
            around: Surroundings::default(),
            updated: now,
        }
    }

    /// The current in the pre-discharge resistor, out of the battery.
    pub(super) fn amps(&self) -> f64 {
        self.around.feed.map_or(0.0, |feed| (feed - self.volts).max(0.0) / self.feed_ohms)
    }

    /// Swaps the outer capacitor for an empty one.
    pub(super) fn attach(&mut self, farads: f64) {
        self.outer_farads = farads;
        self.volts *= OWN_FARADS / (OWN_FARADS + farads);
    }

    pub(super) fn surround(&mut self, around: Surroundings) {
        self.around = around;
        self.volts = self.volts.min(around.ceiling).max(around.floor);
        let loaded = self.amps() > LOADED_AMPS;
        self.loaded_since = if loaded { self.loaded_since.min(self.updated) } else { NEVER };
    }

    /// The state at `now`, if the surroundings stay as they are.
    pub(super) fn at(mut self, now: u64) -> Self {
        while self.updated < now {
            self.follow_one_curve(now);
        }
        self
    }

    /// Moves on to `now`, or to where a limit or the feed's diode changes the curve.
    fn follow_one_curve(&mut self, now: u64) {
        let Surroundings { feed, drawn_amps, drawn_siemens, floor, ceiling } = self.around;
        let falls = drawn_amps + self.volts * drawn_siemens > 0.0;
        let conducting = feed.filter(|&feed| self.volts < feed || (self.volts == feed && falls));
        let feed_siemens = conducting.map_or(0.0, |_| 1.0 / self.feed_ohms);
        let siemens = drawn_siemens + feed_siemens;
        let mut curve = Decay {
            start: self.volts,
            target: (conducting.unwrap_or(0.0) * feed_siemens - drawn_amps) / siemens,
            time_constant: (OWN_FARADS + self.outer_farads) / siemens,
        };
        let lowest = feed.filter(|_| conducting.is_none()).map_or(floor, |feed| feed.max(floor));
        let highest = conducting.map_or(ceiling, |feed| feed.min(ceiling));
        let limit = curve.target.min(highest).max(lowest);
        if limit == self.volts {
            curve.target = limit;
        }
        let whole = seconds(now - self.updated);
        let cut_short = curve.time_to(limit).filter(|&time| time < whole);
        let time = cut_short.unwrap_or(whole);
        let end = cut_short.map_or(now, |time| self.later(time).min(now));
        self.volts = cut_short.map_or_else(|| curve.after(time), |_| limit);
        if let Some(feed) = conducting {
            let amps = |volts: f64| (feed - volts) * feed_siemens;
            let current = Decay { start: amps(curve.start), target: amps(curve.target), ..curve };
            self.book(current, time, end);
        }
        self.updated = end;
    }

    fn later(&self, time: f64) -> u64 {
        self.updated.saturating_add((time * 1e9) as u64)
    }

    /// Books the resistor's current over the `time` that ends at `end`.
    fn book(&mut self, current: Decay, time: f64, end: u64) {
        let (charge, squared) = current.integrals(time);
        self.amp_seconds += charge;
        self.joules += squared * self.feed_ohms;
        let crossing = current.time_to(LOADED_AMPS).map_or(end, |time| self.later(time).min(end));
        let loaded = self.amps() > LOADED_AMPS;
        let (since, until) = (self.loaded_since.min(crossing), if loaded { end } else { crossing });
        self.longest_loaded = self.longest_loaded.max(until.saturating_sub(since));
        self.loaded_since = if loaded { since } else { NEVER };
    }
}
