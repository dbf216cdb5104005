//! The BQ79616, BQ79614 and BQ79612, with no I/O.

use core::ops::Range;

use crate::chip::Details;
use crate::{Chip, Micros};

/// A BQ79616, BQ79614 or BQ79612: 6 to 16, 14 or 12 cells. They share one register map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Bq79616 {}

impl Chip for Bq79616 {}

impl Details for Bq79616 {
    type State = ();
    type DeviceState = ();
    const RESET_STATE: () = ();
    const RESET_DEVICE_STATE: () = ();

    const FEWEST_CELLS: u8 = 6;
    const MOST_CELLS: u8 = 16;

    const CONTROL1: u16 = 0x0309;
    const ROLE: u16 = 0x0308;
    const ADDRESS: [u16; 2] = [0x0306, 0x0307];
    const SYNC: Range<u16> = 0x0343..0x034B;
    const OTP_PROGRAM: u16 = 0x030B;

    // 10 ms to start, and the WAKE tone: 0.6 ms from a monitor, 1.6 ms by the bridge's datasheet.
    const WAKE_TIME: Micros = Micros(11_600);
    // 230 µs, and a tone of 30 pulses that are up to 15 µs apart.
    const RESUME_TIME: Micros = Micros(680);
    const SETTLING_TIME: Micros = Micros(4_000);
}
