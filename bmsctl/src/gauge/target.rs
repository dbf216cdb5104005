//! Which gauge to talk to, and the user's consent to change it.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use bq34z100::{Access, Error, Firmware, Key, Keys, Scale};

pub use super::bus::{Bus, Delay};
use super::interrupt;
use super::simulator::{self, Simulator};
use crate::{i2c, output};

pub type Gauge = bq34z100::blocking::Gauge<Bus, Delay>;

#[derive(clap::Args)]
#[command(next_help_heading = "Gauge")]
pub struct Target {
    /// The I2C bus that the gauge is on, such as /dev/i2c-1.
    #[arg(long, global = true, value_name = "DEV")]
    i2c: Option<PathBuf>,
    /// Write without asking.
    #[arg(long, short, global = true)]
    yes: bool,
    /// Where to save the data flash before a write [default: a new file here].
    #[arg(long, global = true, value_name = "FILE")]
    pub backup: Option<PathBuf>,
    /// The key that unseals the gauge, as 8 hex digits [default: TI's].
    #[arg(long, global = true, value_name = "HEX", value_parser = key)]
    unseal_key: Option<Key>,
    /// The key to full access, as 8 hex digits [default: TI's].
    #[arg(long, global = true, value_name = "HEX", value_parser = key)]
    full_access_key: Option<Key>,
    /// The factors by which a -G1's large pack was scaled down, such as 1,4.
    #[arg(long, global = true, value_name = "VOLTAGE,CURRENT", value_parser = scale)]
    scale: Option<Scale>,
    #[command(flatten)]
    sim: simulator::Options,
    #[arg(skip)]
    simulator: OnceCell<Simulator>,
    #[arg(skip)]
    found_sealed: Cell<bool>,
}

impl Target {
    /// Opens the bus without waiting for an answer (a gauge may be in ROM mode), and runs `work`.
    /// Afterwards, also on failure, a gauge that was unsealed here is sealed again.
    pub fn with_gauge<T>(
        &self,
        work: impl FnOnce(&mut Gauge) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let mut gauge = self.open()?;
        interrupt::defer()?;
        let result = work(&mut gauge).map_err(with_remedy);
        let sealed = self.seal_again(&mut gauge).context("the gauge may be left unsealed");
        let saved = self.simulator().map_or(Ok(()), Simulator::save);
        match (result, sealed.and(saved)) {
            (Err(first), Err(second)) => {
                output::note(format_args!("error: {first:#}"));
                Err(second)
            }
            (result, cleanup) => cleanup.and(result),
        }
    }

    /// Waits for the gauge's firmware and unseals it with the user's keys, to full access if `full`.
    pub fn unseal(&self, gauge: &mut Gauge, full: bool) -> anyhow::Result<Firmware> {
        let firmware = identify(gauge)?;
        if gauge.access()? == Access::Sealed {
            self.found_sealed.set(true);
        }
        let keys = self.keys();
        gauge.unseal(keys.unseal).context("cannot unseal the gauge (see --unseal-key)")?;
        if full {
            gauge
                .enter_full_access(keys)
                .context("cannot enter full access (see --full-access-key)")?;
        }
        Ok(firmware)
    }

    /// Fails unless the user says yes, or gave `--yes`.
    pub fn confirm(&self, question: &str) -> anyhow::Result<()> {
        if !self.yes {
            let answer = interrupt::ask(&format!("{question} [y/N] "))?;
            let answer = answer.trim().to_lowercase();
            ensure!(
                matches!(&*answer, "y" | "yes"),
                "not confirmed, so nothing was written (answer y, or give --yes)"
            );
        }
        interrupt::check()
    }

    /// The simulator, once `with_gauge` has started one.
    pub fn simulator(&self) -> Option<&Simulator> {
        self.simulator.get()
    }

    fn keys(&self) -> Keys {
        Keys::new(
            self.unseal_key.unwrap_or(Keys::FACTORY.unseal),
            self.full_access_key.unwrap_or(Keys::FACTORY.full_access),
        )
    }

    // Clap cannot relate global options that stand on different sides of a subcommand.
    fn open(&self) -> anyhow::Result<Gauge> {
        ensure!(self.sim.sim || !self.sim.has_settings(), "the --sim-… options need --sim");
        let gauge = match (&self.i2c, self.sim.sim) {
            (Some(_), true) => bail!("give either --i2c or --sim, not both"),
            (None, false) => bail!("say where the gauge is: --i2c DEV, or --sim for a simulator"),
            (Some(path), false) => Gauge::new(Bus::new(i2c::open(path)?), Delay::Real),
            (None, true) => {
                let simulator = Simulator::start(&self.sim)?;
                self.simulator.get_or_init(|| simulator).driver()
            }
        };
        Ok(match self.scale {
            Some(scale) => gauge.with_scale(scale),
            None => gauge,
        })
    }

    fn seal_again(&self, gauge: &mut Gauge) -> anyhow::Result<()> {
        if !self.found_sealed.take() {
            return Ok(());
        }
        match gauge.reseal() {
            // An image undoes sealing. The driver seals only if our keys are the stored ones.
            Err(Error::NeverSealed) => gauge
                .seal_irreversibly(self.keys())
                .context("it was not sealed with the new image's keys"),
            result => Ok(result?),
        }
    }
}

/// Waits for the gauge's firmware to answer.
pub fn identify(gauge: &mut Gauge) -> anyhow::Result<Firmware> {
    gauge.wait_until_ready().context("no working bq34z100 answers")
}

/// The driver's words for these two name its own calls, not our options.
fn with_remedy(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref::<Error<super::bus::BusError>>() {
        Some(Error::ScaleUnknown) => anyhow!("the pack is scaled: give its factors with --scale"),
        Some(Error::Irreversible(hazard)) => {
            anyhow!("nothing was written: this would change {hazard}, which cannot be undone")
        }
        _ => error,
    }
}

fn key(text: &str) -> anyhow::Result<Key> {
    let text = text.trim().to_lowercase();
    let digits = text.strip_prefix("0x").unwrap_or(&text);
    let is_key = digits.len() == 8 && digits.bytes().all(|it| it.is_ascii_hexdigit());
    ensure!(is_key, "a key is 8 hex digits");
    Ok(Key::new(u32::from_str_radix(digits, 16)?))
}

fn scale(text: &str) -> anyhow::Result<Scale> {
    let factor = |text: &str| text.trim().parse().ok().filter(|&factor: &u8| factor > 0);
    text.split_once(',')
        .and_then(|(voltage, current)| Some(Scale::new(factor(voltage)?, factor(current)?)))
        .context("give the voltage's and the current's factor, each from 1 to 255, such as 1,4")
}
