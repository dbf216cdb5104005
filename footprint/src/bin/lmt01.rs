//! Power-cycled measurements on a hardware counter, converted by the table.
#![no_std]
#![no_main]

use footprint::{Hardware, consume, flavor, now, program};
#[cfg(feature = "async")]
use lmt01::asynch as driver;
#[cfg(not(feature = "async"))]
use lmt01::blocking as driver;
use lmt01::{Package, Sensor};

#[flavor]
async fn work() -> Option<()> {
    let sensor = Sensor::power_cycled(Package::To92, Hardware, Hardware);
    let mut thermometer = driver::Thermometer::new(sensor, Hardware);
    loop {
        consume(thermometer.read(now).await.ok()?.temperature().microcelsius());
    }
}

program!(work, Sensor<Hardware, Hardware>);
