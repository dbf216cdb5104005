//! Each setting of `ProtectionConfig` moves its own limit, and no other.

use bms_pack::units::{Millis, Temperature, Voltage};
use bms_pack::{Faults, Limit, ProtectionConfig, Protector, Readings};

use crate::{at, mv, readings};

const DELAY: u32 = 3;
const HOLD: u32 = 7;

fn limit<T: Copy>(trip: T, release: T) -> Limit<T> {
    Limit::new(trip, Millis::from_secs(DELAY), release, Millis::from_secs(HOLD))
}

fn celsius(trip: i32, release: i32) -> Limit<Temperature> {
    limit(Temperature::from_celsius(trip), Temperature::from_celsius(release))
}

fn volts(trip: i32, release: i32) -> Limit<Voltage> {
    limit(mv(trip), mv(release))
}

/// After healthy data, `cause` for `length` seconds and then healthy data again: the second at
/// which `fault` comes, counted from the first `cause`, and goes, counted from the first after it.
fn timing(
    config: &ProtectionConfig,
    (cause, length): (&Readings, u32),
    fault: Faults,
) -> (Option<u32>, Option<u32>) {
    let (mut protector, good) = (Protector::new(config).unwrap(), readings(&[3_300; 2], 0, 25));
    assert_eq!(protector.step(at(0), &good).faults, Faults::empty());
    let mut shows = |second, readings| protector.step(at(second), readings).faults.contains(fault);
    let during: Vec<bool> = (0..length).map(|second| shows(1 + second, cause)).collect();
    let comes = during.iter().position(|&it| it).map(|second| second as u32);
    (comes, (0..70).find(|second| !shows(1 + length + second, &good)))
}

#[test]
fn each_level_trips_at_its_value_and_not_before() {
    let config = ProtectionConfig::nmc(2)
        .with_overvoltage(volts(4_000, 3_900))
        .with_undervoltage(volts(3_000, 3_100))
        .with_deep_discharge(volts(2_400, 2_600))
        .with_charge_temperature(celsius(10, 12), celsius(35, 33))
        .with_discharge_temperature(celsius(-5, -3), celsius(50, 48));
    let cell = |millivolts| readings(&[3_300, millivolts], 0, 25);
    let heat = |celsius| readings(&[3_300; 2], 0, celsius);
    for (inside, past, fault) in [
        (cell(3_999), cell(4_000), Faults::OVERVOLTAGE),
        (cell(3_001), cell(3_000), Faults::UNDERVOLTAGE),
        (heat(34), heat(35), Faults::TOO_HOT_TO_CHARGE),
        (heat(11), heat(10), Faults::TOO_COLD_TO_CHARGE),
        (heat(49), heat(50), Faults::TOO_HOT_TO_DISCHARGE),
        (heat(-4), heat(-5), Faults::TOO_COLD_TO_DISCHARGE),
    ] {
        assert_eq!(timing(&config, (&inside, 20), fault).0, None, "{fault}");
        assert_eq!(timing(&config, (&past, 20), fault), (Some(DELAY), Some(HOLD)), "{fault}");
    }
    // A deep discharge shows at once, and latches after its delay.
    let deep =
        |millivolts, length| timing(&config, (&cell(millivolts), length), Faults::DEEP_DISCHARGE);
    assert_eq!(deep(2_401, 20).0, None);
    assert_eq!(deep(2_400, DELAY), (Some(0), Some(HOLD)));
    assert_eq!(deep(2_400, DELAY + 1), (Some(0), None));
}

#[test]
fn the_lfp_preset_has_its_documented_levels() {
    let config = ProtectionConfig::lfp(2);
    for (inside, past, fault, delay) in [
        (3_649, 3_650, Faults::OVERVOLTAGE, 1),
        (2_501, 2_500, Faults::UNDERVOLTAGE, 2),
        (1_501, 1_500, Faults::DEEP_DISCHARGE, 0),
    ] {
        let comes = |cell| timing(&config, (&readings(&[3_300, cell], 0, 25), 20), fault).0;
        assert_eq!((comes(inside), comes(past)), (None, Some(delay)), "{fault}");
    }
}

