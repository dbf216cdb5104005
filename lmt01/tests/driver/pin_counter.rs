use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin};
use lmt01::{Instant, PinCounter, PinError, PulseCounter};

use crate::signal::{MS, Signal, TIMINGS, TYPICAL};

struct Pin<F>(F);

impl<F> ErrorType for Pin<F> {
    type Error = Infallible;
}

impl<F: FnMut() -> bool> InputPin for Pin<F> {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.0())
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.0())
    }
}

fn capture(
    signal: &Signal,
    nanos_per_read: u64,
    mut level: impl FnMut() -> bool,
) -> Result<Option<u16>, PinError<Infallible>> {
    let start = signal.time.get();
    let pin = Pin(|| {
        signal.pass(nanos_per_read);
        level()
    });
    let outcome = PinCounter::new(pin, || signal.now()).capture_burst();
    assert!(signal.time.get() - start <= 200 * MS);
    outcome
}

#[test]
fn a_fast_cpu_counts_every_pulse_at_any_phase_and_polarity() {
    for timing in TIMINGS {
        for (nanos, inverted) in [(400, false), (1_700, true)] {
            for start in (0..104 * MS).step_by(7_100_000) {
                let signal = Signal::new(timing, 3228);
                signal.pass(start);
                assert_eq!(
                    capture(&signal, nanos, || signal.is_pulsing() != inverted),
                    Ok(Some(3228))
                );
            }
        }
    }
}

#[test]
fn a_slow_cpu_is_refused() {
    // Near the pulse period, the reads would show a slow and clean train of far fewer pulses.
    for nanos in (2_400..30_000).step_by(100) {
        let signal = Signal::new(TYPICAL, 1204);
        assert_eq!(capture(&signal, nanos, || signal.is_pulsing()), Err(PinError::TooSlow));
    }
}

#[test]
fn faults_on_the_line_are_named() {
    let with = |fault: fn(u64, bool) -> bool| {
        let signal = Signal::new(TYPICAL, 1204);
        capture(&signal, 1_000, || fault(signal.time.get() / 1_000, signal.is_pulsing()))
    };
    assert_eq!(with(|_, _| false), Ok(Some(0)));
    assert_eq!(with(|_, _| true), Ok(Some(0)));
    assert_eq!(with(|micros, level| level || micros > 55_000), Err(PinError::Stuck));
    assert_eq!(with(|micros, _| micros % 10 < 5), Err(PinError::NeverQuiet));
    assert_eq!(with(|micros, _| micros > 20_000 && micros % 10 < 5), Err(PinError::NeverQuiet));
    assert_eq!(with(|micros, level| level || micros == 30_000), Err(PinError::Irregular));
    assert_eq!(with(|micros, level| level && micros / 100 != 550), Err(PinError::Irregular));
}

#[test]
fn a_stopped_clock_is_an_error() {
    let mut counter = PinCounter::new(Pin(|| false), || Instant::from_millis(5));
    assert_eq!(counter.capture_burst(), Err(PinError::ClockStopped));
}
