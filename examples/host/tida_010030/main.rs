//! TIDA-010030, a 48 V e-bike pack, on the simulator.

#[cfg(unix)]
mod serve;
mod story;

use std::process::ExitCode;

use clap::Parser;

/// Sets a simulated pack's gauge up, and takes the pack from standby to ship mode.
#[derive(Parser)]
struct Arguments {
    /// Instead, ride for this long in real time and serve Modbus RTU on a new pseudo-terminal. The
    /// last line of the set-up names it
    #[arg(long, value_name = "SECONDS")]
    modbus: Option<u32>,
}

fn main() -> ExitCode {
    bms_examples::exit(match Arguments::parse().modbus {
        None => story::run(),
        #[cfg(unix)]
        Some(seconds) => serve::run(seconds),
        #[cfg(not(unix))]
        Some(_) => Err(anyhow::anyhow!("--modbus needs a pseudo-terminal, and so Unix")),
    })
}
