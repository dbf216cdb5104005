//! A 15-cell part with CRC: configure with read-back, then read everything, clear a status bit,
//! close both FETs and set balancing. `rival.rs` does the same.
#![no_std]
#![no_main]

#[cfg(feature = "async")]
use bq769x0::asynch as driver;
#[cfg(not(feature = "async"))]
use bq769x0::blocking as driver;
use bq769x0::*;
use footprint::{Hardware, consume, flavor, now, program};

const LIMITS: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(60), delay: Micros(70) },
    overcurrent: Trip { level: Current::from_amps(20), delay: Millis(20) },
    overvoltage: Trip { level: Voltage::from_millivolts(4_200), delay: Millis(1_000) },
    undervoltage: Trip { level: Voltage::from_millivolts(2_800), delay: Millis(1_000) },
};
const SETUP: (CellMap, Config) =
    match (CellMap::standard(Chip::Bq76940, 15), Config::new(Shunt::from_milliohms(3), LIMITS)) {
        (Ok(map), Ok(config)) => (map, config),
        _ => panic!(),
    };

#[flavor]
async fn work() -> Option<()> {
    let mut monitor = driver::Monitor::new(Hardware, Interface::with_crc(Address::X08), SETUP.0);
    monitor.configure(&SETUP.1, now()).await.ok()?;
    loop {
        let snapshot = monitor.snapshot(now()).await.ok()?;
        for cell in snapshot.cells() {
            consume(cell.map_or(0, Voltage::microvolts));
        }
        consume(snapshot.pack_voltage().map_or(0, Voltage::microvolts));
        for sensor in 0..3 {
            consume(snapshot.thermistor_resistance(sensor).map_or(0, |it| it.milliohms() as i32));
        }
        consume(snapshot.current().map_or(0, Current::microamps));
        consume(snapshot.faults().bits().into());
        consume(snapshot.sys_ctrl2().bits().into());

        monitor.clear_faults(Faults::OVERCURRENT).await.ok()?;
        monitor.set_fets(Fets::ON).await.ok()?;
        monitor.set_balancing(CellSet::from_bits(now().millis())).await.ok()?;
    }
}

program!(work, driver::Monitor<Hardware>);
