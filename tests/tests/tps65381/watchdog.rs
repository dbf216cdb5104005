//! Serving, well and badly.

use tps65381::Verdict::*;
use tps65381::*;

use super::rig::*;
use super::run;

#[test]
fn an_hour_of_calls_up_to_3_ms_late_has_no_bad_event() {
    for (mode, percent) in MODES.into_iter().flat_map(|mode| [-5, 0, 5].map(|p| (mode, p))) {
        let mut rig = Rig::on(model::Config::new(), mode, percent).run_with(config());
        let (before, mut next) = (rig.chip.counts(), rig.serve().unwrap().next);
        for round in 0..60_000 {
            // Anywhere from the first instant of the due millisecond to the last of the third after.
            let late = [0, 3_999_000, 999_000, 0, round * 7919 % 3_999_000][round as usize % 5];
            let due = u64::from(next.since(rig.sim.now()).0) * 1_000_000;
            rig.sim.advance_nanos(due + late - rig.sim.nanos() % 1_000_000);
            let service = rig.serve().unwrap();
            assert_eq!(service.event.unwrap().verdict, Good, "{mode:?} {percent} % {round}");
            next = service.next;
            if round % 101 == 0 {
                assert_eq!((rig.abist(), rig.verify_configuration()), (Ok(()), Ok(())));
                assert_eq!(run(rig.pmic.rails()), Ok(RailFaults::empty()));
            }
        }
        let after = rig.chip.counts();
        assert_eq!(after.good_events - before.good_events, 60_000);
        assert_eq!((after.bad_events, after.time_outs, after.resets), (0, 0, 0));
        assert!(rig.chip.endrv() && rig.chip.is_locked());
    }
}

#[test]
fn serving_costs_nothing_until_due() {
    for (mode, frames) in MODES.into_iter().zip([12, 7]) {
        let mut rig = Rig::running(mode);
        let (sent, next) = (rig.chip.spi().transfers(), rig.serve().unwrap().next);
        while rig.sim.now() != next {
            let service = rig.serve().unwrap();
            assert_eq!(
                (service.next, service.event, rig.chip.spi().transfers()),
                (next, None, sent)
            );
            rig.wait(1);
        }
        assert_eq!(rig.serve().unwrap().next, next + Millis(60));
        assert_eq!(rig.chip.spi().transfers() - sent, frames);
    }
}

#[test]
fn a_missed_window_costs_two_counts_and_mends_itself() {
    for mode in MODES {
        let mut rig = Rig::running(mode);
        rig.wait(90);
        assert_eq!(rig.events(3), [(Late, 2), (Good, 1), (Good, 0)]);
    }
}

#[test]
fn a_call_at_any_moment_around_the_time_out_is_back_in_step_by_the_next() {
    for mode in MODES {
        let mut rig = Rig::running(mode);
        for micros in (67_000..69_000).step_by(7) {
            rig.sim.advance_nanos(micros * 1000);
            assert_eq!(
                rig.events(3)[1..].iter().filter(|event| event.0 == Good).count(),
                2,
                "{micros}"
            );
        }
        assert!(rig.chip.counts().time_outs > 0 && rig.chip.counts().endrv_falls == 0);
    }
}

#[test]
fn an_early_event_costs_one_count() {
    for mode in MODES {
        let mut rig = Rig::running(mode);
        rig.wait(20);
        let jumped = rig.sim.now() + Millis(40);
        let event = rig.serve_at(jumped).unwrap().event.unwrap();
        assert_eq!((event.verdict, event.fail_count), (Early, 1));
        rig.wait(60);
        assert_eq!(rig.serve_at(jumped + Millis(60)).unwrap().event.unwrap().verdict, Good);
    }
}

#[test]
fn a_wrong_answer_costs_one_count() {
    let mut rig = Rig::running(Mode::Questions);
    for frame in 4..8 {
        rig.chip.spi().inject(frame, SpiFault::FlipMosi(2));
        assert_eq!(rig.events(2), [(Wrong, 1), (Good, 0)]);
    }
}

#[test]
fn a_fault_in_any_frame_of_a_serve_is_outlived_with_the_drive_on() {
    let faults =
        [SpiFault::Error, SpiFault::ErrorAfter, SpiFault::FlipMosi(9), SpiFault::SdoMismatch];
    for (mode, frames) in MODES.into_iter().zip([12, 7]) {
        for (frame, fault) in (0..frames).flat_map(|frame| faults.map(|fault| (frame, fault))) {
            let mut rig = Rig::running(mode);
            rig.chip.spi().inject(frame, fault);
            rig.wait(60);
            let _ = rig.serve();
            assert_eq!(rig.events(4)[3], (Good, 0), "{mode:?} {frame} {fault:?}");
            assert_eq!(rig.chip.counts().endrv_falls, 0);
        }
    }
}

#[test]
fn an_sdo_mismatch_is_an_error_only_on_a_bus_of_its_own_and_nothing_is_resent() {
    let mut rig = Rig::running(Mode::Questions);
    rig.chip.spi().inject(7, SpiFault::SdoMismatch);
    rig.wait(60);
    assert_eq!(rig.serve(), Err(Error::SdoMismatch { command: 0xE1 }));
    assert_eq!(rig.events(1), [(Good, 0)]);

    rig.pmic = super::driver::Pmic::new(rig.chip.spi(), rig.sim.delay()).with_shared_bus();
    rig.start(config()).unwrap();
    rig.chip.spi().inject(5, SpiFault::SdoMismatch);
    assert_eq!(rig.events(1), [(Good, 0)]);
}

#[test]
fn a_dead_mcu_loses_the_drive_at_the_fifth_time_out_and_is_reset_at_the_eighth() {
    for mode in MODES {
        let mut rig = Rig::running(mode);
        while rig.chip.endrv() {
            rig.wait(1);
        }
        assert_eq!((rig.chip.counts().time_outs, run(rig.pmic.fail_count())), (5, Ok(5)));
        rig.await_reset();
        assert_eq!(rig.chip.counts().time_outs, 8);
    }
}

#[test]
fn without_the_reset_the_drive_returns_by_itself_unless_forbidden() {
    let mut rig = Rig::powered().run_with(config().with_watchdog_reset(false));
    rig.wait(2000);
    assert!(!rig.chip.endrv());
    assert_eq!(rig.events(4), [(Late, 7), (Good, 6), (Good, 5), (Good, 4)]);
    assert!(rig.chip.endrv());
    run(rig.pmic.set_drive(false)).unwrap();
    assert!(!rig.chip.endrv());
}

#[test]
fn resynchronising_costs_one_count_and_the_other_mode_is_refused() {
    let mut rig = Rig::running(Mode::Trigger);
    rig.wait(31);
    assert_eq!(run(rig.pmic.resynchronise(rig.sim.now())).unwrap().event.unwrap().fail_count, 1);
    assert_eq!(rig.events(1), [(Good, 0)]);
    assert_eq!(run(rig.pmic.serve(rig.sim.now())), Err(Error::NotStarted));
}
