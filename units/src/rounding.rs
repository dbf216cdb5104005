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
    match (value as u64 * numerator as u64).checked_div(denominator as u64) {
        Some(result) if result <= u32::MAX as u64 => Some(result as u32),
        _ => None,
    }
}
