//! `bmsctl gauge calibrate`.

use std::fmt::Display;

use anyhow::Context;
use bq34z100::command::{self, Command as Reading};
use bq34z100::flash::parameter;
use bq34z100::{Calibrated, Current, Error, Millis, Temperature, Voltage};

use super::bus::BusError;
use super::prepare_write;
use super::target::{Gauge, Target};
use crate::{output, quantity};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Measure the current's offsets. No current may flow. It takes about a minute.
    Offsets,
    /// Make the gauge read the pack's voltage.
    Voltage {
        /// The steady voltage of the whole pack, such as 14.82V.
        #[arg(value_parser = quantity::voltage)]
        actual: Voltage,
    },
    /// Make the gauge read the current that flows. Calibrate the offsets first.
    Current {
        /// The steady current, negative in discharge, such as -1.5A.
        #[arg(value_parser = quantity::current, allow_hyphen_values = true)]
        actual: Current,
    },
    /// Make the gauge read the temperature of the sensor in use.
    Temperature {
        /// The sensor's temperature, such as 23.5C.
        #[arg(value_parser = quantity::temperature, allow_hyphen_values = true)]
        actual: Temperature,
    },
}

pub fn run(command: Command, target: &Target) -> anyhow::Result<()> {
    target.with_gauge(|gauge| {
        target.unseal(gauge, false)?;
        match command {
            Command::Offsets => offsets(gauge, target),
            Command::Voltage { actual } => {
                correct(command::VOLTAGE, actual, Gauge::calibrate_voltage, gauge, target)
            }
            Command::Current { actual } => {
                if let Some(simulator) = target.simulator() {
                    // Long enough for a sleeping gauge to notice.
                    simulator.run(actual, Millis::from_secs(30));
                }
                correct(command::CURRENT, actual, Gauge::calibrate_current, gauge, target)
            }
            Command::Temperature { actual } => {
                correct(command::TEMPERATURE, actual, Gauge::calibrate_temperature, gauge, target)
            }
        }
    })
}

fn correct<T: Display>(
    reading: Reading<T>,
    actual: T,
    calibrate: impl FnOnce(&mut Gauge, T) -> Result<Calibrated<T>, Error<BusError>>,
    gauge: &mut Gauge,
    target: &Target,
) -> anyhow::Result<()> {
    let now = gauge.read(reading)?;
    output::line(format_args!("The gauge reads {now}, and is to read {actual}."))?;
    prepare_write("Calibrate it?", gauge, target)?;
    let Calibrated { before, after, .. } = calibrate(gauge, actual).context("cannot calibrate")?;
    output::line(format_args!("Calibrated: {before} -> {after}"))
}

fn offsets(gauge: &mut Gauge, target: &Target) -> anyhow::Result<()> {
    let stored = |gauge: &mut Gauge| -> anyhow::Result<String> {
        let counter = gauge.read_parameter(parameter::CC_OFFSET)?;
        let board = gauge.read_parameter(parameter::BOARD_OFFSET)?;
        Ok(format!("CC Offset {counter}, Board Offset {board}"))
    };
    output::line(format_args!("To be measured anew: {}", stored(gauge)?))?;
    output::line("No current may flow for the minute that this takes.")?;
    prepare_write("Calibrate the offsets?", gauge, target)?;
    gauge.calibrate_offsets().context("cannot calibrate")?;
    output::line(format_args!("Calibrated: {}", stored(gauge)?))
}
