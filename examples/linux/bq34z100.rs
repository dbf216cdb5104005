//! A bq34z100 on a Linux I2C bus.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

use std::process::ExitCode;

use anyhow::{Context, Result};
use bq34z100::Scale;
use bq34z100::blocking::Gauge;
use clap::Parser;
#[cfg(target_os = "linux")]
use linux_embedded_hal::{Delay, I2cdev};

/// Prints the gauge's firmware and readings. It changes no setting.
#[derive(Parser)]
struct Arguments {
    /// The I2C bus, such as /dev/i2c-1
    device: String,
    /// The factors by which a large pack was scaled down, which the -G1 does not store
    #[arg(long, num_args = 2, value_names = ["VOLTAGE", "CURRENT"], value_parser = clap::value_parser!(u8).range(1..))]
    scale: Vec<u8>,
}

fn main() -> ExitCode {
    bms_examples::exit(run(Arguments::parse()))
}

#[cfg(target_os = "linux")]
fn run(Arguments { device, scale }: Arguments) -> Result<()> {
    let bus = I2cdev::new(&device).with_context(|| format!("cannot open the I2C bus {device}"))?;
    let mut gauge = Gauge::new(bus, Delay);
    if let [.., voltage, current] = scale[..] {
        gauge = gauge.with_scale(Scale::new(voltage, current));
    }
    let firmware = gauge.wait_until_ready().with_context(|| format!("no gauge on {device}"))?;
    println!("{firmware}, {}", gauge.access()?);
    println!("{}", gauge.snapshot()?);
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn run(_: Arguments) -> Result<()> {
    anyhow::bail!("this example needs Linux")
}
