//! Cells in series, the switches, and what is connected to the terminals.

mod cell;
mod chemistry;
mod circuit;

use alloc::rc::Rc;
use core::cell::RefCell;

use bms_units::{Charge, Current, Ratio, Resistance, Temperature, Voltage};

pub use cell::Cell;
pub use chemistry::Chemistry;
use circuit::{CellState, Circuit};

use crate::Sim;
use crate::numeric::{celsius, micro, ohms};

/// What draws current from the terminals.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Load {
    /// Nothing.
    None,
    /// A constant current. It discharges whatever its sign.
    Current(Current),
    /// A resistor.
    Resistance(Resistance),
    /// A short circuit, limited by the cells and 5 mΩ of wiring.
    Short,
}

/// A constant-current, constant-voltage charger. It never stops by itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Charger {
    current: Current,
    voltage: Voltage,
}

impl Charger {
    /// A charger with these limits for the whole pack.
    pub const fn new(current: Current, voltage: Voltage) -> Self {
        Self { current, voltage }
    }
}

/// Cells in series behind a charge and a discharge switch.
///
/// Thanks to the body diodes, charging needs only the charge switch and discharging only the
/// discharge switch. Voltages, states of charge and the current are recomputed at every change
/// and each 250 ms, and hold in between.
///
/// The switches warm with a time constant of 30 s: by 30 °C at 50 A, and by far more when a body
/// diode conducts.
///
/// Left out: ageing, self-discharge, hysteresis, self-heating of cells, any effect of temperature
/// on them, inductance, terminal capacitance, and the diodes' effect on the current. The step is
/// too coarse to hold a charger's voltage on cells of less than about 300 mAh at 5 mΩ.
#[derive(Clone)]
pub struct Battery {
    sim: Sim,
    circuit: Rc<RefCell<Circuit>>,
}

impl Battery {
    /// `cells` cells of 3 Ah and 5 mΩ, half full, at 25 °C. The switches are closed until a
    /// monitor takes charge of them.
    pub fn new(sim: &Sim, chemistry: Chemistry, cells: usize) -> Self {
        Self { sim: sim.clone(), circuit: sim.join(Circuit::new(chemistry, cells, sim.nanos())) }
    }

    fn change(&self, edit: impl FnOnce(&mut Circuit)) {
        let mut circuit = self.circuit.borrow_mut();
        circuit.integrate(self.sim.nanos());
        edit(&mut circuit);
        circuit.solve();
        self.sim.reschedule();
    }

    fn change_cells(&self, edit: impl FnMut(&mut CellState)) {
        self.change(|circuit| circuit.cells.iter_mut().for_each(edit));
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.circuit.borrow().cells.len()
    }

    /// One cell; 0 is the bottom. Panics if there is no such cell.
    #[track_caller]
    pub fn cell(&self, index: usize) -> Cell {
        assert!(index < self.cell_count(), "no cell index {index} among {}", self.cell_count());
        Cell { battery: self.clone(), index }
    }

    /// All cells, from the bottom.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }

    /// Sets every cell's state of charge.
    pub fn set_soc(&self, soc: Ratio) {
        self.change_cells(|cell| cell.set_soc(soc));
    }

    /// Sets every cell's capacity. Panics unless it is positive.
    pub fn set_capacity(&self, capacity: Charge) {
        self.change_cells(|cell| cell.set_capacity(capacity));
    }

    /// Sets every cell's instant resistance.
    pub fn set_resistance(&self, resistance: Resistance) {
        self.change_cells(|cell| cell.ohms = ohms(resistance));
    }

    /// Sets the temperature of every cell and of the air around the switches.
    pub fn set_temperature(&self, temperature: Temperature) {
        self.change_cells(|cell| cell.temperature = temperature);
        self.circuit.borrow_mut().ambient = celsius(temperature);
    }

    /// Replaces the load.
    pub fn set_load(&self, load: Load) {
        self.change(|circuit| circuit.load = load);
    }

    /// Connects a charger, or with `None` takes it away.
    pub fn set_charger(&self, charger: impl Into<Option<Charger>>) {
        self.change(|circuit| circuit.charger = charger.into());
    }

