//! The encoders over their whole range, against the tables of SLUSBK2I.

use bq769x0::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::vectors::{DATASHEET, DATASHEET_MAPS, SHUNT};

const SCD_MV: [&[i32]; 2] =
    [&[22, 33, 44, 56, 67, 78, 89, 100], &[44, 67, 89, 111, 133, 155, 178, 200]];
const OCD_MV: [&[i32]; 2] = [
    &[8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50],
    &[17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100],
];

/// The code that a search of the table gives, where lower is safer.
fn search(table: &[i32], asked: i32, rounding: Rounding) -> Option<u8> {
    let codes = 0..table.len();
    let code = match rounding {
        _ if asked < table[0] || asked > table[table.len() - 1] => None,
        Rounding::Safe => codes.rev().find(|&code| table[code] <= asked),
        _ => codes.min_by_key(|&code| (table[code] - asked).abs()),
    };
    code.map(|code| code as u8)
}

#[test]
fn both_current_thresholds_come_from_one_rsns_column() {
    // On 1 mΩ, amps are millivolts.
    let (shunt, amps) = (Shunt::from_milliohms(1), Current::from_amps);
    for rounding in [Rounding::Safe, Rounding::Nearest] {
        for (scd, ocd) in (0..=205).flat_map(|scd| (0..=105).map(move |ocd| (scd, ocd))) {
            let codes = |rsns: usize| {
                search(SCD_MV[rsns], scd, rounding).zip(search(OCD_MV[rsns], ocd, rounding))
            };
            match encode::current_thresholds(shunt, amps(scd), amps(ocd), rounding) {
                Ok(set) => {
                    let (rsns, scd, ocd) = (set.rsns as usize, set.short_circuit, set.overcurrent);
                    assert_eq!(Some((scd.code, ocd.code)), codes(rsns));
                    assert_eq!(scd.value, amps(SCD_MV[rsns][scd.code as usize]));
                    assert_eq!(ocd.value, amps(OCD_MV[rsns][ocd.code as usize]));
                }
                Err(_) => assert_eq!((codes(0), codes(1)), (None, None)),
            }
        }
    }
}

#[test]
fn the_finer_rsns_column_wins_where_both_fit() {
    let (shunt, amps) = (Shunt::from_milliohms(1), Current::from_amps);
    let rsns = |scd, ocd| {
        encode::current_thresholds(shunt, amps(scd), amps(ocd), Rounding::Safe).unwrap().rsns
    };
    assert!(!rsns(78, 25));
    // Up to 100 and 50 mV the low column has every step of the high one.
    assert!(!rsns(67, 33));
    assert!(rsns(67, 56));
}

#[test]
fn a_refused_current_names_the_range_in_reach() {
    let (shunt, amps) = (Shunt::from_milliohms(1), Current::from_amps);
    let error = |scd, ocd| {
        encode::current_thresholds(shunt, amps(scd), amps(ocd), Rounding::Safe).unwrap_err()
    };
    let range =
        |asked, min, max| OutOfRange { requested: amps(asked), min: amps(min), max: amps(max) };
    assert_eq!(error(201, 50), LimitError::ShortCircuit(range(201, 22, 200)));
    assert_eq!(error(-50, 20), LimitError::ShortCircuit(range(-50, 22, 200)));
    assert_eq!(error(150, 10), LimitError::Overcurrent(range(10, 17, 100)));
    assert_eq!(error(30, 70), LimitError::Overcurrent(range(70, 8, 50)));
    assert_eq!(error(80, 101), LimitError::Overcurrent(range(101, 8, 100)));
    assert_eq!(Config::new(Shunt::from_microohms(0), DATASHEET), Err(LimitError::ShuntTooSmall));
    assert!(matches!(shunt::largest(amps(300), amps(10)), Err(LimitError::Overcurrent(_))));
}

#[test]
fn each_delay_has_its_own_table_and_unit() {
    for rounding in [Rounding::Safe, Rounding::Nearest] {
        for asked in 0..17_000 {
            let (ms, us) = (Millis(asked as u32), Micros(asked as u32));
            let check = |set: Option<(u8, u32)>, table: &[i32]| {
                let code = search(table, asked, rounding);
                assert_eq!(set, code.map(|code| (code, table[code as usize] as u32)));
            };
            let parts = |set: Result<Setting<Millis>, _>| set.ok().map(|s| (s.code, s.value.0));
            let scd = encode::short_circuit_delay(us, rounding).ok();
            check(scd.map(|set| (set.code, set.value.0)), &[70, 100, 200, 400]);
            check(
                parts(encode::overcurrent_delay(ms, rounding)),
                &[8, 20, 40, 80, 160, 320, 640, 1280],
            );
            check(parts(encode::overvoltage_delay(ms, rounding)), &[1000, 2000, 4000, 8000]);
            check(parts(encode::undervoltage_delay(ms, rounding)), &[1000, 4000, 8000, 16_000]);
        }
    }
    assert!(encode::overvoltage_delay(Millis::MAX, Rounding::Safe).is_err());
}

