//! Time in 32 bits. `core::time::Duration` would bring 64-bit division into every firmware.

use core::fmt;
use core::ops::{Add, AddAssign, Sub};

use crate::decimal;

/// A length of time in milliseconds, up to 49 days. Arithmetic saturates.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Millis(pub u32);

impl Millis {
    /// No time.
    pub const ZERO: Self = Self(0);
    /// The longest time, where arithmetic saturates.
    pub const MAX: Self = Self(u32::MAX);

    /// A time in seconds.
    pub const fn from_secs(seconds: u32) -> Self {
        Self(seconds.saturating_mul(1_000))
    }

    /// A time in minutes.
    pub const fn from_mins(minutes: u32) -> Self {
        Self(minutes.saturating_mul(60_000))
    }
}

impl Add for Millis {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Millis {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Millis {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match i64::from(self.0) {
            millis @ ..1_000 => decimal::write(f, millis * 1_000_000, "ms"),
            millis => decimal::write(f, millis * 1_000, "s"),
        }
    }
}

/// A length of time in microseconds, up to 71 minutes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Micros(pub u32);

impl From<Millis> for Micros {
    /// Saturates beyond 71 minutes.
    fn from(time: Millis) -> Self {
        Self(time.0.saturating_mul(1_000))
    }
}

impl fmt::Display for Micros {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match i64::from(self.0) {
            micros @ ..1_000 => decimal::write(f, micros * 1_000_000, "µs"),
            micros => decimal::write(f, micros * 1_000, "ms"),
        }
    }
}

/// A reading of your millisecond clock, which may start anywhere and wrap at 2³².
///
/// It has no ordering, because a wrapping clock has none: use [`since`](Self::since).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Instant(u32);

impl Instant {
    /// The clock's count. Cut a 64-bit count down with `as u32`.
    pub const fn from_millis(count: u32) -> Self {
        Self(count)
    }

    /// The clock's count.
    pub const fn millis(self) -> u32 {
        self.0
    }

    /// The time from `earlier` to this instant, across a wrap too.
    ///
    /// Zero if `earlier` is in fact later, which is also how more than 24 days look. To time
    /// anything that long, add up short steps.
    pub const fn since(self, earlier: Self) -> Millis {
        let elapsed = self.0.wrapping_sub(earlier.0);
        if elapsed > i32::MAX as u32 { Millis::ZERO } else { Millis(elapsed) }
    }
}

impl Add<Millis> for Instant {
    type Output = Self;
    fn add(self, time: Millis) -> Self {
        Self(self.0.wrapping_add(time.0))
    }
}
