#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

#[cfg(feature = "async")]
pub mod asynch;
pub mod authentication;
pub mod blocking;
mod calibration;
pub mod command;
mod config;
mod error;
mod firmware;
mod flags;
pub mod flash;
pub mod flashstream;
mod keys;
pub mod learning;
mod plan;
mod scale;
mod snapshot;
pub mod subcommand;

pub use bms_units as units;
pub use bms_units::{
    Charge, Current, Millis, Power, Ratio, Resistance, Shunt, Temperature, Voltage,
};
pub use calibration::{Calibrated, CalibrationError};
pub use config::{Chemistry, Config, ConfigError, Configured, Divider};
pub use error::Error;
pub use firmware::Firmware;
pub use flags::{
    ControlStatus, Flags, FlagsB, LearnedStatus, PackConfiguration, PackConfigurationB,
    PackConfigurationC,
};
pub use keys::{Access, Key, Keys};
pub use scale::{Energy, Scale};
pub use snapshot::Snapshot;

/// The gauge's 7-bit I2C address, which is fixed.
pub const ADDRESS: u8 = 0x55;
