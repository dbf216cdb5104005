//! Broken rings. Every reading is checked against the mark of the monitor it is put down to.

use bq7961x::Error;

use super::rig::{Base, MARK, Rig, SpiBridge};
use super::run;

on_every_base!(
    a_route_names_its_break_by_the_monitors_numbers,
    a_broken_ring_starts,
    a_cut_while_idle_loses_no_reading,
    a_cut_during_an_answer_loses_no_reading,
    a_second_break_loses_only_what_lies_between,
    a_dead_monitor_is_the_only_loss,
    a_new_host_resets_both_sides,
    a_cut_chain_gives_no_old_readings,
    a_reset_before_a_cut_mixes_nothing_up,
);

fn a_broken_ring_starts<B: Base>() {
    for cable in B::FIRST_CABLE..=6 {
        let mut rig = Rig::<B>::new(6, 6, true);
        rig.model.cut(cable);
        assert_eq!(run(rig.chain.start()).unwrap().broken_cable(), Some(cable));
        rig.mark();
        rig.assert_all_answer();
    }
}

fn a_cut_while_idle_loses_no_reading<B: Base>() {
    for cable in B::FIRST_CABLE..=6 {
        let mut rig = Rig::<B>::started(6, true);
        rig.model.cut(cable);
        rig.assert_all_answer();
        assert_eq!(rig.chain.route().unwrap().reverse(), cable..6);
        rig.mark();

        rig.model.mend(cable);
        rig.assert_all_answer();
        assert_eq!(run(rig.chain.address()).unwrap().broken_cable(), None);
        rig.assert_all_answer();
    }
}

fn a_cut_during_an_answer_loses_no_reading<B: Base>() {
    for cable in B::FIRST_CABLE..=6 {
        for micros in (0..2_600).step_by(130) {
            let mut rig = Rig::<B>::started(6, true);
            rig.cut_after(cable, micros);
            rig.assert_all_answer();
            rig.assert_all_answer();
        }
    }
}

fn a_second_break_loses_only_what_lies_between<B: Base>() {
    for (first, second) in [(2, 4), (4, 2), (1, 6), (6, 3)] {
        let mut rig = Rig::<B>::started(6, true);
        rig.model.cut(first);
        rig.assert_all_answer();
        rig.model.cut(second);
        let lost = first.min(second)..first.max(second);
        assert_eq!(rig.absent(), Vec::from_iter(lost.clone()));
        assert_eq!(rig.chain.route().unwrap().unreachable(), lost);
    }
}

fn a_dead_monitor_is_the_only_loss<B: Base>() {
    for device in B::FIRST_CABLE..6 {
        let mut rig = Rig::<B>::started(6, true);
        rig.model.monitor(device).set_dead(true);
        assert_eq!(rig.absent(), [device]);
        let unreachable = Error::Unreachable { device: device as u8 };
        assert_eq!(run(rig.chain.read_bytes(device, MARK, &mut [0])), Err(unreachable));
        assert_eq!(run(rig.chain.start()), Err(unreachable));
    }
}

fn a_new_host_resets_both_sides<B: Base>() {
    for cable in B::FIRST_CABLE..6 {
        let mut rig = Rig::<B>::started(6, true);
        rig.model.cut(cable);
        rig.assert_all_answer();
        rig.restart_host();
        assert_eq!(run(rig.chain.start()).unwrap().broken_cable(), Some(cable));
        assert_eq!(*run(rig.chain.read_all_bytes(MARK)).unwrap(), [Some([0]); 6]);
        rig.mark();
        rig.assert_all_answer();
    }
}

fn a_cut_chain_gives_no_old_readings<B: Base>() {
    let mut rig = Rig::<B>::started(6, false);
    rig.assert_all_answer();
    rig.model.cut(3);
    assert_eq!(rig.absent(), [3, 4, 5]);
    assert_eq!(run(rig.chain.check_route()), Err(Error::NoAnswer { device: 5 }));
    rig.model.mend(3);
    rig.assert_all_answer();
}

fn a_reset_before_a_cut_mixes_nothing_up<B: Base>() {
    for (device, cable) in (2..6).flat_map(|device| (1..6).map(move |cable| (device, cable))) {
        let mut rig = Rig::<B>::started(6, true);
        rig.model.monitor(device).reset();
        rig.model.cut(cable);
        for _ in 0..3 {
            rig.absent();
        }
    }
}

/// In simulated time, for 30 monitors read every 80 ms.
#[test]
fn a_cut_keeps_within_the_time_budget() {
    let cycle = |rig: &mut Rig<SpiBridge>| {
        let start = rig.sim.nanos();
        run(rig.chain.check_route()).unwrap();
        let checked = rig.sim.nanos();
        rig.assert_all_answer();
        ((checked - start) / 1_000, (rig.sim.nanos() - start) / 1_000)
    };
    let (sound_check, sound) = cycle(&mut Rig::started(30, true));
    let (mut reroute, mut worst, mut split) = (0, 0, 0);
    for cable in 0..=30 {
        let mut rig = Rig::started(30, true);
        rig.model.cut(cable);
        reroute = reroute.max(cycle(&mut rig).0);
        split = split.max(cycle(&mut rig).1);
        for micros in [sound_check, 1_000, 2_000, 6_000, 12_000] {
            let mut rig = Rig::started(30, true);
            rig.cut_after(cable, micros);
            worst = worst.max(cycle(&mut rig).1);
        }
    }
    let gap = 80_000 + worst - sound;
    println!(
        "µs: sound {sound} (check {sound_check}), split {split}, reroute {reroute}, gap {gap}"
    );
    assert!(sound <= 13_600 && reroute <= 6_000 && gap <= 100_000);
}

fn a_route_names_its_break_by_the_monitors_numbers<B: Base>() {
    for (is_ring, cables, words) in [
        (true, [].as_slice(), "all 4 monitors are reached forwards"),
        (true, &[2], "broken between monitors 2 and 3"),
        (true, &[4], "broken between monitor 4 and the base"),
        (true, &[2, 3], "monitor 3 is out of reach"),
        (false, &[2], "monitors 3 to 4 are out of reach"),
    ] {
        let mut rig = Rig::<B>::new(4, 4, is_ring);
        cables.iter().for_each(|&cable| rig.model.cut(cable));
        let _ = run(rig.chain.start());
        let route = rig.chain.route().unwrap().to_string();
        assert!(route.contains(words), "{route}");
    }
}
