use bms_pack::units::{Charge, Current, Millis, Ratio};
use bms_pack::{Gauge, GaugeConfig, OcvCurve, Readings, RestoreError};
use proptest::prelude::*;

use crate::{at, mv, readings, seeded};

static NMC: GaugeConfig = GaugeConfig::nmc(Charge::from_milliamp_hours(5_000));
/// 75 % of 5000 mA·h. The CRC is from Python's `binascii.crc_hqx`.
const VERSION_1: [u8; 12] = [0x53, 1, 0x88, 0x13, 0, 0, 0xB0, 0x71, 0x0B, 0, 0xE8, 0x93];

fn after(config: &GaugeConfig, percent: i32, cell: i32, milliamps: i32, seconds: u32) -> i32 {
    let mut gauge = Gauge::new(config).unwrap();
    gauge.set(Ratio::from_percent(percent));
    (0..=seconds).for_each(|second| gauge.step(at(second), &readings(&[cell], milliamps, 25)));
    gauge.state_of_charge().unwrap().ppm()
}

#[test]
fn counts_and_corrects() {
    assert_eq!(after(&NMC, 75, 3_700, -2_500, 3_600), 250_000);
    assert_eq!(after(&NMC, 75, 3_746, 0, 1_799), 750_000);
    assert_eq!(after(&NMC, 75, 3_746, 0, 1_800), 500_000);
    assert_eq!(after(&NMC, 75, 4_200, 200, 30), 1_000_000);
    assert_eq!(after(&NMC, 75, 4_200, 1_800, 100), 760_000);
    assert_eq!(after(&NMC, 75, 0, 0, 2_000), 750_000);
    let lfp = GaugeConfig::lfp(Charge::from_milliamp_hours(2_300));
    assert_eq!(after(&lfp, 50, 3_273, 0, 2_000), 500_000);
}

/// 1 A·h from 3 to 4 V, so that 10 mV are 1 %, as are 36 A·s.
fn linear() -> GaugeConfig {
    let curve = OcvCurve::from_millivolts(&[3_000, 3_500, 4_000]);
    GaugeConfig::new(Charge::from_milliamp_hours(1_000), curve, mv(4_000))
        .with_tolerance(mv(20))
        .with_rest(Current::from_milliamps(36), Millis::from_secs(10))
        .with_full(mv(3_900), Current::from_milliamps(72), Millis::from_secs(5))
        .with_max_gap(Millis::from_secs(2))
}

#[test]
fn each_setting_acts_at_its_value() {
    let config = linear();
    assert_eq!(after(&config, 50, 3_250, 36, 9), 500_090);
    assert_eq!(after(&config, 50, 3_250, 36, 10), 270_000);
    assert_eq!(after(&config, 50, 3_750, -36, 10), 730_000);
    assert_eq!(after(&config, 50, 3_750, -72, 10), 499_800);
    assert_eq!(after(&config, 50, 3_900, 72, 4), 500_080);
    assert_eq!(after(&config, 50, 3_900, 72, 5), 1_000_000);
    assert_eq!(after(&config, 50, 3_900, -36, 5), 1_000_000);
    assert_eq!(after(&config, 50, 3_900, -72, 5), 499_900);
    assert_eq!(after(&config, 50, 3_900, 108, 5), 500_150);
    assert_eq!(after(&config, 50, 3_899, 72, 5), 500_100);
    assert_eq!(after(&config, 1, 3_500, -36_000, 5), 0);
    assert_eq!(after(&config, 99, 3_500, 36_000, 5), 1_000_000);
    let at_once = config.with_rest(Current::from_milliamps(36), Millis::ZERO);
    assert_eq!(after(&at_once, 50, 3_250, 3_600, 10), 510_000);
}

#[test]
fn a_gap_is_not_counted_and_ends_a_rest_and_a_full_charge() {
    let config = linear();
    let percent = |steps: &[(u32, &Readings)]| {
        let mut gauge = Gauge::new(&config).unwrap();
        gauge.set(Ratio::from_percent(50));
        steps.iter().for_each(|&(second, readings)| gauge.step(at(second), readings));
        gauge.state_of_charge().unwrap().ppm() / 10_000
    };
    let load = &readings(&[3_500], -36_000, 25);
    assert_eq!(percent(&[(0, load), (2, load), (5, load)]), 48);

    let [rest, full] = [3_250, 3_900].map(|cell| readings(&[cell], 0, 25));
    let (current, cells) = (Readings::new().with_current(Current::ZERO), Readings::new());
    let resting = [0, 2, 4, 6, 8, 10].map(|second| (second, &current));
    let low = cells.with_cells([mv(3_250)]);
    assert_eq!(percent(&[&resting[..], &[(12, &low)]].concat()), 27);
    assert_eq!(percent(&[&resting[..], &[(13, &low)]].concat()), 50);
    assert_eq!(percent(&[&resting[..], &[(13, &rest)]].concat()), 50);

    assert_eq!(percent(&[0, 2, 4, 6].map(|second| (second, &full))), 100);
    assert_eq!(percent(&[0, 2, 5, 7].map(|second| (second, &full))), 50);
    assert_eq!(percent(&[(0, &full), (2, &current), (4, &current), (6, &full)]), 50);
    let broken = readings(&[], 0, 25);
    assert_eq!(percent(&[(0, &full), (2, &broken), (4, &full), (6, &full)]), 50);
}

