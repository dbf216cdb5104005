#![doc = include_str!("../README.md")]
// `println!` panics on a closed pipe: see `output`.
#![warn(clippy::print_stdout, clippy::print_stderr)]

mod decode;
mod design;
mod gauge;
mod i2c;
mod monitor;
mod output;
mod quantity;
mod serial;
mod text;

use std::process::ExitCode;

use clap::Parser;

/// Design, watch, decode and program TI's battery-management chips.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Turn a pack's limits into bq769x0 register values and Rust code.
    Design(design::Arguments),
    /// Watch a pack live.
    Monitor(monitor::Arguments),
    /// Explain captured bytes and counts.
    #[command(subcommand)]
    Decode(decode::Command),
    /// Read, set up and program a bq34z100.
    Gauge(gauge::Arguments),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Design(arguments) => design::run(arguments),
        Command::Monitor(arguments) => monitor::run(arguments),
        Command::Decode(command) => decode::run(command),
        Command::Gauge(arguments) => gauge::run(arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // What a shell reports for a program that SIGPIPE ended.
        Err(error) if error.is::<output::ClosedPipe>() => ExitCode::from(141),
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
