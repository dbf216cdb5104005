//! Figures from TI's documents and from real gauges.

use bq34z100::flash::{Date, Text, Value, catalog, checksum, float, parameter};
use bq34z100::*;
use proptest::prelude::*;

/// Subclass 104 of a real -R2 with factory settings. The gauge's checksum was 0xB9.
pub const CALIBRATION: [u8; 32] = padded(0x7F71_205C_9408_98C0_FB50_0000_0000_1388, 0);

pub const fn padded(first: u128, second: u128) -> [u8; 32] {
    let (mut block, mut index) = ([0; 32], 0);
    while index < 16 {
        (block[index], block[index + 16]) =
            (first.to_be_bytes()[index], second.to_be_bytes()[index]);
        index += 1;
    }
    block
}

#[test]
fn floats_match_real_images() {
    for (bytes, value) in [
        (0x7F71_205C_u32, 0.47095_f64),
        (0x9408_98C0, 559_500.0),
        (0x7B20_0000, 0.019_531_25),
        (0x7E00_0000, 0.125),
        (0x8016_43FE, 0.586_974_978_447),
        (0x9407_9DBC, 555_483.75),
        (0x7F74_1F21, 0.4768),
        (0x940A_9C08, 567_744.5),
        (0x8100_0000, 1.0),
        (0x8180_0000, -1.0),
        (0x8000_0000, 0.5),
        (0, 0.0),
    ] {
        assert_eq!(float::decode(bytes.to_be_bytes()), value as f32);
        assert_eq!(float::encode(value as f32), Some(bytes.to_be_bytes()));
    }
    assert!((float::decode([0x7F, 0x6E, 0x62, 0x99]) - 0.465_596).abs() < 1e-6);
    for value in [f32::NAN, f32::INFINITY, f32::MAX] {
        assert_eq!(float::encode(value), None);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn floats_follow_the_formula(bits in 0x0300_0000_u32..) {
        let magnitude = f64::from(bits & 0xFF_FFFF | 0x80_0000) * 2_f64.powi((bits >> 24) as i32 - 152);
        let value = float::decode(bits.to_be_bytes());
        prop_assert_eq!(f64::from(value), if bits & 0x80_0000 == 0 { magnitude } else { -magnitude });
        prop_assert_eq!(float::encode(value), Some(bits.to_be_bytes()));
    }

    #[test]
    fn no_description_or_text_panics(cells: u8, numbers: [i32; 5], shift in 0..31, text in "[-0-9.x]{0,24}") {
        let [capacity, top, bottom, shunt, current] = numbers.map(|number| number >> shift);
        let divider = Divider::external(Resistance::from_ohms(top as u32), Resistance::from_ohms(bottom as u32));
        let chemistry = Chemistry::LI_ION.with_nominal_voltage(Voltage::from_millivolts(top));
        let config = Config::new(cells, Charge::from_milliamp_hours(capacity), chemistry, divider, Shunt::from_microohms(shunt as u32)).with_max_current(Current::from_milliamps(current));
        prop_assert!(config.check().is_err() || cells.is_multiple_of(config.scale().voltage_factor()));
        for row in catalog::all() {
            prop_assert!(row.parse(&text, row.unit()).ok().is_none_or(|change| change.id() == row.id()));
        }
    }
}

#[test]
fn checksums_match_a_real_gauge() {
    let data = padded(
        0x0E10_0000_0001_0001_0384_6403_E815_18FE,
        0x7010_6810_6810_040A_321E_000A_2D37_0101,
    );
    assert_eq!([checksum(&data), checksum(&CALIBRATION), checksum(&[0; 32])], [0xA0, 0xB9, 0xFF]);
}

#[cfg(feature = "sha1")]
#[test]
fn the_digest_matches_sluaaq0() {
    let key = 0x42C5_413D_B9ED_BBA2_12DF_B96B_7440_433C_u128.to_be_bytes();
    let digest = authentication::digest(&key, &[0; 20]).map(|byte| format!("{byte:02X}")).concat();
    assert_eq!(digest, "B0BEF440CAC492FAF09604A46C2C0996512331AF");
}

#[test]
fn the_date_matches_sluuc54c() {
    assert_eq!(Date::new(2017, 10, 27).unwrap().bits(), 0x4B5B);
    assert_eq!(Date::from_bits(0x4B5B).parts(), (2017, 10, 27));
    assert_eq!(Date::new(1979, 1, 1), None);
}

#[test]
fn exported_values_are_converted() {
    let parse = |name: &str, text, unit| {
        let row = catalog::all().iter().find(|row| row.name() == name).unwrap();
        row.parse(text, unit).ok().map(|change| change.value())
    };
    for (name, text, unit, stored) in [
        ("OT Chg", "55.0", "°C", Some(550)),
        ("Suspend Low Temp", "-0.5", "°C", Some(-5)),
        ("Pack Configuration", "297e", "Flag", Some(0x297E)),
        ("Update Status", "06", "Hex", Some(6)),
        ("Serial Number", "0010", "-", Some(16)),
        ("CC Offset", "-1469", "-", Some(-1469)),
        ("Manufacture Date", "2017-10-27", "Day + Mo*32", Some(19291)),
        ("Voltage Divider", "15545", "mV", Some(15545)),
        ("Lifetime Max Pack Voltage", "6400", "mV", Some(320)),
        ("OT Chg", "55.05", "°C", None),
        ("OT Chg", "131", "°F", None),
        ("OT Chg", "+55", "°C", Some(550)),
        ("Serial Number", "+10", "-", None),
        ("Serial Number", "0x+10", "-", None),
        ("Manufacture Date", "2017-+1-27", "", None),
        ("CC Offset", "-0.7", "mV", None),
    ] {
        assert_eq!(parse(name, text, unit), stored.map(Value::Integer), "{name} {text}");
    }
    let Some(Value::Float(gain)) = parse("CC Gain", "8.123", "mOhm") else { panic!() };
    assert_eq!(float::encode(gain), Some([0x80, 0x16, 0x44, 0x03]));
    assert_eq!(parse("CC Delta", "10", "mOhm"), Some(Value::Float(567_744.5)));
}

#[test]
fn values_are_checked() {
    let fits = |change: flash::Change| change.check(Firmware::G1).is_ok();
    assert!(fits(parameter::OT_CHG.to(1200)) && !fits(parameter::OT_CHG.to(1201)));
    assert!(fits(parameter::FC_SET_PERCENT.to(-1)) && !fits(parameter::FC_SET_PERCENT.to(-2)));
    assert!(
        fits(parameter::CC_DELTA.to(2.8e6).beyond_range()) && !fits(parameter::CC_DELTA.to(2.8e6))
    );
    for gain in [0.0, -1.0, f32::NAN, f32::INFINITY] {
        assert!(!fits(parameter::CC_GAIN.to(gain).beyond_range()));
    }
    let deadband = catalog::by_id(parameter::DEADBAND.id()).unwrap();
    assert!(
        !fits(deadband.to(Value::Integer(256)).beyond_range())
            && !fits(deadband.to(Value::Float(1.0)))
    );
    let name = parameter::DEVICE_NAME.to(Text::new("nine long").unwrap());
    assert!(fits(name) && name.check(Firmware::Original).is_err());
    assert_eq!((Text::new("twelve chars"), Text::new("é")), (None, None));
}

#[test]
fn descriptions_are_checked_and_scaled() {
    let pack = |cells, capacity, top, microohms| {
        let divider = Divider::external(Resistance::from_ohms(top), Resistance::from_ohms(16_500));
        Config::new(
            cells,
            Charge::from_milliamp_hours(capacity),
            Chemistry::LI_ION,
            divider,
            Shunt::from_microohms(microohms),
        )
    };
    let bike = pack(13, 6400, 990_000, 2000);
    let amps = |amps| bike.with_max_current(Current::from_amps(amps));
    assert_eq!((bike.check(), bike.scale()), (Ok(()), Scale::NONE));
    assert_eq!((amps(60).check(), amps(60).scale()), (Ok(()), Scale::new(1, 2)));
    assert_eq!(pack(2, 30_000, 150_000, 2000).scale(), Scale::new(1, 2));
    assert_eq!(pack(17, 3000, 1_300_000, 2000).scale(), Scale::new(17, 1));
    for (config, error) in [
        (amps(63), ConfigError::Shunt),
        (pack(13, 6400, 990_000, 0), ConfigError::Shunt),
        (pack(0, 6400, 990_000, 2000), ConfigError::Cells),
        (pack(13, 0, 990_000, 2000), ConfigError::Capacity),
        (pack(13, 6400, 570_200, 2000), ConfigError::Divider),
        (bike.with_taper_current(Current::from_amps(2)), ConfigError::TaperCurrent),
    ] {
        assert_eq!(config.check(), Err(error));
    }
}
