//! Self-tests, CRCs, rails and the multiplexer.

use bms_sim::tps65381::DiagOut;
use tps65381::Verdict::*;
use tps65381::registers::*;
use tps65381::*;

use super::rig::*;
use super::run;

#[test]
fn a_good_abist_passes_and_leaves_no_trace() {
    for hertz in [100_000, 1_000_000, 5_000_000] {
        let mut rig = Rig::running(Mode::Questions);
        rig.chip.spi().set_clock(hertz);
        assert_eq!(rig.abist(), Ok(()));
        assert_eq!((rig.status().faults, rig.chip.counts().endrv_falls), (Faults::empty(), 1));
        assert!(rig.chip.endrv() && rig.chip.is_locked());
    }
}

#[test]
fn failed_self_tests_are_named_and_the_lock_is_back() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.set_fault(Fault::Abist, true);
    assert_eq!(rig.abist(), Err(Error::CheckFailed(Faults::ABIST)));
    rig.chip.set_fault(Fault::Abist, false);
    rig.chip.set_fault(Fault::Lbist, true);
    assert_eq!(rig.lbist(), Err(Error::CheckFailed(Faults::LBIST)));
    rig.chip.set_fault(Fault::Eeprom, true);
    let eeprom = run(rig.pmic.check_eeprom(&mut rig.delay));
    assert_eq!(eeprom, Err(Error::CheckFailed(Faults::EEPROM_CRC)));
    assert!(rig.chip.is_locked() && rig.chip.state() == model::State::Active);
}

#[test]
fn a_self_test_that_never_ran_does_not_pass() {
    for (test, frames) in [(Rig::abist as fn(&mut Rig) -> _, 7), (Rig::lbist, 11)] {
        let mut rig = Rig::running(Mode::Questions);
        assert_eq!(test(&mut rig), Ok(()));
        // The unlock key is spoilt, so the chip refuses the start.
        rig.chip.spi().inject(frames, SpiFault::FlipMosi(0));
        assert_eq!(test(&mut rig), Err(Error::SelfTestIncomplete));
    }
}

#[test]
fn an_lbist_is_followed_by_all_that_it_wiped() {
    for percent in [-5, 0, 5] {
        let rig = Rig::on(model::Config::new(), Mode::Questions, percent);
        rig.chip.error_pin().set_level(true);
        let mut rig = rig.run_with(with_tms570_pin());
        run(rig.pmic.set_mux(Mux::Analog(Analog::Vdd6))).unwrap();
        assert_eq!(rig.lbist(), Ok(()));
        assert_eq!(rig.events(3), [(Resynchronised, 6), (Good, 5), (Good, 4)]);
        assert!(rig.chip.endrv() && rig.chip.is_locked());
        assert_eq!(rig.chip.diag_out(), DiagOut::Analog(Voltage::from_volts(2)));
        rig.chip.error_pin().set_level(false);
        rig.wait(1);
        assert_eq!(rig.chip.state(), model::State::Safe);
    }
}

#[test]
fn an_lbist_keeps_diagnostic_held() {
    let mut rig = Rig::powered();
    run(rig.pmic.hold_diagnostic(&mut rig.delay)).unwrap();
    assert_eq!(rig.lbist(), Ok(()));
    rig.wait(2000);
    assert_eq!(rig.start(config()).unwrap().found.state, State::Diagnostic);
}

#[test]
fn an_upset_fails_the_crc_every_time_and_nothing_else() {
    let mut rig = Rig::running(Mode::Questions);
    for (register, bit) in
        [(0x59, 1), (0x48, 1), (0x39, 1), (0x30, 0x80), (0x3A, 0x10), (0xAF, 0x40)]
    {
        rig.chip.corrupt(register, bit);
        for _ in 0..2 {
            assert_eq!(rig.verify_configuration(), Err(Error::CheckFailed(Faults::CONFIG_CRC)));
        }
        assert!(!rig.status().faults.contains(Faults::EEPROM_CRC) && rig.chip.is_locked());
        rig.chip.corrupt(register, bit);
        assert_eq!(rig.verify_configuration(), Ok(()));
    }
}

#[test]
fn a_failed_crc_in_diagnostic_does_not_lead_to_safe() {
    let mut rig = Rig::powered();
    run(rig.pmic.hold_diagnostic(&mut rig.delay)).unwrap();
    assert_eq!(rig.verify_configuration(), Err(Error::CheckFailed(Faults::CONFIG_CRC)));
    assert_eq!(rig.start(config()).unwrap().found.state, State::Diagnostic);
}

#[test]
fn writes_that_the_lock_or_the_state_refuses_are_errors() {
    let mut rig = Rig::running(Mode::Questions);
    assert!(matches!(run(rig.pmic.write(SafetyBistCtrl(0x40))), Err(Error::Mismatch { .. })));
    run(rig.pmic.unlock()).unwrap();
    assert_eq!(run(rig.pmic.write(SafetyBistCtrl(0x40))), Ok(()));
    let refusal = Error::Mismatch { register: 0x59, wanted: 9, found: 0x3D };
    assert_eq!(run(rig.pmic.write(SafetyErrPwmL(9))), Err(refusal));
}

#[test]
fn rail_and_pin_faults_are_named() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.set_rail(Rail::Vdd5, Voltage::from_millivolts(5600));
    rig.chip.set_rail(Rail::Vdd6, Voltage::from_volts(5));
    rig.chip.set_fault(Fault::Vcp12Under, true);
    rig.chip.set_fault(Fault::EndrvStuckHigh, true);
    rig.wait(1);
    let rails = run(rig.pmic.rails()).unwrap().to_string();
    assert_eq!(rails, "VCP12 undervoltage, VDD5 overvoltage, VDD6 undervoltage");
    assert_eq!(rig.status().faults, Faults::ENDRV);
}

