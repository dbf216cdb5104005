//! The host's pins.

use core::convert::Infallible;

use bms_units::Micros;
use embedded_hal::digital::ErrorType;

use super::Tps65381;
use crate::numeric::US;
use crate::pin::{input_pin, output_pin};

/// The host's output to ERROR/WDI, low at first.
#[derive(Clone)]
pub struct ErrorPin(pub(super) Tps65381);

impl ErrorPin {
    /// Drives a level, which stops any PWM.
    pub fn set_level(&self, high: bool) {
        self.0.change(|device| device.signal.set_level(device.now, high));
    }

    /// Drives a steady PWM, as a timer would, high phase first. Panics on a phase of 0.
    #[track_caller]
    pub fn set_pwm(&self, high: Micros, low: Micros) {
        assert!(high.0 > 0 && low.0 > 0, "a PWM phase cannot last 0 µs");
        let [high, low] = [high, low].map(|time| u64::from(time.0) * US);
        self.0.change(|device| device.signal.set_wave(device.now, high, low));
    }
}

impl ErrorType for ErrorPin {
    type Error = Infallible;
}

output_pin!(ErrorPin);

/// The host's input from NRES or ENDRV. Each look takes 1 µs, so that a polling loop ends.
#[derive(Clone)]
pub struct SensePin(pub(super) Tps65381, pub(super) fn(&Tps65381) -> bool);

impl SensePin {
    fn level(&self) -> bool {
        self.0.sim.advance_nanos(US);
        self.1(&self.0)
    }
}

impl ErrorType for SensePin {
    type Error = Infallible;
}

input_pin!(SensePin);
