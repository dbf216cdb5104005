//! Setting a gauge up for a pack.

use bms_sim::I2cFault;
use bq34z100::flash::{float, parameter};
use bq34z100::*;

use super::rig::*;
use super::run;

#[test]
fn a_new_gauge_is_set_up_without_locking_it() {
    for (part, sealed) in variants().flat_map(|part| [(part, false), (part, true)]) {
        let mut rig = Rig::bike(part);
        if sealed {
            rig.chip.seal();
            assert_eq!(rig.configure(bike()), Err(Error::Needs(Access::Unsealed)));
            run(rig.gauge.unseal(Keys::FACTORY.unseal)).unwrap();
        }
        let done = rig.configure(bike()).unwrap();
        assert!(done.changed && !done.kept_calibration && !rig.chip.is_flash_locked());
        let firmware = run(rig.gauge.firmware()).unwrap();
        assert_eq!(done.skipped > 0, firmware == Firmware::Original);
        assert_eq!(rig.word(104, 14), if firmware == Firmware::R2 { 4692 } else { 61_000 });
        assert_eq!((rig.word(68, 0), rig.word(82, 0), rig.chip.peek(82, 4)), (2800, 6400, [0]));
        if firmware != Firmware::Original {
            // 13 × 3.6 V × 6.4 Ah, in cWh.
            assert_eq!(rig.word(48, 13), 29_952);
        }
        rig.assert_reads_voltage(550);
        let again = rig.configure(bike()).unwrap();
        assert!(!again.changed && !again.kept_calibration);
    }
}

#[test]
fn divider_and_gains_match_the_published_ones() {
    for (firmware, top, divider) in [(G1, 240_000, 15_545), (R2, 249_000, 4023)] {
        let top = Resistance::from_ohms(top);
        let mut rig = Rig::new(4, model::Config::new(firmware).with_divider(top, BOTTOM));
        let config = Config::new(
            4,
            Charge::from_milliamp_hours(10_000),
            Chemistry::LIFEPO4,
            Divider::external(top, BOTTOM),
            Shunt::from_milliohms(10),
        );
        rig.configure(config.with_thermistor(false)).unwrap();
        assert_eq!(rig.chip.peek(104, 0), 0x7F74_1F21_940A_9C08_u64.to_be_bytes());
        assert_eq!(
            (rig.word(104, 14), rig.word(48, 13), rig.word(64, 0)),
            (divider, 12_800, 0x49D8)
        );
    }
}

#[test]
fn gains_are_the_nearest_floats() {
    let mut rig = Rig::configured(model::Config::new(G1));
    for microohms in [120, 256, 1192, 4768, 9999, 47_680] {
        rig.configure(pack(13, 6400, TOP, microohms).with_calibration_reset()).unwrap();
        for (offset, constant) in [(0, 4768.0), (4, 5_677_445_000.0)] {
            assert_eq!(
                float::decode(rig.chip.peek(104, offset)),
                (constant / f64::from(microohms)) as f32
            );
        }
    }
}

#[test]
fn calibration_learning_and_tuning_stay_unless_asked() {
    for part in variants() {
        let mut rig = Rig::configured(part);
        run(rig.gauge.calibrate_voltage(rig.battery.voltage())).unwrap();
        rig.draw(2000);
        run(rig.gauge.calibrate_current(rig.battery.current())).unwrap();
        rig.draw(0);
        run(rig.gauge.write_parameter(parameter::SOC1_SET_THRESHOLD, 1234)).unwrap();
        rig.chip.poke(82, 0, &[0x18, 0x00, 0, 23, 0x06]);
        let image = rig.chip.image();
        rig.restart_host();

        let done = rig.configure(bike()).unwrap();
        assert!(!done.changed && done.kept_calibration && done.kept_learning);
        assert_eq!(
            rig.configure(pack(13, 6400, TOP, 5000)),
            Err(ConfigError::CalibrationDiffers.into())
        );
        let smaller = pack(13, 5000, TOP, 2000);
        assert_eq!(rig.configure(smaller), Err(ConfigError::LearnedOtherPack.into()));
        assert_eq!(rig.chip.image(), image);

        assert!(rig.configure(smaller.with_learning_reset()).unwrap().kept_calibration);
        assert_eq!(rig.chip.peek(82, 0), [0x13, 0x88, 0, 0, 0x04]);
        rig.configure(smaller.with_calibration_reset()).unwrap();
        assert_eq!(float::decode(rig.chip.peek(104, 0)), 2.384);
    }
}

#[test]
fn low_voltage_cells_get_a_limit_they_can_reach() {
    let top = Resistance::from_ohms(300_000);
    for part in variants() {
        for (cells, chemistry, millivolts) in
            [(6, Chemistry::LEAD_ACID, 2060), (10, Chemistry::NICKEL, 1200)]
        {
            let mut rig = Rig::new(cells.into(), part.with_divider(top, BOTTOM));
            rig.force_cells(millivolts);
            let config = Config::new(
                cells,
                Charge::from_milliamp_hours(7000),
                chemistry,
                Divider::external(top, BOTTOM),
                Shunt::from_milliohms(10),
            );
            if run(rig.gauge.firmware()) == Ok(Firmware::Original) {
                assert_eq!(rig.configure(config), Err(ConfigError::Chemistry.into()));
                continue;
            }
            rig.configure(config).unwrap();
            assert!(rig.word(68, 0) > 0 && !rig.chip.is_flash_locked());
            rig.assert_reads_voltage(5);
        }
    }
}

#[test]
fn a_gauge_locked_by_its_cell_count_is_rescued() {
    let mut rig = Rig::bike(model::Config::new(G1));
    rig.chip.poke(64, 7, &[13]);
    rig.chip.reload();
    assert!(rig.chip.is_flash_locked());
    rig.configure(bike()).unwrap();
    assert!(!rig.chip.is_flash_locked());
}

#[test]
fn an_empty_pack_gets_its_limit_once_charged() {
    let mut rig = Rig::bike(model::Config::new(G1));
    rig.force_cells(2500);
    assert!(matches!(rig.configure(bike()), Err(Error::WouldLock { limit_mv: 2800, .. })));
    assert!(!rig.chip.is_flash_locked());
    rig.force_cells(3600);
    rig.configure(bike()).unwrap();
    assert_eq!(rig.word(68, 0), 2800);
}

#[test]
fn a_run_cut_short_anywhere_is_finished_by_the_next() {
    for part in variants() {
        let whole = Rig::configured(part);
        for skip in (0..whole.bus.transfers()).step_by(3) {
            let mut rig = Rig::bike(part);
            rig.bus.inject(skip, I2cFault::ErrorAfter);
            rig.configure(bike()).unwrap_err();
            if skip % 2 == 0 {
                rig.chip.power_cycle();
                rig.restart_host();
            }
            rig.configure(bike()).unwrap();
            assert_eq!(rig.chip.image(), whole.chip.image(), "{part:?}, transfer {skip}");
            rig.assert_reads_voltage(550);
        }
    }
}
