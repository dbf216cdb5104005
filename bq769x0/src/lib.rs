#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod blocking;
mod cell_map;
mod config;
pub mod convert;
pub mod encode;
mod error;
mod freshness;
mod interface;
pub mod registers;
mod sample;
pub mod shunt;
mod snapshot;
mod status;

pub use bms_units as units;
pub use bms_units::{
    CellSet, Charge, Current, Instant, Micros, Millis, OutOfRange, Power, Resistance, Rounding,
    Setting, Shunt, Temperature, Voltage, thermistor,
};
pub use cell_map::{BalanceError, CellMap, CellMapError, Chip};
pub use config::{Config, CounterMode, Limits, Protection, TemperatureSource, Trip};
pub use convert::Trim;
pub use error::{Error, Invalid, LimitError};
pub use interface::{Address, Interface};
pub use sample::Sample;
pub use snapshot::Snapshot;
pub use status::{Faults, Fets};