    /// Closes (`true`) or opens the switches. A monitor model does this itself.
    pub fn set_switches(&self, charge: bool, discharge: bool) {
        if (charge, discharge) != (self.charge_switch(), self.discharge_switch()) {
            self.change(|c| (c.charge_switch, c.discharge_switch) = (charge, discharge));
        }
    }

    /// Whether the charge switch is closed.
    pub fn charge_switch(&self) -> bool {
        self.circuit.borrow().charge_switch
    }

    /// Whether the discharge switch is closed.
    pub fn discharge_switch(&self) -> bool {
        self.circuit.borrow().discharge_switch
    }

    /// The true voltage of the stack, ahead of the switches. Saturates at 2147 V.
    pub fn voltage(&self) -> Voltage {
        Voltage::from_microvolts(micro(self.circuit.borrow().cells.iter().map(|c| c.volts).sum()))
    }

    /// The true current; charging is positive.
    pub fn current(&self) -> Current {
        Current::from_microamps(micro(self.amps()))
    }

    /// The net charge that has come in through the terminals.
    pub fn charge_passed(&self) -> Charge {
        Charge::from_microamp_seconds((self.amp_seconds() * 1e6) as i64)
    }

    /// The temperature of the switches.
    pub fn fet_temperature(&self) -> Temperature {
        let circuit = self.circuit.borrow();
        Temperature::from_microcelsius(micro(circuit.ambient + circuit.fet_rise))
    }

    /// Sets the temperature of the switches, which then drifts back.
    pub fn set_fet_temperature(&self, temperature: Temperature) {
        self.change(|circuit| circuit.fet_rise = celsius(temperature) - circuit.ambient);
    }

    /// Sets by how much the switches warm at once each time they conduct into a short circuit.
    /// It stands for the switching loss; the default of 50 °C is a choice, not a measurement.
    pub fn set_short_circuit_heating(&self, rise: Temperature) {
        self.circuit.borrow_mut().short_heating = celsius(rise);
    }

    pub(crate) fn sim(&self) -> &Sim {
        &self.sim
    }

    pub(crate) fn amps(&self) -> f64 {
        self.circuit.borrow().amps
    }

    pub(crate) fn amp_seconds(&self) -> f64 {
        self.circuit.borrow().amp_seconds(self.sim.nanos())
    }

    /// Whether a load pulls on the terminals and no charger holds them up.
    pub(crate) fn load_present(&self) -> bool {
        let circuit = self.circuit.borrow();
        circuit.load == Load::Short || (circuit.load != Load::None && circuit.charger.is_none())
    }

    /// What a monitor sees of a cell through the sense wires.
    pub(crate) fn sensed_volts(&self, index: usize) -> f64 {
        let cells = &self.circuit.borrow().cells;
        if cells[index].wire_open {
            return 0.0;
        }
        let cut_off = cells[..index].iter().rev().take_while(|cell| cell.wire_open);
        cells[index].volts + cut_off.map(|cell| cell.volts).sum::<f64>()
    }

    /// A number that changes whenever anything about the cells may have.
    pub(crate) fn revision(&self) -> u64 {
        self.circuit.borrow().revision
    }

    /// A cell's true voltage, and whether the wire to its positive pole is open.
    pub(crate) fn poles(&self, index: usize) -> (f64, bool) {
        let cell = &self.circuit.borrow().cells[index];
        (cell.volts, cell.wire_open)
    }

    pub(crate) fn cell_temperature(&self, index: usize) -> Temperature {
        self.circuit.borrow().cells[index].temperature
    }

    /// Sets the conductance of several balancing paths for the price of one.
    pub(crate) fn set_bleeds(&self, bleeds: &[(usize, f64)]) {
        self.change(|circuit| {
            bleeds.iter().for_each(|&(cell, siemens)| circuit.cells[cell].bleed_siemens = siemens);
        });
    }

    /// Sets the mean conductance of a cell's balancing path.
    pub(crate) fn set_bleed(&self, index: usize, siemens: f64) {
        if self.circuit.borrow().cells[index].bleed_siemens != siemens {
            self.change(|circuit| circuit.cells[index].bleed_siemens = siemens);
        }
    }
}
