//! Values published by TI and by users of real chips.

use bq769x0::registers::*;
use bq769x0::thermistor::{self, Curve, NTC_103AT};
use bq769x0::*;

/// The worked example of SLUSBK2I, on its 5 mΩ shunt.
pub const DATASHEET: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(25), delay: Micros(100) },
    overcurrent: Trip { level: Current::from_amps(15), delay: Millis(320) },
    overvoltage: Trip { level: Voltage::from_millivolts(4300), delay: Millis(2000) },
    undervoltage: Trip { level: Voltage::from_millivolts(2500), delay: Millis(4000) },
};
pub const SHUNT: Shunt = Shunt::from_milliohms(5);

fn trim(gain: u16, offset: i8) -> Trim {
    Trim::new(gain, offset).unwrap()
}

#[test]
fn trim_masks_undefined_bits_and_extends_the_offsets_sign() {
    let read = |a, b, c| Trim::from_registers(AdcGain1(a), AdcGain2(b), AdcOffset(c));
    // A real chip, TI E2E thread 838739.
    assert_eq!(read(0x05, 0x82, 0x30), trim(377, 48));
    // SLUSBK2I.
    for (code, gain) in [(0x00, 365), (0x0F, 380), (0x11, 382), (0x1F, 396)] {
        assert_eq!(read(code >> 1 | 0xF3, code << 5 | 0x1F, 0).gain().microvolts(), gain);
    }
    for (code, offset) in [(0, 0), (1, 1), (0x7F, 127), (0x80, -128), (0x81, -127), (0xFF, -1)] {
        assert_eq!(read(0, 0, code).offset(), Voltage::from_millivolts(offset));
    }
    assert_eq!(Trim::NOMINAL, trim(382, 0));
    assert_eq!((Trim::new(364, 0), Trim::new(397, 0)), (None, None));
}

#[test]
fn cell_voltages() {
    // SLUSBK2I (2), cameron707/stm32-bq76920-bms (3), CesMag/BQ76920_Bridge (2). Some truncate.
    for (gain, offset, code, millivolts) in [
        (380, 30, 6144, 2365),
        (380, 30, 7952, 3052),
        (377, 46, 9459, 3612),
        (377, 46, 9423, 3598),
        (377, 46, 9434, 3602),
        (380, 30, 9474, 3630),
        (380, 0, 16383, 6226),
    ] {
        assert!((trim(gain, offset).cell_voltage(code).millivolts() - millivolts).abs() <= 1);
    }
    assert_eq!(trim(380, 30).cell_voltage(0x1800).microvolts(), 2_364_720);
}

#[test]
fn pack_voltage_has_one_offset_for_each_real_cell() {
    // A real 14-cell bq76940, TI E2E thread 975509.
    assert_eq!(trim(377, 48).pack_voltage(0x922B, 14).microvolts(), 57_099_852);
}

#[test]
fn the_coulomb_counter_is_signed() {
    // SLUSBK2I. Across 1 mΩ, a nanovolt is a microamp.
    for (code, nanovolts) in
        [(0x0001, 8_440), (0x2710, 84_400_000), (0x7D00, 270_080_000), (0xFFFF, -8_440)]
    {
        let current = convert::current(code, Shunt::from_milliohms(1));
        assert_eq!(current, Ok(Current::from_microamps(nanovolts)));
        assert_eq!(convert::shunt_voltage(code).microvolts(), nanovolts / 1000);
    }
    assert_eq!(convert::current(0x8000, SHUNT), Err(Invalid::OutOfRange));
    assert_eq!(convert::current(0x7D00, shunt::SMALLEST), Err(Invalid::OutOfRange));
}

#[test]
fn the_datasheets_protection_example() {
    let safe = Config::new(SHUNT, DATASHEET).unwrap().protection(Trim::NOMINAL).unwrap();
    // The datasheet misprints 0x5B, and truncates UV to 0x99, which is just below 2.5 V.
    assert_eq!(safe.to_bytes(), [0x8B, 0x5A, 0x50, 0xBF, 0x9A]);
    let set = safe.limits(SHUNT, Trim::NOMINAL);
    assert_eq!(
        set.short_circuit,
        Trip { level: Current::from_milliamps(22_200), delay: Micros(100) }
    );
    assert_eq!(
        set.overcurrent,
        Trip { level: Current::from_milliamps(14_400), delay: Millis(320) }
    );
    assert_eq!(set.overvoltage.level.microvolts(), 382 * 0x2BF8);

    let nearest =
        encode::undervoltage(DATASHEET.undervoltage.level, Trim::NOMINAL, Rounding::Nearest);
    assert_eq!(nearest.unwrap().code, 0x99);
}

#[test]
fn the_limits_of_tida_00449() {
    let limits = Limits {
        short_circuit: Trip { level: Current::from_amps(300), delay: Micros(200) },
        overcurrent: Trip { level: Current::from_amps(200), delay: Millis(40) },
        ..DATASHEET
    };
    let bytes = |rounding| {
        let config = Config::rounded(Shunt::from_microohms(500), limits, rounding).unwrap();
        config.protection(Trim::NOMINAL).unwrap().to_bytes()
    };
    assert_eq!(bytes(Rounding::Nearest)[..2], [0x95, 0x2F]);
    assert_eq!(bytes(Rounding::Safe)[..2], [0x94, 0x2F]);
}

