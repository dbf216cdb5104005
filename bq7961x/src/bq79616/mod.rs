//! The BQ79616, BQ79614 and BQ79612, with no I/O.

mod balancing;
mod config;
pub mod convert;
mod diagnostics;
pub mod encode;
mod faults;
mod gpio;
mod otp;
pub mod registers;
pub(crate) mod state;

use core::ops::Range;

pub use balancing::{Balancing, BalancingStatus};
pub use config::{Config, Corner, DieWarning, Filters};
pub use diagnostics::{AuxInput, Wires};
pub use faults::{FaultGroups, Faults, Summary};
pub(crate) use gpio::GpioRow;
pub use gpio::{GpioMode, GpioReadings, Gpios};
pub use otp::{OtpPage, OtpStatus};

use self::registers::{
    CommCtrl, Control1, Dir0Addr, Dir1Addr, OtpEccDatain1, OtpEccDatain9, OtpProgCtrl,
};
use self::state::Monitor;
use crate::chip::Details;
use crate::registers::Register;
use crate::{Chip, Micros};

/// A BQ79616, BQ79614 or BQ79612: 6 to 16, 14 or 12 cells. They share one register map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Bq79616 {}

impl Bq79616 {
    /// The main ADC converts all eight GPIOs once in this time. After switching a multiplexer, wait
    /// for the input to settle and then this long.
    pub const GPIO_ROUND: Micros = Micros(1_536);
}

impl Chip for Bq79616 {}

impl Details for Bq79616 {
    type State = ();
    type DeviceState = Monitor;
    const RESET_STATE: () = ();
    const RESET_DEVICE_STATE: Monitor = Monitor::RESET;

    const FEWEST_CELLS: u8 = 6;
    const MOST_CELLS: u8 = 16;

    const CONTROL1: u16 = Control1::ADDRESS;
    const ROLE: u16 = CommCtrl::ADDRESS;
    const ADDRESS: [u16; 2] = [Dir0Addr::ADDRESS, Dir1Addr::ADDRESS];
    const RESET_ADDRESS: u8 = 1;
    const SYNC: Range<u16> = OtpEccDatain1::ADDRESS..OtpEccDatain9::ADDRESS;
    const OTP_PROGRAM: u16 = OtpProgCtrl::ADDRESS;

    // 10 ms to start, and the WAKE tone: 0.6 ms from a monitor, 1.6 ms by the bridge's datasheet.
    const WAKE_TIME: Micros = Micros(11_600);
    // 230 µs, and a tone of 30 pulses that are up to 15 µs apart.
    const RESUME_TIME: Micros = Micros(680);
    const SETTLING_TIME: Micros = Micros(4_000);
}
