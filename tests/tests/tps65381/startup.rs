//! From reset to ACTIVE, and through SAFE.

use tps65381::registers::*;
use tps65381::*;

use super::rig::*;
use super::run;

#[test]
fn every_period_starts_inside_the_time_out_on_every_oscillator() {
    for (mode, percent) in MODES.into_iter().flat_map(|mode| [-5, 0, 5].map(|p| (mode, p))) {
        for period in 3..=81 {
            let mut rig = Rig::on(model::Config::new(), mode, percent);
            let released = rig.sim.now();
            let windows = Windows::new(Millis(period), Millis(0)).unwrap();
            let started = rig.start(Config::new(windows)).unwrap();
            assert!(rig.sim.now().since(released) < Millis(486));
            assert_eq!(
                (started.found.state, started.found.faults),
                (State::Diagnostic, Faults::empty())
            );
            assert_eq!(rig.chip.state(), model::State::Active);
            assert!(rig.chip.is_locked() && !rig.chip.endrv());
            run(rig.pmic.set_drive(true)).unwrap();
            assert!(rig.chip.endrv());
            let counts = rig.chip.counts();
            assert_eq!((counts.bad_events, counts.resets, counts.invalid_frames), (0, 0, 0));
            assert_eq!(counts.refused_writes, 0);
        }
    }
}

#[test]
fn every_option_reaches_its_register_whatever_the_strap_and_revision() {
    let mut rig =
        Rig::on(model::Config::new().with_5v_strap().with_revision(0x31), Mode::Questions, 0);
    let exit = SafeExit::reset_after(Millis(110), Rounding::Safe).unwrap();
    let config = with_tms570_pin()
        .with_safe_exit(exit.with_restarts(3).unwrap().with_power_down_at(9).unwrap())
        .with_watchdog_reset(false)
        .with_vdd1_monitor(true)
        .with_reset_monitor(true)
        .with_overvoltage_reset(false)
        .with_power_latch(true)
        .with_post_run_reset(true);
    rig.chip.error_pin().set_level(true);
    rig.start(config).unwrap();
    let values = [0xAF, 0x48, 0x3A, 0x30, 0x39, 0x59].map(|command| rig.chip.peek(command));
    assert_eq!(values, [0x40, 0xF0, 0xF0, 0x46, 9, 56]);
}

#[test]
fn a_slow_boot_starts_with_the_counter_at_7_and_is_not_reset() {
    let mut rig = Rig::on(model::Config::new(), Mode::Questions, -5);
    rig.wait(460);
    assert_eq!(rig.start(config()).unwrap().found.fail_count, 7);
    assert_eq!(rig.chip.counts().resets, 0);
}

#[test]
fn a_boot_that_outlasts_the_time_out_is_told_that_safe_is_locked() {
    let mut rig = Rig::powered();
    rig.wait(600);
    assert_eq!(
        rig.start(config()).unwrap_err().to_string(),
        "locked in SAFE, fail count 7, error count 1, watchdog failed, error pin tripped; \
         cycle the power or the ignition"
    );
}

#[test]
fn a_boot_loader_can_hold_diagnostic_past_the_time_out() {
    let mut rig = Rig::powered();
    run(rig.pmic.hold_diagnostic(&mut rig.delay)).unwrap();
    rig.wait(5000);
    rig.restart_mcu();
    assert_eq!(rig.start(config()).unwrap().found.state, State::Diagnostic);
    assert_eq!(
        run(rig.pmic.hold_diagnostic(&mut rig.delay)),
        Err(Error::WrongState(State::Active))
    );
}

#[test]
fn a_restarted_mcu_takes_over_with_the_drive_off() {
    for mode in MODES {
        for away in [0, 20, 45, 150] {
            let mut rig = Rig::running(mode);
            rig.wait(away);
            rig.restart_mcu();
            assert_eq!(rig.start(config()).unwrap().found.state, State::Active);
            assert!(!rig.chip.endrv());
            assert_eq!(rig.events(1)[0].0, Verdict::Good);
            assert_eq!(rig.chip.counts().resets, 0);
        }
    }
}

#[test]
fn a_restarted_mcu_with_other_settings_is_refused() {
    let mut rig = Rig::running(Mode::Questions);
    rig.restart_mcu();
    let refusal = Error::Mismatch { register: 0xAF, wanted: 0x40, found: 0x80 };
    assert_eq!(rig.start(config().with_vdd1_monitor(true)), Err(refusal));
    assert_eq!(rig.serve(), Err(Error::NotStarted));
}

#[test]
fn short_windows_and_the_lock_that_survive_a_reset_do_not_stop_the_next_start() {
    let mut rig = Rig::powered();
    rig.start(Config::new(Windows::new(Millis(3), Millis(0)).unwrap())).unwrap();
    rig.await_reset();
    assert!(rig.chip.is_locked());
    rig.start(config()).unwrap();
    assert_eq!(rig.chip.counts().resets, 1);
}

