//! Cell and module balancing.

use super::rig::*;

const NONE: CellSet = CellSet::EMPTY;

#[test]
fn automatic_balancing_takes_turns_pauses_and_ends() {
    let mut rig = Rig::running();
    let chosen = [set(&[0, 1, 15]), NONE, set(&[8])];
    run(rig.chain.start_balancing(&chosen, &automatic())).unwrap();
    assert_eq!(rig.balancing(), [set(&[0]), NONE, set(&[8])]);
    rig.poll_for(6);
    assert_eq!(rig.balancing()[0], set(&[1, 15]));

    run(rig.chain.pause_balancing()).unwrap();
    rig.poll_for(100);
    assert_eq!(rig.balancing(), [NONE; 3]);
    assert!(run(rig.chain.balancing_status()).unwrap()[0].unwrap().is_paused());
    assert_eq!(run(rig.chain.balancing_time_left(2, 8)), Ok(Some(Millis::from_secs(55))));

    run(rig.chain.resume_balancing()).unwrap();
    rig.poll_for(120);
    assert_eq!(*run(rig.chain.balanced_cells()).unwrap(), chosen.map(Some));
    assert!(run(rig.chain.balancing_status()).unwrap()[0].unwrap().is_done());
}

/// The valid and the first invalid set are the examples in SLUSF21A.
#[test]
fn manual_sets_are_checked_before_anything_is_written() {
    let manual = Balancing::manual(Millis::from_secs(10)).unwrap();
    let pairs = set(&[0, 1, 3, 4, 6, 9, 11, 13]);
    let mut rig = Rig::with(&config().with_adjacent_balancing());
    run(rig.chain.start_balancing(&[pairs], &manual)).unwrap();
    rig.model.take_counters();
    for (device, cells, cause) in [
        (0, set(&[0, 1, 2]), BalanceError::Adjacent),
        (0, pairs.with(15), BalanceError::TooMany),
        (2, set(&[10]), BalanceError::NoSuchCell),
    ] {
        let mut sets = [NONE; 3];
        sets[usize::from(device)] = cells;
        assert_eq!(
            run(rig.chain.start_balancing(&sets, &manual)),
            Err(Error::Balance { device, cause })
        );
    }
    assert_eq!(
        run(rig.chain.start_balancing(&[NONE, NONE, NONE, pairs], &manual)),
        Err(Error::NoSuchDevice)
    );
    assert_eq!((rig.model.counters().commands, rig.balancing()[0]), (0, pairs));
    let refusal = Error::Balance { device: 0, cause: BalanceError::Adjacent };
    assert_eq!(run(Rig::running().chain.start_balancing(&[pairs], &manual)), Err(refusal));
}

#[test]
fn no_lost_frame_leaves_the_old_cells_balancing() {
    for skip in 0..16 {
        let mut rig = Rig::running();
        run(rig.chain.start_balancing(&[set(&[2, 12]); 2], &automatic())).unwrap();
        rig.model.corrupt_command(skip);
        run(rig.chain.start_balancing(&[NONE, set(&[4])], &automatic())).unwrap();
        assert_eq!(rig.balancing(), [NONE, set(&[4]), NONE]);
        rig.model.cancel_faults();
        rig.model.corrupt_command(skip);
        run(rig.chain.stop_balancing()).unwrap();
        assert_eq!(rig.balancing(), [NONE; 3]);
    }
}

#[test]
fn stopping_tells_of_a_monitor_that_did_not_hear() {
    let mut rig = Rig::running();
    run(rig.chain.start_balancing(&[set(&[2]); 3], &automatic())).unwrap();
    rig.model.cut(2);
    assert_eq!(run(rig.chain.stop_balancing()), Err(Error::NoAnswer { device: 2 }));
    assert_eq!(rig.balancing(), [NONE, NONE, set(&[2])]);
}

