//! The LMT01 pulse-count thermometer, after TI's SNIS189D.
//!
//! It sends the typical count of TI's table. Powering it up after less than 50 ms off is logged
//! as misuse.
//!
//! Left out: part tolerance, thermal lag, a slow supply ramp, edge times, duty cycles other than
//! 50 %, and the circuit that turns its current into a logic level. When it follows the FETs, a
//! burst carries their temperature at the first look at the sensor after the burst began.

mod counter;
mod sensor;

use alloc::rc::Rc;
use core::cell::{RefCell, RefMut};
use core::convert::Infallible;

use bms_units::Temperature;
use embedded_hal::digital::ErrorType;

use crate::pin::{input_pin, output_pin};
use crate::{Battery, Sim};
use sensor::{Sensor, Source};

/// The package, which selects the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Package {
    /// TO-92 (LPG).
    To92,
    /// WSON (DQX).
    Wson,
}

/// A corner of the timing limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// The shortest times: 46 ms conversion, 44 ms window, 94 kHz.
    Min,
    /// The default: 50 ms, 47 ms, 88 kHz.
    Typ,
    /// The longest times: 54 ms, 50 ms, 82 kHz.
    Max,
}

/// A lasting fault of the output, powered or not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// No sensor: always low.
    Missing,
    /// Always high.
    StuckHigh,
    /// Pulses without a pause.
    Oscillating,
}

/// A simulated sensor.
#[derive(Clone)]
pub struct Lmt01(Rc<RefCell<Sensor>>);

impl Lmt01 {
    /// An unpowered sensor at 25 °C.
    pub fn new(sim: &Sim, package: Package) -> Self {
        Self(Rc::new(RefCell::new(Sensor::new(sim, package))))
    }

    fn sensor(&self) -> RefMut<'_, Sensor> {
        let mut sensor = self.0.borrow_mut();
        sensor.update();
        sensor
    }

    /// The output that powers it.
    pub fn power_pin(&self) -> PowerPin {
        PowerPin(self.clone())
    }

    /// Its pulses on an input pin.
    pub fn pulse_pin(&self) -> PulsePin {
        PulsePin(self.clone())
    }

    /// Its pulses on a hardware counter.
    pub fn counter(&self) -> Counter {
        Counter(self.clone())
    }

    /// Switches the supply, for a board without a power pin.
    pub fn set_powered(&self, on: bool) {
        self.sensor().set_power(on);
    }

    /// Whether it has its supply.
    pub fn is_powered(&self) -> bool {
        self.0.borrow().powered_at.is_some()
    }

    /// Its true temperature.
    pub fn temperature(&self) -> Temperature {
        self.0.borrow().temperature()
    }

    /// The number of pulses that stands for its present temperature.
    pub fn pulses(&self) -> u16 {
        self.0.borrow().count()
    }

    /// Sets the temperature, from the next burst on.
    pub fn set_temperature(&self, temperature: Temperature) {
        self.sensor().source = Source::Fixed(temperature);
    }

    /// Mounts it on the battery's switches, until a temperature is set.
    pub fn follow_fets(&self, battery: &Battery) {
        self.sensor().source = Source::Fets(battery.clone());
    }

    /// Chooses the timing.
    pub fn set_timing(&self, timing: Timing) {
        self.sensor().timing = timing;
    }

    /// Sets the time that each read of the [`PulsePin`] takes; 1000 ns at first. Panics if zero,
    /// since a polling loop would hang.
    pub fn set_read_nanos(&self, nanos: u32) {
        assert!(nanos > 0, "a read must take some time");
        self.sensor().read_time = nanos.into();
    }

    /// Makes each power-up show as one extra pulse of 20 µs.
    pub fn set_power_on_edge(&self, shows: bool) {
        self.sensor().power_on_edge = shows;
    }

    /// Breaks the output, or with `None` mends it.
    pub fn set_fault(&self, fault: impl Into<Option<Fault>>) {
        self.sensor().fault = fault.into();
    }

    /// Adds rising edges: at once on the counter, and one per two reads on the input pin.
    pub fn inject_noise(&self, edges: u32) {
        let mut sensor = self.sensor();
        sensor.edges += u64::from(edges);
        sensor.noise_phases += 2 * u64::from(edges);
    }
}

/// The sensor's supply; high is on.
#[derive(Clone)]
pub struct PowerPin(Lmt01);

impl PowerPin {
    fn set_level(&self, high: bool) {
        self.0.set_powered(high);
    }
}

impl ErrorType for PowerPin {
    type Error = Infallible;
}

output_pin!(PowerPin);

/// The sensor's output as a logic level. Each read advances time: see [`Lmt01::set_read_nanos`].
#[derive(Clone)]
pub struct PulsePin(Lmt01);

impl PulsePin {
    fn level(&self) -> bool {
        let mut sensor = self.0.0.borrow_mut();
        sensor.sim.advance_nanos(sensor.read_time);
        sensor.update();
        if sensor.noise_phases == 0 {
            return sensor.level();
        }
        sensor.noise_phases -= 1;
        sensor.noise_phases % 2 == 1
    }
}

impl ErrorType for PulsePin {
    type Error = Infallible;
}

input_pin!(PulsePin);

/// A hardware counter on the sensor's output.
#[derive(Clone)]
pub struct Counter(Lmt01);

impl Counter {
    /// The wrapping total of rising edges so far. Reading takes no time.
    pub fn edges(&self) -> u32 {
        self.0.sensor().edges as u32
    }
}
