//! Cells, the filter and the AUX ADC.

use bms_sim::Thermistor;
use bms_sim::chain::GpioInput;
use bq7961x::bq79606::{AuxInput::*, Corner, GpioMode::*};
use bq7961x::thermistor::{Divider, NTC_103AT};
use bq7961x::*;

use crate::rig::*;

#[test]
fn every_cell_is_read_in_its_place_however_often() {
    let mut rig = Rig::started(&[6, 4, 6], false);
    assert!(rig.chain.cells().unwrap().iter().all(|cell| cell == Err(Invalid::NotConfigured)));
    let voltage = |index| mv(3_000 + 50 * index as i32);
    rig.battery.cells().enumerate().for_each(|(index, cell)| cell.force_voltage(voltage(index)));
    rig.chain.configure(&config()).unwrap();
    for _ in 0..5 {
        let cells = rig.chain.cells().unwrap();
        assert_eq!(cells.iter().count(), 16);
        cells.iter().enumerate().for_each(|(index, cell)| assert_reads(cell, voltage(index)));
    }
    rig.model.corrupt_response(0, 1);
    assert!(rig.chain.cells().unwrap().iter().all(|cell| cell.is_ok()));
}

#[test]
fn filtered_cells_are_withheld_until_they_are_right() {
    for corner in [Corner::Hz180_1, Corner::Hz9_8, Corner::Hz1_2] {
        let mut rig = Rig::new(config().with_cell_filter(corner));
        for _ in 0..2 {
            let start = rig.sim.now();
            let reading = loop {
                match rig.chain.filtered_cells(rig.sim.now()).unwrap().cell(15) {
                    Err(Invalid::Unsettled) => assert!(rig.sim.now().since(start) < Millis(1_500)),
                    reading => break reading,
                }
            };
            assert_reads(reading, rig.battery.cell(15).voltage());
            rig.chain.start_adc(Target::All).unwrap();
        }
    }
}

#[test]
fn a_stopped_adc_is_stale_on_its_monitor_alone() {
    let mut rig = Rig::new(config());
    rig.chain.cells().unwrap();
    rig.chain.sleep().unwrap();
    rig.chain.resume().unwrap();
    rig.chain.start_adc(0).unwrap();
    let cells = rig.chain.cells().unwrap();
    assert_eq!(rig.chain.verify_configuration(), Err(Error::Stopped { device: 1 }));
    assert!(cells.device(0).all(|cell| cell.is_ok()) && cells.cell(6) == Err(Invalid::Stale));
    assert!(rig.chain.die_temperatures().unwrap()[2].is_err());
    rig.chain.start_adc(Target::All).unwrap();
    rig.chain.verify_configuration().unwrap();
}

#[test]
fn thermistors_the_die_and_the_rails_are_measured() {
    let mut rig =
        Rig::new(config().with_gpios([PullDown, Analog, PullDown, PullDown, Analog, Analog]));
    rig.battery.set_temperature(Temperature::from_celsius(40));
    let monitor = rig.model.monitor(1);
    monitor.set_gpio(1, GpioInput::Thermistor(Thermistor::OnCell(7)));
    monitor.set_gpio(5, GpioInput::Voltage(mv(1_234)));
    monitor.set_die_temperature(Temperature::from_celsius(-20));
    let pins = rig.chain.gpios().unwrap();
    let divider = Divider::with_pull_up(Resistance::from_ohms(10_000));
    let temperature = |pin| pins.temperature(1, pin, divider, &NTC_103AT);
    assert!((temperature(1).unwrap().millicelsius() - 40_000).abs() < 200);
    assert!(matches!(temperature(4), Err(Invalid::Thermistor(_))));
    assert_eq!([0, 6].map(temperature), [Err(Invalid::NotMeasured), Err(Invalid::NoSuchChannel)]);
    assert_reads(pins.voltage(1, 5), mv(1_234));
    assert!((rig.chain.die_temperatures().unwrap()[1].unwrap().millicelsius() + 20_000).abs() < 26);
    let module = 4 * rig.battery.cell(6).voltage().millivolts();
    for (input, level) in [
        (Module, module),
        (Ref2, 1_100),
        (Ref3, 1_230),
        (Zero, 0),
        (Avdd, 5_000),
        (Dvdd, 1_800),
        (Cvdd, 5_000),
        (AlwaysOn, 2_400),
        (Tsref, 2_500),
    ] {
        assert!(
            (rig.chain.aux_voltages(input).unwrap()[1].unwrap().millivolts() - level).abs() < 5,
            "{input:?}"
        );
    }
}

#[test]
fn no_lost_command_passes_an_old_pin_voltage_off_as_new() {
    let mut rig = Rig::new(config().with_gpios([Analog; 6]));
    let mut refused = 0;
    for skip in 0..20 {
        rig.chain.gpios().unwrap();
        let level = mv(100 * (skip + 1));
        rig.model.monitors().for_each(|it| it.set_gpio(0, GpioInput::Voltage(level)));
        rig.model.corrupt_command(skip as usize);
        let pins = rig.chain.gpios().unwrap();
        for device in 0..3 {
            match pins.voltage(device, 0) {
                Err(Invalid::Stale) => refused += 1,
                reading => assert_reads(reading, level),
            }
        }
        rig.model.cancel_faults();
    }
    assert!(refused > 0);
}
