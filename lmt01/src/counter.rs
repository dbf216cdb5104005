//! What the driver needs from the hardware that counts.

/// Counts the sensor's pulses, which come at up to 94 kHz with phases as short as 4.3 µs.
///
/// Clock a 16-bit timer from one edge of the signal, let it run, and return its value from
/// [`count`](Self::count). The driver never starts, stops or clears it. Do not count with an
/// interrupt per pulse: each one that is missed reads as colder.
pub trait PulseCounter {
    /// Why counting can fail. `Infallible` for most timers.
    type Error;

    /// The running total of pulses. It may start anywhere and must wrap from 65 535 to 0.
    ///
    /// Cut a wider timer down with `as u16`; extend a narrower one with its overflows. If the
    /// timer is not synchronous to the CPU, read it until two values agree.
    fn count(&mut self) -> Result<u16, Self::Error>;

    /// Only for a counter that needs the CPU in order to count, such as
    /// [`PinCounter`](crate::PinCounter). A timer keeps the default, which returns `None`.
    ///
    /// Waits, for a bounded time, for silence and then for one whole burst, and returns its
    /// pulses: 0 if none came. Such a counter returns a constant from [`count`](Self::count).
    fn capture_burst(&mut self) -> Result<Option<u16>, Self::Error> {
        Ok(None)
    }
}

impl<C: PulseCounter + ?Sized> PulseCounter for &mut C {
    type Error = C::Error;

    fn count(&mut self) -> Result<u16, Self::Error> {
        C::count(self)
    }

    fn capture_burst(&mut self) -> Result<Option<u16>, Self::Error> {
        C::capture_burst(self)
    }
}
