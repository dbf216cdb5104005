//! The work of `bq79616.rs`, on six BQ79606A and a UART.
#![no_std]
#![no_main]

#[cfg(feature = "async")]
use bq7961x::asynch as driver;
#[cfg(not(feature = "async"))]
use bq7961x::blocking as driver;
use bq7961x::bq79606::{Balancing, Config};
use bq7961x::{Bq79606, CellSet, Layout, Millis, Voltage};
use footprint::{Hardware, consume, flavor, now, program};

const SETUP: (Layout<Bq79606, 6>, Config, Balancing) = match (
    Layout::new(&[6; 6]),
    Config::new(Voltage::from_millivolts(4_250), Voltage::from_millivolts(2_800)),
    Balancing::automatic(Millis::from_mins(10), Millis::from_mins(2)),
) {
    (Ok(layout), Ok(config), Ok(balancing)) => (layout, config, balancing),
    _ => panic!(),
};

#[flavor]
async fn work() -> Option<()> {
    let mut chain =
        driver::Chain::new(driver::Bq79606Link::new(Hardware, Hardware, Hardware), SETUP.0);
    chain.start().await.ok()?;
    chain.configure(&SETUP.1).await.ok()?;
    loop {
        chain
            .cells()
            .await
            .ok()?
            .iter()
            .for_each(|cell| consume(cell.map_or(0, Voltage::microvolts)));
        chain.fault_summaries().await.ok()?.answers().for_each(|(_, it)| consume(it.bits().into()));
        chain.start_balancing(&[CellSet::from_bits(now().millis())], &SETUP.2).await.ok()?;
    }
}

program!(work, driver::Chain<driver::Bq79606Link<Hardware, Hardware, Hardware>, Bq79606, 6>);
