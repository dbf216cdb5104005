//! The UART frames, against the byte tables of TI's guide.

use bms_designs::tida_00449::frame::*;
use bms_designs::units::*;
use bq769x0::registers::{Register, SysCtrl1, SysCtrl2};
use bq769x0::{Protection, TemperatureSource, Trim};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const BASES: Bases = Bases::DEFAULT;

fn frame(start: &[u8]) -> [u8; 32] {
    let mut frame = [0; 32];
    frame[..start.len()].copy_from_slice(start);
    frame[31] = start.iter().map(|&byte| byte as u32).sum::<u32>() as u8;
    frame
}

fn status_bytes() -> [u8; 32] {
    frame(&[
        0xAA, 0x08, 170, 171, 172, 173, 174, 175, 176, 177, 178, 179, 175, 150, 79, 0x18, 0xFC,
        0xFF, 0xFF, 12, 0xFE, 0x04, 0x82, 75, 1, 221, 0x18, 0x43, 31, 59, 7,
    ])
}

fn command_bytes() -> [u8; 32] {
    frame(&[0x55, 0b110, 0x43, 0x95, 0x2F, 0x50, 0xBF, 0x9A, 0x01, 0x10, 1, 0b101])
}

#[test]
fn every_status_field_is_where_the_guide_puts_it() {
    let cells =
        core::array::from_fn(|cell| Some(Voltage::from_millivolts(3700 + 10 * cell as i32)));
    let thermistors = [25_000, -10_500].map(|value| Some(Temperature::from_millicelsius(value)));
    let (pack, fets) = (Voltage::from_millivolts(37_500), Temperature::from_millicelsius(60_500));
    let (total, trim) = (Charge::from_microamp_seconds(-1_000_000), Trim::new(377, -2).unwrap());
    let (balancing, times) = (CellSet::EMPTY.with(2).with(9), [Millis(59_000), Millis(7_000)]);

    let mut status = Status::new();
    status.set_faults(FaultSummary::UNDERVOLTAGE);
    status.set_cells(cells, BASES);
    status.set_pack_voltage(Some(pack), BASES);
    status.set_thermistors(thermistors);
    status.set_total(total);
    status.set_trim(trim);
    status.set_i2c_error(true);
    status.set_balancing(balancing);
    status.set_level(75);
    status.set_alert(true);
    status.set_fet_temperature(Some(fets));
    status.set_controls(SysCtrl1::from_byte(0x18), SysCtrl2::from_byte(0x43));
    status.set_times(Millis::from_mins(31), times);
    assert_eq!(status.encode(), status_bytes());

    let read = Status::decode(&status_bytes()).unwrap();
    assert_eq!((read.faults(), read.cells(BASES)), (FaultSummary::UNDERVOLTAGE, cells));
    assert_eq!((read.pack_voltage(BASES), read.thermistors()), (Some(pack), thermistors));
    assert_eq!((read.total(), read.trim(), read.balancing()), (total, trim, balancing));
    assert_eq!((read.i2c_error(), read.level(), read.alert()), (true, 75, true));
    assert_eq!((read.sys_ctrl1().bits(), read.sys_ctrl2().bits()), (0x18, 0x43));
    assert_eq!(read.fet_temperature(), Some(fets));
    assert_eq!((read.idle_time(), read.balancing_times()), (Millis::from_mins(31), times));
}

#[test]
fn status_values_saturate_and_absent_ones_stay_absent() {
    let mut status = Status::new();
    status.set_cells([Some(Voltage::MAX), Some(Voltage::MIN), None], BASES);
    status.set_thermistors([Some(Temperature::from_celsius(90)), Some(Temperature::MIN)]);
    status.set_total(Charge::MIN);
    status.set_times(Millis::MAX, [Millis::from_secs(256); 2]);
    let bytes = status.encode();
    assert_eq!(bytes[2..6], [255, 1, 0, 0]);
    assert_eq!(bytes[13..19], [254, 0, 0, 0, 0, 0x80]);
    assert_eq!(bytes[28..31], [255; 3]);
    assert_eq!(status.thermistors()[0], Some(Temperature::from_celsius(77)));
    assert_eq!((status.cells(BASES)[2], status.fet_temperature()), (None, None));
}

#[test]
fn every_command_field_is_where_the_guide_puts_it() {
    let registers = Registers {
        adc_enabled: true,
        temperature_source: TemperatureSource::Thermistors,
        sys_ctrl2: SysCtrl2::from_byte(0x43),
        protection: Protection::from_bytes([0x95, 0x2F, 0x50, 0xBF, 0x9A]),
        balancing: CellSet::EMPTY.with(0).with(9),
    };
    let manual = Command::new().with_mode(Mode::Manual(registers)).with_clear_faults().with_apply();
    let auto = Command::new().with_mode(Mode::Auto).with_clear_total();
    let auto_bytes = frame(&[0x55, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0b010]);
    assert_eq!((manual.encode(), auto.encode()), (command_bytes(), auto_bytes));
    assert_eq!(
        (Command::decode(&command_bytes()), Command::decode(&auto_bytes)),
        (Ok(manual), Ok(auto))
    );

    let unchanged = frame(&[0x55, 0b110, 0x43, 0x95, 0x2F, 0x50, 0xBF, 0x9A, 0, 0, 0, 0]);
    assert_eq!(Command::decode(&unchanged), Ok(Command::new()));
}

#[test]
fn bad_frames_are_refused_with_the_cause() {
    assert_eq!(Status::decode(&command_bytes()), Err(FrameError::Start));
    assert_eq!(
        Command::decode(&frame(&[0x55, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9])),
        Err(FrameError::Field)
    );
    for bit in 8..256 {
        let (mut status, mut command) = (status_bytes(), command_bytes());
        status[bit / 8] ^= 1 << (bit % 8);
        command[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(Status::decode(&status), Err(FrameError::Checksum));
        assert_eq!(Command::decode(&command), Err(FrameError::Checksum));
    }
}

#[test]
fn a_cell_that_looks_like_the_start_byte_does_not_capture_the_decoder() {
    // For one offset in 128, the frame turned to start at that cell has a good sum too.
    for offset in 0..=255 {
        let mut body = status_bytes();
        body[20] = offset;
        let bytes = frame(&body[..31]);
        let mut decoder = StatusDecoder::new();
        let stream = bytes.repeat(4).into_iter().skip(1);
        let found: Vec<_> =
            stream.filter_map(|byte| decoder.push(byte)).map(|s| s.encode()).collect();
        assert_eq!(found, [bytes; 3]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(449),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_first_whole_frame_after_noise_is_found(noise: Vec<u8>, cut in 0..31_usize) {
        let stream = |bytes: [u8; 32]| [&noise, &bytes[..cut], &bytes[..]].concat().into_iter();
        let (mut statuses, mut commands) = (StatusDecoder::new(), CommandDecoder::new());
        let found: Vec<_> = stream(status_bytes()).filter_map(|byte| statuses.push(byte)).collect();
        prop_assert_eq!(found, [Status::decode(&status_bytes()).unwrap()]);
        let found: Vec<_> = stream(command_bytes()).filter_map(|byte| commands.push(byte)).collect();
        prop_assert_eq!(found, [Command::decode(&command_bytes()).unwrap()]);
    }
}
