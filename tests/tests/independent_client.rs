//! The crate `bq769x0-async-rs`, written by someone else, on our model and beside our driver.
//!
//! Where the two drivers differ, the figures of SLUSBK2I decide.

use bms_sim::bq769x0::{self as model, Bq769x0};
use bms_sim::{Battery, Charger, Chemistry, I2cBus, Load, Sim, Thermistor};
use bq769x0::blocking::Monitor;
use bq769x0::thermistor::NTC_103AT;
use bq769x0::*;
use bq769x0_async_rs::errors::Error as TheirError;
use bq769x0_async_rs::{self as other, BatteryConfig, OcdDelay, ScdDelay, UvOvDelay};

const SHUNT: Shunt = Shunt::from_milliohms(5);
const NOMINAL: (u16, i8) = (382, 0);
const TRIMS: [(u16, i8); 5] = [NOMINAL, (377, 48), (380, 30), (365, -20), (396, -128)];
const NTC: other::NtcParameters =
    other::NtcParameters { b_value: 3435., ref_temp_k: 298, ref_resistance_ohm: 10_000 };

/// The example of SLUSBK2I.
const LIMITS: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(25), delay: Micros(100) },
    overcurrent: Trip { level: Current::from_amps(15), delay: Millis(320) },
    overvoltage: Trip { level: Voltage::from_millivolts(4300), delay: Millis(2000) },
    undervoltage: Trip { level: Voltage::from_millivolts(2500), delay: Millis(4000) },
};

/// The same example, in the units that the other crate documents.
fn their_config() -> BatteryConfig {
    BatteryConfig {
        overvoltage_trip: 4300,
        undervoltage_trip: 2500,
        rsense: 5,
        protection_config: other::ProtectionConfig {
            rsns_enable: true,
            scd_limit: 25_000,
            scd_delay: ScdDelay::Delay100us,
            ocd_limit: 15_000,
            ocd_delay: OcdDelay::Delay320ms,
            ov_delay: UvOvDelay::Delay2s,
            uv_delay: UvOvDelay::Delay4s,
        },
        ..Default::default()
    }
}

/// Calls the other crate, whose type depends on the CRC.
macro_rules! theirs {
    ($rig:ident.$($call:tt)*) => {
        if $rig.has_crc {
            other::Bq769x0::<_, _, 15>::new($rig.bus.clone(), 0x08, 5, Some(NTC)).$($call)*
        } else {
            other::Bq769x0::<_, _, 15>::new_without_crc($rig.bus.clone(), 0x08, 5, Some(NTC)).$($call)*
        }
    };
}

/// A bq76940 with 15 cells.
struct Rig {
    sim: Sim,
    battery: Battery,
    bus: I2cBus,
    chip: Bq769x0,
    has_crc: bool,
    ours: Monitor<I2cBus>,
}

impl Rig {
    fn booted(has_crc: bool, (gain, offset): (u16, i8)) -> Self {
        let sim = Sim::new();
        let (battery, bus) = (Battery::new(&sim, Chemistry::Nmc, 15), I2cBus::new(&sim));
        let part = model::Config::new(model::Chip::Bq76940, 0x7FFF)
            .with_crc(has_crc)
            .with_trim(gain, offset)
            .with_shunt(SHUNT);
        let chip = Bq769x0::new(&bus, &battery, part);
        chip.boot();
        sim.advance(Millis(10));
        let interface = if has_crc { Interface::with_crc } else { Interface::without_crc };
        let map = CellMap::standard(Chip::Bq76940, 15).unwrap();
        let ours = Monitor::new(bus.clone(), interface(Address::X08), map);
        Self { sim, battery, bus, chip, has_crc, ours }
    }

    /// Set up by our driver. It measures the dies, since the other crate can read nothing else.
    fn running(has_crc: bool, trim: (u16, i8)) -> Self {
        let mut rig = Self::booted(has_crc, trim);
        let config =
            Config::new(SHUNT, LIMITS).unwrap().with_temperature_source(TemperatureSource::Die);
        rig.ours.configure(&config, rig.sim.now()).unwrap();
        rig.settled();
        rig.ours.set_fets(Fets::ON).unwrap();
        rig
    }

    fn set_up_by_them(has_crc: bool, trim: (u16, i8), config: &BatteryConfig) -> Self {
        let rig = Self::booted(has_crc, trim);
        theirs!(rig.try_apply_config(config)).unwrap();
        rig
    }

    fn settled(&mut self) -> Snapshot {
        self.sim.advance(Millis(2_500));
        self.ours.snapshot(self.sim.now()).unwrap()
    }

