//! Start-up against TI's published sequences, and pings against their windows.

use bq7961x::frame::crc;
use bq7961x::{Bq79616, Error, Layout};

use super::driver::{Chain, Link, SpiLink, UartLink};
use super::run;
use crate::hex;
use crate::recorder::Recorder;

fn three_monitors<L: Link<Chip = Bq79616>>(
    link: fn(Recorder, Recorder) -> L,
    addresses: &[u8],
) -> (Chain<L, Bq79616, 3>, Recorder) {
    let port = Recorder::new(addresses);
    let mut chain = Chain::new(link(port.clone(), port.clone()), Layout::new(&[16; 3]).unwrap());
    assert!(run(chain.start()).is_ok());
    (chain, port)
}

fn with_crc(body: &[u8]) -> Vec<u8> {
    [body, &crc(body)].concat()
}

/// One frame for each of OTP_ECC_DATAIN1 to 8.
fn dummies(first: u8) -> Vec<Vec<u8>> {
    (0x43..=0x4A).map(|low| with_crc(&[first, 0x03, low, 0x00])).collect()
}

/// SLUAA17A, with a look at the bridge's faults, and a spare address twice.
fn check_bridge_start<L: Link<Chip = Bq79616>>(link: fn(Recorder, Recorder) -> L) {
    let (mut chain, port) = three_monitors(link, &[0, 1, 2, 3]);
    let expected = [
        vec![hex("90 00 03 09 20 13 95"), with_crc(&hex("80 00 21 04 01"))],
        dummies(0xB0),
        vec![hex("D0 03 09 01 0F 74"), hex("D0 03 06 00 CB 44"), hex("D0 03 06 01 0A 84")],
        vec![hex("D0 03 06 02 4A 85"), hex("D0 03 06 03 8B 45")],
        vec![with_crc(&hex("D0 03 06 04")); 2],
        vec![hex("D0 03 08 02 4E E5"), hex("90 03 03 08 03 53 98")],
        dummies(0xA0),
    ];
    assert_eq!(port.log().frames[..27], expected.concat());
    assert!(port.log().frames.iter().all(|frame| frame[0] != 0xC0), "a broadcast read");
    assert!(port.log().pauses[0] >= 3 * 11_600);
    for &(low, pause) in &port.log().pings[..2] {
        assert!(is_within(low, 2_500, 3_000) && pause >= 3_500);
    }

    port.log().pings.clear();
    assert!(run(chain.resume()).is_ok() && run(chain.hard_reset()).is_ok());
    let [(resume, resume_pause), (reset, reset_pause)] = port.log().pings[..] else { panic!() };
    assert!(is_within(resume, 250, 300) && resume_pause >= 260);
    assert!(is_within(reset, 12_500, u32::MAX) && reset_pause >= 5_000);
}

/// With the 8 % that a port may be off.
fn is_within(time: u32, least: u32, most: u32) -> bool {
    time * 92 / 100 >= least && time * 108 / 100 <= most
}

#[test]
fn a_bridge_starts_as_published() {
    check_bridge_start(UartLink::to_bridge);
    check_bridge_start(SpiLink::to_bridge);
}

/// SLVAE86B, with the datasheet's eight dummy writes, a spare address twice, and two checks.
#[test]
fn a_monitor_base_starts_as_published() {
    let (_, port) = three_monitors(UartLink::to_monitor, &[0, 1, 2]);
    let expected = [
        dummies(0xD0),
        vec![hex("D0 03 09 01 0F 74"), hex("D0 03 06 00 CB 44"), hex("D0 03 06 01 0A 84")],
        vec![hex("D0 03 06 02 4A 85")],
        vec![with_crc(&hex("D0 03 06 03")); 2],
        vec![with_crc(&hex("80 00 03 09 00"))],
        vec![hex("D0 03 08 02 4E E5"), hex("90 00 03 08 00 13 DD")],
        vec![with_crc(&hex("80 00 03 08 00")), hex("90 02 03 08 03 52 64")],
        dummies(0xA0),
    ];
    assert_eq!(port.log().frames[..27], expected.concat());
}

#[test]
fn pings_to_a_monitor_are_inside_their_windows() {
    let (mut chain, port) = three_monitors(UartLink::to_monitor, &[0, 1, 2]);
    let pings = std::mem::take(&mut port.log().pings);
    let [(wake, pause), (comm_clear, _), ..] = pings[..] else { panic!() };
    assert!(is_within(wake, 2_000, 2_500) && pause >= 3 * 10_600);
    assert!(is_within(comm_clear, 15, 20));

    run(chain.resume()).unwrap();
    run(chain.hard_reset()).unwrap();
    let [(resume, resume_pause), (reset, reset_pause)] = port.log().pings[..] else { panic!() };
    assert!(is_within(resume, 250, 300) && resume_pause >= 3 * 230);
    assert!(is_within(reset, 36_000, u32::MAX) && reset_pause >= 75_000);
}

#[test]
fn a_reset_monitor_does_not_pass_for_the_first() {
    let (mut chain, port) = three_monitors(UartLink::to_bridge, &[0, 1, 2, 3]);
    port.log().devices = vec![0, 1, 1, 3];
    assert_eq!(*run(chain.read_all_bytes(0x0021)).unwrap(), [Some([1]), None, Some([3])]);
}

#[test]
fn a_reset_base_does_not_pass_for_its_neighbour() {
    let (mut chain, port) = three_monitors(UartLink::to_monitor, &[0, 1, 2]);
    port.log().devices = vec![1, 1, 2];
    assert_eq!(run(chain.read_bytes(1, 0x0021, &mut [0])), Err(Error::NoBase));
}
