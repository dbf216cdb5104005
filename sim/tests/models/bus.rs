use std::task::{Context, Waker};

use bms_sim::bq769x0::Bq769x0;
use bms_sim::{Battery, Chemistry, I2cCondition, I2cFault, block_on};
use embedded_hal::i2c::I2c;

use crate::rig::{PLAIN, Rig};

#[test]
fn bytes_are_counted_and_timed_and_reach_their_own_target() {
    let mut rig = Rig::booted(PLAIN, 4);
    let battery = Battery::new(&rig.sim, Chemistry::Lfp, 4);
    let other = Bq769x0::new(&rig.bus, &battery, PLAIN.with_address(0x18));
    other.boot();
    rig.read::<2>(0x0C);
    assert_eq!((rig.bus.bytes(), rig.sim.nanos()), (5, (5 * 9 + 3) * 10_000));
    rig.bus.write(0x18, &[0x0B, 0x19]).unwrap();
    assert_eq!((rig.chip.peek(0x0B), other.peek(0x0B)), (0, 0x19));
}

#[test]
fn a_fault_hits_the_chosen_write() {
    for (fault, succeeds, stored) in [
        (I2cFault::Nack, false, 0),
        (I2cFault::Error, false, 0),
        (I2cFault::NackAfter, false, 0x19),
        (I2cFault::ErrorAfter, false, 0x19),
        (I2cFault::LoseBytes { from: 2 }, false, 0),
        (I2cFault::FlipBit { byte: 2, bit: 7 }, true, 0x19),
        (I2cFault::FlipBit { byte: 2, bit: 0 }, true, 0x18),
    ] {
        let mut rig = Rig::booted(PLAIN, 4);
        rig.bus.inject(1, fault);
        rig.read::<1>(0);
        let result = rig.bus.write(0x08, &[0x0B, 0x19]);
        assert_eq!((result.is_ok(), rig.read(0x0B)), (succeeds, [stored]), "{fault:?}");
        rig.sim.assert_no_misuse();
    }
}

#[test]
fn faults_mangle_reads() {
    let mut rig = Rig::booted(PLAIN, 4);
    rig.bus.inject(0, I2cFault::FlipBit { byte: 3, bit: 0 });
    rig.bus.inject(1, I2cFault::LoseBytes { from: 4 });
    assert_eq!([rig.read(0x09), rig.read(0x09)], [[0xAD, 0x97], [0xAC, 0xFF]]);
    rig.bus.set_condition(I2cCondition::StuckLow);
    assert_eq!(rig.read(0x09), [0, 0]);
    rig.bus.set_condition(I2cCondition::Dead);
    assert!(rig.bus.write(0x08, &[0]).is_err());
}

#[test]
fn a_dropped_transfer_sends_nothing() {
    let mut rig = Rig::booted(PLAIN, 4);
    let write = embedded_hal_async::i2c::I2c::write;
    let mut dropped = Box::pin(write(&mut rig.bus, 0x08, &[0x0B, 0x19]));
    assert!(dropped.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    drop(dropped);
    assert_eq!(rig.bus.bytes(), 0);
    block_on(embedded_hal_async::i2c::I2c::write(&mut rig.bus, 0x08, &[0x0B, 0x19])).unwrap();
    assert_eq!(rig.chip.peek(0x0B), 0x19);
}
