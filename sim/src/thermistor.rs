//! The Semitec 103AT thermistor.

use bms_units::Temperature;

use crate::numeric::{celsius, interpolate};

/// Ohms from −50 to 110 °C in steps of 5.
const OHMS: [f64; 33] = [
    329500., 247700., 188500., 144100., 111300., 86430., 67770., 53410., 42470., 33900., 27280.,
    22050., 17960., 14690., 12090., 10000., 8313., 6940., 5827., 4911., 4160., 3536., 3020., 2588.,
    2228., 1924., 1668., 1451., 1266., 1108., 973.1, 857.2, 757.6,
];

/// The state of a 103AT thermistor. It has no thermal lag and no tolerance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Thermistor {
    /// Sound, and at this temperature.
    At(Temperature),
    /// Sound, and as warm as the cell with this index.
    OnCell(usize),
    /// Disconnected.
    Open,
    /// Shorted.
    Short,
}

impl Thermistor {
    /// The share of the bias voltage that it takes below a 10 kΩ pull-up.
    pub(crate) fn divider(self, cell_temperature: impl Fn(usize) -> Temperature) -> f64 {
        let temperature = match self {
            Self::At(temperature) => temperature,
            Self::OnCell(cell) => cell_temperature(cell),
            Self::Open => return 1.0,
            Self::Short => return 0.0,
        };
        let row = (celsius(temperature) + 50.0) / 5.0;
        interpolate(OHMS.len(), row, |row| OHMS[row] / (OHMS[row] + 10_000.0)).clamp(0.0, 1.0)
    }
}
