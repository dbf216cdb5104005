//! From limits to register codes, with no bus.
//!
//! Each encoder returns the value really set, and refuses a request beyond the chip's steps with
//! the range in reach. [`Config`](crate::Config) calls them for you.
//!
//! ```
//! use bq769x0::{Rounding, Trim, Voltage, encode};
//!
//! let asked = Voltage::from_millivolts(2500);
//! let set = encode::undervoltage(asked, Trim::NOMINAL, Rounding::Safe)?;
//! assert_eq!((set.code, set.value.millivolts()), (0x9A, 2506));
//! # Ok::<(), bq769x0::OutOfRange<Voltage>>(())
//! ```

pub(crate) mod current;
pub(crate) mod delay;
mod steps;
pub(crate) mod voltage;

pub use current::{CurrentThresholds, current_thresholds};
pub use delay::{overcurrent_delay, overvoltage_delay, short_circuit_delay, undervoltage_delay};
pub use voltage::{overvoltage, undervoltage};
