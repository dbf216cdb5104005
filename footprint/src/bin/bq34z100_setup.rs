//! Configures a gauge for its pack, and reads its state of charge.
#![no_std]
#![no_main]

#[cfg(feature = "async")]
use bq34z100::asynch as driver;
#[cfg(not(feature = "async"))]
use bq34z100::blocking as driver;
use bq34z100::units::{Charge, Resistance, Shunt};
use bq34z100::{Chemistry, Config, Divider};
use footprint::{Hardware, consume, flavor, program};

const CONFIG: Config = Config::new(
    13,
    Charge::from_milliamp_hours(6_400),
    Chemistry::LI_ION,
    Divider::external(Resistance::from_ohms(1_000_000), Resistance::from_ohms(16_500)),
    Shunt::from_milliohms(2),
);

#[flavor]
async fn work() -> Option<()> {
    let mut gauge = driver::Gauge::new(Hardware, Hardware);
    gauge.configure(&CONFIG).await.ok()?;
    loop {
        consume(gauge.snapshot().await.ok()?.state_of_charge().ppm());
    }
}

program!(work, driver::Gauge<Hardware, Hardware>);