    /// PROTECT1 to UV_TRIP.
    fn protection(&self) -> [u8; 5] {
        [6, 7, 8, 9, 10].map(|address| self.chip.peek(address))
    }
}

fn each_part(test: impl Fn(bool, (u16, i8))) {
    TRIMS.into_iter().for_each(|trim| [false, true].into_iter().for_each(|crc| test(crc, trim)));
}

#[track_caller]
fn assert_near(value: i32, expected: i32, tolerance: i32) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

#[test]
fn trim_cells_current_and_dies_agree() {
    each_part(|has_crc, (gain, offset)| {
        let mut rig = Rig::running(has_crc, (gain, offset));
        assert_eq!(theirs!(rig.read_adc_calibration()).unwrap(), (gain.into(), offset.into()));
        let millivolts = |index: usize| 3_000 + 71 * index as i32;
        for (index, cell) in rig.battery.cells().enumerate() {
            cell.force_voltage(Voltage::from_millivolts(millivolts(index)));
        }
        rig.chip.set_die_temperature(Temperature::from_celsius(40));
        let charger = Charger::new(Current::from_amps(3), Voltage::from_volts(63));
        for (load, charger, milliamps) in [
            (Load::Current(Current::from_amps(10)), None, -10_000),
            (Load::None, Some(charger), 3_000),
        ] {
            rig.battery.set_load(load);
            rig.battery.set_charger(charger);
            let (ours, theirs) = (rig.settled(), theirs!(rig.read_all_measurements()).unwrap());
            for (index, cell) in theirs.cell_voltages.voltages.into_iter().enumerate() {
                // They truncate to whole millivolts and milliamps.
                let microvolts = ours.cell(index).unwrap().microvolts();
                assert_eq!(cell, microvolts / 1_000);
                assert_near(microvolts, 1_000 * millivolts(index), gain.into());
            }
            assert_near(theirs.current_ma, ours.current().unwrap().milliamps(), 1);
            assert_near(theirs.current_ma, milliamps, 2);
            let dies = theirs.temperatures;
            for (index, die) in
                [dies.ts1, dies.ts2.unwrap(), dies.ts3.unwrap()].into_iter().enumerate()
            {
                assert_near(
                    10 * i32::from(die),
                    ours.die_temperature(index).unwrap().millicelsius(),
                    10,
                );
                assert_near(die.into(), 4_000, 10);
            }
            assert_eq!(theirs.mos_status.0.bits(), 0x43);
        }
        rig.sim.assert_no_misuse();
    });
}

/// The pack is 4 × GAIN × BAT + cells × OFFSET. They use the nominal 1.532 mV and no offset.
#[test]
fn their_pack_voltage_ignores_the_trim() {
    each_part(|has_crc, (gain, offset)| {
        let mut rig = Rig::running(has_crc, (gain, offset));
        rig.battery.cells().for_each(|cell| cell.force_voltage(Voltage::from_millivolts(3_700)));
        assert_near(rig.settled().pack_voltage().unwrap().millivolts(), 55_500, 8);
        let untrimmed = (55_500 - 15 * i32::from(offset)) * 383 / i32::from(gain);
        assert_near(theirs!(rig.read_pack_voltage()).unwrap() as i32, untrimmed, 8);
    });
}

#[test]
fn they_cannot_convert_thermistors() {
    let mut rig = Rig::running(true, NOMINAL);
    rig.chip.set_thermistor(0, Thermistor::At(Temperature::from_celsius(10)));
    rig.ours.set_temperature_source(TemperatureSource::Thermistors, rig.sim.now()).unwrap();
    assert_near(rig.settled().thermistor(0, &NTC_103AT).unwrap().millicelsius(), 10_000, 100);
    assert!(matches!(
        theirs!(rig.read_all_measurements()),
        Err(TheirError::TemperatureConversion(_))
    ));

    // Nor does asking for them set TEMP_SEL.
    let config =
        BatteryConfig { temp_sensor_selection: other::TempSensor::External, ..their_config() };
    assert_eq!(Rig::set_up_by_them(true, NOMINAL, &config).chip.peek(0x04), 0x10);
}

#[test]
fn they_return_numbers_before_the_first_conversion() {
    let mut rig = Rig::booted(true, (377, 48));
    assert_eq!(theirs!(rig.read_cell_voltages()).unwrap().voltages, [48; 15]);
    assert!(rig.ours.snapshot(rig.sim.now()).unwrap().cells().all(|cell| cell.is_err()));
}

