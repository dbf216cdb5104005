//! The blocking driver, on `embedded-hal`. The [crate's front page](crate) has an example.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::InputPin;
use embedded_hal::i2c::I2c;
use maybe_async::must_be_sync as flavor;

use crate::Millis;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::{Monitor, boot, probe, probe_at};

/// Waits until ALERT is high, looking every millisecond. `false` means that `timeout` came first.
///
/// ALERT is a level: it stays high while any fault or a current sample waits, so a fault that
/// returns at once makes no new edge. Make the pin a plain input, since a pull-up trips the chip.
pub fn wait_for_alert<P: InputPin>(
    alert: &mut P,
    delay: &mut impl DelayNs,
    timeout: Millis,
) -> Result<bool, P::Error> {
    for _ in 0..timeout.0 {
        if alert.is_high()? {
            return Ok(true);
        }
        delay.delay_ms(1);
    }
    alert.is_high()
}
