//! From a number of pulses to a temperature.

use bms_units::scale;

use crate::{CountError, Temperature};

/// Degrees Celsius, and the typical count there (SNIS189D).
type Row = (i16, u16);

const TO92: &[Row] = &[
    (-50, 26),
    (-40, 181),
    (-30, 338),
    (-20, 494),
    (-10, 651),
    (0, 808),
    (10, 966),
    (20, 1125),
    (30, 1284),
    (40, 1443),
    (50, 1602),
    (60, 1762),
    (70, 1923),
    (80, 2084),
    (90, 2245),
    (100, 2407),
    (110, 2569),
    (120, 2731),
    (130, 2893),
    (140, 3057),
    (150, 3218),
];
const WSON: &[Row] = &[
    (-50, 26),
    (-40, 181),
    (-30, 337),
    (-20, 494),
    (-10, 651),
    (0, 808),
    (10, 966),
    (20, 1125),
    (30, 1284),
    (40, 1443),
    (50, 1603),
    (60, 1762),
    (70, 1923),
    (80, 2084),
    (90, 2245),
    (100, 2407),
    (110, 2569),
    (120, 2731),
    (125, 2814),
    (130, 2894),
    (140, 3058),
    (150, 3221),
];

const FEWEST_RATED: u16 = 15;

/// The most pulses that the sensor can send.
pub(crate) const FULL_SCALE: u16 = 4095;

/// The sensor's package. Each has its own table of counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Package {
    /// TO-92, part LMT01LPG.
    To92,
    /// WSON, part LMT01DQX.
    Wson,
}

impl Package {
    /// The temperature by TI's table, the only method that its accuracy limits apply to: ±0.5 °C
    /// from −20 to 90 °C, and ±0.6875 °C at worst.
    ///
    /// # Errors
    ///
    /// A count outside the rated range: 15 to 3228, or to 3231 in WSON.
    pub const fn temperature(self, pulses: u16) -> Result<Temperature, CountError> {
        let (mut rows, most_rated) = match self {
            Self::To92 => (TO92, 3228),
            Self::Wson => (WSON, 3231),
        };
        if pulses == 0 {
            return Err(CountError::NoPulses);
        }
        if pulses < FEWEST_RATED {
            return Err(CountError::TooFew(pulses));
        }
        while let [below, rest @ ..] = rows
            && let [above, beyond @ ..] = rest
            && pulses <= most_rated
        {
            if pulses <= above.1 || beyond.is_empty() {
                return Ok(interpolate(*below, *above, pulses));
            }
            rows = rest;
        }
        Err(CountError::TooMany(pulses))
    }
}

const fn interpolate(below: Row, above: Row, pulses: u16) -> Temperature {
    let span = above.0.abs_diff(below.0) as u32 * 1_000_000;
    // No two rows are equal; this only keeps a panic path out of the firmware.
    let distance = match scale(pulses.abs_diff(below.1) as u32, span, (above.1 - below.1) as u32) {
        Some(distance) => distance as i32,
        None => 0,
    };
    let offset = if pulses < below.1 { -distance } else { distance };
    Temperature::from_microcelsius(below.0 as i32 * 1_000_000 + offset)
}

/// The temperature by TI's equation, pulses / 16 − 50 °C.
///
/// It reads 0.1 to 1.6 °C above [`Package::temperature`], and also converts counts beyond the
/// rated range.
///
/// # Errors
///
/// A count that the sensor cannot send: 0, or more than 4095.
pub const fn linear_temperature(pulses: u16) -> Result<Temperature, CountError> {
    match pulses {
        0 => Err(CountError::NoPulses),
        1..=FULL_SCALE => Ok(Temperature::from_microcelsius(pulses as i32 * 62_500 - 50_000_000)),
        _ => Err(CountError::TooMany(pulses)),
    }
}

/// One whole burst, within the rated range.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Reading {
    temperature: Temperature,
    pulses: u16,
}

impl Reading {
    pub(crate) fn new(package: Package, pulses: u16) -> Result<Self, CountError> {
        Ok(Self { temperature: package.temperature(pulses)?, pulses })
    }

    /// The temperature by the package's table.
    pub const fn temperature(self) -> Temperature {
        self.temperature
    }

    /// The number of pulses that the sensor sent.
    pub const fn pulses(self) -> u16 {
        self.pulses
    }
}
