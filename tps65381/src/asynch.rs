//! The async driver, on `embedded-hal-async`. It has the same calls as the blocking one.
//!
//! A dropped [`serve`](Pmic::serve) can cost bad events, and then mends itself. After a dropped
//! [`start`](Pmic::start) or self-test, start again: the chip may be unlocked, with
//! the sensor supply or the error monitor off. Any other call can simply be repeated.

use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::spi::SpiDevice;
use maybe_async::must_be_async as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::{Pmic, Spaced};
