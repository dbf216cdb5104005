//! The signal on ERROR/WDI, and what the watchdog and the error monitor make of it.

use super::device::{Device, Timer};
use super::map::*;
use crate::NEVER;
use crate::numeric::US;

/// The longest that TI allows: a shorter pulse may be missed, so here it is.
const TRIGGER_FILTER: u64 = 32 * US;

/// A level, or a wave whose edges need no events.
#[derive(Clone, Copy, Default)]
pub(super) struct Signal {
    /// The first level, and when it began.
    high: bool,
    since: u64,
    /// When the wave began, with its high phase, and how long it is high and low.
    wave: Option<(u64, u64, u64)>,
}

/// A time without an edge.
#[derive(Clone, Copy)]
struct Phase {
    high: bool,
    from: u64,
    until: u64,
}

impl Signal {
    fn phase(&self, at: u64) -> Phase {
        let Some((start, high, low)) = self.wave else {
            return Phase { high: self.high, from: self.since, until: NEVER };
        };
        let rise = at - (at - start) % (high + low);
        if at < rise + high {
            let from = if rise == start { self.since } else { rise };
            Phase { high: true, from, until: rise + high }
        } else {
            Phase { high: false, from: rise + high, until: rise + high + low }
        }
    }

    /// The present phase and one whole period: what does not happen in these never will.
    fn phases(self, now: u64) -> impl Iterator<Item = Phase> {
        let next = move |last: &Phase| (last.until != NEVER).then(|| self.phase(last.until));
        core::iter::successors(Some(self.phase(now)), next).take(3)
    }

    pub fn level(&self, now: u64) -> bool {
        self.phase(now).high
    }

    pub fn set_level(&mut self, now: u64, high: bool) {
        let phase = self.phase(now);
        *self = Self { high, since: if phase.high == high { phase.from } else { now }, wave: None };
    }

    pub fn set_wave(&mut self, now: u64, high: u64, low: u64) {
        self.set_level(now, true);
        self.wave = Some((now, high, low));
    }
}

impl Device {
    /// Works out when the pin will next trigger the watchdog or trip the monitor.
    pub fn watch_error_pin(&mut self) {
        let monitoring = self.is_alive() && !self.has(NO_ERROR);
        self.monitored_since = monitoring.then(|| self.monitored_since.unwrap_or(self.now));
        self.set_deadline(Timer::Trigger, self.next_trigger().unwrap_or(NEVER));
        self.set_deadline(Timer::ErrorPin, self.next_trip().unwrap_or(NEVER));
    }

    fn next_trigger(&self) -> Option<u64> {
        if !self.is_alive() || self.has(WD_CFG) {
            return None;
        }
        self.signal.phases(self.now).find_map(|phase| {
            let at = phase.from + TRIGGER_FILTER;
            (phase.high && self.now < at && at <= phase.until).then_some(at)
        })
    }

    fn next_trip(&self) -> Option<u64> {
        let enabled = self.monitored_since.filter(|_| !self.has(ERROR_PIN_FAIL))?;
        let tms570 = self.has(ERROR_CFG);
        self.signal.phases(self.now).find_map(|phase| {
            if tms570 && (phase.high || phase.from < enabled) {
                return None;
            }
            let steps = u64::from(self.registers[if phase.high { PWM_H } else { PWM_L }]) + 1;
            let limit = self.counted(steps, if tms570 { 5 * US } else { 15 * US });
            let at = phase.from.max(enabled) + limit;
            (at < phase.until).then_some(at.max(self.now))
        })
    }
}
