//! The measurement as a state machine that never waits.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};

use crate::burst::BurstFinder;
use crate::{Error, Instant, Millis, Package, PulseCounter, Reading};

/// The 50 ms that the sensor needs, plus the clock's tick and error.
const OFF_MS: u16 = 53;
/// The first result is good if the supply rises within 2.5 ms.
const FAST_RISE: Millis = Millis(2);
/// Lets the power-on step pass, which a counter may take for a pulse.
const SETTLE_MS: u16 = 5;
/// Outlasts a conversion, 54 ms, that began just as a slow supply settled.
const SPOILED_CONVERSION: Millis = Millis(80);

/// Takes the place of the power pin in a [`Sensor::free_running`].
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct AlwaysOn;

impl ErrorType for AlwaysOn {
    type Error = Infallible;
}

impl OutputPin for AlwaysOn {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
enum State {
    /// The power pin may be at either level.
    Unknown,
    /// The off time is counted from the next poll, as this one's `now` may have been stale.
    SwitchedOff,
    Resting {
        left_ms: u16,
    },
    Settling {
        left_ms: u16,
    },
    Listening(BurstFinder),
}

/// One LMT01 with its counter and power pin, measured by polling.
///
/// To wait for a result instead, hand it to a [`Thermometer`](crate::blocking::Thermometer).
#[derive(Debug)]
pub struct Sensor<C, P = AlwaysOn> {
    counter: C,
    power: P,
    package: Package,
    is_switched: bool,
    settle_ms: u16,
    state: State,
    last_poll: Instant,
}

impl<C: PulseCounter> Sensor<C> {
    /// A sensor that is always powered, and sends a result every 90 to 104 ms.
    ///
    /// If its supply takes more than 2.5 ms to rise, results are too cold until 104 ms after it
    /// has settled: start later than that.
    pub const fn free_running(package: Package, counter: C) -> Self {
        Self::new(package, counter, AlwaysOn, false)
    }
}

impl<C: PulseCounter, P: OutputPin> Sensor<C, P> {
    /// A sensor that is powered, by `power` going high, only while it measures.
    ///
    /// Every measurement begins with the 50 ms off time, so that holds across a reset too.
    ///
    /// Sensors that share a load resistor are measured one at a time, and their pins must
    /// **float** on `set_low`: a pin that is driven low reverse-biases its sensor.
    pub const fn power_cycled(package: Package, counter: C, power: P) -> Self {
        Self::new(package, counter, power, true)
    }

    const fn new(package: Package, counter: C, power: P, is_switched: bool) -> Self {
        let (state, last_poll) = (State::Unknown, Instant::from_millis(0));
        Self { counter, power, package, is_switched, settle_ms: SETTLE_MS, state, last_poll }
    }

    /// How long the switched supply takes to rise, up to a minute. Beyond 2 ms the first results
    /// read too cold, so they are skipped. It has no effect on a free-running sensor.
    #[must_use]
    pub const fn with_supply_rise_time(mut self, time: Millis) -> Self {
        self.settle_ms = if time.0 <= FAST_RISE.0 {
            SETTLE_MS
        } else {
            saturate(time.0.saturating_add(SPOILED_CONVERSION.0))
        };
        self
    }

    /// Advances the measurement, and returns its result once.
    ///
    /// Call it at least every 15 ms, regularly or not. Longer gaps may cost a measurement, as
    /// [`Error::TooLate`], but never falsify one. After a result or an error a switched sensor is
    /// off, and you may pause for any time: the next call starts the next measurement.
    ///
    /// It does not wait, unless the counter is a [`PinCounter`](crate::PinCounter).
    ///
    /// # Errors
    ///
    /// Any [`Error`] but `ClockStopped`.
    pub fn poll(&mut self, now: Instant) -> Result<Option<Reading>, Error<C::Error, P::Error>> {
        // Not `since`: a clock that has jumped has to look late, not early.
        let gap_ms = saturate(now.millis().wrapping_sub(self.last_poll.millis()));
        let waited_ms = saturate(now.since(self.last_poll).0);
        self.last_poll = now;

        let outcome = match self.state {
            State::Listening(finder) => self.listen(finder, gap_ms),
            _ => self.prepare(waited_ms).map(|()| None),
        };
        let stopped = match outcome {
            Ok(None) => Ok(()),
            Ok(Some(_)) if !self.is_switched => Ok(()),
            _ => self.stop(),
        };
        let reading = outcome?;
        stopped.map(|()| reading)
    }

    /// Abandons any measurement and turns a switched sensor off.
    ///
    /// # Errors
    ///
    /// The power pin failed. The next poll tries it again.
    pub fn stop(&mut self) -> Result<(), Error<C::Error, P::Error>> {
        self.state = State::Unknown;
        self.power.set_low().map_err(Error::Power)?;
        self.state = State::SwitchedOff;
        Ok(())
    }

    /// Gives back the counter and the power pin as they are. During a measurement,
    /// [`stop`](Self::stop) first.
    pub fn release(self) -> (C, P) {
        (self.counter, self.power)
    }

    /// The time that a measurement spends waiting for the supply.
    pub(crate) fn settle_ms(&self) -> u16 {
        self.settle_ms
    }

    fn prepare(&mut self, waited_ms: u16) -> Result<(), Error<C::Error, P::Error>> {
        self.state = match self.state {
            State::Unknown if self.is_switched => return self.stop(),
            State::SwitchedOff if self.is_switched => State::Resting { left_ms: OFF_MS },
            State::Resting { left_ms } if left_ms > waited_ms => {
                State::Resting { left_ms: left_ms - waited_ms }
            }
            State::Resting { .. } => {
                self.power.set_high().map_err(Error::Power)?;
                State::Settling { left_ms: self.settle_ms }
            }
            State::Settling { left_ms } if left_ms > waited_ms => {
                State::Settling { left_ms: left_ms - waited_ms }
            }
            _ => State::Listening(BurstFinder::new(self.counter.count().map_err(Error::Counter)?)),
        };
        Ok(())
    }

    fn listen(
        &mut self,
        mut finder: BurstFinder,
        gap_ms: u16,
    ) -> Result<Option<Reading>, Error<C::Error, P::Error>> {
        let mut pulses = self.counter.capture_burst().map_err(Error::Counter)?;
        if pulses.is_none() {
            let count = self.counter.count().map_err(Error::Counter)?;
            pulses = finder.update(count, u8::try_from(gap_ms).unwrap_or(u8::MAX))?;
            self.state = State::Listening(finder);
        }
        Ok(pulses.map(|pulses| Reading::new(self.package, pulses)).transpose()?)
    }
}

const fn saturate(millis: u32) -> u16 {
    if millis > u16::MAX as u32 { u16::MAX } else { millis as u16 }
}
