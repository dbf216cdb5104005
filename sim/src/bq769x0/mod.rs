//! The bq76920, bq76930 and bq76940, after TI's SLUSBK2I and SLUUB41.
//!
//! # Logged as misuse
//!
//! - Balancing neighbours in a group, also across a shorted input, or a shorted or absent input.
//! - Writing reserved bits or DELAY_DIS; a missing or wrong CRC on a write to a CRC part.
//! - Reading an undefined address or an absent group (its CELLBAL too), or a LO byte without its HI.
//! - A boot pulse shorter than 2 ms, which does not boot, or within 125 ms of the SHIP command,
//!   which boots with DEVICE_XREADY.
//! - Closing a FET while CC_CFG is not 0x19, or before the first cell data.
//!
//! # Where TI is silent
//!
//! - A latched fault blocks only the FETs that it opens, and the refused bit reads 0.
//! - Comparisons are strict; a dip restarts a delay, and so does clearing the fault.
//! - A block write keeps the bytes ahead of a bad CRC. Writes to read-only registers are ignored.
//! - Any other write cancels the SHIP sequence. With ADC_EN clear the data registers hold.
//! - DEVICE_XREADY zeroes the cell and pack voltages until the first conversion after it is cleared.
//! - LOAD_PRESENT needs both FETs open, and a load that no charger feeds. Behind a
//!   [`bq76200`](crate::bq76200) it reads 0.
//! - A refused CC_ONESHOT reads 0. A shorted input reads code 3.
//! - Temperatures first appear 2 s after boot.
//!
//! # Left out
//!
//! Noise, and tolerances other than the time base; skew between inputs and groups, which all
//! convert in one instant; the effect of balancing on readings and of CC_CFG on the counter; gate
//! and ALERT rise times; supply current, brown-out and REGOUT.

mod config;
mod device;
mod map;
mod pins;
mod registers;
mod wire;

use alloc::rc::Rc;
use core::cell::RefCell;

use bms_units::{Ratio, Temperature};

pub use config::{Chip, Config};
use device::Device;
pub use pins::{AlertPin, BootPin};

use crate::{Battery, I2cBus, Thermistor};

/// What the coulomb counter has produced, over all boots.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct CoulombTruth {
    /// The number of results.
    pub results: u64,
    /// The sum of their signed codes.
    pub code_sum: i64,
    /// How many arrived while CC_READY was still set.
    pub overwritten: u64,
}

/// A simulated monitor.
#[derive(Clone)]
pub struct Bq769x0 {
    device: Rc<RefCell<Device>>,
}

impl Bq769x0 {
    /// Puts a chip, in SHIP, on the bus and in charge of the battery's switches. Each thermistor
    /// sits on the lowest cell of its group. Panics unless there is one cell per wired input.
    #[track_caller]
    pub fn new(bus: &I2cBus, battery: &Battery, config: Config) -> Self {
        let (wired, cells) = (config.inputs.count_ones() as usize, battery.cell_count());
        assert!(wired == cells && cells > 0, "{wired} inputs are wired to {cells} cells");
        let device = battery.sim().join(Device::new(config, battery));
        device.borrow().drive_outputs();
        bus.attach(device.clone());
        Self { device }
    }

    /// The host's output to TS1.
    pub fn boot_pin(&self) -> BootPin {
        BootPin(self.clone())
    }

    /// The host's input from ALERT.
    pub fn alert_pin(&self) -> AlertPin {
        AlertPin(self.clone())
    }

    /// Boots the chip at once if it is in SHIP, as if a button had just done so.
    pub fn boot(&self) {
        if self.is_shipped() {
            self.device.borrow_mut().boot();
        }
    }

    /// A power-on reset, which leaves the chip in SHIP.
    pub fn reset(&self) {
        self.device.borrow_mut().power_down();
    }

    /// A reset and a boot: the chip goes on answering, with its settings lost.
    pub fn reset_and_reboot(&self) {
        self.device.borrow_mut().boot();
    }

    /// Whether the chip is in SHIP.
    pub fn is_shipped(&self) -> bool {
        self.device.borrow().is_shipped()
    }

    /// Whether the ALERT line is high.
    pub fn alert(&self) -> bool {
        let device = self.device.borrow();
        device.alert_override || device.is_set(map::SYS_STAT, 0xFF)
    }

    /// A register, without bus traffic. In SHIP all but the trim are 0.
    pub fn peek(&self, address: u8) -> u8 {
        self.device.borrow().peek(address.into())
    }

    /// The HI/LO pair that starts at `address`, without bus traffic.
    pub fn peek_pair(&self, address: u8) -> u16 {
        u16::from_be_bytes([self.peek(address), self.peek(address.wrapping_add(1))])
    }

    /// What the coulomb counter has produced.
    pub fn coulombs(&self) -> CoulombTruth {
        self.device.borrow().coulombs
    }

    /// Sets a thermistor; 0 is on TS1. Panics if the chip lacks that input.
    #[track_caller]
    pub fn set_thermistor(&self, index: usize, thermistor: Thermistor) {
        let mut device = self.device.borrow_mut();
        assert!(index < device.config.chip.groups(), "the chip has no thermistor index {index}");
        device.thermistors[index] = thermistor;
    }

    /// Sets the die temperature, which starts at 25 °C.
    pub fn set_die_temperature(&self, temperature: Temperature) {
        self.device.borrow_mut().die = temperature;
    }

    /// Lengthens the conversion periods, or shortens them if negative; TI gives 3.5 % as typical.
    /// Protection delays and the time to the first data stay nominal. Panics beyond ±50 %.
    pub fn set_time_base_error(&self, error: Ratio) {
        assert!(
            error.abs() <= Ratio::from_percent(50),
            "a time-base error of {error} is too large"
        );
        self.device.borrow_mut().period_scale = 1.0 + f64::from(error.ppm()) / 1e6;
    }

    /// Drives ALERT high from outside, or lets it go.
    pub fn set_alert_override(&self, driven: bool) {
        let mut device = self.device.borrow_mut();
        device.alert_override = driven;
        device.latch_lasting_causes();
    }

    /// Latches DEVICE_XREADY once; the host can clear it.
    pub fn raise_xready(&self) {
        self.device.borrow_mut().latch(map::XREADY);
    }

    /// While stuck, DEVICE_XREADY cannot be cleared and the SHIP command is ignored.
    pub fn set_xready_stuck(&self, stuck: bool) {
        let mut device = self.device.borrow_mut();
        device.xready_stuck = stuck;
        device.latch_lasting_causes();
    }
}
