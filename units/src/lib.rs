#![doc = include_str!("../README.md")]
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
