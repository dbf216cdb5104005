//! The four designs under random use and random faults, judged by the simulator's truth.
//! `docs/testing.md` has the method.

mod chained;
mod design;
mod front_end;
mod judge;
mod run;
mod world;

use bms_tests::setting;

use crate::design::Design;
use crate::run::{Counts, Run};

/// Runs `CAMPAIGN_HOURS` packs for an hour each, with the seeds from `CAMPAIGN_SEED` up.
fn campaign<D: Design>(quick_hours: u64) {
    let first = setting("CAMPAIGN_SEED").unwrap_or(0);
    let hours = setting("CAMPAIGN_HOURS").unwrap_or(quick_hours);
    let mut counts = Counts::default();
    let findings: Vec<_> =
        (first..first + hours).filter_map(|seed| Run::<D>::hour(seed, &mut counts).err()).collect();
    println!("{}: {hours} h, {counts:?}", D::SPEC.name);
    assert!(findings.is_empty(), "{} findings:\n{}", findings.len(), findings.join("\n"));
}

#[test]
fn tida_00449() {
    campaign::<bms_designs::tida_00449::Bench>(10);
}

#[test]
fn tida_010030() {
    campaign::<bms_designs::tida_010030::Bench>(10);
}

#[test]
fn tida_010271() {
    campaign::<chained::Rack>(2);
}

#[test]
fn tida_01537() {
    campaign::<bms_designs::tida_01537::Bench>(2);
}
