//! Logs the cells of a chain of BQ79616s, once a second.
//!
//! Wakes the chain and switches on its ADC, TSREF and voltage protectors. Nothing balances and the
//! OTP is untouched. The chain shuts down 10 s after the board stops.
#![no_std]
#![no_main]

use core::convert::Infallible;

use bq7961x::blocking::{Chain, Link, UartLink};
use bq7961x::bq79616::Config;
use bq7961x::{Bq79616, Error, Layout, Voltage};
use defmt::{info, unwrap, warn};
use embedded_hal::delay::DelayNs;
use nucleo_g071rb::{ChainPort, Delay};

const MONITORS: usize = 1;
/// The cells of each monitor, from the bottom up.
const CELLS: [u8; MONITORS] = [16];
const CONFIG: Config =
    match Config::new(Voltage::from_millivolts(4200), Voltage::from_millivolts(3000)) {
        Ok(config) => config,
        Err(_) => panic!("a limit is out of reach"),
    };

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = nucleo_g071rb::init();
    let port = ChainPort::new(board.USART1, board.PC4, board.PC5);
    let mut chain = Chain::new(UartLink::to_monitor(port, Delay), unwrap!(Layout::new(&CELLS)));

    loop {
        let Err(error) = watch(&mut chain);
        warn!("{}: starting again", error);
        Delay.delay_ms(1000);
    }
}

fn watch<L: Link<Chip = Bq79616>>(
    chain: &mut Chain<L, Bq79616, MONITORS>,
) -> Result<Infallible, Error<L::Error>> {
    chain.start()?;
    chain.configure(&CONFIG)?;
    loop {
        for (number, cell) in (1u16..).zip(chain.cells()?.iter()) {
            info!("cell {}: {}", number, cell);
        }
        chain.verify_configuration()?;
        Delay.delay_ms(1000);
    }
}
