//! A simulated pack's day: rest, load, rest and charge, once a minute.

use std::time::Duration;

use anyhow::Result;
use bms_sim::{Battery, Charger, Load, Sim};
use bms_units::{Charge, Current, Ratio, Voltage};

use super::{Poll, Source};

/// Works a battery.
pub struct Story {
    sim: Sim,
    battery: Battery,
    start_nanos: u64,
}

impl Story {
    /// Makes the cells nearly full, and uneven enough to need balancing.
    pub fn new(sim: &Sim, battery: &Battery) -> Self {
        battery.set_capacity(Charge::from_milliamp_hours(12_600));
        for (cell, index) in battery.cells().zip(0..) {
            let percent = match index {
                2 => 92,
                7 => 91,
                _ => 80 + index * 7 % 11 / 2,
            };
            cell.set_soc(Ratio::from_percent(percent));
        }
        Self { sim: sim.clone(), battery: battery.clone(), start_nanos: sim.nanos() }
    }

    /// Attaches the load or the charger that is due.
    pub fn play(&self, now: Duration) {
        let second = now.as_secs() % 60;
        let tool = Load::Current(Current::from_amps(30));
        self.battery.set_load(if (4..13).contains(&second) { tool } else { Load::None });
        let full = 4_150_000_i32.saturating_mul(self.battery.cell_count() as i32);
        let charger = Charger::new(Current::from_amps(6), Voltage::from_microvolts(full));
        self.battery.set_charger((second >= 15).then_some(charger));
    }

    /// How far the simulator lags behind `now`.
    pub fn nanos_until(&self, now: Duration) -> u64 {
        (self.start_nanos + now.as_nanos() as u64).saturating_sub(self.sim.nanos())
    }
}

/// A source on simulated chips, which need only time to pass.
pub struct Simulated<S>(pub Story, pub S);

impl<S: Source> Source for Simulated<S> {
    fn poll(&mut self, now: Duration) -> Result<Poll> {
        let Self(story, source) = self;
        story.play(now);
        story.sim.advance_nanos(story.nanos_until(now));
        source.poll(now)
    }

    fn close(&mut self) -> Result<()> {
        self.1.close()
    }
}