#[test]
fn each_time_belongs_to_its_own_fault() {
    let config = ProtectionConfig::nmc(2)
        .with_max_ages(Millis(4_500), Millis(8_500))
        .with_implausible_delay(Millis::from_secs(6))
        .with_data_hold(Millis::from_secs(11))
        .with_chip_hold(Millis::from_secs(13))
        .with_short_circuit_hold(Millis::from_secs(17));
    let tripped = |fault| readings(&[3_300; 2], 0, 25).with_chip_trips(fault);
    for (cause, fault, comes, goes) in [
        (Readings::new(), Faults::NO_CELL_DATA, 4, 11),
        (Readings::new(), Faults::NO_TEMPERATURE_DATA, 8, 11),
        (readings(&[3_300, 0], 0, 25), Faults::IMPLAUSIBLE_CELL, 6, 11),
    ] {
        assert_eq!(timing(&config, (&cause, 20), fault), (Some(comes), Some(goes)), "{fault}");
    }
    for (fault, hold) in [(Faults::CHIP_FAULT, 13), (Faults::SHORT_CIRCUIT, 17)] {
        let (comes, goes) = timing(&config, (&tripped(fault), 1), fault);
        // The hold may count from the trip, or from the step after it.
        assert!(
            comes == Some(0) && [Some(hold - 1), Some(hold)].contains(&goes),
            "{fault}: {goes:?}"
        );
    }
}

#[test]
fn a_restored_latch_holds_until_it_is_left() {
    let (config, good) = (ProtectionConfig::nmc(2), readings(&[3_300; 2], 0, 25));
    let mut protector = Protector::new(&config).unwrap();
    _ = protector.step(at(0), &good);
    protector.latch(Faults::SHORT_CIRCUIT | Faults::from_bits_retain(1 << 31));
    assert!(!protector.decision().discharge);
    let decision = (1..100).map(|second| protector.step(at(second), &good)).last().unwrap();
    assert_eq!((decision.faults, decision.latched), (Faults::SHORT_CIRCUIT, Faults::SHORT_CIRCUIT));
    protector.unlatch();
    assert_eq!(protector.step(at(100), &good).faults, Faults::empty());
}

#[test]
fn retries_are_not_forgiven_while_the_trouble_lasts() {
    let config = ProtectionConfig::nmc(2).with_retries(3, Millis::from_secs(20));
    let good = readings(&[3_300; 2], 0, 25);
    let held = good.clone().with_chip_trips(Faults::OVERRIDE).with_recovery_held(Faults::OVERRIDE);
    for trouble in [readings(&[3_300, 0], 0, 25), held] {
        let mut protector = Protector::new(&config).unwrap();
        let mut used_after = |seconds: std::ops::Range<u32>, readings| {
            seconds.for_each(|second| _ = protector.step(at(second), readings));
            protector.retries_used()
        };
        assert_eq!(used_after(0..1, &good), 0);
        assert_eq!(used_after(1..100, &trouble), 1);
        assert_eq!(used_after(100..115, &good), 1);
        assert_eq!(used_after(115..130, &good), 0);
    }
}

#[test]
fn time_without_data_counts_towards_no_hold() {
    let config = ProtectionConfig::nmc(2).with_overvoltage(volts(4_000, 3_900));
    let good = readings(&[3_300; 2], 0, 25);
    let mut protector = Protector::new(&config).unwrap();
    _ = protector.step(at(0), &readings(&[3_300, 4_000], 0, 25));
    _ = protector.step(at(1), &good);
    let mut is_over =
        |second| protector.step(at(second), &good).faults.contains(Faults::OVERVOLTAGE);
    assert_eq!((30..60).find(|&second| !is_over(second)), Some(30 + HOLD));
}

