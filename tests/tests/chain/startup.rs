//! Waking, addressing and the power modes.

use bms_sim::chain::Mode;
use bms_units::Millis;
use bq7961x::Error;

use super::rig::{Base, MARK, Rig};
use super::run;

on_every_base!(
    chains_of_any_length_start,
    monitors_are_counted,
    too_few_monitors_are_noticed,
    too_many_monitors_are_noticed,
    sleep_keeps_the_settings,
    each_reset_loses_the_settings,
    a_reset_monitor_is_absent_until_addressed,
);

fn chains_of_any_length_start<B: Base>() {
    for monitors in [1, 2, 4, 30, 63, 64] {
        for is_ring in [false, monitors > 1] {
            if monitors == 64 && B::HAS_BRIDGE {
                let mut rig = Rig::<B>::new(63, 64, is_ring);
                assert_eq!(run(rig.chain.start()), Err(Error::TooManyDevices));
                continue;
            }
            let mut rig = Rig::<B>::started(monitors, is_ring);
            assert_eq!(run(rig.chain.check_route()).unwrap().broken_cable(), None);
            rig.assert_all_answer();
            assert_eq!(rig.chain.retries(), 0);
        }
    }
}

fn monitors_are_counted<B: Base>() {
    for (monitors, is_ring) in [(1, false), (2, true), (7, false), (7, true), (63, false)] {
        let mut rig = Rig::<B>::new(monitors, 3, is_ring);
        assert_eq!(run(rig.chain.count()), Ok(monitors));
    }
}

fn too_few_monitors_are_noticed<B: Base>() {
    for is_ring in [false, true] {
        let mut rig = Rig::<B>::new(4, 5, is_ring);
        assert_eq!(run(rig.chain.start()), Err(Error::Unreachable { device: 4 }));
        rig.mark();
        assert_eq!(rig.absent(), [4]);
    }
}

fn too_many_monitors_are_noticed<B: Base>() {
    for (is_ring, cut) in [(false, None), (true, None), (true, Some(2))] {
        let mut rig = Rig::<B>::new(5, 4, is_ring);
        cut.inspect(|&cable| rig.model.cut(cable));
        assert_eq!(run(rig.chain.start()), Err(Error::TooManyDevices));
        assert_eq!(rig.chain.route(), None);
    }
}

fn sleep_keeps_the_settings<B: Base>() {
    for mut rig in Rig::<B>::open_whole_and_split() {
        run(rig.chain.sleep()).unwrap();
        rig.sim.advance(Millis(1_000));
        assert!(rig.is_all(Mode::Sleep));
        assert_eq!(run(rig.chain.write_bytes(0, MARK, &[0])), Err(Error::Asleep));
        run(rig.chain.resume()).unwrap();
        rig.assert_all_answer();
    }
}

fn each_reset_loses_the_settings<B: Base>() {
    for way in 0..5 {
        for mut rig in Rig::<B>::open_whole_and_split() {
            match way {
                0 => run(rig.chain.wake()).unwrap(),
                1 => run(rig.chain.soft_reset()).unwrap(),
                2 => run(rig.chain.hard_reset()).unwrap(),
                3 => run(rig.chain.force_shutdown(1)).unwrap(),
                _ => {
                    run(rig.chain.shut_down()).unwrap();
                    assert!(rig.is_all(Mode::Shutdown));
                }
            }
            if way != 1 {
                assert_eq!(run(rig.chain.check_route()), Err(Error::NotAddressed));
            }
            let route = if way == 1 { run(rig.chain.address()) } else { run(rig.chain.start()) };
            assert!(route.is_ok(), "way {way}: {route:?}");
            assert_eq!(*run(rig.chain.read_all_bytes(MARK)).unwrap(), [Some([0]); 6], "way {way}");
            rig.mark();
            rig.assert_all_answer();
        }
    }
}

fn a_reset_monitor_is_absent_until_addressed<B: Base>() {
    for device in 2..6 {
        for mut rig in Rig::<B>::open_whole_and_split() {
            rig.model.monitor(device).reset();
            // A ring may address it again by itself, and then it answers with its mark gone.
            for _ in 0..3 {
                rig.absent();
            }
            run(rig.chain.address()).unwrap();
            rig.mark();
            rig.assert_all_answer();
        }
    }
}