/// They compare µV with a table in mV, and so take the highest currents: 40 and 20 A. They encode
/// the UV delay by the OV table, which makes 8 s of 4. They round UV down, and we round it up.
#[test]
fn the_datasheet_example_gives_other_registers() {
    for has_crc in [false, true] {
        let ours = Rig::running(has_crc, NOMINAL);
        let theirs = Rig::set_up_by_them(has_crc, NOMINAL, &their_config());
        assert_eq!(ours.protection(), [0x8B, 0x5A, 0x50, 0xBF, 0x9A]);
        assert_eq!(theirs.protection(), [0x8F, 0x5F, 0x90, 0xBF, 0x99]);
        assert_eq!([ours.chip.peek(0x0B), theirs.chip.peek(0x0B)], [0x19; 2]);
    }
}

#[test]
fn their_registers_protect_less() {
    let stops = |rig: Rig, cause: fn(&Battery)| {
        rig.sim.advance(Millis(1_000));
        theirs!(rig.enable_discharging()).unwrap();
        assert!(rig.battery.discharge_switch());
        cause(&rig.battery);
        rig.sim.advance(Millis(6_000));
        !rig.battery.discharge_switch()
    };
    let causes: [fn(&Battery); 2] = [
        |battery| battery.set_load(Load::Current(Current::from_amps(18))),
        |battery| battery.cell(0).force_voltage(Voltage::from_millivolts(2_300)),
    ];
    for cause in causes {
        assert!(stops(Rig::running(true, NOMINAL), cause));
        assert!(!stops(Rig::set_up_by_them(true, NOMINAL, &their_config()), cause));
    }
}

/// They follow the datasheet's truncation, which may be a step on the lax side.
#[test]
fn voltage_limits_differ_by_at_most_a_step() {
    each_part(|has_crc, trim| {
        let [.., our_ov, our_uv] = Rig::running(has_crc, trim).protection();
        let [.., ov, uv] = Rig::set_up_by_them(has_crc, trim, &their_config()).protection();
        assert!(ov - our_ov <= 1 && our_uv - uv <= 1);
        let level = |base, code: u8| {
            (base + 16 * i32::from(code)) * i32::from(trim.0) + 1_000 * i32::from(trim.1)
        };
        assert!(level(0x2008, our_ov) <= 4_300_000 && level(0x2008, our_ov + 1) > 4_300_000);
        assert!(level(0x1000, our_uv) >= 2_500_000 && level(0x1000, our_uv - 1) < 2_500_000);
    });
}

/// Code 0x0B is 1.632 V.
#[test]
fn their_limit_out_of_reach_wraps() {
    let config = BatteryConfig { undervoltage_trip: 3_200, ..their_config() };
    assert_eq!(Rig::set_up_by_them(true, NOMINAL, &config).protection()[4], 0x0B);

    let mut rig = Rig::booted(true, NOMINAL);
    let undervoltage = Trip { level: Voltage::from_millivolts(3_200), ..LIMITS.undervoltage };
    let config = Config::new(SHUNT, Limits { undervoltage, ..LIMITS });
    assert!(!config.is_ok_and(|config| rig.ours.configure(&config, rig.sim.now()).is_ok()));
}

/// Amps in place of milliamps undo their unit slip. With RSNS = 0, code 3 is then 56 mV and not
/// their 67, and code 4 is 19 mV and not their 33.
#[test]
fn their_tables_for_the_low_range_are_not_the_datasheets() {
    let mut config = their_config();
    let limits = &mut config.protection_config;
    (limits.rsns_enable, limits.scd_limit, limits.ocd_limit) = (false, 13, 7);
    assert_eq!(Rig::set_up_by_them(true, NOMINAL, &config).protection()[..2], [0x0B, 0x54]);
}

#[test]
fn they_balance_neighbours() {
    let mut rig = Rig::running(true, NOMINAL);
    assert!(rig.ours.set_balancing(CellSet::from_bits(0b11)).is_err());
    rig.sim.assert_no_misuse();
    theirs!(rig.set_cell_balancing(0b11)).unwrap();
    assert_eq!((rig.chip.peek(0x01), rig.sim.misuse_count()), (0b11, 1));
}

/// A read costs three bytes and its data, which a CRC doubles. They read 47 registers in 13 goes.
#[test]
fn reading_everything_takes_us_fewer_bytes() {
    for (has_crc, our_bytes, their_bytes) in [(false, 53, 86), (true, 100, 133)] {
        let mut rig = Rig::running(has_crc, NOMINAL);
        let start = rig.bus.bytes();
        rig.settled();
        let middle = rig.bus.bytes();
        theirs!(rig.read_all_measurements()).unwrap();
        assert_eq!((middle - start, rig.bus.bytes() - middle), (our_bytes, their_bytes));
    }
}
