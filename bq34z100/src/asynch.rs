//! The async driver.
//!
//! A future may be dropped at any point. The next call first keeps any silence that the gauge is
//! still owed and leaves calibration mode. A write that was cut short is finished by repeating it.

use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::i2c::I2c;
use maybe_async::must_be_async as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::Gauge;
