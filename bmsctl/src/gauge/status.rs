//! `bmsctl gauge status`.

use bq34z100::{Error, command, subcommand};

use super::target::{self, Gauge, Target};
use crate::output;

pub fn run(target: &Target) -> anyhow::Result<()> {
    for (label, value) in target.with_gauge(rows)? {
        if let Some(value) = value {
            output::line(format_args!("{label:<18}{value}"))?;
        }
    }
    Ok(())
}

/// Each label, with its value if the firmware has one.
fn rows(gauge: &mut Gauge) -> anyhow::Result<Vec<(&'static str, Option<String>)>> {
    let firmware = target::identify(gauge)?;
    let now = gauge.snapshot()?;
    let status = gauge.status()?;
    let chemistry = optional(gauge.query(subcommand::CHEM_ID))?;
    let learned = optional(gauge.read(command::LEARNED_STATUS))?;
    let (left, full) = (now.remaining_capacity(), now.full_charge_capacity());
    Ok(vec![
        ("Gauge", Some(format!("{firmware}, {}", status.access()))),
        ("State of charge", Some(format!("{} ({left} of {full})", now.state_of_charge()))),
        ("Expected error", text(now.max_error())),
        ("Voltage", text(Some(now.voltage()))),
        ("Current", text(now.current())),
        ("Average current", text(Some(now.average_current()))),
        ("Temperature", text(Some(now.temperature()))),
        ("Design capacity", text(optional(gauge.read(command::DESIGN_CAPACITY))?)),
        ("State of health", text(optional(gauge.read(command::STATE_OF_HEALTH))?)),
        ("Cycles", text(optional(gauge.read(command::CYCLE_COUNT))?)),
        ("Chemistry ID", chemistry.map(|id| format!("{id:04X}"))),
        ("Flags", Some(names(now.flags().iter_names()))),
        ("Flags B", now.flags_b().map(|flags| names(flags.iter_names()))),
        ("Control status", Some(names(status.iter_names()))),
        ("Learned", learned.map(|flags| names(flags.iter_names()))),
    ])
}

fn optional<T, E>(reading: Result<T, Error<E>>) -> Result<Option<T>, Error<E>> {
    match reading {
        Err(Error::Unsupported(_)) => Ok(None),
        reading => reading.map(Some),
    }
}

fn text(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

fn names<T>(flags: impl Iterator<Item = (&'static str, T)>) -> String {
    let names: Vec<_> = flags.map(|(name, _)| name).collect();
    if names.is_empty() { "none".into() } else { names.join(" ") }
}
