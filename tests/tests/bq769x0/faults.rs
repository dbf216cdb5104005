//! Trips, recovery and ALERT.

use bms_sim::Load;
use bq769x0::*;

use super::rig::*;
use super::{driver, run};

const CHARGE_ONLY: Fets = Fets { charge: true, discharge: false };

#[test]
fn a_voltage_fault_returns_until_its_cause_is_gone() {
    for (millivolts, fault, left) in [
        (4310, Faults::OVERVOLTAGE, Fets { charge: false, discharge: true }),
        (2490, Faults::UNDERVOLTAGE, CHARGE_ONLY),
    ] {
        let mut rig = Rig::running();
        rig.force(7, millivolts);
        for _ in 0..2 {
            assert_eq!(rig.after(4500).faults(), fault);
            assert_eq!(
                (rig.set_fets(Fets::ON), rig.switches()),
                (Err(Error::Blocked(fault)), left)
            );
            assert_eq!(rig.clear(fault), Faults::empty());
        }
        rig.force(7, 3700);
        assert_eq!((rig.after(4500).faults(), rig.switches()), (Faults::empty(), left));
        assert_eq!((rig.set_fets(Fets::ON), rig.switches()), (Ok(()), Fets::ON));
    }
}

#[test]
fn samples_and_faults_do_not_clear_each_other() {
    let mut rig = Rig::running();
    rig.force(0, 4400);
    rig.draw(16_000);
    assert_eq!(rig.after(2500).faults(), Faults::OVERVOLTAGE | Faults::OVERCURRENT);
    assert_eq!(rig.clear(Faults::OVERCURRENT), Faults::OVERVOLTAGE);
    assert!(rig.sample().unwrap().is_some());
    assert_eq!(rig.after(0).faults(), Faults::OVERVOLTAGE);
}

#[test]
fn a_tripped_fet_stays_open_through_other_writes() {
    let mut rig = Rig::running();
    rig.draw(16_000);
    rig.wait(400);
    rig.clear(Faults::OVERCURRENT);
    run(rig.monitor.set_counter_mode(CounterMode::OnRequest, rig.sim.now())).unwrap();
    rig.sample().unwrap();
    run(rig.monitor.request_sample()).unwrap();
    assert_eq!((rig.switches(), rig.after(0).faults()), (CHARGE_ONLY, Faults::empty()));
}

#[test]
fn the_removal_of_a_short_is_detected() {
    let mut rig = Rig::running();
    rig.battery.set_load(Load::Short);
    assert_eq!(rig.after(1).faults(), Faults::SHORT_CIRCUIT);
    assert_eq!(run(rig.monitor.load_present()), Ok(None));
    rig.clear(Faults::SHORT_CIRCUIT);
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::Blocked(Faults::SHORT_CIRCUIT)));
    rig.set_fets(Fets::OFF).unwrap();
    assert_eq!(run(rig.monitor.load_present()), Ok(Some(true)));
    rig.battery.set_load(Load::None);
    assert_eq!(rig.after(0).load_present(), Some(false));
    rig.clear(Faults::SHORT_CIRCUIT);
    assert_eq!((rig.set_fets(Fets::ON), rig.switches()), (Ok(()), Fets::ON));
}

#[test]
fn a_device_fault_rests_before_it_is_cleared() {
    let mut rig = Rig::running();
    let cells = CellSet::EMPTY.with(1);
    rig.chip.raise_xready();
    assert_eq!(rig.after(0).cell(0), Err(Invalid::DeviceFault));
    assert_eq!(run(rig.monitor.set_balancing(cells)), Err(Error::Blocked(Faults::DEVICE)));
    rig.after(2900);
    assert_eq!(rig.clear(Faults::DEVICE), Faults::DEVICE);
    rig.after(100);
    assert_eq!(rig.clear(Faults::DEVICE), Faults::empty());
    assert_eq!(rig.after(0).cell(0), Err(Invalid::NotReady));
    assert_eq!(rig.after(900).cells().flatten().count(), 12);
    rig.set_fets(Fets::ON).unwrap();
    run(rig.monitor.set_balancing(cells)).unwrap();
    assert_eq!((rig.switches(), rig.bleeding()), (Fets::ON, cells));

    rig.chip.set_xready_stuck(true);
    rig.after(0);
    rig.after(3000);
    assert_eq!(rig.clear(Faults::DEVICE), Faults::DEVICE);
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::Blocked(Faults::DEVICE)));
}

#[test]
fn alert_is_a_level_and_an_override_opens_both_fets() {
    let mut rig = Rig::running();
    let (mut pin, mut delay) = (rig.chip.alert_pin(), rig.sim.delay());
    let mut alert = || run(driver::wait_for_alert(&mut pin, &mut delay, Millis(300))).unwrap();
    rig.sample().unwrap();
    assert!(!rig.chip.alert());
    assert!(alert(), "the next sample raises it");
    run(rig.monitor.set_counter_mode(CounterMode::OnRequest, rig.sim.now())).unwrap();
    rig.sample().unwrap();
    assert!(!alert());

    rig.chip.set_alert_override(true);
    assert_eq!(rig.clear(Faults::ALERT_OVERRIDE), Faults::ALERT_OVERRIDE);
    let before = rig.sim.nanos();
    assert!(alert() && alert());
    assert_eq!((rig.sim.nanos(), rig.switches()), (before, Fets::OFF));
    rig.chip.set_alert_override(false);
    assert_eq!(rig.clear(Faults::ALERT_OVERRIDE), Faults::empty());
    assert!(!alert());
}
