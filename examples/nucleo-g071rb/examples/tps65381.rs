//! Takes a TPS65381 to ACTIVE, serves its watchdog, and logs each event and the rails' faults.
//!
//! Switches on the question-and-answer watchdog, without its reset. ENDRV stays low and the sensor
//! supply off. Any error stops the firmware.
#![no_std]
#![no_main]

use defmt::{info, unwrap};
use embassy_stm32::gpio::{Input, Level, Output, Pull, Speed};
use embassy_stm32::spi::{self, MODE_1, Spi};
use embassy_stm32::time::Hertz;
use embedded_hal::delay::DelayNs;
use embedded_hal_bus::spi::ExclusiveDevice;
use nucleo_g071rb::{Delay, now};
use tps65381::blocking::Pmic;
use tps65381::{Config, Millis, Windows};

/// Served every 60 ms, up to 3 ms late.
const CONFIG: Config = match Windows::new(Millis(60), Millis(3)) {
    Ok(windows) => Config::new(windows).with_watchdog_reset(false),
    Err(_) => panic!("no windows fit"),
};

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    let select = Output::new(board.PB0, Level::High, Speed::Medium);
    let mut settings = spi::Config::default();
    settings.mode = MODE_1;
    settings.frequency = Hertz::mhz(2);
    let bus = Spi::new_blocking(board.SPI1, board.PA5, board.PA7, board.PA6, settings);
    let Ok(device) = ExclusiveDevice::new(bus, select, Delay);
    let mut pmic = Pmic::new(device, Delay);

    // Start-up has to begin within 460 ms of the chip's reset.
    info!("waiting for NRES: raise IGN");
    let nres = Input::new(board.PB3, Pull::Down);
    while nres.is_low() {}
    unwrap!(pmic.start(&CONFIG, &mut Delay, now));

    loop {
        // Just after an event is the best time for other work.
        if let Some(event) = unwrap!(pmic.serve(now())).event {
            info!("{}, rail faults: {}", event, unwrap!(pmic.rails()));
        }
        Delay.delay_ms(1);
    }
}
