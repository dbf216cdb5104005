//! Voltages, temperatures and balancing.

use bms_sim::{Charger, I2cCondition, I2cFault};
use bq769x0::registers::{SysCtrl1, Word};
use bq769x0::thermistor::NTC_103AT;
use bq769x0::*;

use super::rig::*;
use super::{driver, run};

#[test]
fn every_variant_reads_and_balances_the_right_cells() {
    for (chip, wirings) in WIRINGS {
        for (&inputs, interface) in wirings.iter().flat_map(|w| INTERFACES.map(|i| (w, i))) {
            let mut rig = Rig::shipped(chip, inputs, interface);
            let truth: Vec<_> = (0..inputs.count_ones() as i32).map(|n| 3300 + 37 * n).collect();
            truth.iter().enumerate().for_each(|(cell, &millivolts)| rig.force(cell, millivolts));
            rig.boot();
            rig.start();
            let seen = rig.after(0);
            assert_eq!(seen.cells().map(|c| c.unwrap().millivolts()).collect::<Vec<_>>(), truth);
            let error = seen.pack_voltage().unwrap().millivolts() - truth.iter().sum::<i32>();
            assert!(error.abs() <= 10, "{inputs:#X}: {error} mV");
            for sensor in 0..chip.groups() {
                assert_eq!(seen.thermistor(sensor, &NTC_103AT).unwrap().celsius(), 25);
            }
            for cells in
                (0..truth.len()).map(|cell| CellSet::EMPTY.with(cell)).chain([CellSet::EMPTY])
            {
                run(rig.monitor.set_balancing(cells)).unwrap();
                assert_eq!((rig.bleeding(), rig.after(0).balancing()), (cells, cells));
            }
        }
    }
}

#[test]
fn a_full_snapshot_takes_at_most_100_bytes() {
    let mut rig = Rig::shipped(Chip::Bq76940, 0x7FFF, CRC);
    rig.boot();
    rig.start();
    let before = rig.bus.bytes();
    assert_eq!(rig.after(0).cells().flatten().count(), 15);
    let bytes = rig.bus.bytes() - before;
    println!("a snapshot takes {bytes} bytes");
    assert!(bytes <= 100, "{bytes} bytes");
}

#[test]
fn a_corrupt_reply_is_read_again_and_a_stuck_bus_gives_no_data() {
    let mut rig = Rig::running();
    (0..12).for_each(|cell| rig.force(cell, 3700));
    let cells = |snapshot: Snapshot| snapshot.cells().collect::<Vec<_>>();
    let clean = cells(rig.after(300));
    for byte in 3..85 {
        rig.bus.inject(0, I2cFault::FlipBit { byte, bit: byte as u8 % 8 });
        assert_eq!(cells(rig.after(0)), clean);
    }
    rig.bus.set_condition(I2cCondition::StuckLow);
    assert_eq!(rig.snapshot(), Err(Error::Crc));
}

#[test]
fn a_dead_cell_is_invalid_though_the_chip_raises_no_fault() {
    let mut rig = Rig::running();
    rig.force(5, 300);
    rig.force(11, 0);
    let seen = rig.after(6000);
    assert_eq!([seen.cell(5), seen.cell(11)], [Err(Invalid::NoVoltage); 2]);
    assert_eq!((seen.cells().flatten().count(), seen.faults()), (10, Faults::empty()));
}

#[test]
fn shorted_inputs_can_be_inspected() {
    let mut rig = Rig::running();
    let low = (1..=15).filter(|&n| run(rig.monitor.read_word(Word::Vc(n))).unwrap() < 0x0518);
    assert_eq!(low.collect::<Vec<_>>(), [4, 9, 14]);
}

#[test]
fn a_stopped_adc_gives_no_frozen_values() {
    let mut rig = Rig::running();
    let mut intruder = driver::Monitor::new(rig.bus.clone(), CRC, rig.monitor.cell_map());
    run(intruder.write(SysCtrl1::TEMP_SEL)).unwrap();
    assert_eq!(run(rig.monitor.verify_configuration()), Err(Error::Verify { register: 0x04 }));
    assert_eq!(rig.after(500).cell(0), Err(Invalid::NotMeasured));
    assert_eq!(rig.set_fets(Fets::ON), Err(Error::NotReady));
}

#[test]
fn a_temperature_is_never_that_of_the_old_source() {
    for ppm in [-35_000, 35_000] {
        let mut rig = Rig::booted(CRC);
        rig.chip.set_time_base_error(units::Ratio::from_ppm(ppm));
        rig.chip.set_die_temperature(Temperature::from_celsius(60));
        rig.battery.set_temperature(Temperature::from_celsius(10));
        rig.configure().unwrap();
        for source in [TemperatureSource::Thermistors, TemperatureSource::Die].repeat(4) {
            let changed = rig.sim.now();
            run(rig.monitor.set_temperature_source(source, changed)).unwrap();
            for _ in 0..40 {
                rig.wait(50);
                let is_settled = rig.sim.now().since(changed) >= Millis(2200);
                let seen = rig.after(0);
                let (ntc, die) = (seen.thermistor(0, &NTC_103AT), seen.die_temperature(0));
                let (chosen, other, truth) = match source {
                    TemperatureSource::Thermistors => (ntc, die, 10),
                    TemperatureSource::Die => (die, ntc, 60),
                };
                assert_eq!(other, Err(Invalid::NotMeasured));
                match chosen {
                    Ok(temperature) => assert_eq!(temperature.celsius(), truth),
                    Err(why) => assert_eq!((why, is_settled), (Invalid::NotReady, false)),
                }
            }
        }
    }
}

#[test]
fn settling_times_hold_across_the_clocks_wrap() {
    let mut rig = Rig::booted(CRC);
    let start = rig.sim.now();
    rig.configure().unwrap();
    assert_eq!(rig.after(1500).thermistor(0, &NTC_103AT), Err(Invalid::NotReady));
    assert!(rig.sim.now().millis() < start.millis());
    assert_eq!(rig.after(700).thermistor(0, &NTC_103AT).unwrap().celsius(), 25);
}

#[test]
fn current_has_a_sign_and_a_magnitude() {
    let mut rig = Rig::running();
    rig.draw(10_000);
    let current = rig.after(600).current().unwrap();
    assert_eq!((current.milliamps(), current.abs().milliamps()), (-10_000, 10_000));
    rig.battery.set_load(bms_sim::Load::None);
    rig.battery.set_charger(Charger::new(Current::from_amps(2), Voltage::from_volts(50)));
    assert_eq!(rig.after(600).current().unwrap().milliamps(), 2000);
}