#[test]
fn balancing_ends_when_the_host_dies_awake_or_asleep() {
    let long = Balancing::manual(Millis::from_mins(600)).unwrap();
    for (sleeps, seconds) in [(false, 10), (true, 60)] {
        let mut rig = Rig::running();
        run(rig.chain.start_balancing(&[set(&[2]); 3], &long)).unwrap();
        if sleeps {
            run(rig.chain.sleep()).unwrap();
        }
        rig.sim.advance(Millis::from_secs(seconds - 1));
        assert_eq!(rig.balancing(), [set(&[2]); 3]);
        rig.sim.advance(Millis::from_secs(2));
        assert_eq!(rig.balancing(), [NONE; 3]);
    }
}

#[test]
fn the_done_voltage_ends_a_cell_also_after_an_unnoticed_reset() {
    let mut rig = Rig::running();
    let balancing = automatic().with_done_voltage(mv(3625)).unwrap();
    for _ in 0..2 {
        run(rig.chain.start_balancing(&[set(&[2, 8])], &balancing)).unwrap();
        rig.poll_for(1);
        assert_eq!(rig.balancing()[0], set(&[8]));
        rig.model.monitor(0).reset();
        run(rig.chain.address()).unwrap();
        run(rig.chain.configure(&config())).unwrap();
    }
}

#[test]
fn heat_pauses_and_a_fault_ends_balancing() {
    let mut rig = Rig::running();
    let balancing = automatic().with_thermal_pause(Ratio::from_percent(24), Ratio::from_percent(4));
    let balancing = balancing.unwrap().with_stop_on_fault();
    run(rig.chain.start_balancing(&[set(&[2])], &balancing)).unwrap();
    assert_eq!(run(rig.chain.set_tsref(false)), Err(Error::Conflict(Conflict::ThermalPause)));
    run(rig.chain.configure(&config())).unwrap();
    for (celsius, is_too_hot) in [(65, true), (56, true), (45, false)] {
        rig.battery.cell(0).set_temperature(Temperature::from_celsius(celsius));
        rig.poll_for(1);
        assert_eq!(run(rig.chain.balancing_status()).unwrap()[0].unwrap().is_too_hot(), is_too_hot);
        assert_eq!(rig.balancing()[0].is_empty(), is_too_hot);
    }
    rig.battery.cell(5).force_voltage(mv(2000));
    rig.poll_for(1);
    let refusal = Error::Balance { device: 0, cause: BalanceError::Fault };
    assert_eq!(run(rig.chain.start_balancing(&[set(&[2])], &balancing)), Err(refusal));

    let mut blind = Rig::with(&config().with_gpios(Gpios::OFF));
    assert_eq!(
        run(blind.chain.start_balancing(&[], &balancing)),
        Err(Error::Conflict(Conflict::NoProtectedPin))
    );
}

#[test]
fn module_balancing_drives_its_pin_until_stopped_or_low() {
    let mut rig = Rig::running();
    run(rig.chain.start_module_balancing(Target::All, Millis::from_mins(10), mv(40_000))).unwrap();
    rig.poll_for(1);
    assert!(rig.model.monitor(0).gpio_is_high(2) && !rig.model.monitor(2).gpio_is_high(2));
    assert!(run(rig.chain.balancing_status()).unwrap()[2].unwrap().is_module_done());
    run(rig.chain.stop_balancing()).unwrap();
    assert!(!rig.model.monitor(0).gpio_is_high(2));
}

#[test]
fn a_lost_command_gives_no_other_cells_time() {
    let mut rig = Rig::running();
    run(rig.chain.start_balancing(&[set(&[2])], &automatic())).unwrap();
    for skip in 0..6 {
        assert_eq!(run(rig.chain.balancing_time_left(0, 1)), Ok(Some(Millis(0))));
        rig.model.corrupt_command(skip);
        assert_eq!(run(rig.chain.balancing_time_left(0, 2)), Ok(Some(Millis::from_secs(60))));
        rig.model.cancel_faults();
    }
}

#[test]
fn a_lost_command_does_not_turn_a_stop_into_a_start() {
    for skip in 0..4 {
        let mut rig = Rig::running();
        run(rig.chain.start_balancing(&[set(&[3, 4, 5, 6]); 3], &automatic())).unwrap();
        rig.model.corrupt_command(skip);
        run(rig.chain.stop_balancing()).unwrap();
        assert_eq!(rig.balancing(), [NONE; 3]);
        rig.sim.assert_no_misuse();
    }
}
