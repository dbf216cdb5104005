//! Open-circuit voltage against state of charge.

use crate::numeric::interpolate;

/// Millivolts from 0 to 100 % in steps of 5.
const NMC: [u16; 21] = [
    2500, 3109, 3296, 3434, 3485, 3529, 3581, 3629, 3667, 3705, 3751, 3798, 3841, 3890, 3948, 3994,
    4042, 4081, 4097, 4124, 4200,
];
const LFP: [u16; 21] = [
    2000, 2785, 2978, 3108, 3168, 3186, 3206, 3232, 3252, 3262, 3266, 3268, 3269, 3270, 3274, 3293,
    3310, 3313, 3314, 3316, 3600,
];

/// Volts per whole capacity beyond empty and full.
const STEEP: f64 = 20.0;

/// A cell's open-circuit curve, computed with PyBaMM at 25 °C. Beyond empty and full it goes on
/// at 200 mV per percent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chemistry {
    /// Nickel manganese cobalt, 2.5 to 4.2 V (parameters of Chen et al. 2020).
    Nmc,
    /// Lithium iron phosphate, 2.0 to 3.6 V (parameters of Prada et al. 2013).
    Lfp,
}

impl Chemistry {
    pub(super) fn open_circuit_volts(self, soc: f64) -> f64 {
        let table = match self {
            Self::Nmc => &NMC,
            Self::Lfp => &LFP,
        };
        let within = soc.clamp(0.0, 1.0);
        let millivolts = interpolate(table.len(), within * 20.0, |row| table[row].into());
        (millivolts * 1e-3 + (soc - within) * STEEP).max(0.0)
    }
}
