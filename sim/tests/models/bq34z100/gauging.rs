use bms_sim::{Charger, Load};
use bms_units::{Current, Ratio, Shunt, Temperature, Voltage};

use super::*;

const HOUR: u32 = 3_600_000;

fn load(milliamps: i32) -> Load {
    Load::Current(Current::from_milliamps(milliamps))
}

#[test]
fn a_wrong_divider_reads_as_on_a_real_board() {
    let rig = Rig::new(EVM, 4);
    rig.battery.cells().for_each(|cell| cell.force_voltage(Voltage::from_millivolts(3100)));
    rig.gauge.poke(64, 0, &[0x49]);
    rig.gauge.poke(64, 7, &[6]);
    rig.gauge.poke(104, 14, &13_000u16.to_be_bytes());
    rig.battery.set_soc(Ratio::from_percent(1));
    rig.reset();
    rig.wait(3000);
    assert_eq!((rig.word(0x08), rig.word(0x3A), rig.ask(0)), (8404, 0x49D9, 0x0014));
    assert_eq!(rig.word(0x0E), 0x1106, "BATLOW, CHG, SOC1 and SOCF");
}

#[test]
fn current_and_temperature_are_wrong_until_calibrated() {
    let error = Temperature::from_celsius(2);
    let config = G1.with_shunt(Shunt::from_milliohms(10)).with_offsets(-1502, 100);
    let rig = Rig::new(config.with_temperature_errors(error, error), 1);
    // 202 steps of 0.48 µV over 10.124 mΩ.
    assert_eq!((rig.word(0x10) as i16, rig.word(0x0C)), (-10, 3002));
    for (routine, busy, time) in [(0x0A, 0x0800, 20_000), (0x09, 0x0C00, 40_000)] {
        rig.control(routine);
        rig.wait(1000);
        assert_eq!(rig.ask(0) & 0x0C00, busy);
        rig.wait(time);
        assert_eq!(rig.ask(0) & 0x0C00, 0);
        rig.control(0x0B);
    }
    assert_eq!(rig.gauge.peek(104, 8), [0xFA, 0x22, 100]);
    rig.battery.set_load(load(1000));
    rig.wait(2000);
    assert_eq!(rig.word(0x10) as i16, -988);
    rig.commit(104, 0, &hex("7F 74 1F 21 94 0A 9C 08"));
    rig.commit(104, 12, &[-20i8 as u8]);
    rig.reset();
    assert_eq!((rig.word(0x10) as i16, rig.word(0x0C)), (-1000, 2982));
    let before = rig.word(0x04);
    rig.wait(HOUR / 10);
    assert_eq!(before - rig.word(0x04), 100);
    rig.sim.assert_no_misuse();
}

#[test]
fn heat_sets_its_flags_with_hysteresis() {
    let rig = Rig::new(G1, 1);
    rig.battery.set_load(load(1000));
    for (celsius, flags) in [(61, 0x4801), (56, 0x4801), (42, 0x0801), (39, 0x0001)] {
        rig.battery.set_temperature(Temperature::from_celsius(celsius));
        rig.wait(5000);
        assert_eq!(rig.word(0x0E) & 0xCC01, flags, "at {celsius} °C");
    }
}

/// Charges from `start` percent, rests, discharges and rests. Returns LearnedStatus after each rest.
fn cycle(rig: &Rig, start: i32, milliamps: i32) -> [u8; 2] {
    rig.battery.set_soc(Ratio::from_percent(start));
    rig.gauge.poke(48, 11, &3000u16.to_be_bytes());
    rig.gauge.reload();
    rig.control(0x21);
    assert_eq!((rig.ask(0) & 7, rig.read(0x63)), (3, [4]));
    let charger = Charger::new(Current::from_milliamps(1500), Voltage::from_millivolts(4200));
    rig.battery.set_charger(charger);
    rig.wait(3 * HOUR);
    assert_eq!(rig.word(0x0E) & 0x0300, 0x0200, "FC and no CHG");
    rig.battery.set_charger(None);
    rig.wait(2 * HOUR);
    assert_eq!((rig.ask(0) & 2, rig.word(0x0E) & 0x80), (0, 0x80));
    let [charged] = rig.read(0x63);
    rig.battery.set_load(load(milliamps));
    while rig.word(0x08) > 3000 {
        rig.wait(10_000);
    }
    rig.battery.set_load(Load::None);
    rig.wait(5 * HOUR);
    [charged, rig.read::<1>(0x63)[0]]
}

#[test]
fn a_learning_cycle_ends_at_six() {
    let rig = Rig::new(G1, 1);
    assert_eq!(cycle(&rig, 2, 600), [5, 6]);
    assert_eq!((rig.read(0x03), rig.gauge.peek(88, 0)), ([1], [0x00, 0x55]));
    // 3 Ah through 10 mΩ, taken for 10.147 mΩ.
    assert!(u16::from_be_bytes(rig.gauge.peek(82, 0)).abs_diff(2957) < 10);
    assert_eq!(rig.word(0x2C), 3);
}

#[test]
fn learning_stalls_on_a_short_span_a_low_rate_or_a_wrong_chemistry() {
    assert_eq!(cycle(&Rig::new(G1, 1), 20, 600)[0], 4);
    for (wrong, milliamps) in [(true, 600), (false, 250)] {
        let rig = Rig::new(G1, 1);
        rig.gauge.set_wrong_chemistry(wrong);
        assert_eq!(cycle(&rig, 2, milliamps), [5, 5]);
        assert_eq!(rig.ask(0) & 4, 4);
    }
}
