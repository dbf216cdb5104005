//! NTC thermistor curves: [`NTC_103AT`], a [`Table`] of your own, or the [`Beta`] equation.
//!
//! A resistance beyond a curve's ends is an error, never a clamped temperature, because that is
//! what a broken wire or a short looks like.

mod beta;
mod table;

use core::fmt;

pub use beta::Beta;
pub use table::{NTC_103AT, Table, TableError};

use crate::{Ratio, Resistance, Temperature, scale};

/// How a thermistor's resistance falls as it warms.
pub trait Curve {
    /// The temperature at which the thermistor has this resistance.
    fn temperature(&self, resistance: Resistance) -> Result<Temperature, Error>;

    /// The resistance at this temperature, or `None` beyond the curve's ends.
    fn resistance(&self, temperature: Temperature) -> Option<Resistance> {
        let is_colder =
            |milliohms: u32| match self.temperature(Resistance::from_milliohms(milliohms)) {
                Ok(found) => found < temperature,
                Err(error) => error == Error::Open,
            };
        let (mut warm, mut cold) = (0, u32::MAX);
        while cold - warm > 1 {
            let middle = warm + (cold - warm) / 2;
            if is_colder(middle) { cold = middle } else { warm = middle }
        }
        let warm = Resistance::from_milliohms(warm);
        let reached = self.temperature(warm).ok()? == temperature;
        (reached || self.temperature(Resistance::from_milliohms(cold)).is_ok()).then_some(warm)
    }
}

/// Why a resistance is no temperature.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// Above the curve: a broken wire, or colder than the part is rated for.
    Open,
    /// Below the curve: a short, or hotter than the part is rated for.
    Shorted,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Open => "the thermistor is open or colder than its curve",
            Self::Shorted => "the thermistor is shorted or hotter than its curve",
        })
    }
}

impl core::error::Error for Error {}

/// A thermistor to ground under a pull-up resistor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Divider {
    pull_up: Resistance,
}

impl Divider {
    /// A divider with this resistor between the reference and the thermistor.
    pub const fn with_pull_up(pull_up: Resistance) -> Self {
        Self { pull_up }
    }

    /// The thermistor's resistance when the tap is at `ratio` of the reference.
    pub const fn resistance(self, ratio: Ratio) -> Result<Resistance, Error> {
        if ratio.ppm() <= 0 {
            return Err(Error::Shorted);
        }
        let tap = ratio.ppm() as u32;
        match scale(self.pull_up.milliohms(), tap, (Ratio::ONE.ppm() as u32).saturating_sub(tap)) {
            Some(milliohms) => Ok(Resistance::from_milliohms(milliohms)),
            None => Err(Error::Open),
        }
    }

    /// Where the tap is when the thermistor has this resistance, rounded down.
    pub const fn ratio(self, thermistor: Resistance) -> Ratio {
        let lower = thermistor.milliohms() as u64;
        let total = lower + self.pull_up.milliohms() as u64;
        match (lower * Ratio::ONE.ppm() as u64).checked_div(total) {
            Some(ppm) => Ratio::from_ppm(ppm as i32),
            None => Ratio::ZERO,
        }
    }
}

/// The base-2 logarithm with 16 fractional bits; good to about 0.002 °C on a thermistor.
fn log2(resistance: Resistance) -> u32 {
    let value = resistance.milliohms().max(1);
    let mut result = value.ilog2();
    // In 1..2 with 15 fractional bits. Each squaring shifts one bit of the logarithm out.
    let mut mantissa = value << value.leading_zeros() >> 16;
    for _ in 0..16 {
        mantissa = (mantissa * mantissa) >> 15;
        let bit = mantissa >> 16;
        mantissa >>= bit;
        result = result << 1 | bit;
    }
    result
}
