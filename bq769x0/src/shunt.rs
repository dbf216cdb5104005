//! Choosing the shunt: a larger one resolves finer, a smaller one stays cooler.
//!
//! ```
//! use bq769x0::{Current, Power, Shunt, shunt};
//!
//! let largest = shunt::largest(Current::from_amps(300), Current::from_amps(200))?;
//! assert_eq!(largest, Shunt::from_microohms(500));
//! assert_eq!(largest.dissipation(Current::from_amps(50)), Power::from_milliwatts(1250));
//! assert_eq!(shunt::resolution(largest), Some(Current::from_microamps(16_880)));
//! # Ok::<(), bq769x0::LimitError>(())
//! ```

use crate::{Current, LimitError, Rounding, Shunt, convert, encode};

/// The smallest shunt supported. With it the chip's 200 mV are 2000 A.
pub const SMALLEST: Shunt = Shunt::from_microohms(100);

/// The largest shunt with which the chip reaches both limits.
///
/// The error says why none does, with the range that is in reach on the closest shunt.
pub const fn largest(short_circuit: Current, overcurrent: Current) -> Result<Shunt, LimitError> {
    let (for_scd, for_ocd) = (microohms(200, short_circuit), microohms(100, overcurrent));
    let shunt = Shunt::from_microohms(if for_scd < for_ocd { for_scd } else { for_ocd });
    match encode::current_thresholds(shunt, short_circuit, overcurrent, Rounding::Safe) {
        Ok(_) => Ok(shunt),
        Err(error) => Err(error),
    }
}

/// The current of one coulomb-counter step. `None` for a shunt of zero.
pub const fn resolution(shunt: Shunt) -> Option<Current> {
    match convert::current(1, shunt) {
        Ok(step) => Some(step),
        Err(_) => None,
    }
}

const fn microohms(millivolts: u32, current: Current) -> u32 {
    match bms_units::scale(millivolts, 1_000_000_000, current.microamps().unsigned_abs()) {
        Some(microohms) => microohms,
        None => u32::MAX,
    }
}
