//! The whole firmware of TIDA-00449, a 10-cell pack. Its host is on the ST-LINK's COM port.
//!
//! **Closes both FETs of a healthy pack, and balances.** After 30 min an empty pack enters SHIP
//! mode, until the button on TS1 boots it. Halting the board leaves FETs and balancing as they are.
#![no_std]
#![no_main]

use bms_designs::tida_00449::{Config, Firmware, Pins};
use bms_units::Millis;
use defmt::{info, unwrap, warn};
use embassy_stm32::Peri;
use embassy_stm32::gpio::{AnyPin, Input, Level, Output, Pull, Speed};
use embedded_hal::delay::DelayNs;
use lmt01::{Package, Sensor};
use nucleo_g071rb::{Delay, EdgeCounter, Serial, i2c_bus, now};

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    let bus = i2c_bus(board.I2C1, board.PB8, board.PB9, Millis(25));
    let host = Serial::st_link(board.USART2, board.PA2, board.PA3, 9600);
    let output = |pin: Peri<'static, AnyPin>| Output::new(pin, Level::Low, Speed::Low);
    let counter = EdgeCounter::new(board.TIM3, board.PB4);
    let pins = Pins {
        // A pull-up would trip the chip.
        alert: Input::new(board.PA10, Pull::None),
        button: Input::new(board.PB5, Pull::Down),
        leds: [board.PA0.into(), board.PA1.into(), board.PA4.into(), board.PB1.into()].map(output),
        thermometer: Sensor::power_cycled(Package::To92, counter, output(board.PB14.into())),
    };
    let mut firmware = unwrap!(Firmware::new(&Config::REFERENCE, bus, host, pins));

    let mut logged_at = now();
    let mut last_error = None;
    loop {
        // The firmware has already dealt with an error: it is only for the log.
        last_error = firmware.poll(now(), &mut Delay).err().or(last_error);
        if now().since(logged_at) >= Millis::from_secs(1) {
            logged_at = now();
            info!("{}, {}, {}", firmware.fets(), firmware.current(), firmware.decision());
            if let Some(error) = last_error.take() {
                warn!("{}", error);
            }
        }
        Delay.delay_ms(2);
    }
}
