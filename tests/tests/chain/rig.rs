//! A driver on a simulated chain. Dropping it fails the test if the model logged any misuse.

use std::fmt::Debug;

use bms_sim::chain::{self as model, Config, Mode, SpiPort, UartPort};
use bms_sim::{Battery, Chemistry, Delay, Sim};
use bms_units::Micros;
use bq7961x::{Bq79616, Layout};

use super::driver::{Chain, Link, SpiLink, UartLink};
use super::run;

/// CUST_MISC1, which holds a different value in each monitor.
pub const MARK: u16 = 0x0021;

pub trait Base {
    type Link: Link<Chip = Bq79616, Error: Debug + PartialEq + Copy>;
    const KIND: model::Base;
    const HAS_BRIDGE: bool = !matches!(Self::KIND, model::Base::Monitor);
    /// Below a monitor as base there is only the host's UART.
    const FIRST_CABLE: usize = !Self::HAS_BRIDGE as usize;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link;
}

pub struct MonitorBase;
pub struct UartBridge;
pub struct SpiBridge;

impl Base for MonitorBase {
    type Link = UartLink<UartPort, Delay>;
    const KIND: model::Base = model::Base::Monitor;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        UartLink::to_monitor(model.uart(), delay)
    }
}

impl Base for UartBridge {
    type Link = UartLink<UartPort, Delay>;
    const KIND: model::Base = model::Base::BridgeUart;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        UartLink::to_bridge(model.uart(), delay)
    }
}

impl Base for SpiBridge {
    type Link = SpiLink<SpiPort, Delay>;
    const KIND: model::Base = model::Base::BridgeSpi;

    fn link(model: &model::Chain, delay: Delay) -> Self::Link {
        SpiLink::to_bridge(model.spi(), delay)
    }
}

pub struct Rig<B: Base> {
    pub sim: Sim,
    pub model: model::Chain,
    pub chain: Chain<B::Link, Bq79616, 64>,
}

impl<B: Base> Rig<B> {
    /// A chain of `monitors`, and a driver that is told of `expected`.
    pub fn new(monitors: usize, expected: usize, is_ring: bool) -> Self {
        Self::with_spi_hertz(monitors, expected, is_ring, 4_000_000)
    }

    pub fn with_spi_hertz(monitors: usize, expected: usize, is_ring: bool, hertz: u32) -> Self {
        let sim = Sim::new();
        let battery = Battery::new(&sim, Chemistry::Nmc, 6 * monitors);
        let config = Config::new(B::KIND, &vec![6; monitors]);
        let model = model::Chain::new(&battery, config.with_ring(is_ring).with_spi_hertz(hertz));
        let layout = Layout::new(&vec![6; expected]).unwrap();
        let layout = if is_ring { layout.with_ring() } else { layout };
        let chain = Chain::new(B::link(&model, sim.delay()), layout);
        Self { sim, model, chain }
    }

    pub fn started(monitors: usize, is_ring: bool) -> Self {
        let mut rig = Self::new(monitors, monitors, is_ring);
        run(rig.chain.start()).unwrap();
        rig.mark();
        rig
    }

    /// Six started monitors: as an open chain, as a ring, and as a ring that is cut at cable 3.
    pub fn open_whole_and_split() -> impl Iterator<Item = Self> {
        (0..3).map(|shape| {
            let mut rig = Self::started(6, shape > 0);
            if shape == 2 {
                rig.model.cut(3);
                rig.assert_all_answer();
            }
            rig
        })
    }

    pub fn restart_host(&mut self) {
        self.chain = Chain::new(B::link(&self.model, self.sim.delay()), *self.chain.layout());
    }

    /// Gives each monitor in reach a new mark, and checks that it landed in the right one.
    pub fn mark(&mut self) {
        let route = self.chain.route().unwrap();
        let offset = if self.peek(0) == 1 { 101 } else { 1 };
        for device in route.forward().chain(route.reverse()) {
            run(self.chain.write_bytes(device, MARK, &[device as u8 + offset])).unwrap();
        }
        self.sim.advance_nanos(1_000_000);
        for device in route.forward().chain(route.reverse()) {
            assert_eq!(self.peek(device), device as u8 + offset);
        }
    }

    pub fn peek(&self, device: usize) -> u8 {
        self.model.monitor(device).register(MARK)
    }

    /// Reads `LENGTH` bytes from all, checks whose they are, and returns who gave none.
    #[track_caller]
    pub fn absent_from<const LENGTH: usize>(&mut self) -> Vec<usize> {
        let marks = run(self.chain.read_all_bytes::<LENGTH>(MARK)).unwrap();
        for (device, bytes) in marks.answers() {
            assert_eq!(bytes[0], self.peek(device), "the mark put down to {device}");
        }
        (0..marks.len()).filter(|&device| marks[device].is_none()).collect()
    }

    #[track_caller]
    pub fn absent(&mut self) -> Vec<usize> {
        self.absent_from::<32>()
    }

    #[track_caller]
    pub fn assert_all_answer(&mut self) {
        assert_eq!(self.absent(), []);
    }

    pub fn cut_after(&self, cable: usize, micros: u64) {
        self.model.cut_after(cable, Micros(micros as u32));
    }

    pub fn is_all(&self, mode: Mode) -> bool {
        self.model.base_mode() == mode && self.model.monitors().all(|each| each.mode() == mode)
    }
}

impl<B: Base> Drop for Rig<B> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.sim.assert_no_misuse();
        }
    }
}
