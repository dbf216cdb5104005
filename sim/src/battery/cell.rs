//! The handle of one cell.

use bms_units::{Charge, Ratio, Resistance, Temperature, Voltage};

use super::Battery;
use super::circuit::CellState;
use crate::numeric::{micro, ohms};

/// One cell, or parallel group, of a [`Battery`].
#[derive(Clone)]
pub struct Cell {
    pub(super) battery: Battery,
    pub(super) index: usize,
}

impl Cell {
    fn get<T>(&self, read: impl FnOnce(&CellState) -> T) -> T {
        read(&self.battery.circuit.borrow().cells[self.index])
    }

    fn change(&self, edit: impl FnOnce(&mut CellState)) {
        self.battery.change(|circuit| edit(&mut circuit.cells[self.index]));
    }

    /// The true voltage at its poles.
    pub fn voltage(&self) -> Voltage {
        Voltage::from_microvolts(micro(self.get(|cell| cell.volts)))
    }

    /// The true state of charge, which can pass 0 and 100 %.
    pub fn soc(&self) -> Ratio {
        Ratio::from_ppm(micro(self.get(|cell| cell.soc)))
    }

    /// Its temperature.
    pub fn temperature(&self) -> Temperature {
        self.get(|cell| cell.temperature)
    }

    /// Whether a monitor is draining it.
    pub fn is_balancing(&self) -> bool {
        self.get(|cell| cell.bleed_siemens > 0.0)
    }

    /// Sets the state of charge.
    pub fn set_soc(&self, soc: Ratio) {
        self.change(|cell| cell.set_soc(soc));
    }

    /// Sets the capacity and keeps the state of charge. Panics unless it is positive.
    pub fn set_capacity(&self, capacity: Charge) {
        self.change(|cell| cell.set_capacity(capacity));
    }

    /// Sets the instant resistance. Under a lasting current half as much again builds up.
    pub fn set_resistance(&self, resistance: Resistance) {
        self.change(|cell| cell.ohms = ohms(resistance));
    }

    /// Sets the temperature.
    pub fn set_temperature(&self, temperature: Temperature) {
        self.change(|cell| cell.temperature = temperature);
    }

    /// Holds the voltage, whatever the charge and the current.
    pub fn force_voltage(&self, voltage: Voltage) {
        self.change(|cell| cell.forced = Some(voltage));
    }

    /// Undoes [`force_voltage`](Self::force_voltage).
    pub fn release_voltage(&self) {
        self.change(|cell| cell.forced = None);
    }

    /// A dead cell has 0 V and still conducts.
    pub fn set_dead(&self, dead: bool) {
        self.change(|cell| cell.dead = dead);
    }

    /// Cuts or mends the sense wire of its positive pole. With it cut, a BQ769x0 sees 0 V for
    /// this cell and the sum of both for the cell above; a monitor of a [`chain`](crate::chain)
    /// does so only once its current sinks have run.
    pub fn set_wire_open(&self, open: bool) {
        self.change(|cell| cell.wire_open = open);
    }
}

impl CellState {
    pub(super) fn set_soc(&mut self, soc: Ratio) {
        self.soc = f64::from(soc.ppm()) / 1e6;
    }

    pub(super) fn set_capacity(&mut self, capacity: Charge) {
        assert!(capacity > Charge::ZERO, "a cell's capacity must be positive, not {capacity}");
        self.amp_seconds = capacity.microamp_seconds() as f64 / 1e6;
    }
}
