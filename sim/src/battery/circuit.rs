//! The battery's physics, in SI units. Between two updates the current is constant.

use alloc::vec::Vec;

use bms_units::{Temperature, Voltage};

use super::{Charger, Chemistry, Load};
use crate::Model;
use crate::numeric::{MS, amps, lag, ohms, seconds, volts};

const STEP: u64 = 250 * MS;
const RELAXATION_SECONDS: f64 = 30.0;
/// The slow part of a cell's resistance, relative to the instant part.
const RELAXATION_SHARE: f64 = 0.5;
/// Wiring, switches and shunt.
const PATH_OHMS: f64 = 0.005;
const FET_OHMS: f64 = 0.001;
const FET_KELVIN_PER_WATT: f64 = 12.0;
const FET_SECONDS: f64 = 30.0;
const DIODE_VOLTS: f64 = 0.7;

#[derive(Clone)]
pub(super) struct CellState {
    pub soc: f64,
    pub amp_seconds: f64,
    pub ohms: f64,
    pub temperature: Temperature,
    pub forced: Option<Voltage>,
    pub dead: bool,
    pub wire_open: bool,
    /// Conductance of the balancing path, averaged over its duty.
    pub bleed_siemens: f64,
    pub volts: f64,
    relaxation_volts: f64,
}

impl CellState {
    fn fixed_volts(&self) -> Option<f64> {
        self.forced.map(volts).or(self.dead.then_some(0.0))
    }
}

pub(super) struct Circuit {
    chemistry: Chemistry,
    pub cells: Vec<CellState>,
    pub load: Load,
    pub charger: Option<Charger>,
    pub charge_switch: bool,
    pub discharge_switch: bool,
    pub amps: f64,
    pub ambient: f64,
    pub fet_rise: f64,
    pub short_heating: f64,
    /// Counts the solutions.
    pub revision: u64,
    shorted: bool,
    amp_seconds: f64,
    updated: u64,
}

impl Circuit {
    pub fn new(chemistry: Chemistry, cells: usize, now: u64) -> Self {
        let cell = CellState {
            soc: 0.5,
            amp_seconds: 3.0 * 3600.0,
            ohms: 0.005,
            temperature: Temperature::from_celsius(25),
            forced: None,
            dead: false,
            wire_open: false,
            bleed_siemens: 0.0,
            volts: chemistry.open_circuit_volts(0.5),
            relaxation_volts: 0.0,
        };
        Self {
            chemistry,
            cells: alloc::vec![cell; cells],
            load: Load::None,
            charger: None,
            charge_switch: true,
            discharge_switch: true,
            amps: 0.0,
            ambient: 25.0,
            fet_rise: 0.0,
            short_heating: 50.0,
            revision: 0,
            shorted: false,
            amp_seconds: 0.0,
            updated: now,
        }
    }

    pub fn amp_seconds(&self, now: u64) -> f64 {
        self.amp_seconds + self.amps * seconds(now - self.updated)
    }

    /// Books what the present current has done since the last update.
    pub fn integrate(&mut self, now: u64) {
        let elapsed = seconds(now - self.updated);
        self.amp_seconds = self.amp_seconds(now);
        self.updated = now;
        let relaxed = lag(elapsed, RELAXATION_SECONDS);
        for cell in &mut self.cells {
            let amps = self.amps - cell.volts * cell.bleed_siemens;
            cell.soc += amps * elapsed / cell.amp_seconds;
            let target = amps * cell.ohms * RELAXATION_SHARE;
            cell.relaxation_volts = approach(cell.relaxation_volts, target, relaxed);
        }
        let diode = if self.charge_switch && self.discharge_switch { 0.0 } else { DIODE_VOLTS };
        let watts = self.amps.abs() * (self.amps.abs() * FET_OHMS + diode);
        let target = watts * FET_KELVIN_PER_WATT;
        self.fet_rise = approach(self.fet_rise, target, lag(elapsed, FET_SECONDS));
    }

    /// Finds the current and the cell voltages.
    pub fn solve(&mut self) {
        self.revision += 1;
        let (mut source, mut inner) = (0.0, PATH_OHMS);
        for cell in &mut self.cells {
            let inside = self.chemistry.open_circuit_volts(cell.soc) + cell.relaxation_volts;
            cell.volts = cell.fixed_volts().unwrap_or(inside.max(0.0));
            source += cell.volts;
            inner += cell.ohms;
        }
        let wanted = self.terminal_amps(source.max(0.0), inner);
        let passes = if wanted > 0.0 { self.charge_switch } else { self.discharge_switch };
        self.amps = if passes { wanted } else { 0.0 };
        for cell in self.cells.iter_mut().filter(|cell| cell.fixed_volts().is_none()) {
            cell.volts = (cell.volts + self.amps * cell.ohms).max(0.0);
        }
        let shorted = self.load == Load::Short && self.discharge_switch;
        if shorted && !self.shorted {
            self.fet_rise += self.short_heating;
        }
        self.shorted = shorted;
    }

    fn terminal_amps(&self, source: f64, inner: f64) -> f64 {
        let drawn = match self.load {
            Load::None => 0.0,
            Load::Current(current) => amps(current).abs().min(source / inner),
            Load::Resistance(resistance) => source / (inner + ohms(resistance)),
            Load::Short => return -source / inner,
        };
        let supplied = self.charger.map_or(0.0, |charger| {
            let to_hold_voltage = (volts(charger.voltage) - source) / inner + drawn;
            to_hold_voltage.clamp(0.0, amps(charger.current).abs())
        });
        supplied - drawn
    }
}

/// Ends a decay before it reaches the subnormal numbers, which are slow.
fn approach(value: f64, target: f64, share: f64) -> f64 {
    if (target - value).abs() < 1e-9 { target } else { value + (target - value) * share }
}

impl Model for Circuit {
    fn run(&mut self, now: u64) -> u64 {
        if now >= self.updated + STEP {
            self.integrate(now);
            self.solve();
        }
        self.updated + STEP
    }
}
