//! The B equation, in integers.

use super::{Curve, Error, log2};
use crate::{Resistance, Temperature};

/// The equation 1/T = 1/T₂₅ + ln(R / R₂₅) / B, from −55 to 155 °C.
///
/// Prefer a [`Table`](super::Table): the equation reads too warm in the cold. On a 103AT it is
/// off by 1.1 °C at 0 °C, where charging must stop, and by 2.5 °C at −20 °C.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Beta {
    at_25_celsius: Resistance,
    kelvin: u16,
}

impl Beta {
    /// The curve of a part with this resistance at 25 °C and this B value. `None` if either is 0.
    pub const fn new(at_25_celsius: Resistance, kelvin: u16) -> Option<Self> {
        if at_25_celsius.milliohms() == 0 || kelvin == 0 {
            return None;
        }
        Some(Self { at_25_celsius, kelvin })
    }
}

impl Curve for Beta {
    fn temperature(&self, resistance: Resistance) -> Result<Temperature, Error> {
        const T25_MICROKELVIN: i64 = 298_150_000;
        const ZERO_CELSIUS_MICROKELVIN: i64 = 273_150_000;
        const T25_LN2_MILLIKELVIN: i64 = 206_662;

        // T = T₂₅ × B / (B + T₂₅ × ln(R / R₂₅)), with the fraction in millikelvin.
        let octaves = i64::from(log2(resistance)) - i64::from(log2(self.at_25_celsius));
        let b = i64::from(self.kelvin) * 1_000;
        let denominator = b + ((T25_LN2_MILLIKELVIN * octaves) >> 16);
        if denominator <= 0 {
            return Err(Error::Shorted);
        }
        match T25_MICROKELVIN * b / denominator - ZERO_CELSIUS_MICROKELVIN {
            ..-55_000_000 => Err(Error::Open),
            155_000_001.. => Err(Error::Shorted),
            microcelsius => Ok(Temperature::from_microcelsius(microcelsius as i32)),
        }
    }
}
