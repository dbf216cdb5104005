//! The exact bytes on the bus, blocking and async.

use bq34z100::flash::parameter;
use bq34z100::*;
use embedded_hal_mock::eh1::delay::NoopDelay;
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

use crate::vectors::{CALIBRATION, padded};

/// Runs the same calls through each driver, against the same transfers.
macro_rules! on_the_wire {
    ($transfers:expr, async |$gauge:ident| $body:block) => {{
        #[maybe_async::must_be_sync]
        async fn run_blocking($gauge: &mut blocking::Gauge<Mock, NoopDelay>) $body
        let mut gauge = blocking::Gauge::new(Mock::new(&$transfers.concat()), NoopDelay);
        run_blocking(&mut gauge);
        gauge.release().0.done();

        #[cfg(feature = "async")]
        {
            let mut $gauge = asynch::Gauge::new(Mock::new(&$transfers.concat()), NoopDelay);
            let mut context = core::task::Context::from_waker(core::task::Waker::noop());
            assert!(core::pin::pin!(async $body).poll(&mut context).is_ready());
            $gauge.release().0.done();
        }
    }};
}

type Transfers = Vec<Transaction>;

fn write(bytes: &[u8]) -> Transfers {
    vec![Transaction::write(0x55, bytes.to_vec())]
}

fn read(register: u8, bytes: &[u8]) -> Transfers {
    vec![Transaction::write_read(0x55, vec![register], bytes.to_vec())]
}

fn ask(subcommand: u8, answer: u16) -> Transfers {
    [write(&[0, subcommand, 0]), read(0, &answer.to_le_bytes())].concat()
}

fn identify(version: u16) -> Transfers {
    [ask(1, 0x0100), ask(2, version)].concat()
}

fn measuring() -> Transfers {
    read(0x0C, &[0xA6, 0x0B])
}

fn open() -> Transfers {
    [measuring(), identify(0x0016), ask(0, 0x0014)].concat()
}

fn load(subclass: u8, bytes: &[u8; 32], checksum: u8) -> Transfers {
    [
        write(&[0x61, 0]),
        write(&[0x3E, subclass]),
        write(&[0x3F, 0]),
        read(0x40, bytes),
        read(0x60, &[checksum]),
    ]
    .concat()
}

/// The flags and the status are those of a real -G1.
#[test]
fn a_snapshot_is_one_read() {
    let words = [0x6405_u16, 50, 1000, 54_600, 0xFC18, 2982, 0x1116, 0xF830, 0x2400];
    let snapshot = read(0x02, &words.map(u16::to_le_bytes).concat());
    let transfers = [
        identify(0x0016),
        measuring(),
        read(0x3A, &[0xD9, 0x49]),
        snapshot,
        read(0x02, &[0; 18]),
        ask(0, 0x0014),
        read(0x3A, &[0xD9, 0x49]),
    ];
    on_the_wire!(transfers, async |gauge| {
        let snapshot = gauge.snapshot().await.unwrap();
        assert_eq!(snapshot.to_string(), "5 % (0.05 Ah of 1 Ah), 54.6 V, -1 A, 25.05 °C");
        assert_eq!(snapshot.current(), Some(Current::from_amps(-2)));
        assert_eq!(snapshot.max_error(), Some(Ratio::ONE));
        assert_eq!(
            snapshot.flags(),
            Flags::BATLOW | Flags::CHG | Flags::CF | Flags::SOC1 | Flags::SOCF
        );
        assert_eq!(snapshot.flags_b(), Some(FlagsB::FIRSTDOD | FlagsB::DODEOC));
        let zeros = gauge.snapshot().await;
        assert_eq!(zeros, Err(Error::NotReady));
        let status = gauge.status().await.unwrap();
        assert_eq!(
            (status, status.access()),
            (ControlStatus::SLEEP | ControlStatus::RUP_DIS, Access::Full)
        );
        let bits = gauge.read(command::PACK_CONFIGURATION).await.unwrap();
        let names: Vec<_> = bits.iter_names().map(|(name, _)| name).collect();
        assert_eq!(names.join(" "), "CAL_EN VOLTSEL RSNS0 RFACTSTEP SLEEP NIDT NIDV TEMPS");
    });
}

#[test]
fn an_r2_supplies_its_scale() {
    let transfers = [
        identify(0x0201),
        measuring(),
        read(0x20, &[2, 3, 5]),
        read(0x08, &[0x50, 0xC3]),
        read(0x10, &[0x18, 0xFC]),
        read(0x24, &[100, 0]),
        read(0x70, &[0x9A, 0x39]),
    ];
    on_the_wire!(transfers, async |gauge| {
        let (voltage, current) =
            (gauge.read(command::VOLTAGE).await, gauge.read(command::CURRENT).await);
        assert_eq!((voltage, current), (Ok(Voltage::from_volts(100)), Ok(Current::from_amps(-3))));
        let energy = gauge.read(command::AVAILABLE_ENERGY).await.unwrap();
        assert_eq!(energy.to_string(), "5.00 Wh");
        let depth = gauge.read(command::DOD0).await.unwrap();
        assert_eq!(depth.percent(), 90);
    });
}

