//! An exponential approach in closed form.

use core::f64::consts::LN_2;

/// A value on its way from `start` to `target`. Times are in seconds.
#[derive(Clone, Copy)]
pub(super) struct Decay {
    pub start: f64,
    pub target: f64,
    pub time_constant: f64,
}

impl Decay {
    pub fn after(self, time: f64) -> f64 {
        if time == 0.0 || self.start == self.target {
            return self.start;
        }
        self.target + (self.start - self.target) * exp_minus(time / self.time_constant)
    }

    /// When it passes `level`, if that lies ahead.
    pub fn time_to(self, level: f64) -> Option<f64> {
        let ratio = (self.start - self.target) / (level - self.target);
        (ratio >= 1.0 && ratio.is_finite()).then(|| self.time_constant * ln(ratio))
    }

    /// The integrals of the value and of its square over the first `time`.
    pub fn integrals(self, time: f64) -> (f64, f64) {
        let (first, last) = (self.start - self.target, self.after(time) - self.target);
        let transient = self.time_constant * (first - last);
        let area = self.target * time + transient;
        (area, self.target * area + transient * (self.target + (first + last) / 2.0))
    }
}

/// e to the power of −`x`, for `x` ≥ 0.
fn exp_minus(x: f64) -> f64 {
    if x > 40.0 {
        return 0.0;
    }
    let halvings = (x / LN_2) as u32;
    let rest = x - f64::from(halvings) * LN_2;
    let series = (1..=16).rev().fold(1.0, |sum, n| 1.0 - sum * rest / f64::from(n));
    series / (1u64 << halvings) as f64
}

/// The natural logarithm of a finite `x` ≥ 1.
fn ln(mut x: f64) -> f64 {
    let mut whole = 0.0;
    while x > 2.0 {
        (x, whole) = (x / 2.0, whole + LN_2);
    }
    let z = (x - 1.0) / (x + 1.0);
    whole + 2.0 * z * (0..16).rev().fold(0.0, |sum, n| sum * z * z + 1.0 / f64::from(2 * n + 1))
}
