//! Each setting of `BalanceConfig` acts at its value, and not before.

use bms_pack::units::{Current, Millis, Temperature};
use bms_pack::{BalanceConfig, Balancer, Balancing, Pattern, Readings};

use crate::{at, mv, readings};

const UNEVEN: [i32; 2] = [3_900, 4_100];

fn secs(seconds: u32) -> Millis {
    Millis::from_secs(seconds)
}

fn by_voltage() -> BalanceConfig {
    BalanceConfig::new(2, Pattern::ANY, mv(3_500)).with_start_voltage(mv(4_000))
}

/// One step a second: `S` for a start, `#` while it bleeds on, and `.` when off.
fn trace(config: &BalanceConfig, spells: &[(Readings, u32)]) -> String {
    let mut balancer = Balancer::new(config).unwrap();
    let steps = spells.iter().flat_map(|(readings, length)| (0..*length).map(move |_| readings));
    let marks = (0..).zip(steps).map(|(second, readings)| {
        let plan = balancer.step(at(second), readings);
        assert_eq!(balancer.is_bleeding(), plan != Balancing::Off);
        match plan {
            Balancing::Start(_) => 'S',
            Balancing::Continue => '#',
            Balancing::Off => '.',
        }
    });
    marks.collect()
}

fn starts(config: &BalanceConfig, readings: Readings) -> bool {
    trace(config, &[(readings, 4)]).contains('S')
}

fn idle(cells: [i32; 2]) -> Readings {
    readings(&cells, 0, 25)
}

#[test]
fn each_level_starts_it_at_its_value() {
    let config = by_voltage().with_difference(mv(80), mv(30));
    for (cells, expected) in [
        ([3_900, 4_000], true),
        ([3_900, 3_999], false),
        ([4_000, 4_081], true),
        ([4_000, 4_080], false),
        ([3_501, 4_000], true),
        ([3_500, 4_000], false),
        ([3_900, 5_000], true),
        ([3_900, 5_001], false),
    ] {
        assert_eq!(starts(&config, idle(cells)), expected, "{cells:?}");
    }
    let charging = BalanceConfig::new(2, Pattern::ANY, mv(3_500))
        .with_charging(mv(4_100))
        .with_idle_current(Current::from_milliamps(500));
    assert!(starts(&charging, readings(&UNEVEN, 501, 25)));
    assert!(!starts(&charging, readings(&UNEVEN, 500, 25)));
    assert!(!starts(&charging, readings(&[3_900, 4_099], 501, 25)));
}

#[test]
fn a_run_goes_on_below_the_start_levels_until_the_stop_difference() {
    let config = by_voltage().with_difference(mv(80), mv(30)).with_timing(secs(2), secs(1));
    let spells = [UNEVEN, [3_900, 3_931], [3_900, 3_930], [3_900, 3_990]].map(|it| (idle(it), 3));
    assert_eq!(trace(&config, &spells), ".S#.S#......");
}

#[test]
fn idle_time_counts_only_within_the_idle_current_and_on_fresh_readings() {
    let config = BalanceConfig::new(2, Pattern::ANY, mv(3_500)).with_idle(secs(5), mv(4_100));
    let drawing = |milliamps, seconds| (readings(&UNEVEN, milliamps, 25), seconds);
    assert_eq!(trace(&config, &[drawing(-100, 7)]), ".....S#");
    assert_eq!(trace(&config, &[drawing(0, 3), drawing(-101, 1), drawing(0, 6)]), "........S#");
    let pause = |seconds| [drawing(0, 2), (Readings::new(), seconds), drawing(0, 6)];
    assert_eq!(trace(&config, &pause(2)), ".....S####");
    assert_eq!(trace(&config, &pause(3)), "..........S");
    assert_eq!(trace(&config, &[(idle([3_900, 4_099]), 7)]), ".......");
}

#[test]
fn heat_stops_it_until_the_pack_has_cooled() {
    let [hot, cool] = [40, 35].map(Temperature::from_celsius);
    let config = by_voltage().with_temperature(hot, cool);
    let spells = [39, 40, 36, 35].map(|celsius| (readings(&UNEVEN, 0, celsius), 4));
    assert_eq!(trace(&config, &spells), "..S#........S###");
    // The broken sensor may be the hot one.
    let half = idle(UNEVEN).with_temperatures([Some(Temperature::from_celsius(20)), None]);
    let spells = [(readings(&UNEVEN, 0, 40), 2), (half, 2), (readings(&UNEVEN, 0, 38), 3)];
    assert_eq!(trace(&config, &spells), ".......");
}

#[test]
fn each_input_has_its_own_age() {
    let config = by_voltage().with_charging(mv(4_000)).with_max_ages(secs(1), secs(2), secs(3));
    let cells = |it: Readings| it.with_cells(UNEVEN.map(mv));
    let sensors = |it: Readings| it.with_temperatures([Temperature::from_celsius(25)]);
    let current = |it: Readings| it.with_current(Current::ZERO);
    for (rest, expected) in [
        (sensors(current(Readings::new())), "..S#...."),
        (cells(current(Readings::new())), "..S##..."),
        (cells(sensors(Readings::new())), "..S###.."),
    ] {
        assert_eq!(trace(&config, &[(idle(UNEVEN), 3), (rest, 5)]), expected);
    }
    assert!(starts(&by_voltage(), cells(sensors(Readings::new()))));
}

#[test]
fn the_time_limit_comes_back_only_with_a_discharge_or_a_fall() {
    let config = by_voltage().with_timing(secs(2), secs(1)).with_time_limit(secs(2));
    for (between, expected) in [
        (idle(UNEVEN), ".."),
        (readings(&UNEVEN, 5_000, 25), ".."),
        (readings(&UNEVEN, -100, 25), ".."),
        (readings(&[3_900, 3_990], -101, 25), "S#"),
        (idle([3_900, 3_950]), ".."),
        (idle([3_900, 3_949]), "S#"),
        (idle([0, 3_900]), ".."),
        (readings(&[3_900], 0, 25), ".."),
    ] {
        let marks = trace(&config, &[(idle(UNEVEN), 5), (between.clone(), 1), (idle(UNEVEN), 2)]);
        assert_eq!(marks, format!(".S#...{expected}"), "{between:?}");
    }
}

#[test]
fn the_clocks_can_be_read_and_a_stop_begins_a_pause() {
    let (config, good) = (by_voltage(), idle(UNEVEN));
    let mut balancer = Balancer::new(&config).unwrap();
    let times = |it: &Balancer| [it.idle_time(), it.burst_time(), it.total_time()];
    (0..6).for_each(|second| _ = balancer.step(at(second), &good));
    assert_eq!(times(&balancer), [5, 3, 3].map(secs));
    balancer.stop(at(6));
    assert_eq!(balancer.step(at(7), &good), Balancing::Off);
    assert_eq!(times(&balancer), [7, 0, 4].map(secs));
    assert!(matches!(balancer.step(at(8), &good), Balancing::Start(_)));
    balancer.rearm();
    assert_eq!(balancer.total_time(), Millis::ZERO);
}
