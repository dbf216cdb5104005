//! A board on the bench. A test fails if the chip has logged misuse by its end.

use bms_sim::bq769x0::{self as model, Bq769x0};
use bms_sim::{Battery, Chemistry, I2cBus, Load, Sim};
use bq769x0::*;
use embedded_hal::i2c::ErrorKind;

use super::{driver, run};

pub type Outcome<T> = Result<T, Error<ErrorKind>>;

pub const CRC: Interface = Interface::with_crc(Address::X08);
pub const PLAIN: Interface = Interface::without_crc(Address::X08);
pub const INTERFACES: [Interface; 4] =
    [CRC, PLAIN, Interface::with_crc(Address::X18), Interface::without_crc(Address::X18)];

/// The used inputs for each cell count, from SLUSBK2I.
pub const WIRINGS: [(Chip, &[u16]); 3] = [
    (Chip::Bq76920, &[0x0013, 0x0017, 0x001F]),
    (Chip::Bq76930, &[0x0273, 0x0277, 0x02F7, 0x02FF, 0x03FF]),
    (Chip::Bq76940, &[0x4E73, 0x4E77, 0x4EF7, 0x5EF7, 0x5EFF, 0x5FFF, 0x7FFF]),
];

const SHUNT: Shunt = Shunt::from_milliohms(5);

/// The example of SLUSBK2I.
pub fn config() -> Config {
    let limits = Limits {
        short_circuit: Trip { level: Current::from_amps(25), delay: Micros(100) },
        overcurrent: Trip { level: Current::from_amps(15), delay: Millis(320) },
        overvoltage: Trip { level: Voltage::from_millivolts(4300), delay: Millis(2000) },
        undervoltage: Trip { level: Voltage::from_millivolts(2500), delay: Millis(4000) },
    };
    Config::new(SHUNT, limits).unwrap()
}

pub struct Rig {
    pub sim: Sim,
    pub battery: Battery,
    pub bus: I2cBus,
    pub chip: Bq769x0,
    pub monitor: driver::Monitor<I2cBus>,
}

impl Rig {
    /// A chip in SHIP mode. The clock wraps after 1 s, amid the settling times.
    pub fn shipped(chip: Chip, inputs: u16, interface: Interface) -> Self {
        let cells = inputs.count_ones() as usize;
        let sim = Sim::starting_at(Instant::from_millis(u32::MAX - 1000));
        let (battery, bus) = (Battery::new(&sim, Chemistry::Nmc, cells), I2cBus::new(&sim));
        let kinds = [model::Chip::Bq76920, model::Chip::Bq76930, model::Chip::Bq76940];
        let part = model::Config::new(kinds[chip.groups() - 1], inputs)
            .with_address(interface.address() as u8)
            .with_crc(interface.has_crc())
            .with_shunt(SHUNT);
        let map = CellMap::standard(chip, cells).unwrap();
        let monitor = driver::Monitor::new(bus.clone(), interface, map);
        Self { chip: Bq769x0::new(&bus, &battery, part), sim, battery, bus, monitor }
    }

    /// A bq76940 with 12 cells, just booted.
    pub fn booted(interface: Interface) -> Self {
        let rig = Self::shipped(Chip::Bq76940, 0x5EF7, interface);
        rig.boot();
        rig
    }

    /// The same, settled and with both FETs on.
    pub fn running() -> Self {
        let mut rig = Self::booted(CRC);
        rig.start();
        rig
    }

    pub fn boot(&self) {
        run(driver::boot(&mut self.chip.boot_pin(), &mut self.sim.delay())).unwrap();
    }

    pub fn configure(&mut self) -> Outcome<Protection> {
        run(self.monitor.configure(&config(), self.sim.now()))
    }

    pub fn start(&mut self) {
        self.configure().unwrap();
        self.after(2200);
        self.set_fets(Fets::ON).unwrap();
    }

    pub fn wait(&self, millis: u32) {
        self.sim.advance(Millis(millis));
    }

    pub fn snapshot(&mut self) -> Outcome<Snapshot> {
        run(self.monitor.snapshot(self.sim.now()))
    }

    /// Waits, and takes a snapshot.
    pub fn after(&mut self, millis: u32) -> Snapshot {
        self.wait(millis);
        self.snapshot().unwrap()
    }

    pub fn sample(&mut self) -> Outcome<Option<Sample>> {
        run(self.monitor.take_sample(self.sim.now()))
    }

    pub fn set_fets(&mut self, fets: Fets) -> Outcome<()> {
        run(self.monitor.set_fets(fets))
    }

    pub fn clear(&mut self, faults: Faults) -> Faults {
        run(self.monitor.clear_faults(faults)).unwrap()
    }

    pub fn force(&self, cell: usize, millivolts: i32) {
        self.battery.cell(cell).force_voltage(Voltage::from_millivolts(millivolts));
    }

    pub fn draw(&self, milliamps: i32) {
        self.battery.set_load(Load::Current(Current::from_milliamps(milliamps)));
    }

    /// The FETs as they really are.
    pub fn switches(&self) -> Fets {
        Fets { charge: self.battery.charge_switch(), discharge: self.battery.discharge_switch() }
    }

    /// The cells that really bleed.
    pub fn bleeding(&self) -> CellSet {
        (0..self.battery.cell_count()).filter(|&i| self.battery.cell(i).is_balancing()).collect()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}

/// A bus that fails the test if anything but a register's address is written.
pub struct ReadOnly(pub I2cBus);

impl embedded_hal::i2c::ErrorType for ReadOnly {
    type Error = ErrorKind;
}

type Operations<'a> = [embedded_hal::i2c::Operation<'a>];

impl embedded_hal::i2c::I2c for ReadOnly {
    fn transaction(&mut self, address: u8, ops: &mut Operations) -> Result<(), ErrorKind> {
        use embedded_hal::i2c::Operation::{Read, Write};
        assert!(matches!(ops, [Write([_]), Read(_)]), "not a read: {ops:?}");
        embedded_hal::i2c::I2c::transaction(&mut self.0, address, ops)
    }
}

impl embedded_hal_async::i2c::I2c for ReadOnly {
    async fn transaction(&mut self, to: u8, ops: &mut Operations<'_>) -> Result<(), ErrorKind> {
        embedded_hal::i2c::I2c::transaction(self, to, ops)
    }
}
