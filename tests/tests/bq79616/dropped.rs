//! Futures that are dropped at every point.

use std::task::{Context, Waker};

use embedded_hal::spi::MODE_0;

use super::SpiDevice;
use super::diagnostics::SETTLING;
use super::peripherals::board;
use super::rig::*;

/// Returns whether the future ended within this many polls.
fn ends_within(polls: usize, future: impl Future) -> bool {
    let mut future = std::pin::pin!(future);
    (0..polls).any(|_| future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready())
}

#[test]
fn the_next_reading_ends_a_dropped_diagnostic() {
    let mut left_on = 0;
    for polls in (1..).step_by(3) {
        let mut rig = Rig::running();
        let has_ended =
            ends_within(polls, rig.chain.open_wires(Target::All, Wires::Sense, mv(1100), SETTLING));
        left_on += u32::from(rig.model.monitor(0).register(0x033C) & 0x30 != 0);
        rig.assert_cells_are_right();
        assert!(rig.model.monitors().all(|monitor| monitor.register(0x033C) == 0));
        assert_eq!(run(rig.chain.verify_configuration()), Ok(()));
        if has_ended {
            break;
        }
    }
    assert!(left_on > 0);
}

#[test]
fn stopping_balancing_ends_a_dropped_fet_check() {
    let mut left_on = 0;
    for polls in (1..).step_by(11) {
        let mut rig = Rig::running();
        let has_ended = ends_within(polls, rig.chain.check_balancing_fets(0));
        left_on += u32::from(!rig.balancing()[0].is_empty());
        run(rig.chain.stop_balancing()).unwrap();
        assert!(rig.balancing()[0].is_empty());
        if has_ended {
            break;
        }
    }
    assert!(left_on > 0);
}

#[test]
fn the_next_reading_ends_a_dropped_spi_transaction() {
    for polls in (1..).step_by(3) {
        let mut rig = board::<SpiBridge>();
        let has_ended = ends_within(polls, rig.chain.spi(1, MODE_0).write(&[0x03, 0, 0, 0]));
        assert_eq!(
            run(rig.chain.gpios_with_tsref(0..1)).unwrap().ratio(1, 0).unwrap().percent(),
            50
        );
        assert_eq!(rig.model.monitor(1).register(0x0351), 0x02);
        if has_ended {
            break;
        }
    }
}

#[test]
fn a_dropped_configuration_gives_no_readings_and_can_be_repeated() {
    for polls in (1..).step_by(7) {
        let mut rig = Rig::<SpiBridge>::started(false, false);
        let has_ended = ends_within(polls, rig.chain.configure(&config()));
        if run(rig.chain.die_temperatures()).is_ok_and(|it| it[0].is_ok()) {
            assert_eq!(run(rig.chain.verify_configuration()), Ok(()));
        }
        run(rig.chain.configure(&config())).unwrap();
        rig.assert_cells_are_right();
        if has_ended {
            break;
        }
    }
}

#[test]
fn a_comparison_that_aborts_under_way_is_an_error() {
    let mut rig = Rig::running();
    let monitor = rig.model.monitor(1);
    let mut future = std::pin::pin!(rig.chain.open_wires(1, Wires::Sense, mv(1100), SETTLING));
    while monitor.register(0x033C) & 0x0E == 0 {
        assert!(!ends_within(1, future.as_mut()));
    }
    monitor.raise_fault(0x0550, 0x02);
    assert_eq!(run(future), Err(Error::Aborted { device: 1 }));
    assert_eq!(monitor.register(0x033C), 0);
}

#[test]
fn readings_are_disturbed_for_as_long_as_the_sinks_stay_on() {
    let mut rig = Rig::running();
    let monitor = rig.model.monitor(1);
    {
        let mut future = std::pin::pin!(rig.chain.open_wires(1, Wires::Sense, mv(1100), SETTLING));
        while monitor.register(0x033C) == 0 {
            assert!(!ends_within(1, future.as_mut()));
        }
    }
    // Both attempts to switch them off are lost.
    rig.model.corrupt_command(0);
    rig.model.corrupt_command(2);
    let cells = run(rig.chain.cells()).unwrap();
    assert_eq!((cells.cell(15).is_ok(), cells.cell(16)), (true, Err(Invalid::Disturbed)));
    rig.assert_cells_are_right();
}

#[test]
fn a_dropped_burn_is_left_in_peace() {
    let mut burnt = 0;
    for polls in 1.. {
        let mut rig = Rig::running();
        let has_ended = ends_within(polls, rig.chain.program_otp_irreversibly(1, OtpPage::First));
        let status = run(rig.chain.otp_status(1)).unwrap();
        assert!(status.is_free(OtpPage::First) || status.is_programmed(OtpPage::First), "{polls}");
        burnt += u32::from(status.is_programmed(OtpPage::First));
        if has_ended {
            break;
        }
    }
    assert!(burnt > 1);
}
