//! The bq34z100 fuel gauge, after TI's SLUSBZ5D, SLUUBW5A, SLUSAU1A and SLUUCO5A.
//!
//! ```
//! use bms_sim::bq34z100::{Bq34z100, Config, Firmware};
//! use bms_sim::{Battery, Chemistry, I2cBus, Sim};
//! use embedded_hal::i2c::I2c;
//!
//! let sim = Sim::new();
//! let battery = Battery::new(&sim, Chemistry::Nmc, 1);
//! let mut bus = I2cBus::new(&sim);
//! Bq34z100::new(&bus, &battery, Config::new(Firmware::G1));
//!
//! let mut voltage = [0; 2];
//! bus.write_read(0x55, &[0x08], &mut voltage).unwrap();
//! assert_eq!(u16::from_le_bytes(voltage), 3751);
//! ```
//!
//! **This is not Impedance Track.** The state of charge is a plain count against Design Capacity,
//! taken from the battery's true state after a reset and set to full at charge termination. A
//! learning cycle shows the documented signs, and its depths of discharge are the true ones.
//!
//! # Logged as misuse
//!
//! - A START within 66 µs of the last STOP on the bus. A probe that gets a NACK is never misuse.
//! - Traffic within 250 ms of a commit, 45 ms of a challenge or the time of a ROM command.
//! - Reading Control within 2 ms of a subcommand (20 ms for the checksum), or the status within
//!   100 ms of a key or 200 ms of SEALED. The answer is right all the same. TI's FlashStream
//!   files leave the 2 ms and the 66 µs to their player.
//! - A subcommand between the halves of a key; a write to a read-only register.
//! - A commit that changes a private byte, or any commit to [`Firmware::Unknown`].
//! - An offset routine that ends while current flows.
//! - Writing the valid mark or leaving ROM mode while an erased row is not programmed.
//!
//! # Where TI is silent
//!
//! - The gauge is deaf for 250 ms after power-up, 175 ms after RESET, 1 s after entering ROM mode
//!   and 4 s after leaving it. Its readings are 0 for a second more.
//! - Committed values take effect at a reset, but for the keys and for the limit and cell count
//!   of the flash lock. A commit takes 200 ms, and is lost if power fails first.
//! - Without VOLTSEL a board with a divider reads five times too low. The flash lock overlooks
//!   that, since new parts on such boards are known to accept writes.
//! - When merely unsealed, the access keys read 0 and stay as they are. When sealed, writes to
//!   0x3E, 0x55 to 0x5F and 0x61 get a NACK. Loading an image undoes sealing and HDQ mode.
//! - CAL_ENABLE toggles the stored CAL_EN too. CCA and BCA appear after 0.5 s; the routines take
//!   18 and 37 s. Board Offset has CC Offset's unit. HW_VERSION and DF_VERSION are made up.
//! - Register 0x40 holds the last byte of a challenge and of its digest.
//! - A rest counts for Qmax 1.5 h after a charge that set FC, or 4 h after a discharge, and every
//!   update needs a span of 90 %. Ra updates 500 s into a discharge of C/10 to 1 C; any other
//!   rate sets RUP_DIS until a charge and a rest.
//! - The physical image follows the -R2's version 2.01 on every firmware; the places of subclasses
//!   56 and 58 are guesses. Where the first firmware's place for a field is unknown, its bytes are
//!   private and the -G1's default applies.
//! - In ROM mode a wrong checksum gives status 0x02 and a bad command 0x04. Power failing during
//!   an erase or a write leaves half of it done.
//!
//! # Left out
//!
//! Clock stretching, noise, HDQ traffic, LEDs and ALERT; lead-acid and nickel cells; Ra values,
//! lifetime data, reserves, smoothing, RMFCC and health (always 100 %); CSV, GridNumber, DoDatEoC,
//! QStart and all of FlagsB but FIRSTDOD; the -R2's scales (always 1); the first firmware's
//! at-rate, standby and maximum-load predictions; flash wear and supply limits. SLEEP slows the
//! readings to one in 20 s only if RSNS is 0. The firmware stays the same whatever is loaded.

mod config;
mod control;
mod defaults;
mod device;
mod flags;
mod flash;
mod learning;
mod measure;
mod rom;
mod window;
mod wire;

use alloc::rc::Rc;
use core::cell::RefCell;
use core::ops::Range;

pub use config::{Config, Firmware, FlashLock};
use device::{Device, POWER_UP};

