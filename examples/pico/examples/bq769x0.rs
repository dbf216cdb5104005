//! Logs a four-cell bq76920 each time it raises ALERT: for a current sample, or for a fault.
//!
//! Switches on the ADC, the coulomb counter and the protection. Both FETs stay open, nothing
//! balances, and faults stay latched.
#![no_std]
#![no_main]

use bms_pico::{Delay, i2c_bus, now};
use bq769x0::asynch::{Monitor, probe, wait_for_alert};
use bq769x0::thermistor::NTC_103AT;
use bq769x0::{
    CellMap, Chip, Config, Current, Limits, Micros, Millis, Sample, Shunt, Trip, Voltage,
};
use defmt::{info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_rp::gpio::{Input, Pull};
use embassy_time::Timer;

const LIMITS: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(25), delay: Micros(100) },
    overcurrent: Trip { level: Current::from_amps(15), delay: Millis(320) },
    overvoltage: Trip { level: Voltage::from_millivolts(4250), delay: Millis(2000) },
    undervoltage: Trip { level: Voltage::from_millivolts(2800), delay: Millis(4000) },
};
const CONFIG: Config = match Config::new(Shunt::from_milliohms(5), LIMITS) {
    Ok(config) => config,
    Err(_) => panic!("a limit is out of reach"),
};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let pico = embassy_rp::init(Default::default());
    let mut bus = i2c_bus(pico.I2C0, pico.PIN_4, pico.PIN_5);
    // A pull-up would trip the chip.
    let mut alert = Input::new(pico.PIN_6, Pull::None);

    let interface = loop {
        match probe(&mut bus).await {
            Ok(interface) => break interface,
            Err(error) => warn!("{}: press the boot button", error),
        }
        Timer::after_secs(1).await;
    };
    let mut monitor = Monitor::new(bus, interface, unwrap!(CellMap::standard(Chip::Bq76920, 4)));
    unwrap!(monitor.configure(&CONFIG, now()).await);

    loop {
        let Ok(_) = wait_for_alert(&mut alert, &mut Delay, Sample::POLL_INTERVAL).await;
        if let Some(sample) = unwrap!(monitor.take_sample(now()).await) {
            let snapshot = unwrap!(monitor.snapshot(now()).await);
            for (number, cell) in (1u8..).zip(snapshot.cells()) {
                info!("cell {}: {}", number, cell);
            }
            info!("{}, {}", sample.current(), snapshot.thermistor(0, &NTC_103AT));
        }

        let faults = unwrap!(monitor.faults().await);
        if !faults.is_empty() {
            warn!("{}", faults);
            // A latched fault holds ALERT high, so the pin no longer paces the loop.
            Timer::after_millis(150).await;
        }
    }
}
