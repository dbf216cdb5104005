//! The curves against Semitec's 103AT figures and against the B equation in floats.

use bms_units::thermistor::*;
use bms_units::{Ratio, Resistance, Temperature};

fn celsius(curve: &impl Curve, ohms: f64) -> f64 {
    let resistance = Resistance::from_milliohms((ohms * 1e3).round() as u32);
    curve.temperature(resistance).unwrap().microcelsius() as f64 / 1e6
}

#[test]
fn the_103at_hits_semitecs_rows() {
    let rows = [(-50., 329_500.), (-10., 42_470.), (0., 27_280.), (25., 10_000.), (60., 3_020.)];
    for (expected, ohms) in rows.into_iter().chain([(85., 1_451.), (110., 757.6)]) {
        assert_eq!(celsius(&NTC_103AT, ohms), expected);
    }
}

#[test]
fn beyond_the_curve_is_an_error_not_a_clamp() {
    let beta = Beta::new(Resistance::from_ohms(10_000), 3435).unwrap();
    for curve in [&NTC_103AT as &dyn Curve, &beta] {
        assert_eq!(curve.temperature(Resistance::MAX), Err(Error::Open));
        assert_eq!(curve.temperature(Resistance::ZERO), Err(Error::Shorted));
        assert_eq!(curve.resistance(Temperature::from_celsius(-60)), None);
        assert_eq!(curve.resistance(Temperature::from_celsius(160)), None);
    }
    assert_eq!(NTC_103AT.temperature(Resistance::from_ohms(329_501)), Err(Error::Open));
    assert_eq!(NTC_103AT.temperature(Resistance::from_ohms(757)), Err(Error::Shorted));
}

#[test]
fn both_kinds_of_curve_follow_an_ideal_thermistor() {
    let ideal = |celsius: f64| 1e4 * (3950. * (1. / (celsius + 273.15) - 1. / 298.15)).exp();
    let rows: Vec<_> = (-8..=25)
        .map(|row| Resistance::from_milliohms((ideal(row as f64 * 5.) * 1e3) as u32))
        .collect();
    let table =
        Table::new(Temperature::from_celsius(-40), Temperature::from_celsius(5), &rows).unwrap();
    let beta = Beta::new(Resistance::from_ohms(10_000), 3950).unwrap();
    for truth in (-399..1250).map(|tenths| tenths as f64 / 10.) {
        assert!((celsius(&table, ideal(truth)) - truth).abs() < 0.04, "table at {truth}");
        assert!((celsius(&beta, ideal(truth)) - truth).abs() < 0.01, "equation at {truth}");
    }
}

#[test]
fn the_b_equation_reads_a_cold_103at_too_warm() {
    let beta = Beta::new(Resistance::from_ohms(10_000), 3435).unwrap();
    assert!((celsius(&beta, 27_280.) - 1.1).abs() < 0.06);
    assert!((celsius(&beta, 67_770.) + 17.5).abs() < 0.06);
}

#[test]
fn resistance_inverts_the_curve_up_to_its_ends() {
    for (celsius, ohms) in [(-50, 329_500.), (0, 27_280.), (55, 3_536.), (110, 757.6)] {
        let found = NTC_103AT.resistance(Temperature::from_celsius(celsius)).unwrap();
        assert!((found.milliohms() as f64 / 1e3 / ohms - 1.).abs() < 1e-4, "{found} at {celsius}");
    }
}

#[test]
fn bad_curves_are_refused_with_the_cause() {
    let table = |step, ohms: &[u32]| {
        let rows: Vec<_> = ohms.iter().copied().map(Resistance::from_ohms).collect();
        Table::new(Temperature::ZERO, Temperature::from_celsius(step), &rows).err()
    };
    assert_eq!(table(5, &[9]), Some(TableError::TooShort));
    assert_eq!(table(0, &[9, 8]), Some(TableError::Step));
    assert_eq!(table(2000, &[9, 8, 7]), Some(TableError::Step));
    assert_eq!(table(5, &[9, 8, 8]), Some(TableError::NotFalling { index: 2 }));
    assert_eq!(table(5, &[9, 0]), Some(TableError::NotFalling { index: 1 }));
    assert_eq!(Beta::new(Resistance::from_ohms(10_000), 0), None);
}

#[test]
fn a_divider_converts_both_ways() {
    let divider = Divider::with_pull_up(Resistance::from_ohms(10_000));
    assert_eq!(divider.resistance(Ratio::from_percent(75)), Ok(Resistance::from_ohms(30_000)));
    assert_eq!(divider.ratio(Resistance::from_ohms(2_500)), Ratio::from_percent(20));
    assert_eq!(divider.resistance(Ratio::from_percent(101)), Err(Error::Open));
    assert_eq!(divider.resistance(Ratio::from_percent(-1)), Err(Error::Shorted));
}
