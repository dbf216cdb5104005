//! A supply on the bench. A test fails if the chip has logged misuse by its end.

pub use bms_sim::tps65381::{self as model, Fault, Rail, SpiFault};
use bms_sim::{Delay, Sim};
use bms_units::Ratio;
use embedded_hal::spi::ErrorKind;
use tps65381::*;

use super::{driver, run};

pub type Outcome<T> = Result<T, Error<ErrorKind>>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Questions,
    Trigger,
}

pub const MODES: [Mode; 2] = [Mode::Questions, Mode::Trigger];

pub fn config() -> Config {
    Config::new(Windows::new(Millis(60), Millis(3)).unwrap())
}

pub fn with_tms570_pin() -> Config {
    config().with_error_pin(ErrorPin::tms570(Micros(300), Rounding::Safe).unwrap())
}

pub struct Rig {
    pub sim: Sim,
    pub delay: Delay,
    pub chip: model::Tps65381,
    pub pmic: driver::Pmic<driver::Spaced<model::Spi, Delay>>,
    pub mode: Mode,
}

impl Rig {
    /// At the moment that NRES rises. The clock wraps after 1 s.
    pub fn on(part: model::Config, mode: Mode, percent: i32) -> Self {
        let sim = Sim::starting_at(Instant::from_millis(u32::MAX - 1000));
        let chip = model::Tps65381::new(&sim, part);
        chip.set_time_base_error(Ratio::from_percent(percent));
        chip.power_up();
        Self {
            pmic: driver::Pmic::new(chip.spi(), sim.delay()),
            delay: sim.delay(),
            sim,
            chip,
            mode,
        }
    }

    pub fn powered() -> Self {
        Self::on(model::Config::new(), Mode::Questions, 0)
    }

    /// In ACTIVE with ENDRV high, just after an event that left the fail count at 0.
    pub fn running(mode: Mode) -> Self {
        Self::on(model::Config::new(), mode, 0).run_with(config())
    }

    pub fn run_with(mut self, config: Config) -> Self {
        self.start(config).unwrap();
        run(self.pmic.set_drive(true)).unwrap();
        self.events(4);
        assert!(self.chip.endrv() && self.chip.fail_count() == 0);
        self
    }

    pub fn restart_mcu(&mut self) {
        self.pmic = driver::Pmic::new(self.chip.spi(), self.sim.delay());
    }

    /// Waits for the chip to reset the MCU and let it go again.
    pub fn await_reset(&mut self) {
        for level in [false, true] {
            let reached = (0..20_000).any(|_| {
                self.sim.advance_nanos(100_000);
                self.chip.nres() == level
            });
            assert!(reached, "NRES is stuck in {:?}", self.chip.state());
        }
        self.restart_mcu();
    }

    pub fn start(&mut self, config: Config) -> Outcome<Started> {
        let (delay, clock, pin) = (&mut self.delay, || self.sim.now(), &mut self.chip.error_pin());
        match self.mode {
            Mode::Questions => run(self.pmic.start(&config, delay, clock)),
            Mode::Trigger => run(self.pmic.start_trigger(&config, pin, delay, clock)),
        }
    }

    pub fn serve_at(&mut self, now: Instant) -> Outcome<Service> {
        let pin = &mut self.chip.error_pin();
        match self.mode {
            Mode::Questions => run(self.pmic.serve(now)),
            Mode::Trigger => run(self.pmic.serve_trigger(pin, &mut self.delay, now)),
        }
    }

    pub fn serve(&mut self) -> Outcome<Service> {
        self.serve_at(self.sim.now())
    }

    /// Calls every millisecond until there have been this many events.
    pub fn events(&mut self, count: usize) -> Vec<(Verdict, u8)> {
        let mut events = Vec::new();
        loop {
            events
                .extend(self.serve().unwrap().event.map(|event| (event.verdict, event.fail_count)));
            if events.len() == count {
                return events;
            }
            self.wait(1);
        }
    }

    pub fn wait(&self, millis: u32) {
        self.sim.advance(Millis(millis));
    }

    pub fn status(&mut self) -> Status {
        run(self.pmic.status()).unwrap()
    }

    pub fn abist(&mut self) -> Outcome<()> {
        run(self.pmic.run_abist(&mut self.delay))
    }

    pub fn lbist(&mut self) -> Outcome<()> {
        run(self.pmic.run_lbist(&mut self.delay))
    }

    pub fn verify_configuration(&mut self) -> Outcome<()> {
        run(self.pmic.verify_configuration(&mut self.delay))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}
