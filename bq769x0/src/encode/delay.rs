//! The four comparators' delays. A shorter one is the safe side.

use super::steps::Steps;
use crate::{Micros, Millis, OutOfRange, Rounding, Setting};

pub(crate) const SHORT_CIRCUIT_US: Steps = Steps::new(&[70, 100, 200, 400]);
pub(crate) const OVERCURRENT_MS: Steps = Steps::new(&[8, 20, 40, 80, 160, 320, 640, 1280]);
pub(crate) const OVERVOLTAGE_MS: Steps = Steps::new(&[1000, 2000, 4000, 8000]);
pub(crate) const UNDERVOLTAGE_MS: Steps = Steps::new(&[1000, 4000, 8000, 16_000]);

/// SCD_D: 70, 100, 200 or 400 µs. TI advises 400 µs only with 1 kΩ cell input resistors.
pub const fn short_circuit_delay(
    requested: Micros,
    rounding: Rounding,
) -> Result<Setting<Micros>, OutOfRange<Micros>> {
    match SHORT_CIRCUIT_US.pick(requested.0 as i32, rounding) {
        Ok(Setting { code, value }) => Ok(Setting { code, value: Micros(value as u32) }),
        Err(OutOfRange { min, max, .. }) => {
            Err(OutOfRange { requested, min: Micros(min as u32), max: Micros(max as u32) })
        }
    }
}

/// OCD_D: 8, 20, 40, 80, 160, 320, 640 or 1280 ms.
pub const fn overcurrent_delay(
    requested: Millis,
    rounding: Rounding,
) -> Result<Setting<Millis>, OutOfRange<Millis>> {
    pick(OVERCURRENT_MS, requested, rounding)
}

/// OV_D: 1, 2, 4 or 8 s.
pub const fn overvoltage_delay(
    requested: Millis,
    rounding: Rounding,
) -> Result<Setting<Millis>, OutOfRange<Millis>> {
    pick(OVERVOLTAGE_MS, requested, rounding)
}

/// UV_D: 1, 4, 8 or 16 s.
pub const fn undervoltage_delay(
    requested: Millis,
    rounding: Rounding,
) -> Result<Setting<Millis>, OutOfRange<Millis>> {
    pick(UNDERVOLTAGE_MS, requested, rounding)
}

const fn pick(
    steps: Steps,
    requested: Millis,
    rounding: Rounding,
) -> Result<Setting<Millis>, OutOfRange<Millis>> {
    // A request above `i32::MAX` turns negative, and is out of range either way.
    match steps.pick(requested.0 as i32, rounding) {
        Ok(Setting { code, value }) => Ok(Setting { code, value: Millis(value as u32) }),
        Err(OutOfRange { min, max, .. }) => {
            Err(OutOfRange { requested, min: Millis(min as u32), max: Millis(max as u32) })
        }
    }
}
