//! What the examples share: the clocks, the buses and the pulse counter of a NUCLEO-G071RB.
#![no_std]

mod chain_port;
mod edge_counter;
mod serial;
mod time;

pub use chain_port::ChainPort;
pub use edge_counter::EdgeCounter;
pub use serial::Serial;
pub use time::{Delay, now};

use bms_units::Millis;
use embassy_stm32::i2c::{self, I2c};
use embassy_stm32::mode::Blocking;
use embassy_stm32::peripherals::{I2C1, PB8, PB9};
use embassy_stm32::rcc::{Pll, PllMul, PllPreDiv, PllRDiv, PllSource, Sysclk};
use embassy_stm32::time::Hertz;
use embassy_stm32::{Config, Peri, Peripherals};
use embassy_time::Duration;
use {defmt_rtt as _, panic_probe as _};

/// Runs the core at 64 MHz from the internal oscillator, and starts [`now`] and [`Delay`].
///
/// Takes TIM2 and SysTick. Call it once, first.
pub fn init() -> Peripherals {
    let mut config = Config::default();
    config.rcc.pll = Some(Pll {
        source: PllSource::HSI,
        prediv: PllPreDiv::DIV1,
        mul: PllMul::MUL8,
        divp: None,
        divq: None,
        divr: Some(PllRDiv::DIV2),
    });
    config.rcc.sys = Sysclk::PLL1_R;
    let peripherals = embassy_stm32::init(config);
    time::start_cycle_counter(defmt::unwrap!(cortex_m::Peripherals::take()).SYST);
    peripherals
}

/// I2C at 100 kHz on D15 (SCL) and D14 (SDA). `timeout` bounds a whole transaction.
pub fn i2c_bus(
    i2c: Peri<'static, I2C1>,
    scl: Peri<'static, PB8>,
    sda: Peri<'static, PB9>,
    timeout: Millis,
) -> I2c<'static, Blocking, i2c::Master> {
    let mut config = i2c::Config::default();
    config.frequency = Hertz::khz(100);
    config.timeout = Duration::from_millis(timeout.0.into());
    I2c::new_blocking(i2c, scl, sda, config)
}
