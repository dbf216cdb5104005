//! The exact bytes on the bus, blocking and async.

use core::task::{Context, Poll, Waker};

use bq769x0::registers::*;
use bq769x0::*;
use embedded_hal_mock::eh1::i2c::{Mock, Transaction};

use crate::vectors::{DATASHEET, SHUNT};

const CRC_PART: Interface = Interface::with_crc(Address::X08);
const PLAIN_PART: Interface = Interface::without_crc(Address::X18);

fn finish<T>(future: impl Future<Output = T>) -> T {
    match core::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("the mock never waits"),
    }
}

/// Runs the same calls on a 4-cell bq76920 through each driver, against the same transfers.
macro_rules! on_the_wire {
    ($interface:expr, $transfers:expr, async |$monitor:ident| $body:block) => {{
        let map = CellMap::standard(Chip::Bq76920, 4).unwrap();
        #[maybe_async::must_be_sync]
        async fn run_blocking($monitor: &mut blocking::Monitor<Mock>) $body
        let mut monitor = blocking::Monitor::new(Mock::new(&$transfers), $interface, map);
        finish(async { run_blocking(&mut monitor) });
        monitor.release().done();

        #[cfg(feature = "async")]
        {
            async fn run_async($monitor: &mut asynch::Monitor<Mock>) $body
            let mut monitor = asynch::Monitor::new(Mock::new(&$transfers), $interface, map);
            finish(run_async(&mut monitor));
            monitor.release().done();
        }
    }};
}

fn read(register: u8, reply: &[u8]) -> Transaction {
    Transaction::write_read(0x18, vec![register], reply.to_vec())
}

fn write(register: u8, value: u8) -> Transaction {
    Transaction::write(0x18, vec![register, value])
}

fn set(register: u8, value: u8) -> Vec<Transaction> {
    vec![write(register, value), read(register, &[value])]
}

#[test]
fn crcs_are_those_of_a_real_chip() {
    // TI E2E thread 752518.
    let transfers = [
        Transaction::write(0x08, vec![0x05, 0x40, 0x24]),
        Transaction::write_read(0x08, vec![0x05], vec![0x40, 0x85]),
    ];
    on_the_wire!(CRC_PART, transfers, async |monitor| {
        monitor.write(SysCtrl2::CC_EN).await.unwrap();
    });
}

#[test]
fn a_pair_is_one_transfer_and_every_crc_counts() {
    let reply = |bytes: [u8; 4]| Transaction::write_read(0x08, vec![0x32], bytes.to_vec());
    let (good, bad) = (reply([0x40, 0x85, 0x0B, 0x31]), reply([0x40, 0x85, 0x0A, 0x31]));
    let stuck_low = reply([0; 4]);
    // Each retry sends the register again, and the third failure is the last.
    let transfers = [bad.clone(), good, bad.clone(), stuck_low, bad];
    on_the_wire!(CRC_PART, transfers, async |monitor| {
        let (retried, failed) =
            (monitor.read_word(Word::Cc).await, monitor.read_word(Word::Cc).await);
        assert_eq!((retried, failed), (Ok(0x400B), Err(Error::Crc)));
    });
}

#[test]
fn start_up_a_snapshot_and_the_fets() {
    // The readings of the evaluation module in SLVU924D, on a trim of 382 µV and 0 mV.
    let cells = [0x19, 0x24, 0xC6, 0x24, 0xE8, 0x24, 0xB9, 0x00, 0x03, 0xE4, 0xD0];
    let transfers = [
        set(0x05, 0x40),
        set(0x01, 0x00),
        set(0x0B, 0x19),
        vec![read(0x50, &[0x08, 0x00]), read(0x59, &[0x20])],
        vec![read(0x50, &[0x08, 0x00]), read(0x59, &[0x20])],
        set(0x06, 0x8B),
        set(0x07, 0x5A),
        set(0x08, 0x50),
        set(0x09, 0xBF),
        set(0x0A, 0x9A),
        set(0x04, 0x18),
        vec![write(0x00, 0x80)],
        // The snapshot reads no absent group, and not the trim again.
        vec![read(0x0B, &cells), read(0x2A, &[0x24, 0xCE, 0x10, 0xDF]), read(0x32, &[0xD8, 0xF0])],
        vec![read(0x04, &[0x18, 0x40]), read(0x00, &[0x80, 0x10])],
        vec![read(0x0B, &[0x19]), read(0x00, &[0x80])],
        set(0x05, 0x43),
        // Clearing touches only the bits named, and never CC_READY.
        vec![write(0x00, 0x1F), read(0x00, &[0x88])],
    ]
    .concat();
    on_the_wire!(PLAIN_PART, transfers, async |monitor| {
        let config = Config::new(SHUNT, DATASHEET).unwrap();
        monitor.configure(&config, Instant::from_millis(0)).await.unwrap();
        let snapshot = monitor.snapshot(Instant::from_millis(2200)).await.unwrap();
        let millivolts: Vec<_> = snapshot.cells().map(|cell| cell.unwrap().millivolts()).collect();
        assert_eq!(millivolts, [3596, 3609, 3591, 3600]);
        assert_eq!(snapshot.pack_voltage().unwrap().millivolts(), 14_397);
        assert_eq!(snapshot.current(), Ok(Current::from_milliamps(-16_880)));
        assert_eq!(snapshot.thermistor(0, &thermistor::NTC_103AT).unwrap().celsius(), 25);
        assert_eq!(snapshot.balancing(), CellSet::EMPTY.with(3));
        assert_eq!(snapshot.cell(4), Err(Invalid::NoSuchChannel));
        assert_eq!(snapshot.thermistor_resistance(1), Err(Invalid::NoSuchChannel));
        monitor.set_fets(Fets::ON).await.unwrap();
        let left = monitor.clear_faults(Faults::from_bits_retain(0xFF)).await;
        assert_eq!(left, Ok(Faults::UNDERVOLTAGE));
    });
}

#[test]
fn reserved_bits_are_written_as_zero_and_a_lost_write_is_noticed() {
    let transfers = [set(0x04, 0x10), vec![write(0x08, 0xF0), read(0x08, &[0x00])]].concat();
    on_the_wire!(PLAIN_PART, transfers, async |monitor| {
        monitor.write(SysCtrl1::from_bits_retain(0xF4)).await.unwrap();
        let lost = monitor.write(Protect3::from_byte(0xFF)).await;
        assert_eq!(lost, Err(Error::Verify { register: 0x08 }));
    });
}

#[test]
fn refusals_send_nothing() {
    on_the_wire!(PLAIN_PART, [], async |monitor| {
        // Cells 3 and 4 are on inputs 3 and 5.
        let across_a_short = monitor.set_balancing(CellSet::EMPTY.with(2).with(3)).await;
        assert_eq!(across_a_short, Err(BalanceError::Neighbours { upper: 3 }.into()));
        let (byte, word) = (monitor.read::<CellBal2>().await, monitor.read_word(Word::Vc(6)).await);
        assert_eq!((byte, word), (Err(Error::NoSuchRegister), Err(Error::NoSuchRegister)));
    });
}
