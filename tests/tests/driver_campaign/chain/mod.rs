//! Chains of three monitors: the BQ79616 on each kind of base, and the BQ79606A.

mod bq79606;
mod bq79616;
mod common;
mod kinds;
mod rig;

use self::kinds::{Bq79606Base, MonitorBase, SpiBridge, UartBridge};
use crate::sweep::Sweep;

/// The sources of the calls that every kind of monitor has.
const COMMON: [&str; 6] = [
    "bq7961x/src/driver/access.rs",
    "bq7961x/src/driver/addressing.rs",
    "bq7961x/src/driver/power.rs",
    "bq7961x/src/driver/ring.rs",
    "bq7961x/src/driver/side.rs",
    "bq7961x/src/driver/typed.rs",
];

#[test]
fn every_bq79616_operation_survives_every_fault() {
    let mut sweep = Sweep::default();
    common::routing::<UartBridge>(&mut sweep);
    common::power::<UartBridge>(&mut sweep);
    common::raw_access::<UartBridge>(&mut sweep);
    bq79616::essentials::<UartBridge>(&mut sweep);
    bq79616::the_rest(&mut sweep);
    sweep.finish(
        "bq79616, bridge on UART",
        &[&COMMON[..], &["bq7961x/src/driver/bq79616"]].concat(),
    );
}

#[test]
fn the_essentials_survive_every_fault_on_spi() {
    let mut sweep = Sweep::default();
    common::routing::<SpiBridge>(&mut sweep);
    common::power::<SpiBridge>(&mut sweep);
    bq79616::essentials::<SpiBridge>(&mut sweep);
    sweep.finish("bq79616, bridge on SPI", &[]);
}

#[test]
fn the_essentials_survive_every_fault_with_a_monitor_as_base() {
    let mut sweep = Sweep::default();
    common::routing::<MonitorBase>(&mut sweep);
    common::power::<MonitorBase>(&mut sweep);
    bq79616::essentials::<MonitorBase>(&mut sweep);
    sweep.finish("bq79616, monitor as base", &[]);
}

#[test]
fn every_bq79606_operation_survives_every_fault() {
    let mut sweep = Sweep::default();
    common::routing::<Bq79606Base>(&mut sweep);
    common::power::<Bq79606Base>(&mut sweep);
    common::raw_access::<Bq79606Base>(&mut sweep);
    bq79606::all(&mut sweep);
    sweep.finish("bq79606", &[&COMMON[..], &["bq7961x/src/driver/bq79606"]].concat());
}