use crate::{Battery, I2cBus};

/// What the host may do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Commands, authentication and two blocks to read.
    Sealed,
    /// Also the data flash, but for the access keys.
    Unsealed,
    /// Also the access keys and ROM mode.
    Full,
}

/// A simulated gauge.
#[derive(Clone)]
pub struct Bq34z100 {
    device: Rc<RefCell<Device>>,
}

impl Bq34z100 {
    /// Puts a factory-fresh gauge on the bus, running and with its first readings taken. Both
    /// temperature sensors sit on the lowest cell.
    pub fn new(bus: &I2cBus, battery: &Battery, config: Config) -> Self {
        let device = battery.sim().join(Device::new(config, battery));
        bus.attach(device.clone());
        Self { device }
    }

    /// Cuts and restores the supply, whatever the gauge is doing.
    pub fn power_cycle(&self) {
        let mut device = self.device.borrow_mut();
        device.finish_rom_command(false);
        device.restart(POWER_UP);
    }

    /// A reset that takes no time and is not counted, to finish a test's set-up: poked values
    /// take effect and the readings are fresh.
    pub fn reload(&self) {
        self.device.borrow_mut().boot_at_once();
    }

    /// Seals the gauge as SEALED does.
    pub fn seal(&self) {
        self.device.borrow_mut().seal();
    }

    /// The access level.
    pub fn access(&self) -> Access {
        self.device.borrow().access
    }

    /// CONTROL_STATUS, without bus traffic.
    pub fn control_status(&self) -> u16 {
        self.device.borrow().status()
    }

    /// Whether it is in ROM mode.
    pub fn is_in_rom_mode(&self) -> bool {
        self.device.borrow().in_rom
    }

    /// Whether HDQ mode, or LED mode 2 or 4, has taken it off the bus.
    pub fn has_left_i2c(&self) -> bool {
        self.device.borrow().has_left_i2c()
    }

    /// Ends HDQ mode, as subcommand 0x29E7 sent over HDQ would.
    pub fn leave_hdq(&self) {
        self.device.borrow_mut().hdq = false;
    }

    /// Whether Flash Update OK Cell Volt would refuse a commit now.
    pub fn is_flash_locked(&self) -> bool {
        self.device.borrow().is_flash_locked()
    }

    /// How many blocks the host has written through the window.
    pub fn commits(&self) -> u64 {
        self.device.borrow().commits
    }

    /// How many commits with a right checksum were silently dropped.
    pub fn refused_commits(&self) -> u64 {
        self.device.borrow().refused_commits
    }

    /// How many resets there were, power cycles and exits from ROM mode included.
    pub fn resets(&self) -> u16 {
        self.device.borrow().resets
    }

    /// Makes the chemistry tables unfit for the cells: learning stalls at 0x05 with RUP_DIS.
    pub fn set_wrong_chemistry(&self, wrong: bool) {
        self.device.borrow_mut().wrong_chemistry = wrong;
    }

    /// Stored bytes, without bus traffic. Panics if they pass the end of the subclass.
    #[track_caller]
    pub fn peek<const N: usize>(&self, subclass: u8, offset: usize) -> [u8; N] {
        let start = self.place(subclass, offset, N).start;
        core::array::from_fn(|index| self.device.borrow().flash.bytes[start + index])
    }

    /// Stores bytes, which take effect as a commit's do; see [`reload`](Self::reload). Panics if
    /// they pass the end of the subclass.
    #[track_caller]
    pub fn poke(&self, subclass: u8, offset: usize, bytes: &[u8]) {
        let place = self.place(subclass, offset, bytes.len());
        self.device.borrow_mut().flash.bytes[place].copy_from_slice(bytes);
    }

    /// The whole data flash, in the order of ROM mode's rows.
    pub fn image(&self) -> [u8; 1024] {
        self.device.borrow().flash.bytes
    }

    /// Replaces the whole data flash; see [`reload`](Self::reload).
    pub fn set_image(&self, image: &[u8; 1024]) {
        self.device.borrow_mut().flash.bytes = *image;
    }

    #[track_caller]
    fn place(&self, subclass: u8, offset: usize, length: usize) -> Range<usize> {
        let all = self.device.borrow().flash.subclass(subclass);
        let (size, end) = (all.len(), offset + length);
        assert!(end <= size, "subclass {subclass} has {size} bytes, not {end}");
        all.start + offset..all.start + end
    }
}
