//! Boot, probing, SHIP mode and resets.

use bms_sim::{I2cCondition, I2cFault};
use bq769x0::*;
use embedded_hal::i2c::ErrorKind;

use super::rig::*;
use super::{driver, run};

#[test]
fn probing_finds_each_interface_by_reading_alone() {
    for (chip, wirings) in WIRINGS {
        for interface in INTERFACES {
            let mut rig = Rig::shipped(chip, wirings[0], interface);
            let mut bus = ReadOnly(rig.bus.clone());
            assert_eq!(run(driver::probe(&mut bus)), Err(Error::NotFound));
            rig.boot();
            assert_eq!(run(driver::probe(&mut bus)), Ok(interface));
            rig.start();
            assert_eq!(run(driver::probe(&mut bus)), Ok(interface));
            rig.bus.set_condition(I2cCondition::StuckLow);
            assert_eq!(run(driver::probe(&mut bus)), Err(Error::NotFound));
        }
    }
}

#[test]
fn no_fet_closes_before_the_limits_are_set_and_the_cells_seen() {
    let mut rig = Rig::booted(CRC);
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::NotConfigured));
    rig.configure().unwrap();
    assert_eq!(rig.after(700).cell(0), Err(Invalid::NotReady));
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::NotReady));
    assert_eq!(rig.switches(), Fets::OFF);
    // 10 A would trip the reset thresholds of 1.6 and 4.4 A.
    rig.draw(10_000);
    rig.after(200);
    rig.set_fets(Fets::ON).unwrap();
    assert_eq!((rig.after(2000).faults(), rig.switches()), (Faults::empty(), Fets::ON));
}

#[test]
fn a_shipped_chip_can_be_booted_at_once_and_gets_its_counter_setting_back() {
    for interface in INTERFACES {
        let mut rig = Rig::booted(interface);
        rig.start();
        run(rig.monitor.enter_ship_mode(&mut rig.sim.delay())).unwrap();
        assert!(rig.chip.is_shipped());
        assert!(matches!(rig.snapshot(), Err(Error::Bus(_))));
        rig.boot();
        assert_eq!(rig.set_fets(Fets::ON), Err(Error::NotConfigured));
        rig.start();
        assert_eq!((rig.chip.peek(0x0B), rig.after(0).faults()), (0x19, Faults::empty()));
    }
}

#[test]
fn an_ignored_ship_command_is_reported_even_on_a_failing_bus() {
    let mut rig = Rig::running();
    rig.chip.set_xready_stuck(true);
    let ship = |rig: &mut Rig| run(rig.monitor.enter_ship_mode(&mut rig.sim.delay()));
    let before = rig.bus.transfers();
    assert_eq!(ship(&mut rig), Err(Error::ShipIgnored));
    let last = rig.bus.transfers() - before - 1;
    rig.bus.inject(last, I2cFault::Error);
    assert_eq!(ship(&mut rig), Err(Error::Bus(ErrorKind::Bus)));
    rig.bus.inject(last, I2cFault::Nack);
    assert_eq!(ship(&mut rig), Err(Error::ShipIgnored));
}

#[test]
fn a_chip_reset_is_noticed_and_configuring_recovers() {
    let mut rig = Rig::running();
    rig.chip.reset_and_reboot();
    assert_eq!(rig.snapshot(), Err(Error::Reset));
    assert_eq!(rig.sample(), Err(Error::Reset));
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::Reset));
    assert_eq!(run(rig.monitor.set_balancing(CellSet::EMPTY.with(0))), Err(Error::Reset));
    assert_eq!(run(rig.monitor.verify_configuration()), Err(Error::Reset));
    rig.start();
    assert_eq!((run(rig.monitor.verify_configuration()), rig.switches()), (Ok(()), Fets::ON));
}

#[test]
fn a_flipped_bit_while_configuring_never_leaves_a_wrong_limit() {
    let protection = |rig: &Rig| [6, 7, 8, 9, 10].map(|register| rig.chip.peek(register));
    for interface in [CRC, PLAIN] {
        let mut clean = Rig::booted(interface);
        clean.configure().unwrap();
        for transfer in 0..clean.bus.transfers() {
            for (byte, bit) in (3..5).chain([1]).flat_map(|byte| (0..8).map(move |bit| (byte, bit)))
            {
                // Without a CRC, a write to the wrong register is beyond any driver.
                if byte == 1 && !interface.has_crc() {
                    continue;
                }
                let mut rig = Rig::booted(interface);
                rig.bus.inject(transfer, I2cFault::FlipBit { byte, bit });
                rig.configure().or_else(|_| rig.configure()).unwrap();
                assert_eq!(protection(&rig), protection(&clean), "{transfer} {byte} {bit}");
            }
        }
    }
}

#[test]
fn a_running_chip_can_be_watched_without_writing() {
    let mut rig = Rig::running();
    rig.force(3, 3456);
    rig.draw(2000);
    let mut watcher = driver::Monitor::new(ReadOnly(rig.bus.clone()), CRC, rig.monitor.cell_map());
    assert_eq!(run(watcher.snapshot(rig.sim.now())).unwrap().cell(3), Err(Invalid::NotReady));
    rig.after(2200);
    let seen = run(watcher.snapshot(rig.sim.now())).unwrap();
    assert_eq!((seen.cell(3).unwrap().millivolts(), seen.fets()), (3456, Fets::ON));
    assert_eq!(seen.shunt_voltage().unwrap().millivolts(), -10);
    assert_eq!(seen.current(), Err(Invalid::NotMeasured));
}
