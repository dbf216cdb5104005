//! Logs an LMT01's temperature about once a second. TIM3 counts the pulses.
//!
//! Switches on D6, which powers the sensor, for each measurement.
#![no_std]
#![no_main]

use defmt::{info, warn};
use embassy_stm32::gpio::{Level, Output, Speed};
use embedded_hal::delay::DelayNs;
use lmt01::blocking::Thermometer;
use lmt01::{Package, Sensor};
use nucleo_g071rb::{Delay, EdgeCounter, now};

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    let counter = EdgeCounter::new(board.TIM3, board.PB4);
    let power = Output::new(board.PB14, Level::Low, Speed::Low);
    let sensor = Sensor::power_cycled(Package::To92, counter, power);
    let mut thermometer = Thermometer::new(sensor, Delay);

    loop {
        match thermometer.read(now) {
            Ok(reading) => info!("{}", reading.temperature()),
            Err(error) => warn!("{}", error),
        }
        Delay.delay_ms(1000);
    }
}