#[test]
fn the_first_guess_is_from_the_lowest_cell() {
    let config = linear();
    for (cell, ppm) in [(2_900, 0), (3_100, 100_000), (3_500, 500_000), (4_000, 1_000_000)] {
        let (mut gauge, readings) = (Gauge::new(&config).unwrap(), readings(&[4_100, cell], 0, 25));
        gauge.step(at(0), &readings);
        assert_eq!(gauge.state_of_charge(), Some(Ratio::from_ppm(ppm)));
        assert_eq!(
            [readings.lowest_cell(), readings.highest_cell()],
            [cell, 4_100].map(|it| Some(mv(it)))
        );
    }
    let none = Readings::new().with_cells([None]);
    assert_eq!([none.lowest_cell(), none.highest_cell()], [None; 2]);
}

#[test]
fn version_1_is_pinned_and_bad_records_change_nothing() {
    let mut gauge = Gauge::new(&NMC).unwrap();
    assert_eq!(gauge.save(), None);
    gauge.restore(&VERSION_1).unwrap();
    for length in 0..12 {
        assert_eq!(gauge.restore(&VERSION_1[..length]), Err(RestoreError::Truncated));
    }
    for bit in 16..96 {
        let mut record = VERSION_1;
        record[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(gauge.restore(&record), Err(RestoreError::Corrupt));
    }
    assert_eq!(gauge.restore(&[0xFF; 12]), Err(RestoreError::NotARecord));
    assert_eq!(gauge.restore(&[0x53, 2, 0]), Err(RestoreError::Version(2)));
    let state_of_charge = Ratio::from_percent(75);
    assert_eq!((gauge.state_of_charge(), gauge.save()), (Some(state_of_charge), Some(VERSION_1)));

    let other = GaugeConfig::nmc(Charge::from_milliamp_hours(6_000));
    let capacity = Charge::from_milliamp_hours(5_000);
    assert_eq!(
        Gauge::new(&other).unwrap().restore(&VERSION_1),
        Err(RestoreError::OtherCapacity { capacity, state_of_charge })
    );
}

/// The worst error, in percentage points, from the time that the truth first reaches `from`.
fn worst_error(day: &str, config: &GaugeConfig, from: f64, gain: f64, offset: f64) -> f64 {
    let path = format!("{}/../../shared/cells/{day}-day.csv", env!("CARGO_MANIFEST_DIR"));
    let mut gauge = Gauge::new(config).unwrap();
    let mut errors = Vec::new();
    for line in std::fs::read_to_string(path).unwrap().lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        let current = Current::from_microamps(((row[1] * gain + offset) * 1e3) as i32);
        gauge.step(
            at(row[0] as u32),
            &Readings::new().with_current(current).with_cells([mv(row[2] as i32)]),
        );
        if row[3] >= from || !errors.is_empty() {
            errors.push((f64::from(gauge.state_of_charge().unwrap().ppm()) / 1e4 - row[3]).abs());
        }
    }
    errors.into_iter().reduce(f64::max).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn stays_within_two_percent_over_a_day() {
    let nmc = GaugeConfig::nmc(Charge::from_milliamp_hours(5_153));
    let lfp = GaugeConfig::lfp(Charge::from_milliamp_hours(2_303));
    for (day, config, from) in [("nmc", nmc, 0.0), ("lfp", lfp, 99.9)] {
        for (gain, offset) in [(1.01, 5.0), (1.01, -5.0), (0.99, 5.0), (0.99, -5.0)] {
            let worst = worst_error(day, &config, from, gain, offset);
            println!("{day}, gain {gain}, offset {offset} mA: {worst:.2} %");
            assert!(worst <= 2.0);
        }
    }
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn any_input_leaves_a_state_that_survives_a_save(capacity in 1..=100_000_000, steps in prop::collection::vec((0..100_u32, any::<i32>(), -100..6_000), 0..50)) {
        let config = GaugeConfig::lfp(Charge::from_milliamp_hours(capacity));
        let (mut gauge, mut copy) = (Gauge::new(&config).unwrap(), Gauge::new(&config).unwrap());
        gauge.set(Ratio::from_percent(50));
        for (second, current, cell) in steps {
            gauge.step(at(second), &readings(&[cell], current, 25));
            prop_assert_eq!(copy.restore(&gauge.save().unwrap()), Ok(()));
            prop_assert_eq!(copy.state_of_charge(), gauge.state_of_charge());
        }
    }
}
