//! The LMT01 driver, in all its forms, on the simulated sensor.

use std::convert::Infallible;
use std::pin::pin;
use std::task::{Context, Waker};

use bms_sim::lmt01::{self as model, Fault, Lmt01, Timing};
use bms_sim::{Sim, block_on};
use embedded_hal::digital::OutputPin;
use lmt01::{
    CountError, Error, Instant, Millis, Package, PinCounter, PinError, PulseCounter, Reading,
    Sensor, Temperature, asynch, blocking,
};

const TIMINGS: [Timing; 3] = [Timing::Min, Timing::Typ, Timing::Max];
const FORMS: [Form; 3] = [Form::Blocking, Form::Async, Form::Superloop];
const MS: u64 = 1_000_000;

#[derive(Debug, Clone, Copy)]
enum Form {
    Blocking,
    Async,
    Superloop,
}

struct Bench {
    sim: Sim,
    chip: Lmt01,
    seed: u64,
}

impl Bench {
    /// An unpowered sensor, with a clock that is about to wrap.
    fn new(package: model::Package, timing: Timing) -> Self {
        let sim = Sim::starting_at(Instant::from_millis(u32::MAX - 500));
        let chip = Lmt01::new(&sim, package);
        chip.set_timing(timing);
        chip.set_power_on_edge(true);
        Self { sim, chip, seed: 1 }
    }

    fn typical() -> Self {
        Self::new(model::Package::To92, Timing::Typ)
    }

    fn power_cycled(&self) -> Sensor<model::Counter, model::PowerPin> {
        Sensor::power_cycled(Package::To92, self.chip.counter(), self.chip.power_pin())
    }

    fn pin_counter(&self) -> PinCounter<model::PulsePin, impl FnMut() -> Instant + use<>> {
        let sim = self.sim.clone();
        PinCounter::new(self.chip.pulse_pin(), move || sim.now())
    }

    fn random(&mut self, below: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.seed >> 24) % below
    }

    fn wait_up_to(&mut self, nanos: u64) {
        let nanos = self.random(nanos);
        self.sim.advance_nanos(nanos);
    }

    /// The rest of a main loop: 2 to 10 ms, and now and then a stall of 15 ms more.
    fn other_work(&mut self) {
        self.sim.advance(Millis(2));
        self.wait_up_to(8 * MS);
        if self.random(20) == 0 {
            self.sim.advance(Millis(15));
        }
    }

    fn measure<C: PulseCounter, P: OutputPin>(
        &mut self,
        form: Form,
        mut sensor: Sensor<C, P>,
    ) -> Result<Reading, Error<C::Error, P::Error>> {
        let (sim, start) = (self.sim.clone(), self.sim.now());
        let outcome = match form {
            Form::Blocking => blocking::Thermometer::new(sensor, sim.delay()).read(|| sim.now()),
            Form::Async => {
                block_on(asynch::Thermometer::new(sensor, sim.delay()).read(|| sim.now()))
            }
            Form::Superloop => (0..1_000)
                .find_map(|_| {
                    self.other_work();
                    sensor.poll(sim.now()).transpose()
                })
                .expect("the measurement never ended"),
        };
        assert!(sim.now().since(start) < Millis(400));
        sim.assert_no_misuse();
        outcome
    }
}

