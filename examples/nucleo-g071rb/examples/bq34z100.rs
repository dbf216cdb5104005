//! Logs a bq34z100's readings once a second.
//!
//! Switches nothing on and changes no setting, so the gauge may be sealed.
#![no_std]
#![no_main]

use bms_units::Millis;
use bq34z100::blocking::Gauge;
use defmt::{info, warn};
use embedded_hal::delay::DelayNs;
use nucleo_g071rb::{Delay, i2c_bus};

/// The gauge may stretch the clock for 150 ms.
const TIMEOUT: Millis = Millis(200);

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    // A -G1 that is scaled for a large pack also needs `with_scale`.
    let mut gauge = Gauge::new(i2c_bus(board.I2C1, board.PB8, board.PB9, TIMEOUT), Delay);
    while let Err(error) = gauge.wait_until_ready() {
        warn!("{}", error);
        Delay.delay_ms(1000);
    }

    loop {
        match gauge.snapshot() {
            Ok(pack) => {
                info!("{}, {}, {}", pack.state_of_charge(), pack.voltage(), pack.average_current());
                info!("{}, {}", pack.temperature(), pack.flags());
            }
            Err(error) => warn!("{}", error),
        }
        Delay.delay_ms(1000);
    }
}
