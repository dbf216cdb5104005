//! TIDA-010271, a 1500 V rack: simulated, or a real chain on a serial port.

mod serial;
mod simulated;

use std::process::ExitCode;

use bms_designs::tida_010271::Firmware;
use bq7961x::Bq79616;
use bq7961x::blocking::Link;
use clap::Parser;

/// Starts a simulated rack of 30 monitors, balances it, and cuts its ring.
#[derive(Parser)]
struct Arguments {
    /// Run on the real chain at this serial port instead, until Ctrl-C. This balances cells
    #[arg(long, value_name = "PORT")]
    serial: Option<String>,
    /// The cells on each monitor, from the bottom up [default: 16 on each monitor found]
    #[arg(long, value_name = "N,N,...", value_delimiter = ',', requires = "serial")]
    cells: Vec<u8>,
    /// The port leads to a BQ79600, not to the lowest monitor
    #[arg(long, requires = "serial")]
    bridge: bool,
    /// A cable leads from the last monitor back to the base
    #[arg(long, requires = "serial")]
    ring: bool,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    bms_examples::exit(match &arguments.serial {
        Some(port) => serial::run(port, &arguments),
        None => simulated::run(),
    })
}

fn describe<L, const N: usize>(firmware: &Firmware<L, N>) -> String
where
    L: Link<Chip = Bq79616, Error: std::fmt::Debug>,
{
    let cells: Vec<_> =
        firmware.cells().into_iter().flat_map(|cells| cells.iter().flatten()).collect();
    let temperatures: Vec<_> = firmware.temperatures().flatten().collect();
    let mut text = format!("{} cells", cells.len());
    if let (Some(low), Some(high)) = (cells.iter().min(), cells.iter().max()) {
        let total: f64 = cells.iter().map(|cell| f64::from(cell.microvolts()) / 1e6).sum();
        text += &format!(" from {low:.3} to {high:.3}, {total:.0} V in all");
    }
    text += &format!("; {} thermistors", temperatures.len());
    if let (Some(low), Some(high)) = (temperatures.iter().min(), temperatures.iter().max()) {
        text += &format!(" from {low:.1} to {high:.1}");
    }
    format!("{text}; faults: {}", firmware.decision().faults)
}
