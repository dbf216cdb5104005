//! Writing, sealing and verifying the settings.

use bq7961x::bq79606::registers::{Control2, DiagCtrl2, OvThresh};
use bq7961x::bq79606::{Config, Corner, GpioMode::*};
use bq7961x::*;

use crate::rig::*;

#[test]
fn any_chain_comes_up_without_a_fault_and_can_be_configured_again() {
    for (cells, is_ring) in
        [(&[3][..], false), (&[6, 3], true), (&[6; 16], false), (&[6; 16], true)]
    {
        let mut rig = Rig::started(cells, is_ring);
        for config in [config(), config().with_fault_bus(), config()] {
            rig.chain.configure(&config).unwrap();
            rig.run(3);
            rig.assert_no_fault();
            rig.chain.verify_configuration().unwrap();
        }
    }
}

#[test]
fn the_registers_hold_the_published_values() {
    let config = Config::new(mv(4_275), mv(2_775)).unwrap().with_cell_filter(Corner::Hz1_2);
    let config = config.with_timeouts(CommTimeout::Minutes10, CommTimeout::Minutes30).unwrap();
    let config = config.with_temperature_limits(Ratio::from_percent(35), Ratio::from_percent(75));
    let mut rig = Rig::new(
        config
            .unwrap()
            .with_gpios([Protected, Analog, PullUp, High, Low, PullDown])
            .with_fault_bus(),
    );
    for (address, value) in [
        (0x20, 0x3F),
        (0x23, 0x5E),
        (0x24, 0x67),
        (0x2A, 0x53),
        (0x2B, 0x5B),
        (0x2C, 1),
        (0x2D, 0xFF),
    ] {
        assert_eq!(rig.registers(address), [value; 3], "{address:#X}");
    }
    assert_eq!(rig.registers(0x21), [0x3D, 0x3F, 0x3E]);
    assert_eq!(rig.registers(0x29), [0x3F, 0x0F, 0x3F]);
    assert_eq!(rig.chain.gpio_levels().unwrap()[1].unwrap() & 0x3C, 0x0C);
}

#[test]
fn changed_settings_and_stopped_comparators_are_noticed() {
    let mut rig = Rig::new(config());
    rig.chain.write(1, OvThresh(0x78)).unwrap();
    rig.run(1);
    assert_eq!(rig.chain.verify_configuration(), Err(Error::SettingsChanged { device: 1 }));
    assert_eq!(rig.chain.faults(1).unwrap().to_string(), "SYS_FAULT2.CUST_CRC");
    rig.chain.seal_configuration(1).unwrap();
    rig.assert_no_fault();
    rig.chain.write(2, DiagCtrl2(0x41)).unwrap();
    assert_eq!(rig.chain.verify_configuration(), Err(Error::Stopped { device: 2 }));
    rig.chain.configure_device(2, &config()).unwrap();
    rig.chain.write(1, Control2(0x10)).unwrap();
    assert_eq!(rig.chain.verify_configuration(), Err(Error::Stopped { device: 1 }));
}

#[test]
fn a_monitor_that_has_reset_gives_no_reading_until_it_is_configured() {
    let mut rig = Rig::new(config());
    rig.model.monitor(2).reset();
    assert!(rig.chain.cells().unwrap().device(2).all(|cell| cell.is_err()));
    rig.chain.address().unwrap();
    assert!(rig.chain.cells().unwrap().device(2).all(|cell| cell.is_err()));
    assert_eq!(rig.chain.verify_configuration(), Err(Error::Reset { device: 2 }));
    let cells = rig.chain.cells().unwrap();
    assert_eq!(cells.cell(10), Err(Invalid::NotConfigured));
    assert_reads(cells.cell(9), rig.battery.cell(9).voltage());
    rig.chain.configure_device(2, &config()).unwrap();
    rig.chain.verify_configuration().unwrap();
}

#[test]
fn a_broken_ring_is_read_from_both_sides_and_sealed_again() {
    let mut rig = Rig::started(&[6; 5], true);
    rig.chain.configure(&config()).unwrap();
    rig.battery.cell(20).force_voltage(mv(3_333));
    rig.model.cut(3);
    rig.sim.advance(Millis(5));
    assert_reads(rig.chain.cells().unwrap().cell(20), mv(3_333));
    assert!(matches!(rig.chain.verify_configuration(), Err(Error::SettingsChanged { .. })));
    rig.chain.seal_configuration(Target::All).unwrap();
    assert_reads(rig.chain.gpios().unwrap().tsref(3), mv(2_500));
    rig.chain.verify_configuration().unwrap();
}

#[test]
fn a_lost_command_leaves_no_crc_fault() {
    for skip in 0..50 {
        let mut rig = Rig::new(config());
        rig.model.corrupt_command(skip);
        let masked = bq7961x::bq79606::FaultGroups::UNDERVOLTAGE;
        rig.chain.set_fault_masks(Target::All, masked).unwrap();
        rig.sim.advance(Millis(5));
        assert_eq!(rig.registers(0x202), [0; 3], "{skip}");
    }
}
