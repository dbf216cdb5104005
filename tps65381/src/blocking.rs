//! The blocking driver, on `embedded-hal`. The [crate's front page](crate) has an example.

use embedded_hal::delay::DelayNs;
use embedded_hal::spi::SpiDevice;
use maybe_async::must_be_sync as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::{Pmic, Spaced};
