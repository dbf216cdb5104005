#![doc = include_str!("../README.md")]
#![no_std]
#![warn(clippy::indexing_slicing, clippy::panic, clippy::unwrap_used, clippy::expect_used)]

mod balancing;
mod error;
mod faults;
mod gauge;
mod protection;
mod readings;
mod stopwatch;

pub use balancing::{BalanceConfig, Balancer, Balancing, Pattern, Selection};
pub use bms_units as units;
pub use error::ConfigError;
pub use faults::Faults;
pub use gauge::{Gauge, GaugeConfig, OcvCurve, RestoreError};
pub use protection::{Decision, Limit, ProtectionConfig, Protector};
pub use readings::Readings;

/// The most cells in series that a configuration may have.
pub const MAX_CELLS: u16 = 1_024;
