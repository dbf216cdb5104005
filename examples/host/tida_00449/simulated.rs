//! A day in the pack's life, on the simulator.

use anyhow::{Result, ensure};
use bms_designs::pack::Faults;
use bms_designs::tida_00449::frame::{Status, StatusDecoder};
use bms_designs::tida_00449::{Bench, Config};
use bms_sim::{Charger, Load, Sim};
use bms_units::{CellSet, Current, Millis, Ratio, Voltage};
use bq769x0::{Fets, Protection, Shunt};

use crate::{describe_readings, describe_state};

const PATIENCE: Millis = Millis::from_mins(180);

pub fn run() -> Result<()> {
    let mut story = Story::new()?;
    let battery = story.bench.battery.clone();
    battery.set_soc(Ratio::from_percent(80));
    battery.cell(2).set_soc(Ratio::from_percent(87));
    battery.cell(7).set_soc(Ratio::from_percent(88));

    story.tell("> The pack wakes; cells 3 and 8 are fuller than the rest");
    story.until(|bench| bench.firmware.fets() == Some(Fets::ON))?;
    story.show_registers();
    story.report();

    story.tell("> A tool draws 40 A");
    battery.set_load(Load::Current(Current::from_amps(40)));
    story.report();
    story.until(|bench| bench.firmware.decision().faults.contains(Faults::UNDERVOLTAGE))?;
    story.report();

    story.tell("> The tool comes off, and a 9 A charger goes on");
    battery.set_load(Load::None);
    battery.set_charger(Charger::new(Current::from_amps(9), Voltage::from_volts(41)));
    story.report();
    story.until(|bench| !bench.firmware.status().balancing().is_empty())?;
    story.report();
    story.until(|bench| bench.battery.current() < Current::from_milliamps(600))?;
    story.report();

    story.tell("> The charger comes off");
    battery.set_charger(None);
    story.report();

    story.tell("> The terminals are shorted");
    battery.set_load(Load::Short);
    story.await_readings();
    story.show_fet_temperature();
    story.tell("> The short is taken away");
    battery.set_load(Load::None);
    story.until(|bench| bench.firmware.fets() == Some(Fets::ON))?;
    story.show_fet_temperature();

    let misuse = story.bench.sim.misuse_count();
    story.tell(format_args!("{} status frames decoded, {misuse} misuses of a chip", story.frames));
    ensure!(misuse == 0, "{:?}", story.bench.sim.misuse());
    Ok(())
}

/// Runs the bench, and tells what changes as a PC on the UART would see it.
struct Story {
    bench: Bench<'static>,
    decoder: StatusDecoder,
    status: Status,
    frames: u32,
    state: Option<(Faults, Option<Fets>)>,
    ever_balanced: CellSet,
}

impl Story {
    fn new() -> Result<Self> {
        Ok(Self {
            bench: Bench::new(&Sim::new(), &Config::REFERENCE)?,
            decoder: StatusDecoder::new(),
            status: Status::new(),
            frames: 0,
            state: None,
            ever_balanced: CellSet::EMPTY,
        })
    }

    fn tell(&self, text: impl std::fmt::Display) {
        bms_examples::event(Millis(self.bench.sim.now().millis()), text);
    }

    fn until(&mut self, is_done: impl Fn(&Bench) -> bool) -> Result<()> {
        let start = self.bench.sim.now();
        while !is_done(&self.bench) {
            ensure!(self.bench.sim.now().since(start) < PATIENCE, "the pack is stuck");
            self.step();
        }
        Ok(())
    }

    /// Waits for a frame whose readings are newer than the latest change.
    fn await_readings(&mut self) {
        let frames = self.frames + 4;
        while self.frames < frames {
            self.step();
        }
    }

    fn report(&mut self) {
        self.await_readings();
        self.tell(describe_readings(&self.status, self.bench.firmware.current()));
    }

    fn step(&mut self) {
        self.bench.step();
        let (decision, fets) = (self.bench.firmware.decision(), self.bench.firmware.fets());
        // Start-up is not worth a line for each input that comes alive.
        let state = Some((decision.faults, fets));
        if state != self.state && (self.state.is_some() || fets == Some(Fets::ON)) {
            self.state = state;
            self.tell(describe_state(decision, fets));
        }
        for byte in self.bench.host.receive() {
            if let Some(status) = self.decoder.push(byte) {
                (self.status, self.frames) = (status, self.frames + 1);
                self.note_balancing();
            }
        }
    }

    fn note_balancing(&mut self) {
        for cell in self.status.balancing().iter() {
            if !self.ever_balanced.contains(cell) {
                self.ever_balanced = self.ever_balanced.with(cell);
                self.tell(format_args!("balancing cell {}", cell + 1));
            }
        }
    }

    /// Looks into the chip itself, not at what the firmware meant to write.
    fn show_registers(&self) {
        let bytes @ [p1, p2, p3, ov, uv] = [6, 7, 8, 9, 10].map(|at| self.bench.chip.peek(at));
        self.tell(format_args!(
            "PROTECT1={p1:#04X} PROTECT2={p2:#04X} PROTECT3={p3:#04X} \
             OV_TRIP={ov:#04X} UV_TRIP={uv:#04X}"
        ));
        let trim = self.bench.firmware.status().trim();
        let set = Protection::from_bytes(bytes).limits(Shunt::from_microohms(500), trim);
        let (scd, ocd) = (set.short_circuit, set.overcurrent);
        self.tell(format_args!(
            "the chip trips at {} for {}, {} for {}, {:.3} and {:.3}",
            scd.level,
            scd.delay,
            ocd.level,
            ocd.delay,
            set.overvoltage.level,
            set.undervoltage.level
        ));
    }

    fn show_fet_temperature(&self) {
        match self.status.fet_temperature() {
            Some(temperature) => {
                self.tell(format_args!("the LMT01 on the FETs reads {temperature}"))
            }
            None => self.tell("the LMT01 on the FETs gives no reading"),
        }
    }
}
