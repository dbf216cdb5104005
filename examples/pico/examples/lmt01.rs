//! Logs an LMT01's temperature about once a second. A PWM slice counts the pulses.
//!
//! Switches on GP14, which powers the sensor, for each measurement.
#![no_std]
#![no_main]

use bms_pico::{Delay, EdgeCounter, now};
use defmt::{info, warn};
use embassy_executor::Spawner;
use embassy_rp::gpio::{Level, Output};
use embassy_time::Timer;
use lmt01::asynch::Thermometer;
use lmt01::{Package, Sensor};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let pico = embassy_rp::init(Default::default());
    let counter = EdgeCounter::new(pico.PWM_SLICE7, pico.PIN_15);
    let power = Output::new(pico.PIN_14, Level::Low);
    let sensor = Sensor::power_cycled(Package::To92, counter, power);
    let mut thermometer = Thermometer::new(sensor, Delay);

    loop {
        match thermometer.read(now).await {
            Ok(reading) => info!("{}", reading.temperature()),
            Err(error) => warn!("{}", error),
        }
        Timer::after_secs(1).await;
    }
}
