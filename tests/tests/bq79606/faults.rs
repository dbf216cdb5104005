//! Comparators, masks and the fault bus.

use bms_sim::Thermistor;
use bms_sim::chain::GpioInput;
use bq7961x::bq79606::{Balancing, Config, FaultGroups, GpioMode::*, Summary, registers};
use bq7961x::*;

use crate::rig::*;

#[test]
fn the_comparators_survive_every_go_and_a_stack_fault_reaches_nfault() {
    let mut rig = Rig::new(config().with_fault_bus());
    rig.chain.gpios().unwrap();
    rig.chain.start_adc(Target::All).unwrap();
    rig.chain.start_balancing(&[], &Balancing::sequential(Millis(1_000)).unwrap()).unwrap();
    rig.chain.stop_balancing().unwrap();
    rig.battery.cell(11).force_voltage(mv(4_260));
    rig.battery.cell(15).force_voltage(mv(2_790));
    rig.sim.advance(Millis(100));
    assert!(rig.model.nfault().is_asserted());
    assert_eq!(rig.chain.fault_summaries().unwrap()[2], Some(Summary::VOLTAGE));
    assert_eq!(
        rig.chain.faults(2).unwrap().to_string(),
        "overvoltage on cell 2, undervoltage on cell 6"
    );
    assert_eq!(rig.chain.faults(0).unwrap().to_string(), "TONE_FAULT.FF_REC");
    rig.battery.cells().for_each(|cell| cell.release_voltage());
    rig.sim.advance(Millis(100));
    rig.chain.clear_faults(Target::All, FaultGroups::all()).unwrap();
    rig.run(2);
    rig.assert_no_fault();
}

#[test]
fn new_limits_take_effect_and_masks_hide_only_the_summary() {
    let mut rig = Rig::new(config());
    rig.battery.cell(0).force_voltage(mv(4_100));
    rig.chain.configure(&Config::new(mv(4_000), mv(2_800)).unwrap()).unwrap();
    rig.run(1);
    assert!(rig.model.nfault().is_asserted());
    rig.chain.set_fault_masks(0, FaultGroups::OVERVOLTAGE).unwrap();
    assert!(!rig.model.nfault().is_asserted());
    assert_eq!(rig.chain.faults(0).unwrap().overvoltage(), CellSet::from_bits(1));
    rig.chain.verify_configuration().unwrap();
}

#[test]
fn the_groups_cover_exactly_the_mask_bits() {
    let rig = Rig::new(config().with_masked(FaultGroups::all()));
    for address in 0x02..=0x1A {
        let bits = registers::describe(address).unwrap().fields.iter().map(|it| it.mask).sum();
        assert_eq!(rig.registers(address), [bits; 3], "{address:#X}");
    }
}

#[test]
fn only_fitted_thermistors_are_watched() {
    let mut rig = Rig::started(&[6], false);
    let config =
        config().with_temperature_limits(Ratio::from_percent(25), Ratio::from_percent(70)).unwrap();
    assert_eq!(rig.chain.configure(&config), Err(Error::Conflict(Conflict::NoProtectedPin)));
    rig.model.monitor(0).set_gpio(1, GpioInput::Thermistor(Thermistor::OnCell(0)));
    rig.chain.configure(&config.with_gpios([Analog, Protected, Low, Low, Low, Low])).unwrap();
    rig.run(1);
    rig.assert_no_fault();
    for celsius in [70, -10] {
        rig.battery.set_temperature(Temperature::from_celsius(celsius));
        rig.run(1);
    }
    assert_eq!(
        rig.chain.faults(0).unwrap().to_string(),
        "overtemperature on GPIO2, undertemperature on GPIO2"
    );
}

#[test]
fn a_cut_cable_stops_the_heartbeat() {
    let mut rig = Rig::new(config().with_fault_bus());
    rig.model.cut(1);
    rig.sim.advance(Millis(1_500));
    assert!(rig.model.nfault().is_asserted());
    assert_eq!(rig.chain.faults(0).unwrap().to_string(), "TONE_FAULT.HB_FAIL");
}

#[test]
fn a_late_seal_leaves_the_fault_bus_clear() {
    let mut rig = Rig::new(config().with_fault_bus());
    rig.chain.write(2, registers::CustMisc1(1)).unwrap();
    rig.run(2);
    assert!(rig.model.nfault().is_asserted());
    rig.chain.seal_configuration(2).unwrap();
    rig.run(2);
    rig.assert_no_fault();
}
