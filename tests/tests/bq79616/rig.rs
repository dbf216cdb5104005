//! Three monitors with 16, 14 and 10 cells. Dropping the rig fails the test on any misuse.

pub use bms_sim::chain as model;
use bms_sim::{Battery, Chemistry, Sim, Thermistor};
pub use bq7961x::bq79616::*;
pub use bq7961x::*;

pub use super::bases::{Base, MonitorBase, SpiBridge, UartBridge};
use super::driver::Chain;
pub(super) use super::run;

pub const fn mv(millivolts: i32) -> Voltage {
    Voltage::from_millivolts(millivolts)
}

pub fn set(cells: &[usize]) -> CellSet {
    cells.iter().copied().collect()
}

#[track_caller]
pub fn assert_near(found: Result<Voltage, Invalid>, millivolts: i32) {
    assert_eq!(found.map(Voltage::millivolts), Ok(millivolts));
}

/// Pin 3 has a thermistor on its monitor's bottom cell.
pub const PINS: Gpios = Gpios::OFF.with(3, GpioMode::Protected);

pub fn config() -> Config {
    Config::new(mv(4200), mv(2800)).unwrap().with_gpios(PINS)
}

pub fn automatic() -> Balancing {
    Balancing::automatic(Millis::from_secs(60), Millis::from_secs(5)).unwrap()
}

pub struct Rig<B: Base = SpiBridge> {
    pub sim: Sim,
    pub battery: Battery,
    pub model: model::Chain,
    pub chain: Chain<B::Link, Bq79616, 4>,
}

impl Rig {
    pub fn running() -> Self {
        Self::with(&config())
    }

    pub fn with(config: &Config) -> Self {
        let mut rig = Self::started(false, false);
        run(rig.chain.configure(config)).unwrap();
        rig
    }
}

impl<B: Base> Rig<B> {
    /// Cell `k` has 3600 + 5 `k` mV.
    pub fn started(is_ring: bool, has_board: bool) -> Self {
        let sim = Sim::new();
        let battery = Battery::new(&sim, Chemistry::Nmc, 40);
        battery.cells().zip(0..).for_each(|(cell, k)| cell.force_voltage(mv(3600 + 5 * k)));
        let parts = model::Config::new(B::KIND, &[16, 14, 10]).with_ring(is_ring);
        let parts = if has_board { parts.with_tida_010271() } else { parts };
        let model = model::Chain::new(&battery, parts);
        for (monitor, cell) in model.monitors().zip([0, 16, 30]) {
            monitor.set_gpio(3, model::GpioInput::Thermistor(Thermistor::OnCell(cell)));
        }
        let layout = Layout::new(&[16, 14, 10]).unwrap();
        let layout = if is_ring { layout.with_ring() } else { layout };
        let mut chain = Chain::new(B::link(&model, sim.delay()), layout);
        run(chain.start()).unwrap();
        Self { sim, battery, model, chain }
    }

    /// Lets time pass, with enough traffic to keep the chain awake.
    pub fn poll_for(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.sim.advance(Millis(1000));
            run(self.chain.fault_summaries()).unwrap();
        }
    }

    pub fn balancing(&self) -> Vec<CellSet> {
        self.model.monitors().map(|monitor| monitor.balancing()).collect()
    }

    #[track_caller]
    pub fn assert_cells_are_right(&mut self) {
        let cells = run(self.chain.cells()).unwrap();
        let found: Vec<_> = cells.iter().map(|cell| cell.map(Voltage::millivolts)).collect();
        assert_eq!(found, (0..40).map(|k| Ok(3600 + 5 * k)).collect::<Vec<_>>());
    }

    #[track_caller]
    pub fn assert_healthy(&mut self) {
        self.sim.advance(Millis(20));
        assert_eq!(run(self.chain.verify_configuration()), Ok(()));
        self.assert_cells_are_right();
        for device in 0..3 {
            let faults = run(self.chain.faults(device)).unwrap();
            assert!(faults.summary().is_empty(), "monitor {device}: {faults}");
        }
        assert!(!self.model.nfault().is_asserted());
    }
}

impl<B: Base> Drop for Rig<B> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}
