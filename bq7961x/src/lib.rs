#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod blocking;
pub mod bq79600;
pub mod bq79606;
pub mod bq79616;
mod chip;
mod customer_crc;
mod error;
pub mod frame;
mod layout;
mod per_device;
mod readings;
pub mod registers;
mod route;
mod steps;
mod timeouts;

pub use bms_units as units;
pub use bms_units::{
    CellSet, Micros, Millis, OutOfRange, Ratio, Resistance, Rounding, Setting, Temperature,
    Voltage, thermistor,
};
pub use bq79600::Bq79600;
pub use bq79606::Bq79606;
pub use bq79616::Bq79616;
pub use chip::Chip;
pub use error::{BalanceError, ConfigError, Conflict, Error, Invalid, OtpError};
pub use layout::{Layout, LayoutError, Target};
pub use per_device::PerDevice;
pub use readings::{Cells, Readings};
pub use route::Route;
pub use timeouts::{CommTimeout, SleepTimeout, Timeouts};

/// The most devices in one chain, a bridge included.
pub const MAX_DEVICES: usize = 64;
