#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod blocking;
mod checksum;
mod config;
pub mod encode;
mod error;
mod frame;
mod mux;
pub mod registers;
mod status;
mod watchdog;

pub use bms_units as units;
pub use bms_units::{Instant, Micros, Millis, OutOfRange, Rounding, Setting, Voltage};
pub use checksum::{ProtectedRegisters, config_crc};
pub use config::{Config, ErrorPin, SafeExit};
pub use error::Error;
pub use mux::{Analog, Digital, InputPin, Mux};
pub use status::{Faults, RailFaults, Started, State, Status};
pub use watchdog::{Event, Service, Verdict, WindowError, Windows, answers};
