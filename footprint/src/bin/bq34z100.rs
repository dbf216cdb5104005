//! Reads a gauge that has been set up. `bq34z100_setup.rs` sets it up as well.
#![no_std]
#![no_main]

#[cfg(feature = "async")]
use bq34z100::asynch as driver;
#[cfg(not(feature = "async"))]
use bq34z100::blocking as driver;
use footprint::{Hardware, consume, flavor, program};

#[flavor]
async fn work() -> Option<()> {
    let mut gauge = driver::Gauge::new(Hardware, Hardware);
    loop {
        let snapshot = gauge.snapshot().await.ok()?;
        consume(snapshot.state_of_charge().ppm());
        consume(snapshot.remaining_capacity().microamp_seconds() as i32);
        consume(snapshot.voltage().microvolts());
        consume(snapshot.average_current().microamps());
        consume(snapshot.temperature().microcelsius());
        consume(snapshot.flags().bits().into());
    }
}

program!(work, driver::Gauge<Hardware, Hardware>);
