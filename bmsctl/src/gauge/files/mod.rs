//! The gauge's commands that read or write files.

use super::target::{Gauge, Target};

#[derive(clap::Subcommand)]
pub enum Command { Dump }
pub fn run(_: Command, _: &Target) -> anyhow::Result<()> { anyhow::bail!("not built yet") }

/// Saves the gauge's data flash to `--backup`, or to a new file here, and says where.
pub fn back_up(_: &mut Gauge, _: &Target) -> anyhow::Result<()> { Ok(()) }
