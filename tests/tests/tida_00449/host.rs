//! The UART: status frames and manual mode.

use bms_designs::tida_00449::frame::{Bases, FaultSummary, Mode, Registers};
use bms_sim::Load;
use bms_units::{CellSet, Temperature};
use bq769x0::registers::{Register, SysCtrl2, SysStat};
use bq769x0::{Protection, TemperatureSource, Trim};

use crate::*;

const REGISTERS: [u8; 5] = [0x8B, 0x5A, 0x50, 0xB0, 0xC9];

fn manual(control2: u8, cells: &[usize]) -> Command {
    Command::new().with_mode(Mode::Manual(Registers {
        adc_enabled: true,
        temperature_source: TemperatureSource::Thermistors,
        sys_ctrl2: SysCtrl2::from_byte(control2),
        protection: Protection::from_bytes(REGISTERS),
        balancing: cells.iter().copied().collect::<CellSet>(),
    }))
}

fn protection(bench: &Bench) -> [u8; 5] {
    [6, 7, 8, 9, 10].map(|register| bench.chip.peek(register))
}

#[test]
fn two_frames_a_second_show_the_pack() {
    let mut bench = running();
    bench.battery.cells().for_each(|cell| cell.force_voltage(Voltage::from_millivolts(3_700)));
    bench.battery.set_temperature(Temperature::from_celsius(-5));
    let seen = frames(&mut bench, secs(60));
    assert!((119..=120).contains(&seen.len()));
    let last = seen.last().unwrap();
    assert_eq!(last.cells(Bases::DEFAULT), [Some(Voltage::from_millivolts(3_700)); 10]);
    assert_eq!(last.pack_voltage(Bases::DEFAULT), Some(Voltage::from_volts(37)));
    assert_eq!(last.thermistors(), [Some(Temperature::from_celsius(-5)); 2]);
    assert_eq!((last.faults(), last.sys_ctrl2().bits()), (FaultSummary::TEMPERATURE, 0x42));
    assert_eq!(last.trim(), Trim::new(377, 48).unwrap());
}

#[test]
fn manual_settings_reach_the_chip_only_when_applied_and_auto_mode_restores_ours() {
    let mut bench = running();
    let ours = protection(&bench);
    bench.host.send(&[0x55, 0x00, 0xFF, 0x55]);
    send(&mut bench, manual(0x42, &[0, 7]));
    assert!(bench.firmware.is_manual());
    assert_eq!((protection(&bench), switches(&bench)), (ours, ON));

    send(&mut bench, Command::new().with_apply());
    stays(&mut bench, DISCHARGE_ONLY, secs(30));
    assert_eq!((protection(&bench), bench.chip.peek(1), bench.chip.peek(2)), (REGISTERS, 1, 4));

    send(&mut bench, Command::new().with_mode(Mode::Auto));
    reaches(&mut bench, ON, secs(6));
    assert_eq!((protection(&bench), bench.chip.peek(1), bench.chip.peek(2)), (ours, 0, 0));
}

#[test]
fn in_manual_mode_only_the_host_recovers_from_a_trip() {
    let mut bench = running();
    send(&mut bench, manual(0x43, &[]).with_apply());
    bench.battery.set_load(Load::Current(Current::from_amps(150)));
    reaches(&mut bench, OFF, secs(1));
    bench.battery.set_load(Load::None);
    bench.run(secs(2));
    stays(&mut bench, CHARGE_ONLY, secs(60));
    assert!(latest_frame(&mut bench).sys_stat().contains(SysStat::OCD));

    send(&mut bench, Command::new().with_clear_faults());
    stays(&mut bench, CHARGE_ONLY, secs(20));
    assert_eq!(bench.chip.peek(0) & 0x3F, 0);
    send(&mut bench, Command::new().with_apply());
    reaches(&mut bench, ON, secs(1));
}

#[test]
fn manual_mode_refuses_neighbours_and_test_bits_and_ends_forgotten_balancing() {
    let mut bench = running();
    send(&mut bench, manual(0xC3, &[1, 2]).with_apply());
    assert_eq!((bench.chip.peek(1), bench.chip.peek(5)), (0, 0x43));
    send(&mut bench, manual(0x43, &[1]).with_apply());
    bench.run(Millis::from_mins(9));
    assert_eq!(bench.chip.peek(1), 2);
    bench.run(Millis::from_mins(2));
    assert_eq!(bench.chip.peek(1), 0);
    bench.sim.assert_no_misuse();
}

#[test]
fn the_guard_opens_the_fets_on_heat_unless_it_is_turned_off() {
    for (guard, state) in [(true, OFF), (false, ON)] {
        let config = Config::REFERENCE.with_manual_guard(guard);
        let mut bench = Bench::new(&Sim::new(), &config).unwrap();
        reaches(&mut bench, ON, secs(5));
        send(&mut bench, manual(0x43, &[]).with_apply());
        bench.battery.set_temperature(Temperature::from_celsius(70));
        bench.run(secs(10));
        assert_eq!(switches(&bench), state);
    }
}
