//! Quantities, rounding and thermistor curves for battery-management firmware.
//!
//! Each quantity is an integer in a type of its own, fine enough for every supported chip and wide
//! enough for a 1500 V, 1000 A rack. Nothing here panics, allocates or uses floats: constructors
//! and operators saturate, and conversions that can overflow return an `Option`.
//!
//! ```
//! use bms_units::thermistor::{Curve, NTC_103AT};
//! use bms_units::{Current, Resistance, Shunt, Temperature, Voltage};
//!
//! // Charging current is positive, so this is a discharge.
//! let shunt = Shunt::from_microohms(500);
//! assert_eq!(shunt.current(Voltage::from_millivolts(-20)), Some(Current::from_amps(-40)));
//!
//! let cell = NTC_103AT.temperature(Resistance::from_ohms(27_280));
//! assert_eq!(cell, Ok(Temperature::from_celsius(0)));
//! assert_eq!(format!("{:.2}", Voltage::from_microvolts(4_199_800)), "4.20 V");
//! ```
//!
//! The `defmt` feature implements `defmt::Format` for every type.
#![no_std]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

mod cell_set;
mod decimal;
mod quantity;
mod resistance;
mod rounding;
pub mod thermistor;
mod time;

pub use cell_set::CellSet;
pub use quantity::{Charge, Current, Power, Ratio, Temperature, Voltage};
pub use resistance::{Resistance, Shunt};
pub use rounding::{OutOfRange, Rounding, Setting, scale};
pub use time::{Instant, Micros, Millis};
