//! A configuration is refused just past each bound, in words that name the cause.

use bms_pack::units::{Charge, Current, Millis, Temperature, Voltage};
use bms_pack::*;

use crate::mv;

#[track_caller]
fn bound(good: Result<(), ConfigError>, bad: Result<(), ConfigError>, words: &str) {
    assert_eq!(good, Ok(()));
    let message = bad.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

fn microvolts(microvolts: i32) -> Voltage {
    Voltage::from_microvolts(microvolts)
}

#[test]
fn protection() {
    let with_cells = |cells| ProtectionConfig::nmc(cells).check();
    bound(with_cells(1), with_cells(0), "0 cells");
    bound(with_cells(MAX_CELLS), with_cells(MAX_CELLS + 1), &format!("1 to {MAX_CELLS}"));

    let base = ProtectionConfig::nmc(4);
    let over = |trip, delay, release, hold| {
        base.with_overvoltage(Limit::new(mv(trip), Millis(delay), mv(release), Millis(hold)))
            .check()
    };
    bound(over(4_200, 0, 4_199, 1), over(4_200, 0, 4_200, 1), "overvoltage: release");
    bound(over(4_200, 60_000, 4_100, 1), over(4_200, 60_001, 4_100, 1), "above 60 s");
    bound(over(4_200, 0, 4_100, 60_000), over(4_200, 0, 4_100, 60_001), "above 60 s");
    bound(over(4_200, 0, 4_100, 1), over(4_200, 0, 4_100, 0), "hold time is zero");
    let words = "undervoltage must lie below overvoltage";
    bound(over(4_200, 0, 3_201, 1), over(4_200, 0, 3_200, 1), words);

    let deep = |trip, release| {
        base.with_deep_discharge(Limit::new(mv(trip), Millis(0), mv(release), Millis(1))).check()
    };
    bound(deep(1, 2_000), deep(0, 2_000), "deep discharge: levels must be above zero");
    bound(deep(2_799, 2_900), deep(2_800, 2_900), "deep discharge must lie below");
    let aged = |cells, sensors| base.with_max_ages(Millis(cells), Millis(sensors)).check();
    bound(aged(60_000, 1), aged(60_001, 1), "no cell data: a time");
    bound(aged(1, 60_000), aged(1, 60_001), "no temperature data: a time");
    let tolerant = |tolerance| base.with_pack_voltage(microvolts(tolerance)).check();
    bound(tolerant(1), tolerant(0), "pack mismatch");
    let forgiving = |time| base.with_retries(3, Millis(time)).check();
    bound(forgiving(1), forgiving(0), "forgives");
    assert!(Protector::new(&base.with_chip_hold(Millis::ZERO)).is_err());
}

#[test]
fn balancing() {
    let with_cells = |cells| BalanceConfig::lfp(cells, Pattern::ANY).check();
    bound(with_cells(1), with_cells(0), "0 cells");
    bound(with_cells(MAX_CELLS), with_cells(MAX_CELLS + 1), "cells");
    let spaced = |groups, most| BalanceConfig::lfp(4, Pattern::spaced(groups, most)).check();
    bound(spaced(&[1, 32], 1), spaced(&[1, 33], 1), "groups");
    bound(spaced(&[4], 1), spaced(&[4], 0), "groups");
    bound(spaced(&[4], 1), spaced(&[], 1), "groups");

    let bare = BalanceConfig::new(4, Pattern::ANY, mv(3_000));
    let base = bare.with_start_voltage(mv(3_000));
    bound(base.check(), bare.check(), "no condition");
    bound(base.check(), bare.with_start_voltage(mv(2_999)).check(), "below the floor");
    let resting = |level| bare.with_idle(Millis(1), mv(level)).check();
    bound(resting(3_000), resting(2_999), "below the floor");
    let apart = |start, stop| base.with_difference(microvolts(start), microvolts(stop)).check();
    bound(apart(1, 1), apart(1, 0), "stop difference");
    bound(apart(2, 2), apart(2, 3), "stop difference");
    let cooling = |cool| {
        base.with_temperature(Temperature::from_celsius(50), Temperature::from_celsius(cool))
            .check()
    };
    bound(cooling(49), cooling(50), "release");
    let idling = |microamps| base.with_idle_current(Current::from_microamps(microamps)).check();
    bound(idling(0), idling(-1), "idle");
    let timed = |burst, pause, limit| {
        base.with_timing(Millis(burst), Millis(pause)).with_time_limit(Millis(limit)).check()
    };
    for bad in [timed(0, 1, 1), timed(1, 0, 1), timed(1, 1, 0), timed(1, 1, u32::MAX)] {
        bound(timed(1, 1, 1), bad, "balancing times");
    }
    assert!(Balancer::new(&bare).is_err());
}

#[test]
fn gauging() {
    let holding = |capacity| GaugeConfig::nmc(Charge::from_milliamp_hours(capacity));
    bound(holding(1).check(), holding(0).check(), "capacity");
    bound(holding(100_000_000).check(), holding(100_000_001).check(), "capacity");
    let curved = |points| {
        let curve = OcvCurve::from_millivolts(points);
        GaugeConfig::new(Charge::from_milliamp_hours(1), curve, mv(4_200)).check()
    };
    bound(curved(&[3_000, 3_001]), curved(&[3_000, 3_000]), "rising");
    bound(curved(&[3_000, 3_001]), curved(&[3_000]), "2 to 101");
    let base = holding(1_000);
    let tolerant = |tolerance| base.with_tolerance(microvolts(tolerance)).check();
    bound(tolerant(0), tolerant(-1), "tolerance");
    let resting = |current| base.with_rest(Current::from_microamps(current), Millis(1)).check();
    bound(resting(0), resting(-1), "rest");
    let tapering = |to| base.with_full(mv(4_200), Current::from_microamps(to), Millis(1)).check();
    bound(tapering(1), tapering(0), "taper");
    assert!(Gauge::new(&holding(0)).is_err());
}

#[test]
fn refused_records_and_faults_read_as_words() {
    let (capacity, state_of_charge) = (Charge::from_milliamp_hours(5_000), units::Ratio::ONE);
    for (error, words) in [
        (RestoreError::Truncated, "truncated"),
        (RestoreError::NotARecord, "not a state-of-charge record"),
        (RestoreError::Version(7), "version 7"),
        (RestoreError::Corrupt, "corrupt"),
        (RestoreError::OtherCapacity { capacity, state_of_charge }, &capacity.to_string()),
    ] {
        assert!(error.to_string().contains(words), "{error}");
    }
    assert_eq!(Faults::empty().to_string(), "none");
    let faults = Faults::OVERVOLTAGE | Faults::NO_CELL_DATA | Faults::from_bits_retain(1 << 31);
    assert_eq!(format!("{faults:?}"), "Faults(overvoltage, no cell data, unknown 0x80000000)");
}
