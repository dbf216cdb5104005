//! What can go wrong.

use core::convert::Infallible;
use core::fmt;

use crate::Resistance;

/// A failed measurement. The next call starts a new one.
///
/// `C` is the counter's error and `P` the power pin's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<C, P = Infallible> {
    /// The pulse counter failed.
    Counter(C),
    /// The power pin failed.
    Power(P),
    /// The number of pulses stands for no temperature.
    Count(CountError),
    /// Pulses went on for longer than any burst: noise, or an oscillating comparator.
    NeverQuiet,
    /// A poll came, or a delay ended, too late to tell one burst from the next.
    TooLate,
    /// The clock stood still while the delay ran.
    ClockStopped,
}

impl<C, P> From<CountError> for Error<C, P> {
    fn from(error: CountError) -> Self {
        Self::Count(error)
    }
}

impl<C: fmt::Debug, P: fmt::Debug> fmt::Display for Error<C, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Counter(error) => write!(f, "the pulse counter failed: {error:?}"),
            Self::Power(error) => write!(f, "the power pin failed: {error:?}"),
            Self::Count(error) => error.fmt(f),
            Self::NeverQuiet => f.write_str("the pulses never pause: the line is noisy"),
            Self::TooLate => f.write_str("the counter was read too late to tell bursts apart"),
            Self::ClockStopped => f.write_str("the clock does not advance"),
        }
    }
}

impl<C: fmt::Debug, P: fmt::Debug> core::error::Error for Error<C, P> {}

/// A number of pulses that stands for no temperature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CountError {
    /// No sensor, no power, or a line that is stuck high or low.
    NoPulses,
    /// This many pulses: a glitch, or colder than −50 °C.
    TooFew(u16),
    /// This many pulses: noise, both edges counted, or **hotter** than 150 °C.
    TooMany(u16),
}

impl fmt::Display for CountError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPulses => f.write_str("no pulses: no sensor, no power or a stuck line"),
            Self::TooFew(n) => write!(f, "too few pulses ({n}): a glitch, or below -50 °C"),
            Self::TooMany(n) => write!(f, "too many pulses ({n}): extra edges, or above 150 °C"),
        }
    }
}

impl core::error::Error for CountError {}

/// Why a [`PinCounter`](crate::PinCounter) gave no count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PinError<E> {
    /// The pin could not be read.
    Pin(E),
    /// The CPU reads the pin less often than every 2 µs, so it could miss pulses.
    TooSlow,
    /// A phase was too short or too long: an interrupt, chatter, or a slow edge.
    Irregular,
    /// The line stopped in the middle of a pulse.
    Stuck,
    /// Pulses went on for longer than any burst.
    NeverQuiet,
    /// The clock stood still.
    ClockStopped,
}

impl<E: fmt::Debug> fmt::Display for PinError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pin(error) => write!(f, "the input pin failed: {error:?}"),
            Self::TooSlow => f.write_str("the CPU cannot read the pin every 2 µs"),
            Self::Irregular => f.write_str("irregular pulses: an interrupt, chatter or slow edges"),
            Self::Stuck => f.write_str("the line stuck in the middle of a pulse"),
            Self::NeverQuiet => f.write_str("the pin never stops toggling"),
            Self::ClockStopped => f.write_str("the pin counter's clock does not advance"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for PinError<E> {}

/// Why no load resistor suits a [`LoadCircuit`](crate::LoadCircuit).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LoadError {
    /// The supply is not above 2.15 V, or is above 5.5 V.
    Supply,
    /// The low threshold is not above zero, or is above the high one.
    Thresholds,
    /// The limits cross. Use a comparator or a transistor, a higher supply or a shorter cable.
    NoWindow {
        /// The least that reaches the high threshold.
        at_least: Resistance,
        /// The most that the low threshold, the supply and the capacitance allow.
        at_most: Resistance,
    },
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Supply => f.write_str("the supply must be above 2.15 V and at most 5.5 V"),
            Self::Thresholds => f.write_str("the thresholds must be positive, the low one first"),
            Self::NoWindow { at_least, at_most } => {
                write!(f, "the load would have to be at least {at_least} and at most {at_most}")
            }
        }
    }
}

impl core::error::Error for LoadError {}
