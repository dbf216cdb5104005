//! What the chain's code has to know about the BQ79606A.

use core::ops::Range;

use super::state::Monitor;
use crate::chip::Details;
use crate::{Chip, Micros};

const DAISY_CHAIN_CTRL: u16 = 0x0021;
const CONTROL2: u16 = 0x0106;
const DAISY_CHAIN_CTRL_EN: u8 = 0x40;
const COMH: u8 = 0x0C;
const COML: u8 = 0x30;

/// A BQ79606A-Q1: 3 to 6 cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Bq79606 {}

/// The rate of the UART and the chain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Baud {
    /// 125 kbit/s.
    K125,
    /// 250 kbit/s.
    K250,
    /// 500 kbit/s.
    K500,
    /// 1 Mbit/s, as the chips are shipped.
    M1,
}

impl Baud {
    /// The rate in bit/s.
    pub const fn bits_per_second(self) -> u32 {
        125_000 << self as u32
    }

    pub(crate) const fn bit_micros(self) -> u32 {
        8 >> self as u32
    }
}

impl Chip for Bq79606 {}

impl Details for Bq79606 {
    type State = ();
    type DeviceState = Monitor;
    const RESET_STATE: () = ();
    const RESET_DEVICE_STATE: Monitor = Monitor::RESET;

    const FEWEST_CELLS: u8 = 3;
    const MOST_CELLS: u8 = 6;

    const CONTROL1: u16 = 0x0105;
    const ROLE: u16 = 0x0001;
    const ADDRESS: [u16; 2] = [0x0104; 2];
    const RESET_ADDRESS: u8 = 0;
    const SYNC: Range<u16> = 0x011D..0x011E;
    const OTP_PROGRAM: u16 = 0x0107;

    // 7 ms to start, and a tone of 40 pulses.
    const WAKE_TIME: Micros = Micros(7_500);
    // 390 µs by the datasheet's formula, which leaves out its own 3.3 ms before a tone goes on.
    const RESUME_TIME: Micros = Micros(3_700);
    const SETTLING_TIME: Micros = Micros(5_000);

    // Left to itself, a base keeps COML off, and after a hardware shutdown COMH's receiver too.
    fn base_ports(base: &mut Monitor, both: bool) -> Option<[(u16, u8); 2]> {
        base.com_ports = if both { COMH | COML } else { COMH };
        base.control2 |= DAISY_CHAIN_CTRL_EN;
        Some([(DAISY_CHAIN_CTRL, base.com_ports | base.fault_ports), (CONTROL2, base.control2)])
    }
}
