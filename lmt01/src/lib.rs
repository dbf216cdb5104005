//! Driver for TI's LMT01, a two-pin thermometer that sends each result as a burst of current
//! pulses, about ten times a second.
//!
//! ```
//! use lmt01::{Instant, Package, PulseCounter, Sensor, Temperature};
//! # use core::{cell::Cell, convert::Infallible};
//! # struct Registers<'a>(&'a Cell<u32>);
//! # impl Registers<'_> { fn read(&self) -> u16 { ((self.0.get() + 47) / 97 * 1284) as u16 } }
//! # let time = Cell::new(0);
//! # let (registers, millis) = (Registers(&time), || time.replace(time.get() + 5));
//!
//! /// A 16-bit timer that is clocked by the sensor's pulses.
//! struct Timer<'a>(Registers<'a>);
//!
//! impl PulseCounter for Timer<'_> {
//!     type Error = Infallible;
//!     fn count(&mut self) -> Result<u16, Infallible> {
//!         Ok(self.0.read())
//!     }
//! }
//!
//! let mut sensor = Sensor::free_running(Package::To92, Timer(registers));
//! let reading = loop {
//!     if let Some(reading) = sensor.poll(Instant::from_millis(millis()))? {
//!         break reading;
//!     }
//!     // The rest of the main loop.
//! };
//! assert_eq!(reading.temperature(), Temperature::from_celsius(30));
//! # Ok::<(), lmt01::Error<Infallible>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Measure from a main loop | [`Sensor::poll`] |
//! | Wait for a measurement | [`blocking::Thermometer`], or `asynch::Thermometer` with the `async` feature |
//! | Count on a hardware timer | [`PulseCounter`] |
//! | Count on a plain input pin | [`PinCounter`] |
//! | Convert a count of your own | [`Package::temperature`], [`linear_temperature`] |
//! | Choose the load resistor | [`LoadCircuit`] |
//!
//! The `defmt` feature implements `defmt::Format` for the data types.
//!
//! # The clock
//!
//! Nothing in the signal tells one burst from the sum of two, and a delay may sleep for longer
//! than asked. So every form takes the time from your clock, and refuses a count that two bursts
//! could have made. The clock must tick every millisecond and be right to 3 %.
//!
//! # What cannot be detected
//!
//! There is no checksum. Pulses lost to a slow edge, a wrong threshold or a contact that opens
//! during a burst read as **colder**, by 1 °C for every 16. That is the unsafe side for
//! over-temperature protection, so count in hardware and leave margin in the load resistor.
//!
//! # Not confirmed on hardware
//!
//! Nothing here has run on silicon. The figures are from TI's datasheet, SNIS189D, and these
//! points are derived from it:
//!
//! - Bursts start at least 90 ms apart: the shortest conversion plus the shortest data window.
//! - Rated counts just beyond the ends of TI's table are extrapolated from its last two rows.
//! - A conversion that starts after a slow supply has finished rising is accurate.
//! - An edge may take up half of the shortest phase; TI gives no limit.
#![no_std]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod blocking;
mod burst;
mod conversion;
mod counter;
mod error;
mod load;
mod pin_counter;
mod sensor;

pub use bms_units as units;
pub use bms_units::{Instant, Millis, Resistance, Temperature, Voltage};
pub use conversion::{Package, Reading, linear_temperature};
pub use counter::PulseCounter;
pub use error::{CountError, Error, LoadError, PinError};
pub use load::LoadCircuit;
pub use pin_counter::PinCounter;
pub use sensor::{AlwaysOn, Sensor};