#[test]
fn each_fault_stops_its_own_directions() {
    let charge_only = Faults::OVERVOLTAGE
        | Faults::CHARGE_OVERCURRENT
        | Faults::TOO_HOT_TO_CHARGE
        | Faults::TOO_COLD_TO_CHARGE;
    let discharge_only = Faults::UNDERVOLTAGE
        | Faults::DISCHARGE_OVERCURRENT
        | Faults::SHORT_CIRCUIT
        | Faults::TOO_HOT_TO_DISCHARGE
        | Faults::TOO_COLD_TO_DISCHARGE;
    for fault in Faults::all().iter().chain([Faults::from_bits_retain(1 << 31)]) {
        let expected = (!discharge_only.contains(fault), !charge_only.contains(fault));
        assert_eq!((fault.stops_charge(), fault.stops_discharge()), expected, "{fault}");
    }
}

#[test]
fn the_presets_release_the_cold_at_minus_fifteen() {
    let config = ProtectionConfig::nmc(2);
    let mut protector = Protector::new(&config).unwrap();
    let mut allows = |seconds: std::ops::Range<u32>, celsius| {
        let cold = readings(&[3_700; 2], 0, celsius);
        seconds.map(|second| protector.step(at(second), &cold).discharge).last()
    };
    assert_eq!(
        [allows(0..3, -20), allows(3..20, -16), allows(20..26, -15)],
        [false, false, true].map(Some)
    );
}

#[test]
fn no_sensor_at_all_is_no_data_and_the_tolerance_itself_is_no_mismatch() {
    let config = ProtectionConfig::nmc(2).with_pack_voltage(mv(100));
    let faults = |readings| Protector::new(&config).unwrap().step(at(0), &readings).faults;
    let with_pack = |pack| readings(&[3_700; 2], 0, 25).with_pack_voltage(mv(pack));
    assert_eq!(faults(with_pack(7_500)), Faults::empty());
    assert_eq!(faults(with_pack(7_501)), Faults::PACK_MISMATCH);
    let no_sensors = with_pack(7_400).with_temperatures([Temperature::ZERO; 0]);
    assert_eq!(faults(no_sensors), Faults::NO_TEMPERATURE_DATA);
}

#[test]
fn a_trip_is_free_only_while_an_earlier_one_stops_its_direction() {
    let config = ProtectionConfig::nmc(2);
    let (mut protector, good) = (Protector::new(&config).unwrap(), readings(&[3_700; 2], 0, 25));
    let trips = [Faults::SHORT_CIRCUIT, Faults::DISCHARGE_OVERCURRENT, Faults::CHARGE_OVERCURRENT];
    let used = trips.map(|trip| {
        let _ = protector.step(at(0), &good.clone().with_chip_trips(trip));
        protector.retries_used()
    });
    assert_eq!(used, [1, 1, 2]);
}

#[test]
fn a_delay_that_is_running_is_no_healthy_time() {
    let config = ProtectionConfig::nmc(2)
        .with_retries(3, Millis::from_secs(20))
        .with_implausible_delay(Millis::from_secs(60));
    let (mut protector, good) = (Protector::new(&config).unwrap(), readings(&[3_700; 2], 0, 25));
    let _ = protector.step(at(0), &good.clone().with_chip_trips(Faults::CHIP_FAULT));
    (1..10).for_each(|second| _ = protector.step(at(second), &good));
    (10..50).for_each(|second| _ = protector.step(at(second), &readings(&[3_700, 5_100], 0, 25)));
    assert_eq!(protector.retries_used(), 1);
}

#[test]
fn two_reasons_at_once_act_as_either_does() {
    let at_once = Limit::new(mv(4_200), Millis::ZERO, mv(4_100), Millis(1));
    let config = ProtectionConfig::nmc(2).with_overvoltage(at_once);
    let first = |readings| Protector::new(&config).unwrap().step(at(0), &readings).faults;
    let high = readings(&[3_700, 4_200], 0, 25);
    assert_eq!(first(high.clone()), Faults::OVERVOLTAGE);
    assert_eq!(first(high.with_chip_trips(Faults::OVERVOLTAGE)), Faults::OVERVOLTAGE);
    assert_eq!(
        first(readings(&[3_700, 2_000], 0, 25)),
        Faults::UNDERVOLTAGE | Faults::DEEP_DISCHARGE
    );
}
