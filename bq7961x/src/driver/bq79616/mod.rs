//! The calls that are particular to the BQ79616, BQ79614 and BQ79612.

mod auxiliary;
mod balancing;
mod configure;
mod diagnostics;
mod faults;
mod gpio;
mod measure;
mod otp;
mod recovery;
mod running;
mod spi;

pub use spi::RemoteSpi;

use super::{Chain, Link, SpiDevice, flavor};
use crate::bq79616::state::Monitor;
use crate::{Bq79616, Error, Target};

/// Every bit of a register is compared when it is read back.
const EXACT: u8 = 0xFF;

impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    fn monitor(&self, device: usize) -> &Monitor {
        self.devices.get(device).unwrap_or(&Monitor::RESET)
    }

    /// Fails unless every monitor of `target` is in reach and configured.
    fn configured(&self, target: Target) -> Result<(), Error<L::Error>> {
        self.require_configured(target, |monitor| monitor.is_configured)
    }
}
