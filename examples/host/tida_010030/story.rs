//! A day in the pack's life.

use anyhow::{Context, Result, ensure};
use bms_designs::pack::Faults;
use bms_designs::tida_010030::{Bench, Config, SimFirmware, State};
use bms_sim::{Charger, Load, Sim};
use bms_units::{Current, Millis, Ratio, Temperature, Voltage};

const CHARGER: Charger = Charger::new(Current::from_amps(10), Voltage::from_millivolts(54_600));
/// What the bike's controller draws while it is switched on.
const CONTROLLER: Load = Load::Current(Current::from_milliamps(25));

pub fn run() -> Result<()> {
    let mut story = Story::at_the_factory()?;
    let battery = story.bench.battery.clone();
    story.insert()?;

    story.tell("> A ride at 15 A");
    battery.set_load(Load::Current(Current::from_amps(15)));
    story.run(Millis::from_mins(5));
    story.report()?;

    story.tell("> The motor stalls at 45 A, and the rider switches off");
    battery.set_load(Load::Current(Current::from_amps(45)));
    story.until(State::Fault)?;
    battery.set_load(Load::None);
    story.until(State::InBike)?;

    story.tell("> The pack is taken out, and put on a charger at -5 °C");
    battery.set_terminal_capacitance_microfarads(0);
    story.until(State::OutOfBike)?;
    battery.set_temperature(Temperature::from_celsius(-5));
    story.run(Millis::from_secs(10));
    battery.set_charger(CHARGER);
    story.run(Millis::from_mins(1));
    story.report()?;

    story.tell("> It warms up");
    battery.set_temperature(Temperature::from_celsius(20));
    story.until(State::Charging)?;
    story.run(Millis::from_mins(20));
    story.report()?;
    story.tell("> The charger comes off");
    battery.set_charger(None);
    story.until(State::OutOfBike)?;

    story.insert()?;
    story.tell("> A ride at 20 A, to the end");
    battery.set_load(Load::Current(Current::from_amps(20)));
    story.until(State::Fault)?;
    story.report()?;
    story.until(State::Shipped)?;

    let (bench, misuse) = (&story.bench, story.bench.sim.misuse_count());
    story.tell(format_args!(
        "longest pre-discharge {}; fuse {}; {misuse} misuses of a chip",
        bench.driver.longest_pre_discharge(),
        if battery.is_fuse_blown() { "blown" } else { "whole" }
    ));
    ensure!(misuse == 0 && bench.chip.is_shipped(), "{:?}", bench.sim.misuse());
    Ok(())
}

/// Runs the bench, and tells what changes.
pub struct Story {
    pub bench: Bench<'static>,
    told: Option<(State, Faults)>,
}

impl Story {
    /// A new pack whose gauge has been configured and calibrated against the true values.
    pub fn at_the_factory() -> Result<Self> {
        let mut story = Self { bench: Bench::new(&Sim::new(), &Config::REFERENCE)?, told: None };
        let battery = story.bench.battery.clone();
        battery.set_soc(Ratio::from_percent(60));
        story.tell("> A new pack is woken at the factory");
        story.until(State::OutOfBike)?;

        let gauge = story.firmware()?.gauge()?;
        let firmware = gauge.firmware()?;
        gauge.configure(Config::REFERENCE.gauge())?;
        let voltage = gauge.calibrate_voltage(battery.voltage())?;
        let temperature = gauge.calibrate_temperature(battery.cell(0).temperature())?;
        gauge.calibrate_offsets()?;
        story.tell(format_args!(
            "the {firmware:?} gauge is configured, and its offsets are measured"
        ));
        story.tell(format_args!("calibrated {:.3} to {:.3}", voltage.before, voltage.after));
        story
            .tell(format_args!("calibrated {:.1} to {:.1}", temperature.before, temperature.after));

        story.bench.present.set_level(true);
        story.told = None;
        ensure!(
            story
                .bench
                .run_until(Millis::from_secs(10), |bench| bench.state() == State::Discharging)
        );
        battery.set_load(Load::Current(Current::from_amps(2)));
        story.bench.run(Millis::from_secs(2));
        let current = story.firmware()?.gauge()?.calibrate_current(battery.current())?;
        story.tell(format_args!("calibrated {:.3} to {:.3}", current.before, current.after));
        battery.set_load(Load::None);
        story.bench.present.set_level(false);
        story.until(State::OutOfBike)?;
        Ok(story)
    }

    /// Puts the pack into the bike, and switches that on.
    pub fn insert(&mut self) -> Result<()> {
        self.tell("> The pack goes into the bike, whose controller has 1000 µF");
        self.bench.battery.set_terminal_capacitance_microfarads(1_000);
        self.run(Millis::from_secs(3));
        self.tell("> The bike is switched on");
        self.bench.battery.set_load(CONTROLLER);
        self.until(State::Discharging)?;
        self.run(Millis::from_secs(1));
        Ok(())
    }

    pub fn run(&mut self, time: Millis) {
        let start = self.bench.sim.now();
        while self.bench.sim.now().since(start) < time {
            self.step();
        }
    }

    fn until(&mut self, state: State) -> Result<()> {
        let start = self.bench.sim.now();
        while self.told.is_none_or(|told| told.0 != state) {
            ensure!(self.bench.sim.now().since(start) < Millis::from_mins(60), "the pack is stuck");
            self.step();
        }
        Ok(())
    }

    fn step(&mut self) {
        self.bench.step();
        let faults = self.bench.firmware.as_ref().map(|firmware| firmware.report().decision.faults);
        let now = (self.bench.state(), faults.unwrap_or_default());
        // Start-up is not worth a line for each input that comes alive.
        if self.told.map_or(now.0 == State::OutOfBike, |told| told != now) {
            self.told = Some(now);
            let faults = if now.1.is_empty() { String::new() } else { format!(": {}", now.1) };
            self.tell(format_args!("{:?}{faults}", now.0));
        }
    }

    fn firmware(&mut self) -> Result<&mut SimFirmware<'static>> {
        self.bench.firmware.as_mut().context("the microcontroller is off")
    }

    fn tell(&self, text: impl std::fmt::Display) {
        bms_examples::event(Millis(self.bench.sim.now().millis()), text);
    }

    fn report(&mut self) -> Result<()> {
        let report = *self.firmware()?.report();
        let ((voltage, current), level) = report
            .voltage
            .zip(report.current)
            .zip(report.state_of_charge)
            .context("no readings")?;
        let charger = if report.has_charger { ", charger attached" } else { "" };
        let truth = self.bench.battery.cell(0).soc();
        self.tell(format_args!("{voltage:.1}, {current:.1}{charger}; the gauge says {level:.0}, the cells have {truth:.0}"));
        Ok(())
    }
}
