//! A simulated chain with the driver on it.

use bms_sim::chain::{self as model, Base, Chip, UartPort, WakeupPin};
use bms_sim::{Battery, Chemistry, Delay, Sim};
use bq7961x::blocking::{Bq79606Link, Chain};
use bq7961x::bq79606::Config;
use bq7961x::*;

pub struct Rig {
    pub sim: Sim,
    pub battery: Battery,
    pub model: model::Chain,
    pub chain: Chain<Bq79606Link<UartPort, WakeupPin, Delay>, Bq79606, 16>,
}

pub fn mv(millivolts: i32) -> Voltage {
    Voltage::from_millivolts(millivolts)
}

pub fn config() -> Config {
    Config::new(mv(4_250), mv(2_800)).unwrap()
}

/// Within one step of the cell ADC.
#[track_caller]
pub fn assert_reads(reading: Result<Voltage, Invalid>, expected: Voltage) {
    assert!((reading.unwrap() - expected).abs().microvolts() <= 191, "{reading:?} for {expected}");
}

impl Rig {
    pub fn started(cells: &[u8], is_ring: bool) -> Self {
        let (sim, counts) = (Sim::new(), cells.iter().map(|&it| it.into()).collect::<Vec<_>>());
        let battery = Battery::new(&sim, Chemistry::Nmc, counts.iter().sum());
        let parts =
            model::Config::new(Base::Monitor, &counts).with_chips(Chip::Bq79606).with_ring(is_ring);
        let model = model::Chain::new(&battery, parts);
        let layout = Layout::new(cells).unwrap();
        let layout = if is_ring { layout.with_ring() } else { layout };
        let mut chain =
            Chain::new(Bq79606Link::new(model.uart(), model.wakeup_pin(), sim.delay()), layout);
        chain.start().unwrap();
        Self { sim, battery, model, chain }
    }

    /// Three monitors with 6, 4 and 6 cells.
    pub fn new(config: Config) -> Self {
        let mut rig = Self::started(&[6, 4, 6], false);
        rig.chain.configure(&config).unwrap();
        rig
    }

    /// Lets time pass, with enough traffic to hold the time-out off.
    pub fn run(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.sim.advance(Millis(1_000));
            self.chain.fault_summaries().unwrap();
        }
    }

    pub fn registers(&self, address: u16) -> Vec<u8> {
        self.model.monitors().map(|monitor| monitor.register(address)).collect()
    }

    #[track_caller]
    pub fn assert_no_fault(&mut self) {
        for device in 0..self.model.monitor_count() {
            let faults = self.chain.faults(device).unwrap();
            assert!(faults.is_empty(), "monitor {device}: {faults}");
        }
        assert!(!self.model.nfault().is_asserted());
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}
