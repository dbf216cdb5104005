//! Calibration, and leaving its mode.

use bms_sim::I2cFault;
use bq34z100::*;

use super::rig::*;
use super::run;

#[test]
fn a_board_with_errors_reads_true_afterwards() {
    let errors = (Temperature::from_celsius(3), Temperature::from_celsius(-2));
    for part in variants() {
        let mut rig = Rig::configured(
            part.with_offsets(-1502, 9).with_temperature_errors(errors.0, errors.1),
        );
        rig.chip.seal();
        run(rig.gauge.unseal(Keys::FACTORY.unseal)).unwrap();
        let bits = rig.word(64, 0);
        let voltage = run(rig.gauge.calibrate_voltage(rig.battery.voltage())).unwrap();
        assert_near((voltage.after - voltage.before).millivolts(), 480, 20);
        rig.assert_reads_voltage(8);

        run(rig.gauge.calibrate_offsets()).unwrap();
        assert_eq!((rig.word(104, 8) as i16, rig.chip.peek(104, 10)), (-1502, [9]));
        assert_eq!(run(rig.gauge.internal_offset()), Ok(-1502));
        assert_eq!((rig.chip.control_status() & CALEN, rig.word(64, 0)), (0, bits));

        for thermistor in [true, false] {
            rig.configure(bike().with_thermistor(thermistor)).unwrap();
            let done = run(rig.gauge.calibrate_temperature(Temperature::from_celsius(25))).unwrap();
            assert_eq!(done.before.celsius(), if thermistor { 23 } else { 28 });
            assert_near(done.after.millicelsius(), 25_000, 100);
        }

        rig.draw(2000);
        let current = run(rig.gauge.calibrate_current(Current::from_amps(-2))).unwrap();
        assert_near(current.before.milliamps(), -2080, 2);
        assert_near(current.after.milliamps(), -2000, 2);
    }
}

#[test]
fn a_bad_reference_changes_nothing() {
    use CalibrationError::*;
    let mut rig = Rig::configured(model::Config::new(G1));
    let image = rig.chip.image();
    assert_eq!(run(rig.gauge.calibrate_current(Current::from_amps(-2))), Err(TooSmall.into()));
    assert_eq!(run(rig.gauge.calibrate_voltage(Voltage::from_volts(60))), Err(OutOfReach.into()));
    assert_eq!(
        run(rig.gauge.calibrate_temperature(Temperature::from_celsius(40))),
        Err(OutOfReach.into())
    );
    rig.draw(2000);
    assert_eq!(run(rig.gauge.calibrate_current(Current::from_amps(2))), Err(Reversed.into()));
    assert_eq!(run(rig.gauge.calibrate_offsets()), Err(CurrentFlows.into()));
    // Cells this small sag visibly from one second to the next.
    rig.battery.set_capacity(Charge::from_milliamp_hours(10));
    assert_eq!(run(rig.gauge.calibrate_voltage(Voltage::from_volts(48))), Err(Unsteady.into()));
    assert_eq!(rig.chip.image(), image);
}

#[test]
fn a_sleeping_gauge_is_not_calibrated_on_stale_readings() {
    let mut rig = Rig::single(G1);
    rig.chip.poke(64, 0, &[0x40, 0xD9]);
    rig.chip.reload();
    rig.wait(125);
    rig.draw(500);
    let done = run(rig.gauge.calibrate_current(Current::from_milliamps(-500))).unwrap();
    assert_near(done.after.milliamps(), -500, 1);
}

#[test]
fn calibration_mode_is_left_after_a_failure_anywhere() {
    for firmware in [Original, G1] {
        let mut whole = Rig::single(firmware);
        run(whole.gauge.calibrate_offsets()).unwrap();
        for skip in 0..whole.bus.transfers() {
            let mut rig = Rig::single(firmware);
            rig.bus.inject(skip, if skip % 3 == 0 { I2cFault::Nack } else { I2cFault::ErrorAfter });
            if run(rig.gauge.calibrate_offsets()).is_err() && skip + 20 > whole.bus.transfers() {
                // It was the leaving that failed, which the next call repeats.
                run(rig.gauge.snapshot()).unwrap();
            }
            assert_eq!(
                (rig.chip.control_status() & CALEN, rig.word(64, 0)),
                (0, whole.word(64, 0)),
                "{skip}"
            );
        }
    }
}
