//! An LMT01. Its transfers are the calls to the counter, the input pin and the power pin.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use bms_sim::Sim;
use bms_sim::lmt01::{self as model, Lmt01};
use embedded_hal::digital::{ErrorKind, ErrorType, InputPin, OutputPin};
use embedded_hal_async::delay::DelayNs;
use lmt01::asynch::Thermometer;
use lmt01::{Error, Package, PinCounter, PulseCounter, Reading, Sensor, Temperature};

use crate::sweep::{Rig, Sweep};

/// The typical count at 30 °C, from TI's table.
const PULSES: u16 = 1284;
/// Longer than any pause within a burst.
const QUIET_NANOS: u64 = 20_000;

#[derive(Debug, Clone, Copy)]
enum Fault {
    /// The call fails, and has no effect.
    Error,
    /// The call takes effect, yet fails.
    ErrorAfter,
    /// This call and all later ones fail.
    Broken,
    /// No more pulses come.
    Silent(model::Fault),
}

/// The counter, the input pin and the power pin in one.
#[derive(Clone)]
struct Port {
    sim: Sim,
    chip: Lmt01,
    /// The time and the running total of pulses at each call.
    calls: Rc<RefCell<Vec<(u64, u32)>>>,
    planned: Rc<Cell<Option<(usize, Fault)>>>,
}

impl Port {
    fn new(powered: bool) -> Self {
        let sim = Sim::new();
        let chip = Lmt01::new(&sim, model::Package::To92);
        chip.set_temperature(Temperature::from_celsius(30));
        chip.set_power_on_edge(true);
        chip.set_powered(powered);
        // A powered sensor is now in the middle of a burst.
        sim.advance_nanos(55_000_000);
        Self { sim, chip, calls: Rc::default(), planned: Rc::default() }
    }

    fn call<T>(&self, act: impl FnOnce(&Lmt01) -> T) -> Result<T, ErrorKind> {
        let index = self.calls.borrow().len();
        self.calls.borrow_mut().push((self.sim.nanos(), self.chip.counter().edges()));
        match self.planned.get() {
            Some((at, Fault::Broken)) if index >= at => {}
            Some((at, Fault::Error)) if index == at => {}
            Some((at, Fault::ErrorAfter)) if index == at => _ = act(&self.chip),
            Some((at, Fault::Silent(fault))) if index == at => {
                self.chip.set_fault(fault);
                return Ok(act(&self.chip));
            }
            _ => return Ok(act(&self.chip)),
        }
        Err(ErrorKind::Other)
    }
}

impl PulseCounter for Port {
    type Error = ErrorKind;

    fn count(&mut self) -> Result<u16, ErrorKind> {
        self.call(|chip| chip.counter().edges() as u16)
    }
}

impl ErrorType for Port {
    type Error = ErrorKind;
}

impl OutputPin for Port {
    fn set_low(&mut self) -> Result<(), ErrorKind> {
        self.call(|chip| chip.set_powered(false))
    }

    fn set_high(&mut self) -> Result<(), ErrorKind> {
        self.call(|chip| chip.set_powered(true))
    }
}

impl InputPin for Port {
    fn is_high(&mut self) -> Result<bool, ErrorKind> {
        self.call(|chip| chip.pulse_pin().is_high().unwrap())
    }

    fn is_low(&mut self) -> Result<bool, ErrorKind> {
        self.is_high().map(|high| !high)
    }
}

struct Board<D> {
    port: Port,
    driver: D,
}

impl<D> Rig for Board<D> {
    type Error = String;
    type Fault = (usize, Fault);
    type Traffic = usize;

    fn sim(&self) -> &Sim {
        &self.port.sim
    }

    fn meter(&self) -> Box<dyn Fn() -> usize> {
        let calls = self.port.calls.clone();
        Box::new(move || calls.borrow().len())
    }

    fn faults(&self, _: &[usize]) -> Vec<Self::Fault> {
        let calls = self.port.calls.borrow();
        // A burst that is cut short reads as colder, and nothing can tell.
        let between_bursts = |index: usize| {
            let (now, before) = (calls[index], calls[index.saturating_sub(1)]);
            index == 0 || (now.1 == before.1 && now.0 - before.0 > QUIET_NANOS)
        };
        let silences = [model::Fault::Missing, model::Fault::StuckHigh].map(Fault::Silent);
        let faults = (0..calls.len()).flat_map(|index| {
            let silences = silences.into_iter().filter(move |_| between_bursts(index));
            let errors = [Fault::Error, Fault::ErrorAfter, Fault::Broken];
            silences.chain(errors).map(move |fault| (index, fault))
        });
        faults.collect()
    }

    fn inject(&self, fault: Self::Fault) {
        self.port.planned.set(Some(fault));
    }

    fn heal(&self) {
        self.port.planned.set(None);
        self.port.chip.set_fault(None);
    }

    fn state(&self) -> String {
        format!("powered: {}", self.port.chip.is_powered())
    }

    /// After any error, the next call starts a new measurement.
    fn recover(&mut self, _: &String) -> bool {
        false
    }
}

/// Sweeps both forms of a measurement.
fn check<C: PulseCounter<Error: std::fmt::Debug>, P: OutputPin>(
    sweep: &mut Sweep,
    powered: bool,
    sensor: impl Fn(&Port) -> Sensor<C, P>,
) {
    let judge = |port: &Port, outcome: Result<Reading, Error<C::Error, P::Error>>| {
        // Whatever else fails, a switched sensor is left off.
        let pin_failed = matches!(outcome, Err(Error::Power(_)))
            || matches!(port.planned.get(), Some((_, Fault::Broken)));
        assert!(pin_failed || port.chip.is_powered() == powered, "powered after {outcome:?}");
        let reading = outcome.map_err(|error| format!("{error:?}"))?;
        assert_eq!(reading.pulses(), PULSES);
        Ok(())
    };
    let polled = || {
        let port = Port::new(powered);
        Board { driver: sensor(&port), port }
    };
    let awaited = || {
        let Board { port, driver } = polled();
        Board { driver: Thermometer::new(driver, port.sim.delay()), port }
    };
    sweep.check("read", awaited, async |Board { port, driver }| {
        judge(port, driver.read(|| port.sim.now()).await)
    });
    sweep.check("poll", polled, async |Board { port, driver }| {
        loop {
            match driver.poll(port.sim.now()).transpose() {
                Some(outcome) => return judge(port, outcome),
                None => port.sim.delay().delay_ms(3).await,
            }
        }
    });
}

#[test]
fn every_operation_survives_every_fault() {
    let mut sweep = Sweep::default();
    check(&mut sweep, true, |port| Sensor::free_running(Package::To92, port.clone()));
    check(&mut sweep, false, |port| {
        Sensor::power_cycled(Package::To92, port.clone(), port.clone())
    });
    check(&mut sweep, false, |port| {
        let sim = port.sim.clone();
        let counter = PinCounter::new(port.clone(), move || sim.now());
        Sensor::power_cycled(Package::To92, counter, port.clone())
    });
    sweep.finish("lmt01", &["lmt01/src"]);
}
