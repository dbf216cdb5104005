//! A gauge on the bench. A test fails if it has logged misuse by its end.

pub use bms_sim::bq34z100::Firmware::{G1, Original, R2, Unknown};
pub use bms_sim::bq34z100::{self as model, FlashLock};
use bms_sim::{Battery, Delay, I2cBus, Load, Sim};
use bq34z100::*;
use embedded_hal::i2c::ErrorKind;

use super::{driver, run};

pub const FIRMWARES: [model::Firmware; 3] = [Original, G1, R2];
pub const BOTTOM: Resistance = Resistance::from_ohms(16_500);
pub const TOP: Resistance = Resistance::from_ohms(990_000);
pub const CALEN: u16 = 1 << 12;

pub fn variants() -> impl Iterator<Item = model::Config> {
    let locks = [FlashLock::PerCell, FlashLock::PerDivider];
    FIRMWARES.into_iter().flat_map(move |firmware| {
        locks.map(|lock| model::Config::new(firmware).with_flash_lock(lock))
    })
}

pub fn pack(cells: u8, capacity: i32, top: Resistance, microohms: u32) -> Config {
    let (capacity, shunt) =
        (Charge::from_milliamp_hours(capacity), Shunt::from_microohms(microohms));
    Config::new(cells, capacity, Chemistry::LI_ION, Divider::external(top, BOTTOM), shunt)
}

/// The pack of TIDA-010030.
pub fn bike() -> Config {
    pack(13, 6400, TOP, 2000)
}

#[track_caller]
pub fn assert_near(value: i32, expected: i32, tolerance: u32) {
    assert!(value.abs_diff(expected) <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub struct Rig {
    pub sim: Sim,
    pub battery: Battery,
    pub bus: I2cBus,
    pub chip: model::Bq34z100,
    pub gauge: driver::Gauge<I2cBus, Delay>,
}

impl Rig {
    pub fn new(cells: usize, part: model::Config) -> Self {
        let sim = Sim::new();
        let (battery, bus) =
            (Battery::new(&sim, bms_sim::Chemistry::Nmc, cells), I2cBus::new(&sim));
        battery.set_capacity(Charge::from_milliamp_hours(6400));
        battery.set_switches(true, true);
        let gauge = driver::Gauge::new(bus.clone(), sim.delay());
        Self { chip: model::Bq34z100::new(&bus, &battery, part), sim, battery, bus, gauge }
    }

    /// One cell, which the factory's settings suit.
    pub fn single(firmware: model::Firmware) -> Self {
        Self::new(1, model::Config::new(firmware))
    }

    /// A new gauge on a board for [`bike`], with the divider 1 % and the shunt 4 % high.
    pub fn bike(part: model::Config) -> Self {
        Self::new(
            13,
            part.with_divider(Resistance::from_ohms(1_000_000), BOTTOM)
                .with_shunt(Shunt::from_microohms(2080)),
        )
    }

    pub fn configured(part: model::Config) -> Self {
        let mut rig = Self::bike(part);
        rig.configure(bike()).unwrap();
        rig
    }

    pub fn configure(&mut self, config: Config) -> Result<Configured, Error<ErrorKind>> {
        run(self.gauge.configure(&config))
    }

    pub fn restart_host(&mut self) {
        self.wait(5);
        self.gauge = driver::Gauge::new(self.bus.clone(), self.sim.delay());
    }

    pub fn wait(&self, seconds: u32) {
        self.sim.advance(Millis::from_secs(seconds));
    }

    pub fn draw(&self, milliamps: i32) {
        self.battery.set_load(Load::Current(Current::from_milliamps(milliamps)));
        self.wait(2);
    }

    pub fn force_cells(&self, millivolts: i32) {
        self.battery
            .cells()
            .for_each(|cell| cell.force_voltage(Voltage::from_millivolts(millivolts)));
        self.wait(21);
    }

    pub fn word(&self, subclass: u8, offset: usize) -> u16 {
        u16::from_be_bytes(self.chip.peek(subclass, offset))
    }

    #[track_caller]
    pub fn assert_reads_voltage(&mut self, tolerance_mv: u32) {
        let read = run(self.gauge.snapshot()).unwrap().voltage();
        assert_near(read.millivolts(), self.battery.voltage().millivolts(), tolerance_mv);
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}
