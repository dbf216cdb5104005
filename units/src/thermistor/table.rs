//! Curves given as resistances at even steps of temperature.

use core::fmt;

use super::{Curve, Error, log2};
use crate::{Resistance, Temperature, scale};

/// A maker's resistance table. Between rows it interpolates the logarithm of the resistance.
///
/// ```
/// use bms_units::thermistor::{Curve, Table};
/// use bms_units::{Resistance, Temperature};
///
/// let rows = [32_650, 12_490, 5_327, 2_488].map(Resistance::from_ohms);
/// let table = Table::new(Temperature::from_celsius(0), Temperature::from_celsius(20), &rows)?;
/// assert_eq!(table.temperature(rows[2]), Ok(Temperature::from_celsius(40)));
/// # Ok::<(), bms_units::thermistor::TableError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Table<'a> {
    coldest: Temperature,
    step: Temperature,
    rows: &'a [Resistance],
}

impl<'a> Table<'a> {
    /// A table whose first row is at `coldest`, and each further row `step` warmer.
    pub const fn new(
        coldest: Temperature,
        step: Temperature,
        rows: &'a [Resistance],
    ) -> Result<Self, TableError> {
        if rows.len() < 2 {
            return Err(TableError::TooShort);
        }
        let span = (step.microcelsius() as i64).saturating_mul(rows.len() as i64 - 1);
        if span <= 0 || span > i32::MAX as i64 - coldest.microcelsius() as i64 {
            return Err(TableError::Step);
        }
        let (mut rest, mut index) = (rows, 1);
        while let [colder, warmer_rows @ ..] = rest
            && let [warmer, ..] = warmer_rows
        {
            if warmer.milliohms() >= colder.milliohms() || warmer.milliohms() == 0 {
                return Err(TableError::NotFalling { index });
            }
            (rest, index) = (warmer_rows, index + 1);
        }
        Ok(Self { coldest, step, rows })
    }
}

impl Curve for Table<'_> {
    fn temperature(&self, resistance: Resistance) -> Result<Temperature, Error> {
        let step = self.step.microcelsius().unsigned_abs();
        let mut temperature = self.coldest;
        for (&colder, &warmer) in self.rows.iter().zip(self.rows.iter().skip(1)) {
            if resistance > colder {
                return Err(Error::Open);
            }
            if resistance >= warmer {
                let top = log2(colder);
                let part = top.saturating_sub(log2(resistance));
                let rise = scale(step, part, top.saturating_sub(log2(warmer))).unwrap_or(0);
                return Ok(temperature + Temperature::from_microcelsius(rise as i32));
            }
            temperature += self.step;
        }
        Err(Error::Shorted)
    }
}

/// Why rows make no [`Table`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TableError {
    /// There are fewer than two rows.
    TooShort,
    /// The step is not positive, or takes the last row beyond [`Temperature::MAX`].
    Step,
    /// A resistance is zero, or not below the one before it.
    NotFalling {
        /// The row's index.
        index: usize,
    },
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooShort => f.write_str("a thermistor table needs two rows or more"),
            Self::Step => f.write_str("the table's temperature step is not positive, or too large"),
            Self::NotFalling { index } => {
                write!(f, "the resistance at index {index} is zero or not below the one before it")
            }
        }
    }
}

impl core::error::Error for TableError {}

const fn ohms(ohms: u32) -> Resistance {
    Resistance::from_ohms(ohms)
}

/// Semitec 103AT-2 (10 kΩ, B = 3435 K) from −50 to 110 °C.
///
/// The rows are those on which two independent transcriptions of Semitec's table agree. Other
/// 10 kΩ parts, Semitec's 103JT among them, follow other curves.
#[rustfmt::skip]
pub const NTC_103AT: Table<'static> = Table {
    coldest: Temperature::from_celsius(-50),
    step: Temperature::from_celsius(5),
    rows: &[
        ohms(329_500), ohms(247_700), ohms(188_500), ohms(144_100), ohms(111_300), // −50 °C
        ohms(86_430), ohms(67_770), ohms(53_410), ohms(42_470), ohms(33_900),      // −25 °C
        ohms(27_280), ohms(22_050), ohms(17_960), ohms(14_690), ohms(12_090),      // 0 °C
        ohms(10_000), ohms(8_313), ohms(6_940), ohms(5_827), ohms(4_911),          // 25 °C
        ohms(4_160), ohms(3_536), ohms(3_020), ohms(2_588), ohms(2_228),           // 50 °C
        ohms(1_924), ohms(1_668), ohms(1_451), ohms(1_266), ohms(1_108),           // 75 °C
        Resistance::from_milliohms(973_100),                                       // 100 °C
        Resistance::from_milliohms(857_200),
        Resistance::from_milliohms(757_600),
    ],
};