#[test]
fn a_bus_error_at_any_frame_is_reported_and_the_next_start_works() {
    let mut clean = Rig::powered();
    clean.start(config()).unwrap();
    for frame in 0..clean.chip.spi().transfers() {
        for fault in [SpiFault::Error, SpiFault::ErrorAfter] {
            let mut rig = Rig::powered();
            rig.chip.spi().inject(frame, fault);
            assert!(matches!(rig.start(config()), Err(Error::Bus(_))), "frame {frame}");
            rig.start(config()).unwrap_or_else(|error| panic!("frame {frame}: {error}"));
        }
    }
}

#[test]
fn a_chip_in_its_self_test_gives_no_reading() {
    assert_eq!(run(Rig::powered().pmic.status()), Err(Error::NoReply { status: 0 }));
}

#[test]
fn a_stopped_clock_or_a_loose_trigger_pin_ends_the_start() {
    let mut rig = Rig::powered();
    let stopped = run(rig.pmic.start(&config(), &mut rig.delay, Instant::default));
    assert_eq!(stopped, Err(Error::Watchdog));
    let loose = &mut Rig::powered().chip.error_pin();
    let started = run(rig.pmic.start_trigger(&config(), loose, &mut rig.delay, || rig.sim.now()));
    assert_eq!(started, Err(Error::Watchdog));
    assert_eq!(rig.chip.state(), model::State::Diagnostic);
}

#[test]
fn the_error_monitor_is_refused_in_trigger_mode() {
    let mut rig = Rig::on(model::Config::new(), Mode::Trigger, 0);
    assert_eq!(rig.start(with_tms570_pin()), Err(Error::PinConflict));
}

#[test]
fn a_long_low_in_tms570_mode_leads_to_safe_and_a_failed_watchdog_out_of_it() {
    let rig = Rig::on(model::Config::new(), Mode::Questions, 5);
    let pin = rig.chip.error_pin();
    pin.set_level(true);
    let mut rig = rig.run_with(with_tms570_pin());
    for (low, state) in [(260, State::Active), (300, State::Safe)] {
        pin.set_level(false);
        rig.sim.advance_nanos(low * 1000);
        pin.set_level(true);
        assert_eq!(rig.status().state, state);
    }
    assert!(!rig.chip.endrv() && rig.status().faults == Faults::ERROR_PIN);
    rig.wait(60);
    assert_eq!(rig.serve().unwrap().event.unwrap().state, State::Safe);
    rig.await_reset();
    assert_eq!(rig.start(with_tms570_pin()).unwrap().found.error_count, 1);
    assert_eq!(rig.status().error_count, 1);
}

#[test]
fn a_stopped_pwm_restarts_as_often_as_allowed_and_then_locks() {
    let exit =
        SafeExit::reset_after(Millis(110), Rounding::Safe).unwrap().with_restarts(2).unwrap();
    let config = config()
        .with_error_pin(ErrorPin::pwm(Micros(600), Micros(1200), Rounding::Safe).unwrap())
        .with_safe_exit(exit);
    let mut rig = Rig::powered();
    assert_eq!(rig.start(config), Err(Error::ErrorPin));
    for entry in 1..=3 {
        rig.chip.error_pin().set_pwm(Micros(1000), Micros(500));
        rig.start(config).unwrap();
        rig.chip.error_pin().set_level(entry == 1);
        rig.wait(2);
        match rig.start(config) {
            Err(Error::Safe(status)) if entry < 3 => assert_eq!(status.error_count, entry),
            Err(Error::SafeLocked(_)) if entry == 3 => return,
            other => panic!("entry {entry}: {other:?}"),
        }
        rig.await_reset();
        let low = config.with_safe_exit(exit.with_power_down_at(entry).unwrap());
        assert_eq!(rig.start(low), Err(Error::PowerDownThreshold(entry)));
    }
}

#[test]
fn a_can_wake_that_clears_the_power_latch_is_no_fault() {
    let config = config().with_power_latch(true);
    let mut rig = Rig::powered().run_with(config);
    for high in [true, false] {
        rig.chip.set_can_wake(high);
        rig.wait(1);
    }
    assert!(!run(rig.pmic.read::<SafetyFuncCfg>()).unwrap().contains(SafetyFuncCfg::IGN_PWRL));
    assert_eq!(rig.verify_configuration(), Ok(()));
    rig.start(config).unwrap();
    assert_eq!(run(rig.pmic.clear_can_wake()), Err(Error::IgnitionOn));
    rig.chip.set_ignition(false);
    rig.wait(25);
    // With its parity wrong, the command is not executed.
    rig.chip.spi().inject(2, SpiFault::FlipMosi(8));
    let refusal = Error::Mismatch { register: 0x11, wanted: 0, found: 2 };
    assert_eq!(run(rig.pmic.clear_can_wake()), Err(refusal));
    run(rig.pmic.clear_can_wake()).unwrap();
    assert_eq!(rig.chip.state(), model::State::Standby);
}
