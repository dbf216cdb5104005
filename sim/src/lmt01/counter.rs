//! The hardware counter behind the driver's trait.

use core::convert::Infallible;

use ::lmt01::PulseCounter;

use super::Counter;

/// A 16-bit timer.
impl PulseCounter for Counter {
    type Error = Infallible;

    fn count(&mut self) -> Result<u16, Infallible> {
        Ok(self.edges() as u16)
    }
}
