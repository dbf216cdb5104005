//! Sizing the resistor that turns the sensor's current into a voltage.

use core::ops::RangeInclusive;

use crate::{LoadError, Resistance, Voltage};

const MOST_LOW_MICROAMPS: u32 = 40;
const MOST_HIGH_MICROAMPS: u32 = 143;
/// 112.5 µA.
const LEAST_HIGH_HALF_MICROAMPS: u32 = 225;

const CONVERTING_MICROVOLTS: i32 = 2_150_000;
const SENDING_MICROVOLTS: i32 = 2_000_000;
const MOST_MICROVOLTS: i32 = 5_500_000;

/// The R × C at which an edge, 2.2 × R × C, takes half of the shortest phase of 4.3 µs.
const MOST_OHM_PICOFARADS: u32 = 977_272;

/// A sensor in series with a resistor to ground, and an input that watches the resistor.
///
/// The worst-case currents are only 2.8 times apart, too close for most logic inputs: those
/// need a comparator with hysteresis, or a transistor.
///
/// ```
/// use lmt01::{LoadCircuit, Resistance, Voltage};
///
/// let mv = Voltage::from_millivolts;
/// let window = LoadCircuit::new(mv(3_000), mv(450), mv(550)).window()?;
/// assert_eq!(window, Resistance::from_ohms(4_889)..=Resistance::from_ohms(6_993));
/// # Ok::<(), lmt01::LoadError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LoadCircuit {
    supply: Voltage,
    low: Voltage,
    high: Voltage,
    picofarads: u32,
}

impl LoadCircuit {
    /// A circuit whose input is sure to read low up to `low`, and high from `high`.
    ///
    /// `lowest_supply` is what reaches the sensor at worst, after any drop in the power pin.
    pub const fn new(lowest_supply: Voltage, low: Voltage, high: Voltage) -> Self {
        Self { supply: lowest_supply, low, high, picofarads: 0 }
    }

    /// Allows for the capacitance of the cable and the input, so that an edge takes at most half
    /// of the shortest phase.
    #[must_use]
    pub const fn with_picofarads(self, picofarads: u32) -> Self {
        Self { picofarads, ..self }
    }

    /// The resistances that work with every sensor, rounded inward to whole ohms. The resistor's
    /// own tolerance has to fit inside.
    ///
    /// # Errors
    ///
    /// The supply or the thresholds are out of range, or no resistance meets every limit.
    pub const fn window(self) -> Result<RangeInclusive<Resistance>, LoadError> {
        let supply = self.supply.microvolts();
        let (low, high) = (self.low.microvolts(), self.high.microvolts());
        if supply <= CONVERTING_MICROVOLTS || supply > MOST_MICROVOLTS {
            return Err(LoadError::Supply);
        }
        if low <= 0 || low > high {
            return Err(LoadError::Thresholds);
        }
        let least = (high as u32 * 2).div_ceil(LEAST_HIGH_HALF_MICROAMPS);
        let mut most = low as u32 / MOST_LOW_MICROAMPS;
        most = min(most, (supply - CONVERTING_MICROVOLTS) as u32 / MOST_LOW_MICROAMPS);
        most = min(most, (supply - SENDING_MICROVOLTS) as u32 / MOST_HIGH_MICROAMPS);
        if let Some(ohms) = MOST_OHM_PICOFARADS.checked_div(self.picofarads) {
            most = min(most, ohms);
        }
        let (at_least, at_most) = (Resistance::from_ohms(least), Resistance::from_ohms(most));
        if least > most {
            return Err(LoadError::NoWindow { at_least, at_most });
        }
        Ok(at_least..=at_most)
    }
}

const fn min(a: u32, b: u32) -> u32 {
    if a < b { a } else { b }
}
