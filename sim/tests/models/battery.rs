use bms_sim::{Battery, Charger, Chemistry, Load, Sim};
use bms_units::{Current, Millis, Ratio, Resistance, Voltage};

const CHARGER: Charger = Charger::new(Current::from_amps(3), Voltage::from_millivolts(16_800));

fn pack() -> (Sim, Battery) {
    let sim = Sim::new();
    let battery = Battery::new(&sim, Chemistry::Nmc, 4);
    (sim, battery)
}

#[test]
fn a_load_empties_the_cells_and_goes_beyond() {
    let (sim, battery) = pack();
    assert_eq!(battery.cell(0).voltage().millivolts(), 3751);
    battery.set_load(Load::Current(Current::from_amps(3)));
    sim.advance(Millis::from_mins(30));
    assert_eq!(
        (battery.cell(0).soc().percent(), battery.charge_passed().milliamp_hours()),
        (0, -1500)
    );
    sim.advance(Millis::from_mins(2));
    assert!(battery.cell(0).voltage().millivolts() < 2000);
}

#[test]
fn a_charger_tapers_at_its_voltage() {
    let (sim, battery) = pack();
    battery.set_charger(CHARGER);
    assert_eq!(battery.current(), Current::from_amps(3));
    sim.advance(Millis::from_mins(90));
    assert_eq!((battery.voltage().millivolts(), battery.current().milliamps()), (16_800, 0));
    assert!((battery.cell(0).soc() - Ratio::ONE).abs().ppm() < 100);
}

#[test]
fn each_switch_blocks_one_direction() {
    for (charge, discharge) in [(false, false), (false, true), (true, false), (true, true)] {
        let (_, battery) = pack();
        battery.set_switches(charge, discharge);
        battery.set_charger(CHARGER);
        assert_eq!(battery.current() > Current::ZERO, charge);
        battery.set_charger(None);
        battery.set_load(Load::Resistance(Resistance::from_ohms(15)));
        assert_eq!(battery.current() < Current::ZERO, discharge);
    }
}

#[test]
fn a_short_heats_the_fets_and_they_cool() {
    let (sim, battery) = pack();
    battery.set_load(Load::Short);
    sim.advance_nanos(200_000);
    battery.set_switches(true, false);
    assert_eq!(battery.fet_temperature().celsius(), 75);
    sim.advance(Millis::from_mins(5));
    assert_eq!(battery.fet_temperature().celsius(), 25);
}
