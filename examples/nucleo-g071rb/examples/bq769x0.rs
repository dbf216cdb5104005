//! Logs the cells, current, temperature and faults of a four-cell bq76920, four times a second.
//!
//! Switches on the ADC, the coulomb counter and the protection. Both FETs stay open and nothing
//! balances.
#![no_std]
#![no_main]

use bq769x0::blocking::{Monitor, probe};
use bq769x0::thermistor::NTC_103AT;
use bq769x0::{
    CellMap, Chip, Config, Current, Error, Limits, Micros, Millis, Shunt, Trip, Voltage,
};
use defmt::{info, unwrap, warn};
use embedded_hal::{delay::DelayNs, i2c::I2c};
use nucleo_g071rb::{Delay, i2c_bus, now};

/// Low currents, for a bench supply.
const LIMITS: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(10), delay: Micros(100) },
    overcurrent: Trip { level: Current::from_amps(5), delay: Millis(160) },
    overvoltage: Trip { level: Voltage::from_millivolts(4200), delay: Millis(1000) },
    undervoltage: Trip { level: Voltage::from_millivolts(3000), delay: Millis(1000) },
};
const CONFIG: Config = match Config::new(Shunt::from_milliohms(5), LIMITS) {
    Ok(config) => config,
    Err(_) => panic!("a limit is out of reach"),
};

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    let mut bus = i2c_bus(board.I2C1, board.PB8, board.PB9, Millis(25));
    let cells = unwrap!(CellMap::standard(Chip::Bq76920, 4));

    loop {
        let Err(error) = watch(&mut bus, cells);
        warn!("{}: starting again. Has the chip been booted?", error);
        Delay.delay_ms(1000);
    }
}

fn watch<B: I2c>(
    bus: &mut B,
    cells: CellMap,
) -> Result<core::convert::Infallible, Error<B::Error>> {
    let interface = probe(bus)?;
    let mut monitor = Monitor::new(bus, interface, cells);
    monitor.configure(&CONFIG, now())?;
    loop {
        if let Some(sample) = monitor.take_sample(now())? {
            let snapshot = monitor.snapshot(now())?;
            for (number, cell) in (1u8..).zip(snapshot.cells()) {
                info!("cell {}: {}", number, cell);
            }
            let temperature = snapshot.thermistor(0, &NTC_103AT);
            info!("{}, {}, {}", sample.current(), temperature, monitor.faults()?);
        }
        Delay.delay_ms(50);
    }
}