#[test]
fn keys_go_out_in_two_halves() {
    let unseal = [ask(0, 0x6000), write(&[0, 0x14, 0x04]), write(&[0, 0x72, 0x36])].concat();
    let full = [ask(0, 0x4000), write(&[0, 0xFF, 0xFF]), write(&[0, 0xFF, 0xFF])].concat();
    let seal = [ask(0, 0x0014), write(&[0, 0x20, 0]), ask(0, 0x6000)].concat();
    let transfers =
        [identify(0x0016), measuring(), unseal, ask(0, 0x4000), full, ask(0, 0x0014), seal];
    on_the_wire!(transfers, async |gauge| {
        gauge.enter_full_access(Keys::FACTORY).await.unwrap();
        gauge.reseal().await.unwrap();
    });
}

#[test]
fn a_seal_that_is_ignored_falls_back_on_a_reset() {
    let ignored = vec![[write(&[0, 0x20, 0]), ask(0, 0x4000)].concat(); 4].concat();
    let transfers = [
        identify(0x0016),
        ask(0, 0x6000),
        ask(0, 0x4000),
        ignored,
        write(&[0, 0x41, 0]),
        measuring(),
        ask(0, 0x6000),
    ];
    on_the_wire!(transfers, async |gauge| {
        gauge.access().await.unwrap();
        gauge.reseal().await.unwrap();
    });
}

#[test]
fn a_write_changes_one_byte_and_reselects() {
    let mut changed = CALIBRATION;
    changed[12] = 5;
    let commit = [write(&[0x4C, 5]), read(0x40, &changed), write(&[0x60, 0xB4])].concat();
    let transfers = [
        open(),
        load(104, &CALIBRATION, 0xB9),
        load(104, &CALIBRATION, 0xB9),
        commit,
        load(104, &changed, 0xB4),
        load(104, &changed, 0xB4),
        write(&[0, 0x41, 0]),
        measuring(),
    ];
    on_the_wire!(transfers, async |gauge| {
        gauge.write_parameter(parameter::EXT_TEMP_OFFSET, 5).await.unwrap();
    });
}

/// As captured on a Linux host, which lost the first byte.
#[test]
fn a_block_that_is_one_byte_late_is_never_written_back() {
    let late = load(104, &padded(0x7120_5C94_0898_C0FB_5000_0000_0013_8800, 0xB9), 0xB9);
    let transfers = [open(), vec![late; 3].concat()];
    on_the_wire!(transfers, async |gauge| {
        let outcome = gauge.write_parameter(parameter::EXT_TEMP_OFFSET, 5).await;
        assert_eq!(outcome, Err(Error::Checksum { computed: 0x7F, received: 0xB9 }));
    });
}

#[test]
fn a_block_that_never_reads_the_same_twice_is_refused() {
    let both = [load(104, &CALIBRATION, 0xB9), load(104, &[0; 32], 0xFF)].concat();
    on_the_wire!([open(), both.clone(), both.clone()], async |gauge| {
        let outcome = gauge.read_block(104, 0).await;
        assert_eq!(outcome, Err(Error::Unsteady));
    });
}

#[test]
fn another_gauge_is_refused() {
    on_the_wire!([ask(1, 0x0546), ask(2, 0x0201)], async |gauge| {
        let outcome = gauge.snapshot().await;
        assert_eq!(outcome, Err(Error::WrongDevice { device_type: 0x0546 }));
    });
}

/// The units and signs are from TI's command table.
#[test]
fn extended_commands_have_their_units_and_signs() {
    let minus_200 = [0x38, 0xFF];
    let transfers = [
        identify(0x0016),
        measuring(),
        read(0x3A, &[0xD9, 0x49]),
        read(0x1C, &minus_200),
        read(0x26, &minus_200),
        read(0x32, &minus_200),
        read(0x24, &[0xD2, 0x04]),
        read(0x2A, &[0xA6, 0x0B]),
        read(0x74, &[32, 0]),
        read(0x62, &[14]),
        read(0x12, &[0x00, 0x24]),
    ];
    on_the_wire!(transfers, async |gauge| {
        let passed = gauge.read(command::PASSED_CHARGE).await;
        assert_eq!(passed, Ok(Charge::from_milliamp_hours(-200)));
        let power = gauge.read(command::AVERAGE_POWER).await;
        assert_eq!(power, Ok(Power::from_milliwatts(-2_000)));
        let current = gauge.read(command::CHARGE_CURRENT).await;
        assert_eq!(current, Ok(Current::from_milliamps(65_336)));
        let energy = gauge.read(command::AVAILABLE_ENERGY).await.unwrap();
        assert_eq!((energy.milliwatt_hours(), energy.to_string().as_str()), (12_340, "12.34 Wh"));
        let die = gauge.read(command::INTERNAL_TEMPERATURE).await;
        assert_eq!(die, Ok(Temperature::from_millicelsius(25_050)));
        let time = gauge.read(command::QMAX_TIME).await;
        assert_eq!(time, Ok(Millis::from_mins(120)));
        let grid = gauge.read(command::GRID_NUMBER).await;
        assert_eq!(grid, Ok(14));
        let flags = gauge.read(command::FLAGS_B).await;
        assert_eq!(flags, Ok(FlagsB::FIRSTDOD | FlagsB::DODEOC));
    });
}

#[test]
fn a_key_stays_out_of_logs() {
    assert_eq!(format!("{:?}", Keys::FACTORY.unseal), "Key(..)");
}