#[test]
fn the_sensor_supply_spares_vdd5_and_recovers_from_heat() {
    let mut rig = Rig::running(Mode::Questions);
    let volts = |rig: &Rig| [Rail::Vsout1, Rail::Vdd5].map(|rail| rig.chip.rail(rail).millivolts());
    run(rig.pmic.set_sensor_supply(true)).unwrap();
    assert_eq!(volts(&rig), [5000, 5000]);
    rig.chip.set_fault(Fault::Vsout1Hot, true);
    assert_eq!(run(rig.pmic.rails()), Ok(RailFaults::VSOUT1_OT));
    assert!(matches!(run(rig.pmic.set_sensor_supply(true)), Err(Error::Mismatch { .. })));
    rig.chip.set_fault(Fault::Vsout1Hot, false);
    run(rig.pmic.set_sensor_supply(true)).unwrap();
    assert_eq!(volts(&rig), [5000, 5000]);
    run(rig.pmic.set_sensor_supply(false)).unwrap();
    assert_eq!(volts(&rig), [0, 5000]);
}

#[test]
fn a_fault_on_the_sensor_line_fails_no_self_test() {
    let mut rig = Rig::running(Mode::Questions);
    run(rig.pmic.set_sensor_supply(true)).unwrap();
    rig.chip.set_rail(Rail::Vsout1, Voltage::from_volts(3));
    rig.wait(1);
    assert_eq!((rig.abist(), rig.lbist()), (Ok(()), Ok(())));
    rig.wait(1);
    assert_eq!(run(rig.pmic.rails()), Ok(RailFaults::VSOUT1_UV));
}

#[test]
fn every_analog_signal_is_measured_and_the_multiplexer_left_off() {
    let mut rig = Rig::running(Mode::Questions);
    run(rig.pmic.set_sensor_supply(true)).unwrap();
    for (signal, rail, millivolts) in [
        (Analog::Vdd5, Rail::Vdd5, 5100),
        (Analog::Vdd6, Rail::Vdd6, 6200),
        (Analog::ChargePump, Rail::Vcp, 25_000),
        (Analog::SensorSupply, Rail::Vsout1, 4900),
        (Analog::SafingBattery, Rail::VbatSafing, 13_000),
        (Analog::Battery, Rail::Vbatp, 14_000),
        (Analog::MainBandGap, Rail::MainBandGap, 2510),
        (Analog::MonitorBandGap, Rail::MonitorBandGap, 2490),
    ] {
        rig.chip.set_rail(rail, Voltage::from_millivolts(millivolts));
        let adc = || match rig.chip.diag_out() {
            DiagOut::Analog(voltage) => voltage,
            other => panic!("{other:?}"),
        };
        assert_eq!(run(rig.pmic.measure(signal, adc)).unwrap().millivolts(), millivolts);
        assert_eq!(rig.chip.diag_out(), DiagOut::HighImpedance);
    }
}

#[test]
fn digital_signals_reach_the_pin() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.set_fault(Fault::Vsout1Hot, true);
    rig.chip.error_pin().set_level(true);
    for (mux, level) in [
        (Mux::Level(true), true),
        (Mux::Level(false), false),
        (Mux::Digital(Digital::VSOUT1_OT), true),
        (Mux::Digital(Digital::VDD5_OV), false),
        (Mux::Digital(Digital::NVDD5_UV), true),
        (Mux::Input(InputPin::ErrorWdi), true),
    ] {
        run(rig.pmic.set_mux(mux)).unwrap();
        assert_eq!(rig.chip.diag_out(), DiagOut::Digital(level), "{mux:?}");
    }
}

#[test]
fn a_damaged_write_does_not_leave_vdd5_off() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.spi().inject(3, SpiFault::FlipMosi(4));
    assert_eq!(run(rig.pmic.set_sensor_supply(true)), Ok(()));
    assert_eq!(rig.chip.peek(0x56), 0x11);
}

#[test]
fn a_crc_check_that_a_damaged_write_began_does_not_lead_to_safe() {
    let mut rig = Rig::powered();
    run(rig.pmic.hold_diagnostic(&mut rig.delay)).unwrap();
    rig.chip.spi().inject(2, SpiFault::FlipMosi(7));
    assert!(matches!(run(rig.pmic.set_drive(false)), Err(Error::Mismatch { .. })));
    assert_eq!(rig.start(config()).unwrap().found.state, State::Diagnostic);
}

#[test]
fn an_eeprom_check_whose_start_bit_was_lost_does_not_pass() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.set_fault(Fault::Eeprom, true);
    rig.chip.spi().inject(2, SpiFault::FlipMosi(4));
    let eeprom = run(rig.pmic.check_eeprom(&mut rig.delay));
    assert_eq!(eeprom, Err(Error::CheckFailed(Faults::EEPROM_CRC)));
}

#[test]
fn a_failed_self_test_does_not_hide_that_the_lock_is_off() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.set_fault(Fault::Abist, true);
    rig.chip.spi().inject(25, SpiFault::Error);
    assert!(matches!(rig.abist(), Err(Error::Bus(_))) && !rig.chip.is_locked());
    assert_eq!(rig.abist(), Err(Error::CheckFailed(Faults::ABIST)));
    assert!(rig.chip.is_locked());
}
