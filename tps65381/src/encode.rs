//! Times as register codes.

use crate::{Micros, Millis, OutOfRange, Rounding, Setting};

/// The error pin's longest low time in TMS570 mode, 11 to 1344 µs.
///
/// The value is the time above which the chip always trips. It may trip 10 % and 5 µs sooner.
pub const fn tms570_limit(
    limit: Micros,
    rounding: Rounding,
) -> Result<Setting<Micros>, OutOfRange<Micros>> {
    pulse_limit(limit, rounding, 21)
}

/// The error pin's longest low or high time in PWM mode, 32 to 4032 µs.
///
/// The value is the time above which the chip always trips. It may trip 10 % and 15 µs sooner.
pub const fn pwm_limit(
    limit: Micros,
    rounding: Rounding,
) -> Result<Setting<Micros>, OutOfRange<Micros>> {
    pulse_limit(limit, rounding, 63)
}

/// `step` is in quarters of a microsecond, on the slowest oscillator.
const fn pulse_limit(
    limit: Micros,
    rounding: Rounding,
    step: u32,
) -> Result<Setting<Micros>, OutOfRange<Micros>> {
    let (min, max) = (Micros((2 * step).div_ceil(4)), Micros(64 * step));
    if limit.0 < min.0 || limit.0 > max.0 {
        return Err(OutOfRange { requested: limit, min, max });
    }
    let (steps, rest) = (4 * limit.0 / step, 4 * limit.0 % step);
    let steps = steps + rounding.takes_lax_step(rest, step - rest) as u32;
    Ok(Setting { code: (steps - 1) as u8, value: Micros((steps * step).div_ceil(4)) })
}

/// The nominal time in SAFE before a reset, 22 to 330 ms. The longer time is the safe side.
pub const fn safe_time(
    time: Millis,
    rounding: Rounding,
) -> Result<Setting<Millis>, OutOfRange<Millis>> {
    if time.0 < 22 || time.0 > 330 {
        return Err(OutOfRange { requested: time, min: Millis(22), max: Millis(330) });
    }
    let code = (time.0 - 22).div_ceil(44);
    let excess = 22 + 44 * code - time.0;
    let code = code - rounding.takes_lax_step(excess, 44 - excess) as u32;
    Ok(Setting { code: code as u8, value: Millis(22 + 44 * code) })
}
