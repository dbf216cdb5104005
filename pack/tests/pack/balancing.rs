use bms_pack::units::Millis;
use bms_pack::{BalanceConfig, Balancer, Balancing, Faults, Pattern, Readings};
use proptest::prelude::*;

use crate::{at, mv, readings, seeded};

static TOOL: BalanceConfig = BalanceConfig::nmc(10, Pattern::spaced(&[5], 1));
const UNEVEN: [i32; 10] = [3_950, 4_020, 4_060, 3_950, 3_950, 3_950, 3_950, 4_010, 3_950, 4_030];

/// The second at which each burst starts, and its cells.
fn bursts(
    config: &BalanceConfig,
    cells: &[i32],
    milliamps: i32,
    seconds: u32,
) -> Vec<(u32, Vec<usize>)> {
    let mut balancer = Balancer::new(config).unwrap();
    let readings = readings(cells, milliamps, 25);
    let mut bursts = Vec::new();
    for second in 0..seconds {
        if let Balancing::Start(selection) = balancer.step(at(second), &readings) {
            let mut chosen = Vec::new();
            selection.for_each(cells.iter().copied().map(mv), |cell| chosen.push(cell));
            bursts.push((second, chosen));
        }
    }
    bursts
}

#[test]
fn follows_the_power_tool_policy() {
    assert_eq!(bursts(&TOOL, &UNEVEN, 2_000, 70), [(2, vec![2, 9]), (64, vec![2, 9])]);
    assert_eq!(bursts(&TOOL, &UNEVEN, 0, 1_810), [(1_800, vec![2, 9])]);
    assert_eq!(bursts(&TOOL, &UNEVEN, -20_000, 2_000), []);
    assert_eq!(bursts(&TOOL, &UNEVEN.map(|cell| cell - 100), 2_000, 70), []);
    assert_eq!(bursts(&TOOL, &UNEVEN.map(|cell| cell.min(4_000)), 2_000, 70), []);
}

#[test]
fn ends_even_if_the_cells_never_move() {
    let rack = BalanceConfig::lfp(3, Pattern::ANY).with_time_limit(Millis::from_mins(2));
    assert_eq!(
        bursts(&rack, &[3_500, 3_450, 3_400], 0, 5_000),
        [(2, vec![0, 1]), (64, vec![0, 1])]
    );
}

#[test]
fn stops_on_trouble() {
    let good = readings(&UNEVEN, 2_000, 25);
    for (trouble, second) in [
        (readings(&UNEVEN, 2_000, 50), 3),
        (readings(&UNEVEN[1..], 2_000, 25), 3),
        (readings(&[3_300; 10], 2_000, 25), 3),
        (readings(&UNEVEN, -2_000, 25), 3),
        (good.clone().with_temperatures([None]), 3),
        (good.clone().with_chip_trips(Faults::CHIP_FAULT), 3),
        (Readings::new(), 6),
    ] {
        let mut balancer = Balancer::new(&TOOL).unwrap();
        assert_eq!(balancer.step(at(0), &good), Balancing::Off);
        assert!(matches!(balancer.step(at(2), &good), Balancing::Start(_)));
        assert_eq!(balancer.step(at(second), &trouble), Balancing::Off);
    }
}

#[test]
fn a_spaced_choice_takes_the_highest_and_the_first_of_equals() {
    let config = BalanceConfig::nmc(8, Pattern::spaced(&[4], 2));
    let chosen = |cells: [i32; 8]| bursts(&config, &cells, 1_000, 3).remove(0).1;
    assert_eq!(chosen([4_100, 4_100, 3_900, 4_090, 4_150, 4_080, 4_070, 4_060]), [0, 3, 5, 7]);
    assert_eq!(chosen([4_090, 4_100, 4_095, 3_900, 3_900, 3_900, 4_000, 3_999]), [1, 6]);
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn a_spaced_choice_keeps_its_rules(mut cells in prop::collection::vec(4_000..4_200, 1..1_023), most in 1..4_u8) {
        cells.extend([4_000, 4_100]);
        let config = BalanceConfig::nmc(cells.len() as u16, Pattern::spaced(&[5, 3], most));
        let (_, chosen) = &bursts(&config, &cells, 1_000, 3)[0];
        prop_assert!(!chosen.is_empty() && chosen.iter().all(|&cell| cells[cell] > 4_050));
        prop_assert!(chosen.windows(2).all(|pair| pair[1] > pair[0] + 1));
        let group = |cell: &usize| (cell / 8, cell % 8 < 5);
        prop_assert!(chosen.chunk_by(|a, b| group(a) == group(b)).all(|run| run.len() <= most.into()));
    }
}
