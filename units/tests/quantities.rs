//! Arithmetic and printing of the quantities.

use bms_units::*;

#[test]
fn a_rack_fits_and_anything_larger_saturates() {
    assert_eq!(Voltage::from_volts(1500).microvolts(), 1_500_000_000);
    assert_eq!(Current::from_amps(-1000).milliamps(), -1_000_000);
    assert_eq!(Voltage::from_volts(3000), Voltage::MAX);
    assert_eq!(Voltage::from_volts(1500) + Voltage::from_volts(1500), Voltage::MAX);
    assert_eq!(Current::MIN - Current::from_amps(1), Current::MIN);
    assert_eq!((-Current::MIN, Current::MIN.abs()), (Current::MAX, Current::MAX));
    assert_eq!(Millis::MAX + Millis(1), Millis::MAX);
    assert_eq!(Millis(1) - Millis(2), Millis::ZERO);
}

#[test]
fn coarser_units_round_to_nearest_on_both_sides_of_zero() {
    for (micro, milli) in [(1499, 1), (1500, 2), (-1499, -1), (-1500, -2), (i32::MIN, -2_147_484)] {
        assert_eq!(Voltage::from_microvolts(micro).millivolts(), milli);
    }
    assert_eq!(Temperature::from_millicelsius(-20_500).celsius(), -21);
    assert_eq!(Ratio::from_ppm(994_999).percent(), 99);
    assert_eq!(Resistance::from_milliohms(757_600).ohms(), 758);
}

#[test]
fn an_amp_for_an_hour_is_an_amp_hour() {
    let charge = Current::from_amps(-1).over(Millis::from_mins(60));
    assert_eq!(charge, Charge::from_milliamp_hours(-1000));
    assert_eq!(charge.milliamp_hours(), -1000);
    assert!(Current::MIN.over(Millis::MAX) < Charge::ZERO);
}

#[test]
fn the_shunt_of_tida_00449_follows_ohms_law() {
    let shunt = Shunt::from_microohms(500);
    assert_eq!(shunt.voltage(Current::from_amps(-300)), Some(Voltage::from_millivolts(-150)));
    assert_eq!(shunt.current(Voltage::from_millivolts(155)), Some(Current::from_amps(310)));
    assert_eq!(shunt.dissipation(Current::from_amps(-50)), Power::from_milliwatts(1250));
    assert_eq!(shunt.current(Voltage::from_millivolts(1100)), None);
    assert_eq!(Shunt::from_microohms(0).current(Voltage::ZERO), None);
}

#[test]
fn elapsed_time_survives_a_wrap_and_never_runs_backwards() {
    let before = Instant::from_millis(u32::MAX - 4);
    let after = before + Millis(10);
    assert_eq!(after.millis(), 5);
    assert_eq!(after.since(before), Millis(10));
    assert_eq!(before.since(after), Millis::ZERO);
}

#[test]
fn a_tie_rounds_to_the_safe_side() {
    assert!(!Rounding::Safe.takes_lax_step(9, 1));
    assert!(Rounding::Nearest.takes_lax_step(6, 4));
    assert!(!Rounding::Nearest.takes_lax_step(5, 5));
}

#[test]
fn a_cell_index_beyond_the_set_is_not_lost() {
    let cells = CellSet::EMPTY.with(2).with(400);
    assert_eq!(cells.iter().collect::<Vec<_>>(), [2, 31]);
    assert_eq!(cells.len(), 2);
    assert!(!cells.contains(400));
}

#[test]
fn quantities_print_exactly_or_to_the_precision_asked() {
    assert_eq!(Voltage::from_millivolts(4300).to_string(), "4.3 V");
    assert_eq!(Temperature::from_microcelsius(-62_500).to_string(), "-0.0625 °C");
    assert_eq!(format!("{:.1}", Current::from_milliamps(-9_960)), "-10.0 A");
    assert_eq!(format!("{:.1}", Current::from_milliamps(-4)), "0.0 A");
    assert_eq!(format!("{:8.0}", Temperature::from_celsius(25)), "   25 °C");
    assert_eq!(Ratio::from_ppm(987_500).to_string(), "98.75 %");
    assert_eq!(Charge::from_milliamp_hours(12_600).to_string(), "12.6 Ah");
    assert_eq!(Shunt::from_microohms(500).to_string(), "0.5 mΩ");
    assert_eq!(format!("{} {} {}", Micros(200), Millis(40), Millis(1280)), "200 µs 40 ms 1.28 s");
    let error = OutOfRange { requested: Micros(10), min: Micros(70), max: Micros(400) };
    assert_eq!(error.to_string(), "10 µs is outside 70 µs to 400 µs");
}
