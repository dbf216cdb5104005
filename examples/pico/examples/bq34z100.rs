//! Logs a bq34z100's readings once a second.
//!
//! Switches nothing on and changes no setting, so the gauge may be sealed.
#![no_std]
#![no_main]

use bms_pico::{Delay, i2c_bus};
use bq34z100::asynch::Gauge;
use defmt::{info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_time::Timer;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let pico = embassy_rp::init(Default::default());
    // A -G1 that is scaled for a large pack also needs `with_scale`.
    let mut gauge = Gauge::new(i2c_bus(pico.I2C0, pico.PIN_4, pico.PIN_5), Delay);
    unwrap!(gauge.wait_until_ready().await);
    info!("firmware {}", unwrap!(gauge.firmware().await));

    loop {
        match gauge.snapshot().await {
            Ok(pack) => info!(
                "{}, {}, {}, {}, {}",
                pack.state_of_charge(),
                pack.voltage(),
                pack.average_current(),
                pack.temperature(),
                pack.flags(),
            ),
            Err(error) => warn!("{}", error),
        }
        Timer::after_secs(1).await;
    }
}
