//! The command line.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bms_units::{Shunt, Voltage};
use bq769x0::Protection;
use bq7961x::{Bq79616, Layout, MAX_DEVICES};
use clap::{ArgGroup, ValueEnum, value_parser};

use crate::{output, quantity};

/// What to watch, and where the readings go.
#[derive(clap::Args)]
#[command(group(ArgGroup::new("source").required(true).args(["serial", "i2c", "sim"])))]
pub struct Arguments {
    /// The serial port of a TIDA-00449 or, with --chain, of a chain
    #[arg(long, value_name = "PORT", conflicts_with = "chip")]
    pub(super) serial: Option<String>,
    /// The I2C bus of a bq769x0, which is only read
    #[arg(long, value_name = "DEV", requires = "chip", conflicts_with = "chain")]
    pub(super) i2c: Option<PathBuf>,
    /// Simulate a TIDA-00449, or what --chip or --chain describes
    #[arg(long)]
    pub(super) sim: bool,

    /// The bq769x0's part
    #[arg(long, requires = "cells", conflicts_with = "chain", ignore_case = true)]
    pub(super) chip: Option<Part>,
    /// The bq769x0's cells in series, wired as in the datasheet
    #[arg(long, value_name = "N", requires = "chip", conflicts_with_all = ["serial", "chain"])]
    pub(super) cells: Option<usize>,
    /// The bq769x0's shunt, such as 0.5mOhm, to show the current
    #[arg(long, requires = "chip", conflicts_with_all = ["serial", "chain"])]
    #[arg(value_parser = quantity::shunt)]
    pub(super) shunt: Option<Shunt>,

    /// The cells on each BQ79616 from the bottom up, such as 16,16,14 or 29x16,6
    #[arg(long, value_name = "CELLS", value_parser = layout)]
    pub(super) chain: Option<Layout<Bq79616, MAX_DEVICES>>,
    /// The chain begins with a BQ79600
    #[arg(long, requires = "chain", conflicts_with = "chip")]
    pub(super) bridge: bool,
    /// Wake, address and configure the chain, and shut it down at the end
    #[arg(long, requires = "chain", conflicts_with = "chip")]
    start_chain: bool,
    /// The chain's overvoltage limit
    #[arg(long, requires = "chain", conflicts_with = "chip", default_value = "4.25V")]
    #[arg(value_parser = quantity::voltage)]
    pub(super) ov: Voltage,
    /// The chain's undervoltage limit
    #[arg(long, requires = "chain", conflicts_with = "chip", default_value = "2.8V")]
    #[arg(value_parser = quantity::voltage)]
    pub(super) uv: Voltage,

    /// Allow a TIDA-00449's manual mode, which writes these five bytes to PROTECT1, PROTECT2,
    /// PROTECT3, OV_TRIP and UV_TRIP. `bmsctl design` finds them
    #[arg(long, value_name = "HEX,...", conflicts_with_all = ["chip", "chain"])]
    #[arg(value_parser = protection)]
    pub(super) manual_limits: Option<Protection>,

    /// Log each reading to a new file
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,
    /// End after this many readings
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub(super) count: Option<u64>,
    /// Print lines, even on a terminal
    #[arg(long)]
    pub(super) lines: bool,
    /// Give up after this long without a reading
    #[arg(long, value_name = "SECONDS", default_value_t = 5)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    pub(super) timeout: u64,
}

/// A bq769x0.
#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Part {
    Bq76920,
    Bq76930,
    Bq76940,
}

impl Arguments {
    /// Refuses to disturb a live chain unasked.
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.chain.is_none() || self.sim || self.start_chain,
            "a chain cannot be read without waking, addressing and configuring it, which replaces \
             its settings and ends its balancing; at the end it is shut down, protectors \
             included. Add --start-chain to allow that"
        );
        Ok(())
    }

    /// What is watched, and where.
    pub(super) fn title(&self) -> String {
        let what = match (self.chip, &self.chain) {
            (Some(part), _) => format!("{part:?}").to_lowercase(),
            (_, Some(_)) => "BQ79616 chain".into(),
            _ => "TIDA-00449".into(),
        };
        let bus = self.i2c.as_ref().map(|path| path.display().to_string());
        match bus.as_ref().or(self.serial.as_ref()) {
            Some(place) => format!("{what} on {}", output::printable(place)),
            None => format!("{what} (simulated)"),
        }
    }
}

fn layout(text: &str) -> Result<Layout<Bq79616, MAX_DEVICES>> {
    let mut cells = Vec::new();
    for group in text.split(',') {
        let number = |digits: &str| {
            digits.trim().parse::<u8>().with_context(|| {
                format!("{group:?} is neither a monitor's cells, such as 16, nor a run like 29x16")
            })
        };
        let (monitors, each) = group.split_once(['x', 'X', '×']).unwrap_or(("1", group));
        ensure!(number(monitors)? > 0, "{group:?} has no monitor");
        cells.extend(std::iter::repeat_n(number(each)?, number(monitors)?.into()));
    }
    Ok(Layout::new(&cells)?)
}

fn protection(text: &str) -> Result<Protection> {
    let byte = |text: &str| {
        let digits = text.trim().trim_start_matches("0x");
        u8::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
    };
    let bytes: Option<Vec<u8>> = text.split(',').map(byte).collect();
    let bytes = bytes.and_then(|bytes| bytes.try_into().ok());
    bytes.map(Protection::from_bytes).context("five hexadecimal bytes with commas are needed")
}
