//! Coulomb counting, against what the chip really produced.

use bms_sim::I2cFault;
use bq769x0::units::Ratio;
use bq769x0::*;

use super::rig::*;
use super::run;

/// Counts a changing load through `poll`, which gets the round's number, at both ends of the time
/// base. Every result must arrive once, with no gap reported.
pub fn count_exactly(pause: u32, mut poll: impl FnMut(&mut Rig, u32) -> Option<Sample>) {
    for ppm in [-35_000, 35_000] {
        let mut rig = Rig::running();
        rig.chip.set_time_base_error(Ratio::from_ppm(ppm));
        rig.sample().unwrap();
        let (before, mut samples) = (rig.chip.coulombs(), Vec::new());
        for round in 0..600 {
            rig.draw(500 + round as i32 * 37 % 3000);
            rig.wait(pause);
            samples.extend(poll(&mut rig, round));
        }
        samples.extend(rig.sample().unwrap());
        let truth = rig.chip.coulombs();
        let sum: i64 = samples.iter().map(|sample| i64::from(sample.code())).sum();
        assert_eq!(samples.len() as u64, truth.results - before.results);
        assert_eq!(sum, truth.code_sum - before.code_sum);
        assert!(samples.iter().all(|sample| sample.gap().is_none()));
    }
}

#[test]
fn polling_in_time_counts_each_result_once() {
    count_exactly(220, |rig, _| rig.sample().unwrap());
}

#[test]
fn an_error_in_any_transfer_loses_and_repeats_nothing() {
    use I2cFault::*;
    let flips = [FlipBit { byte: 2, bit: 7 }, FlipBit { byte: 3, bit: 7 }, LoseBytes { from: 2 }];
    for fault in [Nack, NackAfter, Error, ErrorAfter].into_iter().chain(flips) {
        for transfer in 0..4 {
            count_exactly(100, |rig, round| {
                if round % 2 == 0 {
                    rig.bus.inject(transfer, fault);
                }
                let sample = rig.sample();
                rig.bus.clear_faults();
                if round % 2 == 0 { sample.ok().flatten() } else { sample.unwrap() }
            });
        }
    }
}

#[test]
fn a_late_poll_reports_the_gap() {
    let mut rig = Rig::running();
    rig.sample().unwrap();
    let before = rig.chip.coulombs().overwritten;
    rig.wait(600);
    assert!(rig.chip.coulombs().overwritten > before);
    assert!(rig.sample().unwrap().unwrap().gap() >= Some(Millis(600)));
}

#[test]
fn a_requested_sample_comes_once_and_waits_for_the_last_to_be_taken() {
    let mut rig = Rig::running();
    rig.draw(2000);
    run(rig.monitor.set_counter_mode(CounterMode::OnRequest, rig.sim.now())).unwrap();
    assert_eq!(run(rig.monitor.request_sample()), Err(Error::SampleWaiting));
    rig.sample().unwrap().unwrap();
    for _ in 0..2 {
        run(rig.monitor.request_sample()).unwrap();
        assert_eq!(rig.sample(), Ok(None));
        rig.wait(1000);
        let sample = rig.sample().unwrap().unwrap();
        assert_eq!((sample.current().unwrap().milliamps(), sample.gap()), (-2000, None));
        rig.wait(1000);
        assert_eq!((rig.sample(), rig.switches()), (Ok(None), Fets::ON));
    }
}

#[test]
fn a_misread_while_switching_the_counter_closes_no_fet() {
    for (transfer, bit) in (0..4).flat_map(|transfer| (0..8).map(move |bit| (transfer, bit))) {
        let mut rig = Rig::running();
        run(rig.monitor.set_fets(bq769x0::Fets::OFF)).unwrap();
        rig.bus.inject(transfer, I2cFault::FlipBit { byte: 1, bit });
        let _ = run(rig.monitor.set_counter_mode(CounterMode::OnRequest, rig.sim.now()));
        assert_eq!(rig.chip.peek(0x05) & 3, 0);
    }
}
