//! Futures that are dropped.

use std::task::{Context, Waker};

use tps65381::*;

use super::rig::*;
use super::run;

/// Polls a future this often at most, drops it, and tells whether it had finished.
fn finishes(future: impl Future, polls: u32) -> bool {
    let mut future = std::pin::pin!(future);
    (0..polls).any(|_| future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready())
}

#[test]
fn a_dropped_serve_mends_itself() {
    for polls in 1.. {
        let mut rig = Rig::running(Mode::Questions);
        rig.wait(60);
        let finished = finishes(rig.pmic.serve(rig.sim.now()), polls);
        assert_eq!((rig.events(4)[3], rig.chip.counts().endrv_falls), ((Verdict::Good, 0), 0));
        if finished {
            break;
        }
    }
}

#[test]
fn a_dropped_crc_check_hides_no_upset() {
    for polls in 1.. {
        let mut rig = Rig::running(Mode::Questions);
        let finished = finishes(rig.pmic.verify_configuration(&mut rig.delay), polls);
        rig.chip.corrupt(0x59, 1);
        assert_eq!(rig.verify_configuration(), Err(Error::CheckFailed(Faults::CONFIG_CRC)));
        if finished {
            break;
        }
    }
}

#[test]
fn a_start_after_a_dropped_lbist_brings_back_the_lock_and_the_error_monitor() {
    for polls in 1.. {
        let rig = Rig::powered();
        rig.chip.error_pin().set_level(true);
        let mut rig = rig.run_with(with_tms570_pin());
        let finished = finishes(rig.pmic.run_lbist(&mut rig.delay), polls);
        rig.start(with_tms570_pin()).unwrap();
        assert!(rig.chip.is_locked() && rig.chip.peek(0x44) & 0x04 == 0);
        if finished {
            break;
        }
    }
}

#[test]
fn a_repeated_self_test_restores_what_the_dropped_one_set_aside() {
    for polls in 1.. {
        let rig = Rig::powered();
        rig.chip.error_pin().set_level(true);
        let mut rig = rig.run_with(with_tms570_pin());
        run(rig.pmic.set_sensor_supply(true)).unwrap();
        run(rig.pmic.set_mux(Mux::Analog(Analog::Vdd6))).unwrap();
        let settings = |rig: &Rig| [0x56, 0xDD, 0xAC].map(|command| rig.chip.peek(command));
        let before = settings(&rig);
        finishes(rig.pmic.run_abist(&mut rig.delay), polls);
        rig.wait(1);
        let finished = finishes(rig.pmic.run_lbist(&mut rig.delay), polls);
        rig.wait(23);
        assert_eq!(rig.lbist(), Ok(()));
        // ENABLE_DRV is set and NO_ERROR is not.
        assert_eq!((settings(&rig), rig.chip.peek(0x44) & 0x24), (before, 0x20), "{polls}");
        if finished {
            break;
        }
    }
}

#[test]
fn what_is_switched_off_after_a_dropped_lbist_stays_off_and_the_error_monitor_is_back() {
    for polls in 1.. {
        let rig = Rig::powered();
        rig.chip.error_pin().set_level(true);
        let mut rig = rig.run_with(with_tms570_pin());
        run(rig.pmic.set_sensor_supply(true)).unwrap();
        let finished = finishes(rig.pmic.run_lbist(&mut rig.delay), polls);
        rig.wait(23);
        run(rig.pmic.set_drive(false)).unwrap();
        run(rig.pmic.set_sensor_supply(false)).unwrap();
        assert_eq!(rig.chip.peek(0x44) & 0x24, 0, "{polls}");
        assert_eq!(rig.lbist(), Ok(()));
        assert_eq!((rig.chip.peek(0x44) & 0x24, rig.chip.peek(0x56)), (0, 0x10), "{polls}");
        if finished {
            break;
        }
    }
}
