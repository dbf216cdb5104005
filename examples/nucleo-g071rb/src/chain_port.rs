//! The daisy chain's [`Port`].

use bq7961x::Micros;
use bq7961x::blocking::Port;
use embassy_stm32::Peri;
use embassy_stm32::pac::GPIOC;
use embassy_stm32::pac::gpio::vals::Moder;
use embassy_stm32::peripherals::{PC4, PC5, USART1};
use embassy_stm32::usart::Error;
use embassy_time::{Duration, Instant};
use embedded_io::{ReadReady, Write};

use crate::Serial;
use crate::time::{CYCLES_PER_MICROSECOND, wait_cycles};

/// PC4's place in its port.
const TX_PIN: usize = 4;
/// An interrupt could stretch a shorter pulse by more than the 8 % allowed.
const SHORTEST_INTERRUPTIBLE: Micros = Micros(1000);

/// USART1 at 1 Mbit/s on D1 (TX) and D0 (RX).
pub struct ChainPort(Serial);

impl ChainPort {
    /// Leaves TX high.
    pub fn new(
        usart: Peri<'static, USART1>,
        tx: Peri<'static, PC4>,
        rx: Peri<'static, PC5>,
    ) -> Self {
        Self(Serial::chain(usart, tx, rx))
    }
}

impl Port for ChainPort {
    type Bus = Serial;
    type Error = Error;

    fn bus(&mut self) -> &mut Serial {
        &mut self.0
    }

    fn hold_low(&mut self, time: Micros) -> Result<(), Error> {
        self.0.flush()?;
        let cycles = time.0.saturating_mul(CYCLES_PER_MICROSECOND);
        if time < SHORTEST_INTERRUPTIBLE {
            cortex_m::interrupt::free(|_| pulse_tx_low(cycles));
        } else {
            pulse_tx_low(cycles);
        }
        Ok(())
    }

    fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Error> {
        let deadline = Instant::now() + Duration::from_micros(timeout.0.into());
        while !self.0.read_ready()? && Instant::now() < deadline {}
        self.0.read_ready()
    }
}

/// Makes TX a plain low output, and then gives it back to the idle UART.
fn pulse_tx_low(cycles: u32) {
    GPIOC.bsrr().write(|pins| pins.set_br(TX_PIN, true));
    GPIOC.moder().modify(|modes| modes.set_moder(TX_PIN, Moder::OUTPUT));
    wait_cycles(cycles);
    GPIOC.moder().modify(|modes| modes.set_moder(TX_PIN, Moder::ALTERNATE));
}
