//! The I/O, written once and mounted as `blocking` and as `asynch`.
//!
//! From the bottom up: a `link` moves bytes, `wire` makes one exchange of them, `side` speaks to
//! addresses in one direction, `addressing` and `ring` keep the route, and `access` speaks to
//! devices by their index. Each kind of monitor builds on that.

mod access;
mod addressing;
mod bq79606;
mod bq79616;
mod link;
mod power;
mod ring;
mod side;
mod typed;
mod wire;

pub use bq79616::RemoteSpi;
pub use link::{Bq79606Link, Link, Port, SpiLink, UartLink};

use self::wire::Wire;
use super::{DelayNs, Read, SpiDevice, Write, flavor};
use crate::route::Direction;
use crate::{Chip, Error, Layout, Micros, Route};

/// A daisy chain of up to `N` monitors of kind `C`, on the link `L`.
///
/// [`start`](Self::start) it, configure it, and measure. Reads of all monitors give each one's
/// answer or its absence, so one bad frame condemns no good one. On a ring, a read that meets a
/// break finds the place, turns the far side round and goes on; [`route`](Self::route) tells.
#[derive(Debug)]
pub struct Chain<L, C: Chip, const N: usize> {
    wire: Wire<L>,
    layout: Layout<C, N>,
    route: Option<Route>,
    /// The way that the base is known to send.
    facing: Option<Direction>,
    /// Every device has its address for both directions.
    has_both_addresses: bool,
    /// Every device was reset, and nothing has been written since.
    is_untouched: bool,
    is_asleep: bool,
    state: C::State,
    devices: [C::DeviceState; N],
}

impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// A driver for the chain on `link`. Nothing is sent yet.
    pub const fn new(link: L, layout: Layout<C, N>) -> Self {
        Self {
            wire: Wire::new(link),
            layout,
            route: None,
            facing: None,
            has_both_addresses: false,
            is_untouched: false,
            is_asleep: false,
            state: C::RESET_STATE,
            devices: [C::RESET_DEVICE_STATE; N],
        }
    }

    /// Gives the link back. The chain carries on as it is, until its time-outs end that.
    pub fn release(self) -> L {
        self.wire.link
    }

    /// How the chain is built.
    pub const fn layout(&self) -> &Layout<C, N> {
        &self.layout
    }

    /// Which way each monitor is reached. `None` until the chain is addressed.
    pub const fn route(&self) -> Option<Route> {
        self.route
    }

    /// How often a read had to be repeated. It counts trouble on the link, never a bad reading.
    pub const fn retries(&self) -> u32 {
        self.wire.retries
    }

    /// Lengthens the time-outs by up to 1 ms a byte, for chips that you have set to answer slowly.
    pub fn allow_byte_gap(&mut self, gap: Micros) {
        self.wire.byte_gap = gap.min(Micros(1_000));
    }

    fn has_bridge(&self) -> bool {
        self.wire.link.has_bridge()
    }

    /// COMM_CTRL's BAUD field on a BQ79606A.
    fn baud_code(&self) -> u8 {
        self.wire.link.baud_code()
    }

    fn active_route(&self) -> Result<Route, Error<L::Error>> {
        if self.is_asleep { Err(Error::Asleep) } else { self.route.ok_or(Error::NotAddressed) }
    }

    /// For when every device is about to lose its settings.
    fn forget_everything(&mut self) {
        (self.route, self.facing, self.is_asleep) = (None, None, false);
        (self.has_both_addresses, self.is_untouched) = (false, false);
        (self.state, self.devices) = (C::RESET_STATE, [C::RESET_DEVICE_STATE; N]);
    }
}
