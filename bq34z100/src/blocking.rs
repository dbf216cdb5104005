//! The blocking driver.

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::I2c;
use maybe_async::must_be_sync as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::Gauge;
