//! Commands and subcommands.

use bq34z100::*;
use embedded_hal::i2c::I2c;

use super::rig::*;
use super::run;

#[test]
fn a_snapshot_takes_21_bytes_on_every_firmware() {
    for (firmware, name) in
        FIRMWARES.into_iter().zip([Firmware::Original, Firmware::G1, Firmware::R2])
    {
        let mut rig = Rig::configured(model::Config::new(firmware));
        assert_eq!(run(rig.gauge.firmware()), Ok(name));
        rig.draw(2000);
        rig.wait(120);
        let before = (rig.bus.transfers(), rig.bus.bytes());
        let snapshot = run(rig.gauge.snapshot()).unwrap();
        assert_eq!((rig.bus.transfers() - before.0, rig.bus.bytes() - before.1), (1, 21));
        rig.assert_reads_voltage(550);
        assert_near(snapshot.average_current().milliamps(), -2080, 5);
        assert_eq!(snapshot.full_charge_capacity().milliamp_hours(), 6400);
        assert_eq!(snapshot.temperature().celsius(), 25);
        assert!(snapshot.flags().contains(Flags::DSG));
        assert_eq!(snapshot.current().is_some(), firmware != Original);
        assert_near(run(rig.gauge.read(command::CURRENT)).unwrap().milliamps(), -2080, 5);
    }
}

#[test]
fn commands_are_found_where_each_firmware_has_them() {
    for firmware in FIRMWARES {
        let mut rig = Rig::single(firmware);
        let gauge = &mut rig.gauge;
        assert_eq!(run(gauge.read(command::SERIAL_NUMBER)), Ok(1));
        assert_eq!(
            run(gauge.read(command::DESIGN_CAPACITY)),
            Ok(Charge::from_milliamp_hours(1000))
        );
        assert_eq!(run(gauge.read(command::CHARGE_VOLTAGE)), Ok(Voltage::from_millivolts(4200)));
        assert_eq!(run(gauge.read(command::AVERAGE_TIME_TO_EMPTY)), Ok(None));
        assert_eq!(run(gauge.read(command::STATE_OF_HEALTH)), Ok(Ratio::ONE));
        assert_eq!(run(gauge.query(subcommand::CHEM_ID)), Ok(0x0107));
        assert!(run(gauge.query(subcommand::STATIC_CHEM_CHKSUM)).unwrap().matches);
        let load = Current::from_milliamps(-300);
        if firmware == Original {
            assert_eq!(
                run(gauge.read(command::MAX_ERROR)),
                Err(Error::Unsupported(Firmware::Original))
            );
            run(gauge.set_at_rate(load)).unwrap();
            assert_eq!(run(gauge.read(command::AT_RATE)), Ok(load));
        } else {
            assert_eq!(run(gauge.read(command::MAX_ERROR)), Ok(Ratio::ONE));
            assert!(matches!(run(gauge.set_at_rate(load)), Err(Error::Unsupported(_))));
        }
    }
}

#[test]
fn zeros_after_a_reset_are_not_readings() {
    let mut rig = Rig::single(G1);
    run(rig.gauge.snapshot()).unwrap();
    rig.chip.power_cycle();
    rig.sim.advance(Millis(300));
    assert_eq!(run(rig.gauge.snapshot()), Err(Error::NotReady));
    assert_eq!(run(rig.gauge.read(command::STATE_OF_CHARGE)), Err(Error::NotReady));
    assert_eq!(run(rig.gauge.read(command::TEMPERATURE)), Err(Error::NotReady));
    rig.chip.power_cycle();
    assert_eq!(run(rig.gauge.wait_until_ready()), Ok(Firmware::G1));
    assert_eq!(run(rig.gauge.read(command::CURRENT)), Ok(Current::ZERO));
    assert_eq!(run(rig.gauge.query(subcommand::RESET_DATA)), Ok(2));
}

#[test]
fn the_bus_is_left_free_after_other_traffic() {
    let mut rig = Rig::single(G1);
    for _ in 0..3 {
        rig.bus.write(0x08, &[0]).unwrap_err();
        rig.assert_reads_voltage(1);
    }
}

#[test]
fn a_large_pack_reads_true_or_not_at_all() {
    let top = Resistance::from_ohms(1_815_000);
    let config = pack(24, 40_000, top, 500).with_max_current(Current::from_amps(150));
    assert_eq!(config.scale(), Scale::new(2, 6));
    for part in variants() {
        let mut rig =
            Rig::new(24, part.with_divider(top, BOTTOM).with_shunt(Shunt::from_microohms(500)));
        rig.battery.set_capacity(Charge::from_milliamp_hours(40_000));
        rig.battery.set_resistance(Resistance::from_milliohms(1));
        rig.configure(config).unwrap();
        rig.draw(120_000);
        rig.wait(200);
        rig.assert_reads_voltage(60);
        assert_near(run(rig.gauge.read(command::CURRENT)).unwrap().milliamps(), -120_000, 12);
        let capacity = run(rig.gauge.read(command::DESIGN_CAPACITY)).unwrap();
        assert_near(capacity.milliamp_hours() as i32, 40_000, 6);
        rig.restart_host();
        assert_eq!(run(rig.gauge.snapshot()), Err(Error::ScaleUnknown));
        rig.gauge =
            super::driver::Gauge::new(rig.bus.clone(), rig.sim.delay()).with_scale(config.scale());
        rig.assert_reads_voltage(60);
    }
}

#[test]
fn full_sleep_can_be_allowed() {
    let mut rig = Rig::single(G1);
    run(rig.gauge.allow_full_sleep()).unwrap();
    rig.wait(120);
    assert_ne!(rig.chip.control_status() & 1 << 5, 0);
}
