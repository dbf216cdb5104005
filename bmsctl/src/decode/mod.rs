//! `bmsctl decode`: what captured bytes and counts mean.

mod capture;
mod chain;
mod split;

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use clap::ValueEnum;

use crate::{output, text};

const LIMIT_MIB: u64 = 64;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Explain daisy-chain frames. Exits with 1 if one is bad or cut short, or there is none.
    ///
    /// A file or standard input may hold up to 64 MiB: hex with comments, the output of xxd or
    /// hexdump -C, a C array, or a logic analyser's CSV export.
    Chain(ChainArguments),
    /// Turn an LMT01's pulse count into a temperature.
    Lmt01 {
        /// The number of pulses in one burst.
        count: u16,
        /// Use TI's equation, not its more accurate table.
        #[arg(long)]
        linear: bool,
        /// Whose table to use.
        #[arg(long, value_enum, ignore_case = true, default_value = "to92")]
        #[arg(conflicts_with = "linear")]
        package: Package,
    },
    /// Show the value of a 4-byte float from a bq34z100's data flash.
    GaugeFloat {
        /// The four bytes in flash order, such as 7F 71 20 5C.
        #[arg(required = true)]
        hex: Vec<String>,
    },
}

#[derive(clap::Args)]
pub struct ChainArguments {
    /// The bytes in hex, or a file's name. With none, or with -, standard input is read.
    hex: Vec<String>,
    /// A hex dump or a CSV export of at most 64 MiB.
    #[arg(long, conflicts_with = "hex")]
    file: Option<PathBuf>,
    /// Whose register names to show.
    #[arg(long, value_enum, ignore_case = true, default_value = "bq79616")]
    chip: chain::Chip,
    /// The CSV column with the bytes: its name, or its number from 1. Repeat it for more channels.
    #[arg(long)]
    column: Vec<String>,
    /// How to read values that have no 0x.
    #[arg(long, value_enum, ignore_case = true)]
    radix: Option<Radix>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Radix {
    #[value(alias = "16")]
    Hex = 16,
    #[value(alias = "10", alias = "dec")]
    Decimal = 10,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Package {
    /// LMT01LPG.
    #[value(alias = "to-92")]
    To92,
    /// LMT01DQX.
    Wson,
}

pub fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Chain(arguments) => explain_chain(arguments),
        Command::Lmt01 { count, linear, package } => {
            let temperature = match package {
                _ if linear => lmt01::linear_temperature(count),
                Package::To92 => lmt01::Package::To92.temperature(count),
                Package::Wson => lmt01::Package::Wson.temperature(count),
            }?;
            // Four decimals hold the sensor's step of 1/16 °C exactly.
            let celsius = (f64::from(temperature.microcelsius()) / 100.0).round() / 10_000.0;
            output::line(format_args!("{celsius} °C"))
        }
        Command::GaugeFloat { hex } => {
            let bytes = capture::hex(&hex.join(" "), None)?.bytes;
            let bytes = <[u8; 4]>::try_from(bytes)
                .map_err(|bytes| anyhow!("a gauge float has 4 bytes, not {}", bytes.len()))?;
            output::line(bq34z100::flash::float::decode(bytes))
        }
    }
}

fn explain_chain(arguments: ChainArguments) -> anyhow::Result<()> {
    let ChainArguments { hex, file, chip, column, radix } = arguments;
    let radix = radix.map(|it| it as u32);
    let path = match (file, hex.as_slice()) {
        (Some(path), _) => path,
        (None, []) => "-".into(),
        (None, [only]) if only == "-" => "-".into(),
        (None, words) => match (capture::hex(&words.join(" "), radix), words) {
            (Ok(channel), _) if !channel.bytes.is_empty() => {
                ensure!(column.is_empty(), "--column is for CSV files: name one with --file");
                return chain::explain(&[channel], chip, false);
            }
            (_, [only]) if Path::new(only).exists() => only.into(),
            (Err(error), [only]) => {
                return Err(error.context(format!("{only:?} is neither a file nor hex")));
            }
            (result, _) => return chain::explain(&[result?], chip, false),
        },
    };
    let name = if path == Path::new("-") { Path::new("standard input") } else { &path };
    let channels = capture::read(&text::read(&path, LIMIT_MIB)?, &column, radix)
        .with_context(|| format!("cannot read {}", name.display()))?;
    chain::explain(&channels, chip, true)
}
