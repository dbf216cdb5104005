//! Waking, baud rates, addressing and reversal of a BQ79606A chain, on the simulator.

use bms_sim::chain::{self as model, Base, Chip, Mode, UartPort, WakeupPin};
use bms_sim::{Battery, Chemistry, Delay, Sim};
use bq7961x::blocking::{Bq79606Link, Chain};
use bq7961x::bq79606::Baud;
use bq7961x::{Bq79606, Error, Layout};

const CUST_MISC1: u16 = 0x00C2;
const COMM_STAT: u16 = 0x02BC;

struct Rig {
    sim: Sim,
    model: model::Chain,
    chain: Chain<Bq79606Link<UartPort, WakeupPin, Delay>, Bq79606, 64>,
}

impl Rig {
    fn new(devices: usize, is_ring: bool, baud: Option<Baud>) -> Self {
        let sim = Sim::new();
        let battery = Battery::new(&sim, Chemistry::Nmc, 6 * devices);
        let parts = model::Config::new(Base::Monitor, &vec![6; devices]).with_chips(Chip::Bq79606);
        let model = model::Chain::new(&battery, parts.with_ring(is_ring));
        let link = Bq79606Link::new(model.uart(), model.wakeup_pin(), sim.delay());
        let link = if let Some(baud) = baud { link.with_baud(baud) } else { link };
        let layout = Layout::new(&vec![6; devices]).unwrap();
        Self {
            chain: Chain::new(link, if is_ring { layout.with_ring() } else { layout }),
            model,
            sim,
        }
    }

    fn mark(&mut self) {
        for device in 0..self.model.monitor_count() {
            self.chain.write_bytes(device, CUST_MISC1, &[100 + device as u8]).unwrap();
        }
    }

    /// Each monitor holds its own mark, and the driver puts each mark down to its monitor.
    #[track_caller]
    fn check_marks(&mut self) {
        let read = self.chain.read_all_bytes::<1>(CUST_MISC1).unwrap();
        for (device, monitor) in self.model.monitors().enumerate() {
            assert_eq!(monitor.register(CUST_MISC1), 100 + device as u8);
            assert_eq!(read[device], Some([100 + device as u8]), "monitor {device}");
        }
        self.sim.assert_no_misuse();
    }

    #[track_caller]
    fn start(&mut self) {
        self.chain.start().unwrap();
        self.mark();
        self.check_marks();
    }
}

#[test]
fn chains_of_any_length_start_and_are_counted() {
    for devices in [1, 2, 16, 64] {
        let mut rig = Rig::new(devices, false, None);
        assert_eq!(rig.chain.count(), Ok(devices));
        rig.start();
    }
}

#[test]
fn every_baud_rate_is_reached_again_after_each_wake_and_survives_a_bad_frame() {
    for (code, baud) in (0..).zip([Baud::K125, Baud::K250, Baud::K500, Baud::M1]) {
        let mut rig = Rig::new(5, false, Some(baud));
        for _ in 0..2 {
            rig.start();
            assert!(rig.model.monitors().all(|monitor| monitor.register(COMM_STAT) & 3 == code));
            rig.model.corrupt_response(0, 3);
            rig.check_marks();
        }
    }
}

#[test]
fn sleep_keeps_settings_and_shutdown_is_no_soft_reset() {
    let mut rig = Rig::new(4, false, None);
    rig.start();
    rig.chain.sleep().unwrap();
    assert!(rig.model.monitors().all(|monitor| monitor.mode() == Mode::Sleep));
    rig.chain.resume().unwrap();
    rig.check_marks();
    rig.chain.shut_down().unwrap();
    assert!(rig.model.monitors().all(|monitor| monitor.mode() == Mode::Shutdown));
    rig.start();
}

#[test]
fn the_stack_is_heard_again_after_a_hardware_shutdown_of_the_base() {
    for is_ring in [false, true] {
        let mut rig = Rig::new(4, is_ring, None);
        rig.start();
        rig.chain.hard_reset().unwrap();
        assert_eq!(rig.model.base_mode(), Mode::Shutdown);
        rig.start();
        assert_eq!(rig.chain.route().unwrap().broken_cable(), None);
    }
}

#[test]
fn a_ring_is_read_from_both_ends_wherever_it_breaks() {
    for (cable, baud) in (1..6).flat_map(|cable| [(cable, None), (cable, Some(Baud::K250))]) {
        let mut rig = Rig::new(6, true, baud);
        rig.start();
        rig.model.cut(cable);
        rig.check_marks();
        assert_eq!(rig.chain.route().unwrap().reverse(), cable..6);
        rig.start();
        assert_eq!(rig.chain.route().unwrap().reverse(), cable..6);
        rig.model.mend(cable);
        assert_eq!(rig.chain.address().unwrap().broken_cable(), None);
        rig.check_marks();
    }
}

#[test]
fn a_monitor_that_has_reset_is_missing_and_does_not_pass_for_the_base() {
    let mut rig = Rig::new(4, false, None);
    rig.start();
    rig.model.monitor(2).reset();
    let read = rig.chain.read_all_bytes::<1>(CUST_MISC1).unwrap();
    assert_eq!(*read, [Some([100]), Some([101]), None, Some([103])]);
    rig.chain.address().unwrap();
    rig.mark();
    rig.check_marks();
}

#[test]
fn an_open_chain_names_the_first_monitor_beyond_a_cut() {
    let mut rig = Rig::new(4, false, None);
    rig.model.cut(2);
    assert_eq!(rig.chain.start(), Err(Error::Unreachable { device: 2 }));
}
