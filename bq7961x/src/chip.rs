//! What the chain's code has to know about a kind of monitor.

use core::fmt::Debug;
use core::ops::Range;

use crate::Micros;

/// A kind of monitor. All monitors of a chain are of one kind.
pub trait Chip: Details {}

/// The part of [`Chip`] that cannot be named, or implemented, outside this crate.
pub trait Details {
    /// What the driver remembers about the whole chain, and about each device.
    type State: Debug;
    type DeviceState: Debug + Copy;

    /// Both as they are after a reset.
    const RESET_STATE: Self::State;
    const RESET_DEVICE_STATE: Self::DeviceState;

    const FEWEST_CELLS: u8;
    const MOST_CELLS: u8;

    const CONTROL1: u16;
    /// The register with STACK_DEV and TOP_STACK.
    const ROLE: u16;
    /// The address registers for the forward and the reverse direction, which may be the same.
    const ADDRESS: [u16; 2];
    /// The address of every monitor that has reset, beside the device that it was given to.
    const RESET_ADDRESS: u8;
    /// Registers that can be written and read at no harm, to lock the receivers' clocks.
    const SYNC: Range<u16>;
    /// The register that burns the OTP.
    const OTP_PROGRAM: u16;

    /// For each device: from SHUTDOWN, and from SLEEP.
    const WAKE_TIME: Micros;
    const RESUME_TIME: Micros;
    /// From ACTIVE until the first valid conversion.
    const SETTLING_TIME: Micros;

    /// The writes that have a base use both its ports or only the forward one, unless its ports
    /// follow DIR_SEL by themselves. The second repeats the base's other enables.
    fn base_ports(_base: &mut Self::DeviceState, _both: bool) -> Option<[(u16, u8); 2]> {
        None
    }
}

/// The bits of CONTROL1, which are the same in every chip.
pub(crate) mod control1 {
    pub(crate) const DIR_SEL: u8 = 0x80;
    pub(crate) const SEND_SHUTDOWN: u8 = 0x40;
    pub(crate) const SEND_WAKE: u8 = 0x20;
    pub(crate) const SEND_SLPTOACT: u8 = 0x10;
    pub(crate) const GOTO_SHUTDOWN: u8 = 0x08;
    pub(crate) const GOTO_SLEEP: u8 = 0x04;
    pub(crate) const SOFT_RESET: u8 = 0x02;
    pub(crate) const ADDR_WR: u8 = 0x01;
}

/// The values of the role register.
pub(crate) mod role {
    pub(crate) const BASE: u8 = 0x00;
    pub(crate) const LONE_BASE: u8 = 0x01;
    pub(crate) const STACK: u8 = 0x02;
    pub(crate) const TOP: u8 = 0x03;
}

/// A low pulse from the host to the base.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ping {
    Wake,
    Resume,
    /// The strongest reset that the base has. It ends in SHUTDOWN.
    Reset,
}