#[test]
fn every_form_reads_the_true_temperature_at_any_phase() {
    let packages = [(model::Package::To92, Package::To92), (model::Package::Wson, Package::Wson)];
    for (fitted, package) in packages {
        for (timing, form) in TIMINGS.into_iter().flat_map(|t| FORMS.map(|form| (t, form))) {
            let (mut cycled, mut free) = (Bench::new(fitted, timing), Bench::new(fitted, timing));
            free.chip.set_powered(true);
            for celsius in -50..=150 {
                let truth = Temperature::from_celsius(celsius);
                cycled.chip.set_temperature(truth);
                let sensor =
                    Sensor::power_cycled(package, cycled.chip.counter(), cycled.chip.power_pin());
                let first = cycled.measure(form, sensor);
                assert!(!cycled.chip.is_powered());

                free.chip.set_temperature(truth);
                free.wait_up_to(104 * MS);
                let second = free.measure(form, Sensor::free_running(package, free.chip.counter()));
                for reading in [first, second] {
                    let read =
                        reading.unwrap_or_else(|e| panic!("{form:?} {timing:?} {truth}: {e}"));
                    // Half a pulse.
                    assert!(
                        (read.temperature() - truth).abs().millicelsius() <= 33,
                        "{truth}: {read:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_plain_pin_serves_every_form() {
    for (timing, form) in TIMINGS.into_iter().flat_map(|t| FORMS.map(|form| (t, form))) {
        let mut bench = Bench::new(model::Package::To92, timing);
        bench.chip.set_temperature(Temperature::from_celsius(150));
        bench.chip.set_read_nanos(1_700);
        let sensor =
            Sensor::power_cycled(Package::To92, bench.pin_counter(), bench.chip.power_pin());
        assert_eq!(bench.measure(form, sensor).map(Reading::pulses), Ok(3218));

        bench.sim.advance(Millis(50));
        bench.chip.set_powered(true);
        for _ in 0..3 {
            bench.wait_up_to(104 * MS);
            let sensor = Sensor::free_running(Package::To92, bench.pin_counter());
            assert_eq!(bench.measure(form, sensor).map(Reading::pulses), Ok(3218));
        }
    }
}

#[test]
fn a_plain_pin_on_a_slow_cpu_is_refused() {
    let mut bench = Bench::typical();
    bench.chip.set_read_nanos(12_000);
    let sensor = Sensor::power_cycled(Package::To92, bench.pin_counter(), bench.chip.power_pin());
    assert_eq!(bench.measure(Form::Blocking, sensor), Err(Error::Counter(PinError::TooSlow)));
}

#[test]
fn a_broken_line_is_an_error_until_it_is_mended() {
    const NO_PULSES: CountError = CountError::NoPulses;
    for form in FORMS {
        for fault in [Fault::Missing, Fault::StuckHigh, Fault::Oscillating] {
            let mut bench = Bench::typical();
            bench.chip.set_temperature(Temperature::from_celsius(30));
            bench.chip.set_fault(fault);
            let on_timer = bench.measure(form, bench.power_cycled());
            let sensor =
                Sensor::power_cycled(Package::To92, bench.pin_counter(), bench.chip.power_pin());
            let on_pin = bench.measure(form, sensor);
            if fault == Fault::Oscillating {
                assert_eq!(on_timer, Err(Error::NeverQuiet));
                assert_eq!(on_pin, Err(Error::Counter(PinError::NeverQuiet)));
            } else {
                assert_eq!(on_timer, Err(NO_PULSES.into()));
                assert_eq!(on_pin, Err(NO_PULSES.into()));
            }
            assert!(!bench.chip.is_powered());

            bench.chip.set_fault(None);
            assert_eq!(bench.measure(form, bench.power_cycled()).map(Reading::pulses), Ok(1284));
        }
    }
}

#[test]
fn a_sensor_beyond_its_rating_is_an_error() {
    let mut bench = Bench::typical();
    bench.chip.set_temperature(Temperature::from_celsius(155));
    let outcome = bench.measure(Form::Blocking, bench.power_cycled());
    assert_eq!(outcome, Err(CountError::TooMany(bench.chip.pulses()).into()));
}

#[test]
fn a_free_running_superloop_gets_every_burst_and_reports_a_glitch() {
    let bench = Bench::typical();
    bench.chip.set_temperature(Temperature::from_celsius(30));
    bench.chip.set_powered(true);
    let mut sensor = Sensor::free_running(Package::To92, bench.chip.counter());
    let mut outcomes = Vec::new();
    for millis in (0..970).step_by(2) {
        if millis == 100 {
            bench.chip.inject_noise(3);
        }
        outcomes.extend(sensor.poll(bench.sim.now()).transpose().map(|r| r.map(Reading::pulses)));
        bench.sim.advance(Millis(2));
    }
    assert_eq!(outcomes.remove(1), Err(CountError::TooFew(3).into()));
    assert_eq!(outcomes, [Ok(1284); 10]);
}

#[test]
fn a_superloop_that_hangs_loses_readings_but_never_falsifies_one() {
    for timing in TIMINGS {
        let mut bench = Bench::new(model::Package::To92, timing);
        // Cold enough for the sum of several bursts to look plausible.
        bench.chip.set_temperature(Temperature::from_celsius(-20));
        let mut sensor = bench.power_cycled();
        let mut outcomes: Vec<Result<u16, Error<Infallible>>> = Vec::new();
        for _ in 0..30_000 {
            outcomes
                .extend(sensor.poll(bench.sim.now()).transpose().map(|r| r.map(Reading::pulses)));
            bench.other_work();
            if bench.random(10) == 0 {
                bench.wait_up_to(400 * MS);
            }
        }
        let expected = [Ok(494), Err(Error::TooLate)];
        assert!(outcomes.iter().all(|outcome| expected.contains(outcome)));
        assert!(expected.iter().all(|outcome| outcomes.contains(outcome)));
        bench.sim.assert_no_misuse();
    }
}

#[test]
fn a_cancelled_read_does_no_harm() {
    let Bench { sim, chip, .. } = Bench::typical();
    chip.set_temperature(Temperature::from_celsius(30));
    let sensor = Sensor::power_cycled(Package::To92, chip.counter(), chip.power_pin());
    let mut thermometer = asynch::Thermometer::new(sensor, sim.delay());
    for polls in 1..115 {
        {
            let mut read = pin!(thermometer.read(|| sim.now()));
            for _ in 0..polls {
                assert!(read.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
            }
        }
        assert!(!chip.is_powered());
        assert_eq!(block_on(thermometer.read(|| sim.now())).map(Reading::pulses), Ok(1284));
    }
    sim.assert_no_misuse();
}

#[test]
fn firmware_that_restarts_with_the_sensor_on_keeps_the_off_time() {
    for form in FORMS {
        let mut bench = Bench::typical();
        bench.chip.set_temperature(Temperature::from_celsius(30));
        bench.chip.set_powered(true);
        bench.sim.advance(Millis(55));
        assert_eq!(bench.measure(form, bench.power_cycled()).map(Reading::pulses), Ok(1284));
    }
}
