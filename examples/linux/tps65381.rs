//! A TPS65381 on a Linux SPI bus.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
#[cfg(target_os = "linux")]
use linux_embedded_hal::{
    Delay, SpidevDevice,
    spidev::{SpiModeFlags, SpidevOptions},
};
use tps65381::blocking::Pmic;

/// Prints the supply's state and faults. It writes no register and does not serve the watchdog.
#[derive(Parser)]
struct Arguments {
    /// The SPI device, such as /dev/spidev0.0
    device: String,
}

fn main() -> ExitCode {
    bms_examples::exit(run(Arguments::parse()))
}

#[cfg(target_os = "linux")]
fn run(Arguments { device }: Arguments) -> Result<()> {
    // This error repeats its text in its cause.
    let mut spi = SpidevDevice::open(&device)
        .map_err(|error| anyhow::anyhow!("cannot open the SPI device {device}: {error}"))?;
    let options =
        SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_1).max_speed_hz(1_000_000).build();
    spi.configure(&options).with_context(|| format!("cannot set SPI mode 1 on {device}"))?;

    let mut pmic = Pmic::new(spi, Delay);
    println!("{}", pmic.status().with_context(|| format!("no TPS65381 on {device}"))?);
    println!("rail faults: {}", pmic.rails()?);
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn run(_: Arguments) -> Result<()> {
    anyhow::bail!("this example needs Linux")
}
