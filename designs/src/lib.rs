//! The firmware of TI's battery-management reference designs, generic over embedded-hal.
//!
//! Each design is a value that you poll from a loop with the time. The same code runs on a
//! microcontroller, under Linux and on the `bms-sim` simulator. None has run on real silicon.
//!
//! The `sim` feature gives each design a `Bench`: its firmware wired to simulated hardware. The
//! `defmt` feature implements `defmt::Format` for the data types.
#![no_std]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "sim")]
extern crate alloc;

#[cfg(feature = "sim")]
mod bench;
pub mod can;
mod chained;
mod constant;
mod front_end;
mod schedule;
pub mod tida_00449;
pub mod tida_010030;
pub mod tida_010271;
pub mod tida_01537;

pub use bms_pack as pack;
pub use bms_units as units;