#[test]
fn the_ends_of_a_range_are_within_it() {
    // OV_TRIP 0xFF is the ADC code 0x2FF8, at 382 µV.
    let highest = Voltage::from_microvolts(0x2FF8 * 382);
    let code = encode::overvoltage(highest, Trim::NOMINAL, Rounding::Safe).map(|set| set.code);
    assert_eq!(code, Ok(0xFF));
    let on = |microohms| {
        let [scd, ocd] = [2_000, 1_000].map(Current::from_amps);
        encode::current_thresholds(Shunt::from_microohms(microohms), scd, ocd, Rounding::Safe)
    };
    assert_eq!(on(100).map(|set| (set.short_circuit.code, set.overcurrent.code)), Ok((7, 15)));
    assert_eq!(on(99), Err(LimitError::ShuntTooSmall));
}

#[test]
fn a_voltage_out_of_reach_is_refused_where_the_datasheets_method_wraps() {
    let mut limits = DATASHEET;
    limits.undervoltage.level = Voltage::from_millivolts(3200);
    let error = Config::new(SHUNT, limits).unwrap().protection(Trim::NOMINAL).unwrap_err();
    assert_eq!(error.to_string(), "undervoltage level: 3.2 V is outside 1.564672 V to 3.123232 V");
    let high = Voltage::from_millivolts(4750);
    let range = encode::overvoltage(high, Trim::NOMINAL, Rounding::Safe).unwrap_err();
    assert_eq!((range.min.millivolts(), range.max.millivolts()), (3132, 4691));
}

#[test]
fn no_set_of_cells_balances_neighbours_or_a_shorted_input() {
    for (chip, _, masks) in DATASHEET_MAPS {
        for &mask in masks {
            let map = CellMap::custom(chip, mask).unwrap();
            let inputs: Vec<usize> = (0..15).filter(|input| mask >> input & 1 == 1).collect();
            for cells in (0..1 << inputs.len()).map(CellSet::from_bits) {
                let clash = (1..inputs.len()).find(|&cell| {
                    let same_group = inputs[cell] / 5 == inputs[cell - 1] / 5;
                    same_group && cells.contains(cell) && cells.contains(cell - 1)
                });
                let bits = cells.iter().map(|cell| 1 << inputs[cell]).sum();
                let refusal = clash.map(|upper| BalanceError::Neighbours { upper: upper as u8 });
                assert_eq!(map.balancing_inputs(cells), refusal.map_or(Ok(bits), Err));
                assert_eq!(map.cells_on(bits | !mask), cells);
            }
            let beyond = CellSet::EMPTY.with(inputs.len());
            assert_eq!(map.balancing_inputs(beyond), Err(BalanceError::NoSuchCell));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(769),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn voltage_codes_match_a_search_for_any_trim(
        gain in 365..=396_u16,
        offset: i8,
        asked in 1_300_000..5_100_000,
        rounding in prop_oneof![Just(Rounding::Safe), Just(Rounding::Nearest)],
    ) {
        let trim = Trim::new(gain, offset).unwrap();
        let level = |code: i32| gain as i32 * code + 1000 * offset as i32;
        let parts = |set: Setting<Voltage>| (set.code, set.value.microvolts());
        let voltage = Voltage::from_microvolts(asked);

        let over: Vec<_> = (0..256).map(|t| level(0x2008 + 16 * t)).collect();
        let expected = search(&over, asked, rounding).map(|code| (code, over[code as usize]));
        prop_assert_eq!(encode::overvoltage(voltage, trim, rounding).ok().map(parts), expected);

        // Mirrored, so that lower is safer here too.
        let under: Vec<_> = (0..256).rev().map(|t| -level(0x1000 + 16 * t)).collect();
        let expected = search(&under, -asked, rounding).map(|at| (255 - at, -under[at as usize]));
        prop_assert_eq!(encode::undervoltage(voltage, trim, rounding).ok().map(parts), expected);
    }

    #[test]
    fn current_limits_are_never_laxer_and_encode_to_themselves(
        microohms in 100..100_000_u32,
        scd_microvolts in 45_000..200_000,
        ocd_microvolts in 18_000..100_000,
    ) {
        let shunt = Shunt::from_microohms(microohms);
        let current = |microvolts| shunt.current(Voltage::from_microvolts(microvolts)).unwrap();
        let encode = |scd, ocd| encode::current_thresholds(shunt, scd, ocd, Rounding::Safe).unwrap();
        let set = encode(current(scd_microvolts), current(ocd_microvolts));
        let (scd, ocd) = (set.short_circuit, set.overcurrent);
        prop_assert!(SCD_MV[set.rsns as usize][scd.code as usize] * 1000 <= scd_microvolts);
        prop_assert!(OCD_MV[set.rsns as usize][ocd.code as usize] * 1000 <= ocd_microvolts);
        let again = encode(scd.value, ocd.value);
        prop_assert_eq!((again.short_circuit.value, again.overcurrent.value), (scd.value, ocd.value));
    }
}
