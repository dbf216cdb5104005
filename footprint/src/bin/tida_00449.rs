//! The whole of TIDA-00449. The firmware lives on the stack, so the stack is all its RAM.
#![no_std]
#![no_main]

use bms_designs::tida_00449::{Config, Firmware, Pins};
use footprint::{Hardware, flavor, now, program};
use lmt01::{Package, Sensor};

type Board = Pins<Hardware, Hardware, Hardware, Hardware, Hardware>;

#[flavor]
async fn work() -> Option<()> {
    let thermometer = Sensor::power_cycled(Package::To92, Hardware, Hardware);
    let board = Board { alert: Hardware, button: Hardware, leds: [Hardware; 4], thermometer };
    let mut firmware = Firmware::new(&Config::REFERENCE, Hardware, Hardware, board);
    // Borrowed where it is, since moving it out of the `Result` can leave a copy on the stack.
    let firmware = firmware.as_mut().ok()?;
    loop {
        let _ = firmware.poll(now(), &mut Hardware);
    }
}

program!(work, Firmware<Hardware, Hardware, Board>);
