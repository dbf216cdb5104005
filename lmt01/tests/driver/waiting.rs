use embedded_hal::delay::DelayNs;
use lmt01::Package::To92;
use lmt01::blocking::Thermometer;
use lmt01::{Error, Instant, Sensor, Temperature};

use crate::signal::{Dice, MS, Signal, TIMINGS, TYPICAL};

/// A delay that oversleeps by what its closure returns.
struct Delay<'a, F>(&'a Signal, F);

impl<F: FnMut() -> u64> DelayNs for Delay<'_, F> {
    fn delay_ns(&mut self, nanos: u32) {
        self.0.pass(u64::from(nanos) + self.1());
    }
}

#[test]
fn a_read_at_any_phase_gets_one_whole_burst_in_time() {
    for timing in TIMINGS {
        for start in (0..210 * MS).step_by(370_000) {
            let signal = Signal::new(timing, 3218);
            signal.pass(start);
            let sensor = Sensor::free_running(To92, &signal);
            let reading = Thermometer::new(sensor, Delay(&signal, || 0)).read(|| signal.now());
            assert_eq!(reading.unwrap().temperature(), Temperature::from_celsius(150));
            assert!(signal.time.get() - start <= 155 * MS);
        }
    }
}

#[test]
fn a_delay_that_oversleeps_never_gives_a_wrong_value() {
    let (signal, mut dice) = (Signal::new(TYPICAL, 500), Dice(3));
    let oversleep = || if dice.between(0, 30) == 0 { dice.between(0, 300 * MS) } else { 0 };
    let sensor = Sensor::power_cycled(To92, &signal, &signal);
    let mut thermometer = Thermometer::new(sensor, Delay(&signal, oversleep));
    let outcomes: Vec<_> =
        (0..2_000).map(|_| thermometer.read(|| signal.now()).map(|r| r.pulses())).collect();
    let expected = [Ok(500), Err(Error::TooLate)];
    assert!(outcomes.iter().all(|outcome| expected.contains(outcome)));
    assert!(expected.iter().all(|outcome| outcomes.contains(outcome)));
}

#[test]
fn a_stopped_clock_is_an_error() {
    let signal = Signal::new(TYPICAL, 500);
    let mut thermometer =
        Thermometer::new(Sensor::free_running(To92, &signal), Delay(&signal, || 0));
    assert_eq!(thermometer.read(|| Instant::from_millis(5)), Err(Error::ClockStopped));
}

#[cfg(feature = "async")]
#[test]
fn a_dropped_future_turns_the_sensor_off_and_keeps_the_off_time() {
    use std::task::{Context, Poll, Waker};

    struct Yielding<'a>(&'a Signal);

    impl embedded_hal_async::delay::DelayNs for Yielding<'_> {
        async fn delay_ns(&mut self, nanos: u32) {
            self.0.pass(nanos.into());
            let mut steps = [Poll::Pending, Poll::Ready(())].into_iter();
            std::future::poll_fn(|_| steps.next().unwrap()).await;
        }
    }

    let signal = Signal::new(TYPICAL, 1204);
    let sensor = Sensor::power_cycled(To92, &signal, &signal);
    let mut thermometer = lmt01::asynch::Thermometer::new(sensor, Yielding(&signal));
    let mut run = |polls| {
        let mut read = std::pin::pin!(thermometer.read(|| signal.now()));
        (0..polls).find_map(|_| match read.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(outcome) => Some(outcome.map(|reading| reading.pulses())),
            Poll::Pending => None,
        })
    };
    for polls in 1..120 {
        assert_eq!(run(polls), None);
        assert!(!signal.is_on());
        assert_eq!(run(200), Some(Ok(1204)));
    }
}

#[test]
fn a_borrowed_counter_works_and_the_parts_come_back() {
    let signal = Signal::new(TYPICAL, 500);
    let mut counter = &signal;
    let sensor = Sensor::free_running(To92, &mut counter);
    let (sensor, delay) = Thermometer::new(sensor, Delay(&signal, || 0)).release();
    let reading = Thermometer::new(sensor, delay).read(|| signal.now());
    assert_eq!(reading.map(|it| it.pulses()), Ok(500));
}
