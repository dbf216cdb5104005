//! Waits for a measurement. Mounted as both `blocking` and `asynch`.

use embedded_hal::digital::OutputPin;

use super::{DelayNs, flavor};
use crate::{AlwaysOn, Error, Instant, PulseCounter, Reading, Sensor};

/// With a running clock, the sensor's own timeouts end a measurement in half as many steps.
const MOST_STEPS: u32 = 1_000;

/// A [`Sensor`] and a delay, to wait for measurements with.
#[derive(Debug)]
pub struct Thermometer<C, D, P = AlwaysOn> {
    sensor: Sensor<C, P>,
    delay: D,
}

#[flavor]
impl<C: PulseCounter, D: DelayNs, P: OutputPin> Thermometer<C, D, P> {
    /// Takes a free-running or a power-cycled sensor.
    pub const fn new(sensor: Sensor<C, P>, delay: D) -> Self {
        Self { sensor, delay }
    }

    /// Measures a burst that starts after this call, and leaves a switched sensor off.
    ///
    /// That takes up to about 150 ms, plus a slow supply's settling. `now` reads
    /// [your clock](crate#the-clock). The delay is asked for 1 ms at a time and may take 15 ms.
    ///
    /// # Errors
    ///
    /// Any [`Error`]. A delay that takes longer may cause `TooLate`, but never a wrong value.
    pub async fn read(
        &mut self,
        mut now: impl FnMut() -> Instant,
    ) -> Result<Reading, Error<C::Error, P::Error>> {
        self.sensor.stop()?;
        let measuring = StopOnDrop(&mut self.sensor);
        for _ in 0..MOST_STEPS + 2 * u32::from(measuring.0.settle_ms()) {
            if let Some(reading) = measuring.0.poll(now())? {
                return Ok(reading);
            }
            self.delay.delay_ms(1).await;
        }
        Err(Error::ClockStopped)
    }

    /// Gives back the sensor and the delay.
    pub fn release(self) -> (Sensor<C, P>, D) {
        (self.sensor, self.delay)
    }
}

/// Keeps a dropped future from leaving the sensor powered.
struct StopOnDrop<'a, C: PulseCounter, P: OutputPin>(&'a mut Sensor<C, P>);

impl<C: PulseCounter, P: OutputPin> Drop for StopOnDrop<'_, C, P> {
    fn drop(&mut self) {
        // The next measurement starts with the same call, and reports a failure.
        let _ = self.0.stop();
    }
}
