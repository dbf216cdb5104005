//! Open-circuit voltage against state of charge.

use bms_units::{Ratio, Voltage};

/// A cell's open-circuit voltage against its state of charge.
///
/// The presets were simulated at 25 °C with PyBaMM 26.12 (Doyle-Fuller-Newman model), not measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OcvCurve(&'static [u16]);

impl OcvCurve {
    /// NMC from 2.5 to 4.2 V, with the LG M50 parameters of Chen et al. 2020.
    pub const NMC: Self = Self(&[
        2500, 3109, 3296, 3434, 3485, 3529, 3581, 3629, 3667, 3705, 3751, 3798, 3841, 3890, 3948,
        3994, 4042, 4081, 4097, 4124, 4200,
    ]);
    /// LFP from 2.0 to 3.6 V, with the parameters of Prada et al. 2013.
    pub const LFP: Self = Self(&[
        2000, 2785, 2978, 3108, 3168, 3186, 3206, 3232, 3252, 3262, 3266, 3268, 3269, 3270, 3274,
        3293, 3310, 3313, 3314, 3316, 3600,
    ]);

    /// A curve of 2 to 101 rising voltages in mV, evenly spaced from 0 to 100 %.
    pub const fn from_millivolts(points: &'static [u16]) -> Self {
        Self(points)
    }

    /// The state of charge of a rested cell, from 0 to 100 %.
    pub fn state_of_charge(&self, cell: Voltage) -> Ratio {
        let steps = (self.0.len() as u32).saturating_sub(1).max(1);
        let microvolts = cell.microvolts().max(0).unsigned_abs();
        for (step, (&low, &high)) in (0_u32..).zip(self.0.iter().zip(self.0.iter().skip(1))) {
            if microvolts < u32::from(high) * 1_000 {
                let above = microvolts.saturating_sub(u32::from(low) * 1_000);
                let permille = above / u32::from(high.saturating_sub(low)).max(1);
                let ppm = step.saturating_mul(1_000_000).saturating_add(permille * 1_000) / steps;
                return Ratio::from_ppm(ppm as i32);
            }
        }
        Ratio::ONE
    }

    pub(super) const fn is_valid(&self) -> bool {
        let mut points = self.0;
        while let [low, rest @ ..] = points {
            if matches!(rest, [high, ..] if *high <= *low) {
                return false;
            }
            points = rest;
        }
        matches!(self.0.len(), 2..=101)
    }
}
