//! Prints fixed-point values without floats.

use core::fmt::{Formatter, Result, Write};

const DIGITS: usize = 6;

/// Writes `millionths` as a decimal number and its unit, honouring precision and width.
///
/// With no precision given, it writes as many decimals as the value needs.
pub(crate) fn write(f: &mut Formatter<'_>, millionths: i64, unit: &str) -> Result {
    let magnitude = millionths.unsigned_abs();
    let needed = || (0..DIGITS).find(|&n| magnitude.is_multiple_of(step(n))).unwrap_or(DIGITS);
    let decimals = f.precision().map_or_else(needed, |wanted| wanted.min(DIGITS));
    let rounded = (magnitude + step(decimals) / 2) / step(decimals);
    let one = 10_u64.pow(decimals as u32);
    let (whole, fraction) = (rounded / one, rounded % one);
    let sign = if millionths < 0 && rounded != 0 { "-" } else { "" };

    let whole_digits = whole.checked_ilog10().unwrap_or(0) as usize + 1;
    let point = usize::from(decimals > 0);
    let length = sign.len() + whole_digits + point + decimals + 1 + unit.chars().count();
    for _ in length..f.width().unwrap_or(0) {
        f.write_char(' ')?;
    }
    write!(f, "{sign}{whole}")?;
    if decimals > 0 {
        write!(f, ".{fraction:0decimals$}")?;
    }
    write!(f, " {unit}")
}

/// The value of the last of `decimals` places, in millionths.
fn step(decimals: usize) -> u64 {
    10_u64.pow((DIGITS - decimals) as u32)
}
