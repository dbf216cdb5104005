//! Balancing.

use bms_sim::chain::Mode;
use bq7961x::bq79606::{Balancing, BalancingStatus};
use bq7961x::*;

use crate::rig::*;

const CELLS: [CellSet; 2] = [CellSet::from_bits(0x3F), CellSet::from_bits(0x06)];

/// The balancing test of TIDA-01537.
fn reference() -> Balancing {
    Balancing::automatic(Millis::from_mins(60), Millis::from_mins(2))
        .unwrap()
        .with_done_voltage(mv(3_000))
        .unwrap()
}

fn switches(rig: &Rig) -> Vec<u32> {
    rig.model.monitors().map(|monitor| monitor.balancing().bits()).collect()
}

fn status(rig: &mut Rig) -> BalancingStatus {
    rig.chain.balancing_status().unwrap()[1].unwrap()
}

#[test]
fn the_reference_test_runs_to_its_end_through_a_fault() {
    let mut rig = Rig::new(config());
    rig.chain.start_balancing(&CELLS, &reference()).unwrap();
    assert_eq!([0x10D, 0x10E, 0x10F, 0x114].map(|at| rig.registers(at)[1]), [0x0A, 0, 60, 0x48]);
    assert_eq!(switches(&rig), [0x15, 0x04, 0]);
    assert_eq!(rig.chain.balanced_cells().unwrap()[1], Some(CellSet::EMPTY));
    rig.model.monitor(1).raise_fault(0x201, 0x40);
    rig.run(125);
    assert_eq!(switches(&rig), [0x2A, 0x02, 0]);
    rig.battery.cell(7).force_voltage(mv(2_950));
    rig.run(1);
    assert_eq!(rig.chain.balanced_cells().unwrap()[1], Some(CellSet::from_bits(2)));
    assert!(status(&mut rig).blinds_comparators() && !status(&mut rig).is_done());
    rig.run(2 * 3_600);
    assert!(status(&mut rig).is_done() && !status(&mut rig).blinds_comparators());
    assert_eq!(rig.chain.balanced_cells().unwrap()[..2], CELLS.map(Some));
}

#[test]
fn it_pauses_resumes_and_stops_even_from_a_pause() {
    let mut rig = Rig::new(config());
    let seconds = Balancing::automatic(Millis::from_secs(100), Millis::from_secs(30)).unwrap();
    rig.chain.start_balancing(&CELLS, &seconds).unwrap();
    assert_eq!(rig.registers(0x10D), [0xFA; 3]);
    rig.chain.pause_balancing().unwrap();
    assert!(status(&mut rig).is_paused() && switches(&rig) == [0; 3]);
    rig.chain.resume_balancing().unwrap();
    assert_eq!(switches(&rig), [0x15, 0x04, 0]);
    rig.chain.pause_balancing().unwrap();
    rig.chain.stop_balancing().unwrap();
    assert!(!status(&mut rig).is_running() && switches(&rig) == [0; 3]);
}

#[test]
fn no_lost_command_defeats_a_start_or_a_stop() {
    let mut rig = Rig::new(config());
    for skip in 0..25 {
        rig.model.corrupt_command(skip);
        rig.chain.start_balancing(&CELLS, &reference()).unwrap();
        assert_eq!(switches(&rig), [0x15, 0x04, 0]);
        rig.model.cancel_faults();
        rig.model.corrupt_command(skip);
        rig.chain.stop_balancing().unwrap();
        assert_eq!(switches(&rig), [0; 3]);
        rig.model.cancel_faults();
    }
}

#[test]
fn missing_cells_faults_and_silent_monitors_are_reported() {
    let mut rig = Rig::new(config());
    let refusal = Error::Balance { device: 1, cause: BalanceError::NoSuchCell };
    assert_eq!(rig.chain.start_balancing(&[CELLS[0]; 2], &reference()), Err(refusal));
    assert_eq!(switches(&rig), [0; 3]);
    rig.chain.start_balancing(&CELLS, &reference().with_stop_on_fault()).unwrap();
    rig.model.monitor(1).raise_fault(0x201, 0x40);
    rig.run(1);
    assert!(status(&mut rig).is_aborted() && !status(&mut rig).is_done());
    rig.model.cut(2);
    assert_eq!(rig.chain.stop_balancing(), Err(Error::NoAnswer { device: 2 }));
    assert_eq!(switches(&rig), [0; 3]);
}

#[test]
fn it_ends_when_the_host_dies() {
    let mut rig = Rig::new(config());
    rig.chain.start_balancing(&CELLS, &reference()).unwrap();
    rig.sim.advance(Millis(10_100));
    assert!(rig.model.monitors().all(|monitor| monitor.mode() == Mode::Shutdown));
    assert_eq!(switches(&rig), [0; 3]);
}
