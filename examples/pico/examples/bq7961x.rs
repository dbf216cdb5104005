//! Logs the cells of one BQ79616 on the UART, once a second.
//!
//! Wakes and resets the chain, and switches on its ADC, TSREF and voltage protectors. Nothing
//! balances and the OTP is untouched. The chain shuts down 10 s after the Pico stops.
#![no_std]
#![no_main]

use bms_pico::{ChainPort, Delay};
use bq7961x::asynch::{Chain, Link, UartLink};
use bq7961x::bq79616::Config;
use bq7961x::{Bq79616, Error, Layout, Voltage};
use defmt::{info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_time::Timer;

/// The cells of each monitor, from the bottom up.
const CELLS: [u8; MONITORS] = [16];
const MONITORS: usize = 1;
const CONFIG: Config =
    match Config::new(Voltage::from_millivolts(4250), Voltage::from_millivolts(2800)) {
        Ok(config) => config,
        Err(_) => panic!("a limit is out of reach"),
    };

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let pico = embassy_rp::init(Default::default());
    let port = ChainPort::new(pico.UART0, pico.PIN_0, pico.PIN_1);
    let mut chain = Chain::new(UartLink::to_monitor(port, Delay), unwrap!(Layout::new(&CELLS)));

    loop {
        let Err(error) = watch(&mut chain).await;
        warn!("{}: starting again", error);
        Timer::after_secs(1).await;
    }
}

async fn watch<L: Link<Chip = Bq79616>>(
    chain: &mut Chain<L, Bq79616, MONITORS>,
) -> Result<core::convert::Infallible, Error<L::Error>> {
    chain.start().await?;
    chain.configure(&CONFIG).await?;
    loop {
        for (number, cell) in (1u16..).zip(chain.cells().await?.iter()) {
            info!("cell {}: {}", number, cell);
        }
        chain.verify_configuration().await?;
        Timer::after_secs(1).await;
    }
}
