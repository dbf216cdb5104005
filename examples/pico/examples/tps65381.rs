//! Takes a TPS65381 to ACTIVE, serves its watchdog, and logs each event and the rails.
//!
//! Switches on the question-and-answer watchdog, without its reset. ENDRV stays low and the sensor
//! supply off. The configuration lasts until the chip resets.
#![no_std]
#![no_main]

use bms_pico::{Delay, now};
use defmt::{info, unwrap, warn};
use embassy_embedded_hal::adapter::BlockingAsync;
use embassy_executor::Spawner;
use embassy_rp::gpio::{Input, Level, Output, Pull};
use embassy_rp::spi::{self, Phase, Polarity, Spi};
use embassy_time::Timer;
use embedded_hal_bus::spi::ExclusiveDevice;
use tps65381::asynch::Pmic;
use tps65381::{Config, Millis, Windows};

const CONFIG: Config = match Windows::new(Millis(60), Millis(3)) {
    Ok(windows) => Config::new(windows).with_watchdog_reset(false),
    Err(_) => panic!("no windows fit"),
};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let pico = embassy_rp::init(Default::default());
    let mut mode_1 = spi::Config::default();
    mode_1.frequency = 2_000_000;
    mode_1.polarity = Polarity::IdleLow;
    mode_1.phase = Phase::CaptureOnSecondTransition;
    // Eight frames must fit in 0.5 ms. Each takes 8 µs, too little to yield or to use DMA for.
    let bus = Spi::new_blocking(pico.SPI0, pico.PIN_18, pico.PIN_19, pico.PIN_16, mode_1);
    let select = Output::new(pico.PIN_17, Level::High);
    let Ok(device) = ExclusiveDevice::new(BlockingAsync::new(bus), select, Delay);
    let mut pmic = Pmic::new(device, Delay);

    // Start-up has to begin within 460 ms of the chip's reset.
    info!("waiting for NRES: raise IGN");
    Input::new(pico.PIN_20, Pull::Down).wait_for_high().await;
    unwrap!(pmic.start(&CONFIG, &mut Delay, now).await);

    loop {
        // Just after an event is the best time for other work.
        if let Some(event) = unwrap!(pmic.serve(now()).await).event {
            info!("{}", event);
            let faults = unwrap!(pmic.rails().await);
            if !faults.is_empty() {
                warn!("{}", faults);
            }
        }
        Timer::after_millis(1).await;
    }
}
