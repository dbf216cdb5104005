//! The BQ79606A's encoders and conversions against SLUSDQ4 and TI's published values.

use bq7961x::Rounding::{Nearest, Safe};
use bq7961x::bq79606::encode::{self, TimeUnit::*};
use bq7961x::bq79606::registers::*;
use bq7961x::bq79606::{Balancing, Config, Corner, convert};
use bq7961x::*;

use crate::encoders::{DOWN, Encoder, UP, check, even};

#[test]
fn limits_over_their_range() {
    for (encode, last, first, safe) in [
        (encode::overvoltage as Encoder<_>, 0x78, 2_000_000, DOWN),
        (encode::undervoltage, 0x7F, 700_000, UP),
        (encode::balancing_done, 0x3C, 2_800_000, UP),
    ] {
        check(encode, Voltage::from_microvolts, &even(0..=last, first, 25_000), safe);
    }
    check(encode::overtemperature, Ratio::from_ppm, &even(0..=15, 200_000, 10_000), UP);
    check(encode::undertemperature, Ratio::from_ppm, &even(0..=15, 600_000, 10_000), DOWN);
}

#[test]
fn times_over_their_range() {
    for (encode, last, step) in [
        ((|it, how| encode::balancing_time(it, Seconds, how)) as Encoder<_>, 127, 1_000),
        (|it, how| encode::balancing_time(it, Minutes, how), 127, 60_000),
        (|it, how| encode::duty(it, Seconds, how), 15, 2_000),
        (|it, how| encode::duty(it, Minutes, how), 15, 120_000),
    ] {
        check(encode, |it| Millis(it as u32), &even(1..=last, step, step), DOWN);
    }
}

#[test]
fn filter_corners_and_their_settling() {
    use Corner::*;
    let steps = [
        (7, 1_200),
        (6, 2_400),
        (5, 4_900),
        (4, 9_800),
        (3, 19_700),
        (2, 40_100),
        (1, 83_100),
        (0, 180_100),
    ];
    check(encode::filter_corner, |it| it as u32, &steps, UP);
    for (corner, (_, millihertz)) in
        [Hz1_2, Hz2_4, Hz4_9, Hz9_8, Hz19_7, Hz40_1, Hz83_1, Hz180_1].iter().zip(steps)
    {
        let constants =
            f64::from(corner.settling_time().0) * f64::from(millihertz) * std::f64::consts::TAU
                / 1e6;
        assert!((10.0..13.0).contains(&constants), "{corner:?}");
    }
}

#[test]
fn published_codes() {
    let code =
        |encode: Encoder<_>, level| encode(Voltage::from_millivolts(level), Nearest).unwrap().code;
    assert_eq!([5_000, 4_275, 4_300].map(|it| code(encode::overvoltage, it)), [0x78, 0x5B, 0x5C]);
    assert_eq!([2_775, 2_800].map(|it| code(encode::undervoltage, it)), [0x53, 0x54]);
    assert_eq!(code(encode::balancing_done, 4_300), 0x3C);
    let hot = encode::overtemperature(Ratio::from_percent(35), Safe).unwrap().code;
    let cold = encode::undertemperature(Ratio::from_percent(75), Safe).unwrap().code;
    assert_eq!(
        OtutThresh(0).with(OtutThresh::OT_THRESH, hot).with(OtutThresh::UT_THRESH, cold).0,
        0xFF
    );
    let corner = encode::filter_corner(1_200, Safe).unwrap().code;
    assert_eq!(
        CellAdcConf1(0).with(CellAdcConf1::DR, 3).with(CellAdcConf1::FILSHIFT, corner).0,
        0x67
    );
    let spi = SpiCfg(0).with_set(SpiCfg::SPI_EN);
    assert_eq!([spi.0, SpiExe::SPI_GO.mask(), spi.with_set(SpiCfg::SS_STAT).0], [0x08, 0x01, 0x18]);
    let odd = CbDone(0).with_set(CbDone::CELL1).with_set(CbDone::CELL3).with_set(CbDone::CELL5);
    assert_eq!(odd.0, 0x15);
}

#[test]
fn the_crc_of_the_fallback_settings() {
    let mut image = [0; 198];
    image[0x20..0x2C].copy_from_slice(&[0x34, 0x3C, 0, 0, 0x60, 0x07, 0x0C, 0, 0, 0, 0x60, 0x60]);
    image[0x2F..=0x34].fill(0x30);
    assert_eq!(convert::customer_crc(&image), [0xBE, 0xA3]);
}

#[test]
fn every_code_is_signed_and_0x8000_is_no_result() {
    for (convert, step) in [
        (convert::cell as fn(_) -> _, 190.7349),
        (convert::gpio, 190.7349),
        (convert::aux_cell, 381.4698),
        (convert::module, 2827.0),
        (convert::avdd, 381.622),
        (convert::cvdd, 548.47),
    ] {
        assert_eq!(convert(i16::MIN), Err(Invalid::NoResult));
        for code in -i16::MAX..=i16::MAX {
            assert!(
                (f64::from(convert(code).unwrap().microvolts()) - f64::from(code) * step).abs()
                    < 1.0
            );
        }
    }
    assert_eq!(convert::die_temperature(-1_000), Ok(Temperature::from_millicelsius(-25_530)));
    assert_eq!(convert::die_temperature(i16::MIN), Err(Invalid::NoResult));
    let ratio = |tsref| convert::ratio(Voltage::from_volts(1), Voltage::from_millivolts(tsref));
    assert_eq!(ratio(2_500), Ok(Ratio::from_percent(40)));
    assert_eq!([0, 2_399, 2_601].map(ratio), [Err(Invalid::NoReference); 3]);
}

#[test]
fn settings_that_do_not_go_together_are_refused() {
    let (low, high) = (Voltage::from_volts(3), Voltage::from_millivolts(3_500));
    assert_eq!(Config::new(low, high), Err(ConfigError::LimitsCross));
    let timeouts =
        Config::new(high, low).unwrap().with_timeouts(CommTimeout::Minutes1, CommTimeout::Minutes1);
    assert_eq!(timeouts, Err(ConfigError::TimeoutsCross));
    let mixed = Balancing::automatic(Millis::from_mins(10), Millis::from_secs(30));
    assert!(matches!(mixed, Err(ConfigError::Timer(range)) if range.max == Millis(127_000)));
}
