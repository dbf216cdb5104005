//! What the drivers' encoders share: how to round, what was set, and what was out of reach.

use core::fmt;

/// What to do with a limit that lies between two of a chip's steps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Rounding {
    /// Take the step that trips earlier, so that the limit is never laxer than asked.
    #[default]
    Safe,
    /// Take the closer step, even if it trips later. A tie goes to the safe side.
    Nearest,
}

impl Rounding {
    /// Whether to take the lax step, given how far the request is from the two steps around it.
    pub const fn takes_lax_step(self, to_safe_step: u32, to_lax_step: u32) -> bool {
        matches!(self, Self::Nearest) && to_lax_step < to_safe_step
    }
}

/// A register code, with the value that it really stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Setting<T> {
    /// What goes into the register field.
    pub code: u8,
    /// What the chip makes of it.
    pub value: T,
}

/// A request that cannot be met, with the range that can.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutOfRange<T> {
    /// What was asked for.
    pub requested: T,
    /// The lowest value in reach.
    pub min: T,
    /// The highest value in reach.
    pub max: T,
}

impl<T: fmt::Display> fmt::Display for OutOfRange<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is outside {} to {}", self.requested, self.min, self.max)
    }
}

impl<T: fmt::Debug + fmt::Display> core::error::Error for OutOfRange<T> {}

/// `value × numerator / denominator`, rounded down, with no overflow on the way.
///
/// `None` if the denominator is zero or the result does not fit.
pub const fn scale(value: u32, numerator: u32, denominator: u32) -> Option<u32> {
    if usize::BITS >= 64 {
        return match (value as u64 * numerator as u64).checked_div(denominator as u64) {
            Some(result) if result <= u32::MAX as u64 => Some(result as u32),
            _ => None,
        };
    }
    scale_by_bits(value, numerator, denominator)
}

/// Long multiplication and long division. The compiler's 64-bit routines would take 750 bytes on
/// a Cortex-M0, and this takes a tenth of that.
const fn scale_by_bits(value: u32, numerator: u32, denominator: u32) -> Option<u32> {
    let (mut bits, mut high, mut low, mut round) = (value, 0_u32, 0_u32, 0);
    while round < 32 {
        let (sum, carry) = high.overflowing_add(if bits & 1 == 1 { numerator } else { 0 });
        (high, low) = (sum >> 1 | (carry as u32) << 31, low >> 1 | sum << 31);
        (bits, round) = (bits >> 1, round + 1);
    }
    if high >= denominator {
        return None;
    }
    while round > 0 {
        let overflows = high >> 31 == 1;
        (high, low, round) = (high << 1 | low >> 31, low << 1, round - 1);
        if overflows || high >= denominator {
            (high, low) = (high.wrapping_sub(denominator), low | 1);
        }
    }
    Some(low)
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_ways_to_scale_agree_with_wide_arithmetic() {
        let edges = [0, 1, 2, 3, 382, 65_535, 65_536, 1_000_000, 1 << 31, u32::MAX - 1, u32::MAX];
        let spread = (1..30_u32).map(|n| n.wrapping_mul(0x9E37_79B9) >> n);
        let values = edges.into_iter().chain(spread);
        for (a, b) in values.clone().flat_map(|a| values.clone().map(move |b| (a, b))) {
            for c in values.clone() {
                let wide = (a as u128 * b as u128).checked_div(c as u128);
                let expected = wide.and_then(|result| result.try_into().ok());
                assert_eq!([super::scale(a, b, c), super::scale_by_bits(a, b, c)], [expected; 2]);
            }
        }
    }
}
