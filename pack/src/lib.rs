//! Battery protection, recovery, balancing and state of charge, with no I/O, clock or chip.
//!
//! ```
//! use bms_pack::units::{Instant, Temperature, Voltage};
//! use bms_pack::{Faults, ProtectionConfig, Protector, Readings};
//!
//! static CONFIG: ProtectionConfig = ProtectionConfig::nmc(3);
//! const _: () = assert!(CONFIG.check().is_ok());
//!
//! let mut protector = Protector::new(&CONFIG)?;
//! let readings = Readings::new()
//!     .with_cells([3_100, 2_700, 3_050].map(Voltage::from_millivolts))
//!     .with_temperatures([Temperature::from_celsius(25)]);
//! let decision = protector.step(Instant::from_millis(0), &readings);
//!
//! // An empty pack can still charge.
//! assert_eq!(decision.faults, Faults::UNDERVOLTAGE);
//! assert!(decision.charge && !decision.discharge);
//! # Ok::<(), bms_pack::ConfigError>(())
//! ```
//!
//! [`Protector`], [`Balancer`] and [`Gauge`] are independent. Each borrows its configuration, keeps
//! no copy of the cells, and is stepped with the time and the [`Readings`] that are new. The clock
//! may wrap; steps must be less than 24 days apart.
//!
//! The presets are starting points: check them against your cell's datasheet. The `defmt` feature
//! implements `defmt::Format` for every type.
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
