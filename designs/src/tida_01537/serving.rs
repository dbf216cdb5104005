//! A port and a delay that keep the watchdog served while the chain's driver waits on them.

use bms_units::Micros;
use bq7961x::blocking::Port;
use embedded_hal::delay::DelayNs;

use super::Watchdog;

const SLICE_NANOS: u32 = 1_000_000;

#[derive(Debug)]
pub(super) struct Serving<T, W> {
    pub(super) inner: T,
    pub(super) watchdog: W,
}

impl<D: DelayNs, W: Watchdog> DelayNs for Serving<D, W> {
    /// A short delay may be a pulse that must not be stretched, so it is not interrupted.
    fn delay_ns(&mut self, mut nanos: u32) {
        while let Some(rest) = nanos.checked_sub(SLICE_NANOS) {
            self.watchdog.serve();
            self.inner.delay_ns(SLICE_NANOS);
            nanos = rest;
        }
        self.inner.delay_ns(nanos);
    }
}

impl<P: Port, W: Watchdog> Port for Serving<P, W> {
    type Bus = P::Bus;
    type Error = P::Error;

    fn bus(&mut self) -> &mut P::Bus {
        self.inner.bus()
    }

    fn hold_low(&mut self, time: Micros) -> Result<(), P::Error> {
        self.inner.hold_low(time)
    }

    /// The driver calls this before each frame and for each piece of an answer, with a time-out
    /// below a millisecond.
    fn wait_ready(&mut self, timeout: Micros) -> Result<bool, P::Error> {
        self.watchdog.serve();
        self.inner.wait_ready(timeout)
    }
}
