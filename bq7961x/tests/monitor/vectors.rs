//! Values from the datasheets and from real chips. The frames are tested with the chain.

use bq7961x::bq79616::registers::{BalTime, DevStat};
use bq7961x::bq79616::{Summary, convert};
use bq7961x::{Invalid, Millis, Voltage, bq79600};

/// TI E2E China thread 1075830: ten active cells, of which the upper two had faulty inputs.
#[test]
fn cell_codes_of_a_real_chip() {
    let codes = [0xD454, 0x7A13, 0x445D, 0x4427, 0x442B, 0x4431, 0x43FC, 0x4416, 0x4414, 0x4407];
    let tenths = [-21324, 59605, 33380, 33277, 33284, 33296, 33195, 33244, 33240, 33216];
    for (code, tenths) in codes.into_iter().zip(tenths) {
        let microvolts = convert::cell(u16::cast_signed(code)).unwrap().microvolts();
        assert!((microvolts - 100 * tenths).abs() <= 50, "{code:04X}: {microvolts}");
    }
}

/// TI E2E thread 1225026.
#[test]
fn tsref_and_die_of_a_real_chip() {
    assert_eq!(convert::tsref(29450).unwrap().millivolts(), 4993);
    assert_eq!(convert::die_temperature(1323).unwrap().millicelsius(), 33_075);
}

/// Read from real parts after waking, and the bridge's reset value in SLUSDS1A.
#[test]
fn states_after_waking() {
    assert_eq!(
        DevStat(0).with_set(DevStat::FACT_CRC_DONE).with_set(DevStat::CUST_CRC_DONE).0,
        0x60
    );
    assert_eq!(Summary::from_bits_retain(0x12).to_string(), "SYSTEM, COMMUNICATION");
    use bq79600::registers::DevConf1 as R;
    assert_eq!(R(0).with_set(R::FCOMM_EN).with_set(R::NFAULT_EN).0, 0x14);
}

/// SLUSF21A prints both.
#[test]
fn customer_crcs_of_the_default_images() {
    let mut image = [0; 54];
    [image[0x02], image[0x09], image[0x0B], image[0x18]] = [0x54, 0x3F, 0xE0, 0x18];
    assert_eq!(convert::customer_crc(&image), [0x57, 0x89]);
    [image[0x00], image[0x01], image[0x03], image[0x18]] = [0x01, 0x01, 0x0A, 0x10];
    assert_eq!(convert::customer_crc(&image), [0x31, 0xF3]);
}

#[test]
fn every_code_converts_to_the_microvolt() {
    let converters =
        [convert::cell, convert::bus_bar, convert::tsref, convert::gpio, convert::module];
    for (convert, step) in converters.into_iter().zip([190.73, 30.52, 169.54, 152.59, 3050.0]) {
        assert_eq!(convert(i16::MIN), Err(Invalid::NoResult));
        for code in -i16::MAX..=i16::MAX {
            let error = f64::from(convert(code).unwrap().microvolts()) - f64::from(code) * step;
            assert!(error.abs() < 1.0, "{code} steps of {step}");
        }
    }
    assert_eq!(convert::die_temperature(i16::MIN), Err(Invalid::NoResult));
}

#[test]
fn a_ratio_minds_the_different_steps_and_needs_a_reference() {
    let (gpio, tsref) = (convert::gpio(29450).unwrap(), convert::tsref(29450).unwrap());
    assert_eq!(convert::ratio(gpio, tsref).unwrap().ppm(), 900_023);
    assert_eq!(convert::ratio(Voltage::MIN, Voltage::from_volts(5)).unwrap().ppm(), -429_496_729);
    for millivolts in [-5000, 0, 4499, 5501] {
        let tsref = Voltage::from_millivolts(millivolts);
        assert_eq!(convert::ratio(gpio, tsref), Err(Invalid::NoReference));
    }
}

#[test]
fn remaining_times() {
    let times = [0x03, 0x83, 0x7F, 0xFF].map(|code| convert::balancing_time(BalTime(code)));
    assert_eq!(times, [Some(Millis::from_secs(15)), Some(Millis::from_mins(15)), None, None]);
}
