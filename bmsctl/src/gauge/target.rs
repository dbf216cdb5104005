//! Which gauge to talk to, and the user's consent to change it.
use std::path::PathBuf;
use embedded_hal::{delay::DelayNs, i2c::*};

/// The real bus or the simulated one.
pub struct Bus;
impl ErrorType for Bus { type Error = ErrorKind; }
impl I2c for Bus { fn transaction(&mut self, _: u8, _: &mut [Operation<'_>]) -> Result<(), ErrorKind> { Err(ErrorKind::Other) } }
/// Real time or simulated time.
pub struct Delay;
impl DelayNs for Delay { fn delay_ns(&mut self, _: u32) {} }
pub type Gauge = bq34z100::blocking::Gauge<Bus, Delay>;

#[derive(clap::Args)]
pub struct Target {
    #[arg(long, global = true)]
    pub backup: Option<PathBuf>,
}

impl Target {
    /// Opens the bus without waiting for an answer (a gauge may be in ROM mode), and runs `work`.
    /// Afterwards, also on failure, a gauge that was unsealed here is sealed again.
    pub fn with_gauge<T>(&self, work: impl FnOnce(&mut Gauge) -> anyhow::Result<T>) -> anyhow::Result<T> { work(&mut Gauge::new(Bus, Delay)) }
    /// Waits for the gauge's firmware and unseals it with the user's keys, to full access if `full`.
    pub fn unseal(&self, _: &mut Gauge, _full: bool) -> anyhow::Result<bq34z100::Firmware> { anyhow::bail!("not built yet") }
    /// Fails unless the user says yes, or gave `--yes`.
    pub fn confirm(&self, _question: &str) -> anyhow::Result<()> { anyhow::bail!("not built yet") }
}
