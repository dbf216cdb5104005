//! The exact bytes, blocking and async.

use embedded_hal_mock::eh1::delay::{CheckedDelay, Transaction as Wait};
use embedded_hal_mock::eh1::spi::{Mock, Transaction};
use tps65381::registers::*;
use tps65381::*;

/// Each frame as sent and as answered.
fn bus(frames: &[(u16, u16)]) -> Mock<u8> {
    let bytes = |word: u16| word.to_be_bytes().to_vec();
    let steps = frames.iter().flat_map(|&(sent, reply)| {
        let transfer = Transaction::transfer_in_place(bytes(sent), bytes(reply));
        [Transaction::transaction_start(), transfer, Transaction::transaction_end()]
    });
    Mock::new(&steps.collect::<Vec<_>>())
}

#[cfg(feature = "async")]
fn block_on<F: Future>(future: F) -> F::Output {
    use std::task::{Context, Poll, Waker};
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => panic!("the mock never waits"),
    }
}

/// Makes a call on each driver, checks its frames and the gap before each, and gives its result.
macro_rules! on_wire {
    ($frames:expr, |$pmic:ident| $call:expr) => {{
        let frames: &[(u16, u16)] = &$frames;
        let gaps = vec![Wait::delay_ns(788); frames.len()];
        let (mut spi, mut delay) = (bus(frames), CheckedDelay::new(&gaps));
        let mut $pmic = blocking::Pmic::new(spi.clone(), delay.clone());
        let result = $call;
        spi.done();
        delay.done();
        #[cfg(feature = "async")]
        {
            let (mut spi, mut delay) = (bus(frames), CheckedDelay::new(&gaps));
            let mut $pmic = asynch::Pmic::new(spi.clone(), delay.clone());
            assert_eq!(block_on($call), result);
            spi.done();
            delay.done();
        }
        result
    }};
}

#[test]
fn a_read_is_judged_by_the_next_frame_and_not_by_its_own() {
    let read =
        |first, second| on_wire!([(0x0C00, first), (0x0600, second)], |p| p.read::<DevRev>());
    assert_eq!(read(0xA030, 0xA001), Ok(DevRev(0x30)));
    assert_eq!(read(0xA530, 0xA001), Ok(DevRev(0x30)));
    assert_eq!(read(0xA0FF, 0xA101), Err(Error::InvalidFrame { command: 0x0C }));
    assert_eq!(read(0xA030, 0xA401), Err(Error::SdoMismatch { command: 0x0C }));
}

#[test]
fn a_silent_chip_gives_no_reading() {
    for status in [0x00, 0xFF] {
        let reply = u16::from_be_bytes([status; 2]);
        assert_eq!(on_wire!([(0xC500, reply)], |p| p.fail_count()), Err(Error::NoReply { status }));
    }
}

#[test]
fn a_write_is_read_back() {
    let write = |backs: &[u16]| {
        let tries = backs.iter().map(|&back| [(0x7E12, 0xA000), (0x5900, back), (0x0600, 0xA001)]);
        let frames: Vec<_> = tries.flatten().collect();
        on_wire!(frames, |p| p.write(SafetyErrPwmL(0x12)))
    };
    assert_eq!(write(&[0xA812]), Ok(()));
    assert_eq!(write(&[0xA813, 0xA812]), Ok(()));
    assert_eq!(
        write(&[0xA83D; 2]),
        Err(Error::Mismatch { register: 0x59, wanted: 0x12, found: 0x3D })
    );
}

#[test]
fn the_lock_has_its_keys() {
    assert_eq!(on_wire!([(0xBDAA, 0xA000), (0x0600, 0xA801)], |p| p.lock()), Ok(()));
    assert_eq!(on_wire!([(0xBB55, 0xA000), (0x0600, 0xA801)], |p| p.unlock()), Ok(()));
}

#[test]
fn the_can_wake_is_cleared_only_without_ignition() {
    let frames = [(0x1100, 0xA002), (0x0600, 0xA001), (0x7D00, 0xA000), (0x1100, 0x0000)];
    assert_eq!(on_wire!(frames, |p| p.clear_can_wake()), Ok(()));
    let frames = [(0x1100, 0xA003), (0x0600, 0xA001)];
    assert_eq!(on_wire!(frames, |p| p.clear_can_wake()), Err(Error::IgnitionOn));
}

#[test]
fn the_drive_keeps_the_crc_bit_and_drops_the_exit_bit() {
    let frames =
        [(0x4400, 0xA087), (0x0600, 0xA001), (0x93A6, 0xA000), (0x4400, 0xA8A6), (0x0600, 0xA001)];
    assert_eq!(on_wire!(frames, |p| p.set_drive(true)), Ok(()));
}

/// The values are a real chip's, from thread 335399 of TI's forum.
#[test]
fn status_decodes() {
    let frames = [
        (0xC500, 0xA007),
        (0xA300, 0xA000),
        (0xA500, 0xA000),
        (0xC000, 0xA004),
        (0xAA00, 0xA001),
        (0x0600, 0xA001),
    ];
    let status = on_wire!(frames, |p| p.status()).unwrap();
    assert_eq!(status.to_string(), "SAFE, fail count 7, error count 1, no faults");
}

#[test]
fn rails_decode_and_those_switched_off_are_not_low() {
    let rails = |switches| {
        let frames = [
            (0x1200, 0xA080),
            (0xA600, 0xA010),
            (0x2400, 0xA0A8),
            (0x5600, switches),
            (0x0600, 0xA001),
        ];
        on_wire!(frames, |p| p.rails()).unwrap().to_string()
    };
    assert_eq!(rails(0xA000), "battery overvoltage");
    assert_eq!(
        rails(0xA011),
        "battery overvoltage, VDD5 undervoltage, sensor supply undervoltage, VDD5 at its current limit"
    );
}

#[test]
fn nothing_is_served_before_a_start() {
    assert_eq!(on_wire!([], |p| p.serve(Instant::from_millis(0))), Err(Error::NotStarted));
}
