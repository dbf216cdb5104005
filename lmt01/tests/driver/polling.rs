use std::convert::Infallible;

use embedded_hal::digital::{ErrorKind, ErrorType, OutputPin};
use lmt01::Package::To92;
use lmt01::{CountError, Error, Millis, PulseCounter, Sensor};

use crate::signal::{Dice, MS, Signal, TIMINGS, TYPICAL};

/// Polls to the end of a measurement. Time passes between clock and poll, and after the poll.
fn measure<C: PulseCounter, P: OutputPin>(
    sensor: &mut Sensor<C, P>,
    signal: &Signal,
    mut stale_and_gap: impl FnMut() -> (u64, u64),
) -> Result<u16, Error<C::Error, P::Error>> {
    for _ in 0..10_000 {
        let (now, (stale, gap)) = (signal.now(), stale_and_gap());
        signal.pass(stale);
        let outcome = sensor.poll(now);
        signal.pass(gap);
        if let Some(reading) = outcome? {
            return Ok(reading.pulses());
        }
    }
    panic!("the measurement never ended");
}

fn every_ms() -> (u64, u64) {
    (0, MS)
}

/// 100 measurements of each kind, at each timing and count, with the count that was sent.
fn campaign(mut times: impl FnMut() -> (u64, u64)) -> Vec<(u16, Result<u16, Error<Infallible>>)> {
    let mut outcomes = Vec::new();
    for timing in TIMINGS {
        for pulses in [15, 200, 1204, 3228] {
            let signal = Signal::new(timing, pulses);
            let mut free = Sensor::free_running(To92, &signal);
            outcomes.extend((0..100).map(|_| (pulses, measure(&mut free, &signal, &mut times))));
            let mut cycled = Sensor::power_cycled(To92, &signal, &signal);
            outcomes.extend((0..100).map(|_| (pulses, measure(&mut cycled, &signal, &mut times))));
            assert!(!signal.is_on());
        }
    }
    outcomes
}

#[test]
fn polls_up_to_15_ms_apart_never_fail() {
    let mut dice = Dice(1);
    for (least, most) in [(MS / 20, MS), (2 * MS, 15 * MS), (14 * MS, 15 * MS)] {
        for (sent, outcome) in campaign(|| (0, dice.between(least, most))) {
            assert_eq!(outcome, Ok(sent));
        }
    }
}

#[test]
fn late_polls_and_stale_timestamps_never_give_a_wrong_value() {
    let mut dice = Dice(2);
    for longest in [30, 60, 120, 400] {
        let mut stall = || match dice.between(0, 9) {
            0 => dice.between(0, longest * MS),
            1..=4 => dice.between(0, 4 * MS),
            _ => 1_000,
        };
        let outcomes = campaign(|| (stall(), stall()));
        assert!(outcomes.iter().any(|(_, outcome)| outcome.is_ok()));
        assert!(outcomes.iter().any(|(_, outcome)| outcome.is_err()));
        for (sent, outcome) in outcomes {
            assert!(outcome == Ok(sent) || outcome == Err(Error::TooLate), "{sent}: {outcome:?}");
        }
    }
}

#[test]
fn a_pause_between_measurements_is_no_fault() {
    let signal = Signal::new(TYPICAL, 1204);
    let mut sensor = Sensor::free_running(To92, &signal);
    for pause in 0..300 {
        assert_eq!(measure(&mut sensor, &signal, every_ms), Ok(1204));
        signal.pass(pause * MS);
    }
}

#[test]
fn a_faulty_line_is_an_error_and_the_next_measurement_works() {
    let signal = Signal::new(TYPICAL, 0);
    let mut sensor = Sensor::power_cycled(To92, &signal, &signal);
    for (pulses, error) in [
        (0, Error::Count(CountError::NoPulses)),
        (3, Error::Count(CountError::TooFew(3))),
        (4096, Error::Count(CountError::TooMany(4096))),
        (8291, Error::NeverQuiet),
    ] {
        signal.pulses.set(pulses);
        assert_eq!(measure(&mut sensor, &signal, every_ms), Err(error));
        assert!(!signal.is_on());
        signal.pulses.set(808);
        assert_eq!(measure(&mut sensor, &signal, every_ms), Ok(808));
    }
}

#[test]
fn the_wait_for_silence_is_bounded() {
    let signal = Signal::new(TYPICAL, 8291);
    signal.pass(60 * MS);
    let mut sensor = Sensor::free_running(To92, &signal);
    assert_eq!(measure(&mut sensor, &signal, every_ms), Err(Error::NeverQuiet));
}

#[test]
fn the_first_result_after_a_slow_supply_is_skipped() {
    let signal = Signal::new(TYPICAL, 1204);
    signal.first_short_by.set(4);
    let mut sensor = Sensor::power_cycled(To92, &signal, &signal);
    assert_eq!(measure(&mut sensor, &signal, every_ms), Ok(1200));
    let mut sensor = sensor.with_supply_rise_time(Millis(3));
    assert_eq!(measure(&mut sensor, &signal, every_ms), Ok(1204));
}

struct Broken;

impl ErrorType for Broken {
    type Error = ErrorKind;
}

impl OutputPin for Broken {
    fn set_low(&mut self) -> Result<(), ErrorKind> {
        Err(ErrorKind::Other)
    }

    fn set_high(&mut self) -> Result<(), ErrorKind> {
        panic!("switched on with no off time");
    }
}

impl PulseCounter for Broken {
    type Error = u8;

    fn count(&mut self) -> Result<u16, u8> {
        Err(7)
    }
}

#[test]
fn hardware_errors_are_kept() {
    let signal = Signal::new(TYPICAL, 1204);
    let mut sensor = Sensor::power_cycled(To92, Broken, &signal);
    assert_eq!(measure(&mut sensor, &signal, every_ms), Err(Error::Counter(7)));
    assert!(!signal.is_on());
    let mut sensor = Sensor::power_cycled(To92, &signal, Broken);
    for _ in 0..100 {
        assert_eq!(measure(&mut sensor, &signal, every_ms), Err(Error::Power(ErrorKind::Other)));
    }
}

#[test]
fn the_state_is_small() {
    assert!(size_of::<Sensor<Broken, Broken>>() <= 20);
}
