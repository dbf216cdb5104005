#![doc = include_str!("../README.md")]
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
