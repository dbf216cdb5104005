//! Measurements to await.
//!
//! A future may be dropped at any point. That turns a switched sensor off, and the next
//! measurement starts afresh, off time included.
//!
//! ```
//! use embedded_hal::digital::OutputPin;
//! use embedded_hal_async::delay::DelayNs;
//! use lmt01::asynch::Thermometer;
//! use lmt01::{Error, Instant, Package, PulseCounter, Sensor, Temperature};
//!
//! async fn measure<C: PulseCounter, P: OutputPin>(
//!     timer: C,
//!     power: P,
//!     delay: impl DelayNs,
//!     now: fn() -> Instant,
//! ) -> Result<Temperature, Error<C::Error, P::Error>> {
//!     let sensor = Sensor::power_cycled(Package::To92, timer, power);
//!     let mut thermometer = Thermometer::new(sensor, delay);
//!     Ok(thermometer.read(now).await?.temperature())
//! }
//! ```

use embedded_hal_async::delay::DelayNs;
use maybe_async::must_be_async as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver.rs"]
mod driver;

pub use driver::Thermometer;
