//! A bq769x0 that something else runs. Nothing is written to it.

use std::time::Duration;

use anyhow::{Context, Result};
use bms_sim::{Battery, Chemistry, I2cBus, Sim, bq769x0 as model};
use bq769x0::blocking::{Monitor, probe};
use bq769x0::registers::Word;
use bq769x0::thermistor::NTC_103AT;
use bq769x0::{
    CellMap, Chip, Config, Current, Fets, Instant, Limits, Micros, Millis, Shunt, Trip, Voltage,
    convert,
};
use embedded_hal::i2c::I2c;

use super::simulated::{Simulated, Story};
use super::{Poll, Schedule, Source};
use crate::i2c;
use crate::monitor::arguments::{Arguments, Part};
use crate::monitor::reading::{Reading, celsius, from_millionths, volts, words};

/// Finds the chip on its bus, or simulates one.
pub fn open(arguments: &Arguments, part: Part, cells: usize) -> Result<Box<dyn Source>> {
    let (chip, model) = match part {
        Part::Bq76920 => (Chip::Bq76920, model::Chip::Bq76920),
        Part::Bq76930 => (Chip::Bq76930, model::Chip::Bq76930),
        Part::Bq76940 => (Chip::Bq76940, model::Chip::Bq76940),
    };
    let map = CellMap::standard(chip, cells)?;
    if let Some(path) = &arguments.i2c {
        let watcher = Watcher::new(i2c::open(path)?, map, arguments.shunt)
            .with_context(|| format!("no {} (a pulse on TS1 boots it)", arguments.title()))?;
        return Ok(Box::new(watcher));
    }
    let shunt = arguments.shunt.unwrap_or(SIMULATED_SHUNT);
    let (story, bus) = simulate(model::Config::new(model, map.inputs()).with_shunt(shunt), map)?;
    Ok(Box::new(Simulated(story, Watcher::new(bus, map, Some(shunt))?)))
}

const SIMULATED_SHUNT: Shunt = Shunt::from_microohms(500);

/// A chip that its pack's firmware has set up.
fn simulate(part: model::Config, map: CellMap) -> Result<(Story, I2cBus)> {
    let limits = Limits {
        short_circuit: Trip { level: Current::from_amps(300), delay: Micros(200) },
        overcurrent: Trip { level: Current::from_amps(200), delay: Millis(40) },
        overvoltage: Trip { level: Voltage::from_millivolts(4_300), delay: Millis(1_000) },
        undervoltage: Trip { level: Voltage::from_millivolts(2_750), delay: Millis(4_000) },
    };
    let sim = Sim::new();
    let (battery, mut bus) =
        (Battery::new(&sim, Chemistry::Nmc, map.cell_count()), I2cBus::new(&sim));
    model::Bq769x0::new(&bus, &battery, part).boot();
    sim.advance(Millis::from_secs(1));
    let mut firmware = Monitor::new(bus.clone(), probe(&mut bus)?, map);
    firmware.configure(&Config::new(SIMULATED_SHUNT, limits)?, sim.now())?;
    sim.advance(Millis::from_secs(3));
    firmware.snapshot(sim.now())?;
    firmware.set_fets(Fets::ON)?;
    Ok((Story::new(&sim, &battery), bus))
}

struct Watcher<B> {
    monitor: Monitor<B>,
    shunt: Option<Shunt>,
    schedule: Schedule,
}

impl<B: I2c<Error: Send + Sync + 'static>> Watcher<B> {
    fn new(mut bus: B, map: CellMap, shunt: Option<Shunt>) -> Result<Self> {
        let interface = probe(&mut bus)?;
        let mut monitor = Monitor::new(bus, interface, map);
        // The driver counts the settling times from its first snapshot.
        monitor.snapshot(Instant::from_millis(0))?;
        let due = Duration::from_millis(map.chip().cell_settling_time().0.into());
        Ok(Self { monitor, shunt, schedule: Schedule { due } })
    }
}

impl<B: I2c<Error: Send + Sync + 'static>> Source for Watcher<B> {
    fn poll(&mut self, now: Duration) -> Result<Poll> {
        let Self { monitor, shunt, schedule } = self;
        Ok(schedule.poll(now, || {
            let snapshot = monitor.snapshot(Instant::from_millis(now.as_millis() as u32))?;
            let mut current = None;
            if let Some(shunt) = *shunt {
                // Only the code tells whether the counter is at the end of its range.
                let code = monitor.read_word(Word::Cc)?;
                let amps = snapshot.shunt_voltage().and_then(|_| convert::current(code, shunt));
                current = Some(from_millionths(amps.map(Current::microamps)));
            }
            let groups = 0..monitor.cell_map().chip().groups();
            let thermistors = groups.clone().map(|k| ("TS", k, snapshot.thermistor(k, &NTC_103AT)));
            let sensors =
                thermistors.chain(groups.map(|k| ("die", k, snapshot.die_temperature(k))));
            let sensors = sensors.map(|(kind, k, it)| (format!("{kind}{}", k + 1), celsius(it)));
            Ok(Reading {
                cells: snapshot.cells().map(volts).collect(),
                balancing: snapshot.balancing().iter().collect(),
                pack: volts(snapshot.pack_voltage()),
                current,
                charge: None,
                temperatures: sensors.collect(),
                fets: Some(snapshot.fets()),
                faults: snapshot.faults().iter_names().map(words).collect(),
            })
        }))
    }
}
