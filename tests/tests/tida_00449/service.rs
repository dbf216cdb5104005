//! Ordinary use: start-up, discharge, charge, balancing, the gauge and SHIP mode.

use bms_designs::pack::Faults;
use bms_designs::tida_00449::{Board, Firmware};
use bms_sim::Load;
use bms_units::{Instant, Ratio, Temperature};

use crate::*;

fn balancing(bench: &Bench) -> Vec<usize> {
    (0..10).filter(|&cell| bench.battery.cell(cell).is_balancing()).collect()
}

fn with_high_cells(rest: i32, high: &[(usize, i32)]) -> Bench<'static> {
    let bench = running();
    bench.battery.set_soc(Ratio::from_percent(rest));
    for &(cell, percent) in high {
        bench.battery.cell(cell).set_soc(Ratio::from_percent(percent));
    }
    bench
}

#[test]
fn the_chip_gets_tis_registers_and_no_fet_closes_before_the_first_temperature() {
    let mut bench = fresh();
    stays(&mut bench, OFF, Millis(2_200));
    assert_eq!([6, 7, 0x0B].map(|register| bench.chip.peek(register)), [0x95, 0x2F, 0x19]);
    reaches(&mut bench, ON, secs(3));
}

#[test]
fn an_empty_pack_stops_discharging_stays_off_under_load_and_still_charges() {
    let mut bench = running();
    bench.battery.set_soc(Ratio::from_percent(20));
    bench.battery.set_load(Load::Current(Current::from_amps(40)));
    reaches(&mut bench, CHARGE_ONLY, secs(300));
    assert_eq!(bench.firmware.decision().faults, Faults::UNDERVOLTAGE);
    stays(&mut bench, CHARGE_ONLY, secs(300));
    bench.battery.set_load(Load::None);
    bench.battery.set_charger(CHARGER);
    reaches(&mut bench, ON, secs(600));
}

#[test]
fn a_pack_that_starts_empty_charges_and_a_deeply_discharged_one_does_not() {
    for (millivolts, state) in [(2_500, CHARGE_ONLY), (1_500, OFF)] {
        let mut bench = fresh();
        bench.battery.cell(4).force_voltage(Voltage::from_millivolts(millivolts));
        bench.run(secs(5));
        stays(&mut bench, state, secs(30));
    }
}

#[test]
fn the_total_follows_the_charge_across_a_clock_wrap() {
    let sim = Sim::starting_at(Instant::from_millis(u32::MAX - 30_000));
    let mut bench = Bench::new(&sim, &Config::REFERENCE).unwrap();
    reaches(&mut bench, ON, secs(5));
    bench.battery.set_load(Load::Current(Current::from_amps(40)));
    stays(&mut bench, ON, secs(90));
    bench.battery.set_load(Load::None);
    // 40 A for 90 s.
    assert!((latest_frame(&mut bench).total().milliamp_hours() + 1_000).abs() <= 2);
    assert_eq!(bench.firmware.counting_gaps(), 0);

    bench.sim.advance(secs(1));
    bench.run(secs(1));
    assert_eq!(bench.firmware.counting_gaps(), 1);
    send(&mut bench, Command::new().with_clear_total());
    assert_eq!(latest_frame(&mut bench).total().milliamp_hours(), 0);
}

#[test]
fn charging_balances_the_highest_cell_of_each_half() {
    let mut bench = with_high_cells(70, &[(1, 80), (3, 78), (8, 80)]);
    assert!(!bench.run_until(secs(60), |bench| !balancing(bench).is_empty()));
    bench.battery.set_charger(CHARGER);
    bench.run(secs(10));
    assert_eq!(balancing(&bench), [1, 8]);
    let frame = latest_frame(&mut bench);
    assert_eq!(frame.balancing().iter().collect::<Vec<_>>(), [1, 8]);
    assert!(frame.balancing_times()[1] >= secs(8));
    bench.battery.set_charger(None);
    bench.run(secs(1));
    assert_eq!(balancing(&bench), []);
    bench.sim.assert_no_misuse();
}

#[test]
fn idle_balancing_waits_30_minutes_and_a_discharge_is_not_idle() {
    let mut bench = with_high_cells(50, &[(6, 60)]);
    assert!(!bench.run_until(secs(29 * 60), |bench| !balancing(bench).is_empty()));
    assert_eq!(latest_frame(&mut bench).idle_time(), Millis::from_mins(29));
    assert!(bench.run_until(secs(70), |bench| balancing(bench) == [6]));
    bench.battery.set_load(Load::Current(Current::from_amps(5)));
    bench.run(secs(1));
    assert!(!bench.run_until(secs(31 * 60), |bench| !balancing(bench).is_empty()));
}

#[test]
fn the_leds_show_tis_levels_only_while_the_button_is_held() {
    let mut bench = running();
    let lit = |bench: &Bench| bench.leds.iter().filter(|led| led.level()).count();
    for (millivolts, leds) in [(3_190, 0), (3_210, 1), (3_410, 2), (3_610, 3), (3_810, 4)] {
        bench
            .battery
            .cells()
            .for_each(|cell| cell.force_voltage(Voltage::from_millivolts(millivolts)));
        bench.button.set_level(true);
        assert_eq!(latest_frame(&mut bench).level(), 25 * leds);
        assert_eq!(lit(&bench), leds as usize);
        bench.button.set_level(false);
        bench.run(Millis(20));
        assert_eq!(lit(&bench), 0);
    }
}

#[test]
fn an_empty_pack_ships_itself_and_the_button_wakes_it() {
    let mut bench = running();
    bench.battery.cell(0).force_voltage(Voltage::from_millivolts(2_700));
    assert!(!bench.run_until(secs(29 * 60), |bench| bench.chip.is_shipped()));
    assert!(bench.run_until(secs(70), |bench| bench.chip.is_shipped()));
    stays(&mut bench, OFF, secs(60));
    assert!(bench.firmware.is_shipped());
    bench.chip.boot();
    reaches(&mut bench, CHARGE_ONLY, secs(7));
}

#[test]
fn the_microcontrollers_adc_adds_a_current_limit_and_a_cross_check() {
    struct Adc(Current, Voltage);
    impl Board for Adc {
        fn alert(&mut self) -> bool {
            false
        }
        fn button(&mut self) -> bool {
            false
        }
        fn show(&mut self, _: usize) {}
        fn fet_temperature(&mut self, _: Instant) -> Option<Temperature> {
            Some(Temperature::from_celsius(25))
        }
        fn current(&mut self) -> Option<Current> {
            Some(self.0)
        }
        fn pack_voltage(&mut self) -> Option<Voltage> {
            Some(self.1)
        }
    }
    for (amps, volts_off, faults) in [
        (-50, 0, Faults::empty()),
        (-60, 0, Faults::DISCHARGE_OVERCURRENT),
        (0, 2, Faults::PACK_MISMATCH),
    ] {
        let Bench { sim, battery, bus, chip: _chip, .. } = fresh();
        let adc = Adc(Current::from_amps(amps), battery.voltage() + Voltage::from_volts(volts_off));
        let uart = bms_sim::Uart::new(&sim, 9_600);
        let mut firmware = Firmware::new(&Config::REFERENCE, bus, uart, adc).unwrap();
        for _ in 0..4_000 {
            sim.advance(Millis(2));
            firmware.poll(sim.now(), &mut sim.delay()).unwrap();
        }
        assert_eq!(firmware.decision().faults, faults);
        assert_eq!(battery.discharge_switch(), faults.is_empty());
    }
}
