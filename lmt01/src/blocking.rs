//! Measurements that block until they are done.
//!
//! ```
//! use embedded_hal::digital::OutputPin;
//! use embedded_hal::delay::DelayNs;
//! use lmt01::blocking::Thermometer;
//! use lmt01::{Error, Instant, Package, PulseCounter, Sensor, Temperature};
//!
//! fn measure<C: PulseCounter, P: OutputPin>(
//!     timer: C,
//!     power: P,
//!     delay: impl DelayNs,
//!     now: fn() -> Instant,
//! ) -> Result<Temperature, Error<C::Error, P::Error>> {
//!     let sensor = Sensor::power_cycled(Package::To92, timer, power);
//!     let mut thermometer = Thermometer::new(sensor, delay);
//!     Ok(thermometer.read(now)?.temperature())
//! }
//! ```

use embedded_hal::delay::DelayNs;
use maybe_async::must_be_sync as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver.rs"]
mod driver;

pub use driver::Thermometer;