#[test]
fn register_dumps_of_real_chips_decode() {
    // The evaluation module after boot, SLVU924D.
    let reset = Protection::from_bytes([0, 0, 0, 0xAC, 0x97]).limits(SHUNT, Trim::NOMINAL);
    assert_eq!(reset.overvoltage.level.millivolts(), 4184);
    assert_eq!(reset.undervoltage.level.millivolts(), 2488);
    assert_eq!(
        reset.short_circuit,
        Trip { level: Current::from_milliamps(4400), delay: Micros(70) }
    );
    assert_eq!(SysCtrl1::from_byte(0x10), SysCtrl1::ADC_EN);

    // A running scooter, BotoX/xiaomi-m365-compatible-bms issue 33.
    let scooter = Protection::from_bytes([0x1D, 0x79, 0x10, 0xB0, 0xC9]);
    let code = |code: i32| Voltage::from_microvolts(382 * code);
    let expected = Limits {
        short_circuit: Trip { level: Current::from_amps(78), delay: Micros(400) },
        overcurrent: Trip { level: Current::from_amps(33), delay: Millis(1280) },
        overvoltage: Trip { level: code(0x2B08), delay: Millis(2000) },
        undervoltage: Trip { level: code(0x1C90), delay: Millis(1000) },
    };
    assert_eq!(scooter.limits(Shunt::from_milliohms(1), Trim::NOMINAL), expected);
    assert_eq!(SysCtrl1::from_byte(0x18), SysCtrl1::ADC_EN | SysCtrl1::TEMP_SEL);
    assert_eq!(SysCtrl2::from_byte(0x43), SysCtrl2::CC_EN | Fets::ON.into());

    // TI E2E threads 739545 and 961091.
    assert_eq!(Faults::from(SysStat::from_byte(0x20)), Faults::DEVICE);
    let three = Faults::from(SysStat::from_byte(0x0B));
    assert_eq!(three.to_string(), "OVERCURRENT | SHORT_CIRCUIT | UNDERVOLTAGE");
}

#[test]
fn register_fields_join_as_the_datasheet_draws_them() {
    assert_eq!(Protect1::new(true, 1, 3).map(Register::to_byte), Some(0x8B));
    assert_eq!(Protect2::new(5, 0xA).map(Register::to_byte), Some(0x5A));
    assert_eq!(Protect3::new(1, 1).map(Register::to_byte), Some(0x50));
    assert_eq!((Protect1::new(true, 4, 0), Protect2::new(0, 16)), (None, None));
    assert_eq!(Protect3::new(0, 4), None);
}

#[test]
fn die_temperature_uses_the_fixed_step() {
    // cameron707/stm32-bq76920-bms reads 30.7 °C from this code, by using the trimmed gain.
    assert_eq!((convert::die_temperature(3120).unwrap().millicelsius() + 50) / 100, 269);
    // SLVU924D shows 1.203 V.
    assert_eq!((convert::die_temperature(3149).unwrap().millicelsius() + 50) / 100, 243);
    assert_eq!(convert::die_temperature(0), Err(Invalid::OutOfRange));
}

#[test]
fn thermistor_codes_follow_the_divider() {
    // 3.3 V × R / (R + 10 kΩ) / 382 µV, for rows of the 103AT's table.
    for (code, celsius) in [(7743, -25), (6321, 0), (4319, 25), (2004, 60), (682, 105)] {
        let found = NTC_103AT.temperature(convert::thermistor_resistance(code).unwrap()).unwrap();
        assert!((found.millicelsius() - celsius * 1000).abs() < 50, "{found} for {celsius}");
    }
    for (codes, error) in
        [(0..608, thermistor::Error::Shorted), (7854..0x4000, thermistor::Error::Open)]
    {
        for code in codes {
            assert_eq!(convert::thermistor_resistance(code), Err(Invalid::Thermistor(error)));
        }
    }
}

pub const DATASHEET_MAPS: [(Chip, usize, &[u16]); 3] = [
    (Chip::Bq76920, 3, &[0x0013, 0x0017, 0x001F]),
    (Chip::Bq76930, 6, &[0x0273, 0x0277, 0x02F7, 0x02FF, 0x03FF]),
    (Chip::Bq76940, 9, &[0x4E73, 0x4E77, 0x4EF7, 0x5EF7, 0x5EFF, 0x5FFF, 0x7FFF]),
];

#[test]
fn standard_maps_are_the_datasheets() {
    for (chip, min, masks) in DATASHEET_MAPS {
        for (cells, &mask) in (min..).zip(masks) {
            assert_eq!(CellMap::standard(chip, cells).unwrap().inputs(), mask);
            assert_eq!(CellMap::custom(chip, mask), CellMap::standard(chip, cells));
        }
        let max = min + masks.len() - 1;
        for requested in [0, min - 1, max + 1] {
            let error = CellMapError::Count(OutOfRange { requested, min, max });
            assert_eq!(CellMap::standard(chip, requested), Err(error));
        }
    }
}

#[test]
fn custom_maps_are_checked() {
    // A commercial pack on inputs 1, 2, 3, 4, 6, 7 and 10.
    let map = CellMap::custom(Chip::Bq76930, 0b10_0110_1111).unwrap();
    assert_eq!(map.cell_count(), 7);
    let beside_the_gap = map.balancing_inputs(CellSet::EMPTY.with(3).with(4));
    assert_eq!(beside_the_gap, Err(BalanceError::Neighbours { upper: 4 }));
    assert_eq!(CellMap::custom(Chip::Bq76920, 0x93), Err(CellMapError::NoSuchInput { input: 8 }));
    assert_eq!(CellMap::custom(Chip::Bq76940, 0x7C1F), Err(CellMapError::EmptyGroup { group: 1 }));
    assert!(matches!(CellMap::custom(Chip::Bq76920, 0x11), Err(CellMapError::Count(_))));
}
