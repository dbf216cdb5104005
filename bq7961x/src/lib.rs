#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod blocking;
pub mod bq79616;
mod chip;
mod error;
pub mod frame;
mod layout;
mod per_device;
mod route;

pub use bms_units as units;
pub use bms_units::{
    CellSet, Micros, Millis, OutOfRange, Ratio, Resistance, Rounding, Setting, Temperature,
    Voltage, thermistor,
};
pub use bq79616::Bq79616;
pub use chip::Chip;
pub use error::Error;
pub use layout::{Layout, LayoutError, Target};
pub use per_device::PerDevice;
pub use route::Route;

/// The most devices in one chain, a bridge included.
pub const MAX_DEVICES: usize = 64;
