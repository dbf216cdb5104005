//! A bq76920, bq76930 or bq76940 on a Linux I2C bus.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

use std::process::ExitCode;

use anyhow::{Context, Result};
use bms_examples::Session;
use bq769x0::blocking::{Monitor, probe};
use bq769x0::{CellMap, Chip};
use clap::Parser;
use embedded_hal::delay::DelayNs;
#[cfg(target_os = "linux")]
use linux_embedded_hal::{Delay, I2cdev};

/// Prints the cells, faults and FETs. It writes no register.
#[derive(Parser)]
struct Arguments {
    /// The I2C bus, such as /dev/i2c-1
    device: String,
    /// The part
    #[arg(value_enum)]
    part: Part,
    /// The cells in series, wired as in the datasheet
    cells: usize,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    Bq76920,
    Bq76930,
    Bq76940,
}

fn main() -> ExitCode {
    bms_examples::exit(run(Arguments::parse()))
}

#[cfg(target_os = "linux")]
fn run(Arguments { device, part, cells }: Arguments) -> Result<()> {
    let chip = match part {
        Part::Bq76920 => Chip::Bq76920,
        Part::Bq76930 => Chip::Bq76930,
        Part::Bq76940 => Chip::Bq76940,
    };
    let map = CellMap::standard(chip, cells)?;
    let mut bus =
        I2cdev::new(&device).with_context(|| format!("cannot open the I2C bus {device}"))?;
    let interface = probe(&mut bus)
        .with_context(|| format!("no monitor on {device} (a pulse on TS1 boots it)"))?;
    println!("found {interface:?}");

    // The chip may have only just booted, so the driver trusts no cell of the first snapshot.
    let (mut monitor, session) = (Monitor::new(bus, interface, map), Session::start()?);
    monitor.snapshot(session.now())?;
    Delay.delay_ms(1_000);
    let snapshot = monitor.snapshot(session.now())?;
    for (number, cell) in (1..).zip(snapshot.cells()) {
        match cell {
            Ok(voltage) => println!("cell {number}: {voltage:.3}"),
            Err(invalid) => println!("cell {number}: {invalid}"),
        }
    }
    println!("{:?}, {:?}", snapshot.faults(), snapshot.fets());
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn run(_: Arguments) -> Result<()> {
    anyhow::bail!("this example needs Linux")
}
