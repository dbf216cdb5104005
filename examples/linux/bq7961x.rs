//! A chain of BQ79616 monitors on a serial port.

use std::process::ExitCode;

use anyhow::{Context, Result};
use bms_examples::serial::{ChainPort, Sleep};
use bq7961x::blocking::{Chain, UartLink};
use bq7961x::bq79616::Config;
use bq7961x::{Bq79616, Layout, MAX_DEVICES, Voltage};
use clap::Parser;

/// Wakes the chain, prints its cells and shuts it down. Its settings in RAM are lost.
#[derive(Parser)]
struct Arguments {
    /// The serial port, such as /dev/ttyUSB0
    device: String,
    /// The cells on each monitor, from the bottom up
    #[arg(value_name = "N,N,...", value_delimiter = ',', required = true)]
    cells: Vec<u8>,
    /// The port leads to a BQ79600, not to the lowest monitor
    #[arg(long)]
    bridge: bool,
}

fn main() -> ExitCode {
    bms_examples::exit(run(Arguments::parse()))
}

fn run(Arguments { device, cells, bridge }: Arguments) -> Result<()> {
    let layout = Layout::<Bq79616, MAX_DEVICES>::new(&cells)?;
    let config = Config::new(Voltage::from_millivolts(4_250), Voltage::from_millivolts(2_800))?;
    let to_base = if bridge { UartLink::to_bridge } else { UartLink::to_monitor };
    let mut chain = Chain::new(to_base(ChainPort::open(&device)?, Sleep), layout);

    chain.start().with_context(|| format!("cannot start the chain on {device}"))?;
    chain.configure(&config)?;
    for (number, cell) in (1..).zip(chain.cells()?.iter()) {
        match cell {
            Ok(voltage) => println!("cell {number}: {voltage:.4}"),
            Err(invalid) => println!("cell {number}: {invalid}"),
        }
    }
    chain.shut_down().context("the chain is left to shut down by its own time-out")
}
