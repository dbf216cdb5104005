//! TIDA-00449, a 10-cell power-tool pack: simulated, or on a real chip under Linux.

#[cfg(target_os = "linux")]
mod linux;
mod simulated;

use std::path::PathBuf;
use std::process::ExitCode;

use bms_designs::pack::Decision;
use bms_designs::tida_00449::frame::{Bases, Status};
use bms_units::Current;
use bq769x0::Fets;
use clap::Parser;

/// Takes a simulated pack through a discharge, a charge and a short circuit.
#[derive(Parser)]
struct Arguments {
    /// Run on the real bq76930 on this Linux I2C bus instead, until Ctrl-C. This closes the FETs
    #[arg(long, value_name = "DEVICE")]
    i2c: Option<PathBuf>,
}

fn main() -> ExitCode {
    bms_examples::exit(match Arguments::parse().i2c {
        None => simulated::run(),
        #[cfg(target_os = "linux")]
        Some(device) => linux::run(&device),
        #[cfg(not(target_os = "linux"))]
        Some(_) => Err(anyhow::anyhow!("--i2c needs Linux")),
    })
}

fn describe_state(decision: Decision, fets: Option<Fets>) -> String {
    let fets = match fets {
        Some(Fets::ON) => "both FETs on",
        Some(Fets::OFF) => "both FETs off",
        Some(Fets { charge: true, .. }) => "only the charge FET on",
        Some(_) => "only the discharge FET on",
        None => "FETs unknown",
    };
    format!("{fets}; faults: {}", decision.faults)
}

fn describe_readings(status: &Status, current: Option<Current>) -> String {
    let cells = status.cells(Bases::DEFAULT).into_iter().flatten();
    let (Some(low), Some(high), Some(pack), Some(current)) =
        (cells.clone().min(), cells.max(), status.pack_voltage(Bases::DEFAULT), current)
    else {
        return "no readings".into();
    };
    let (level, total) = (status.level(), status.total());
    format!(
        "{pack:.1}, {current:.1}, cells {low:.2} to {high:.2}, level {level} %, total {total:.2}"
    )
}
