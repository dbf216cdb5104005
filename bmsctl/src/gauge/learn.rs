//! `bmsctl gauge learn`.

use std::mem::discriminant;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use bq34z100::learning::{Advice, Guide, Readings, Step};
use bq34z100::{Current, Millis};

use super::simulator::Simulator;
use super::target::{Gauge, Target};
use super::{interrupt, prepare_write};
use crate::output;

const POLL_SECONDS: u32 = 10;
/// Several whole cycles.
const SIMULATED_LIMIT: Duration = Duration::from_secs(100 * 3600);

#[derive(clap::Args)]
pub struct Arguments {
    /// The cells are lead-acid, NiMH or NiCd, not lithium.
    #[arg(long)]
    lead_or_nickel: bool,
}

pub fn run(arguments: Arguments, target: &Target) -> anyhow::Result<()> {
    let guide = if arguments.lead_or_nickel { Guide::LEAD_OR_NICKEL } else { Guide::LITHIUM };
    target.with_gauge(|gauge| {
        target.unseal(gauge, false)?;
        follow(guide, gauge, target)
    })
}

fn follow(mut guide: Guide, gauge: &mut Gauge, target: &Target) -> anyhow::Result<()> {
    let start = Instant::now();
    let (mut time, mut elapsed, mut shown) = (Duration::ZERO, Millis::ZERO, None);
    loop {
        interrupt::check()?;
        let readings = gauge.learning_readings()?;
        let advice = guide.update(&readings, elapsed);
        let news = Some((discriminant(&advice.step), advice.stall));
        if shown != news {
            shown = news;
            let (hours, minutes) = (time.as_secs() / 3600, time.as_secs() / 60 % 60);
            output::line(format_args!("{hours:>2}:{minutes:02}  {}  {advice}", readings.voltage))?;
        }
        match advice.step {
            Step::Done => return Ok(()),
            Step::Configure => bail!("{advice} with `bmsctl gauge set`"),
            Step::Enable => enable(gauge, target)?,
            _ => {}
        }
        let passed = match target.simulator() {
            Some(simulator) => {
                ensure!(time < SIMULATED_LIMIT, "the simulated cycle does not end");
                act(advice, &readings, simulator)?
            }
            None => {
                interrupt::sleep(Duration::from_secs(POLL_SECONDS.into()))?;
                start.elapsed().saturating_sub(time)
            }
        };
        time += passed;
        elapsed = Millis(passed.as_millis().try_into().unwrap_or(u32::MAX));
    }
}

fn enable(gauge: &mut Gauge, target: &Target) -> anyhow::Result<()> {
    output::line("Enabling Impedance Track cannot be undone. Configure and calibrate first.")?;
    prepare_write("Enable Impedance Track for good?", gauge, target)?;
    Ok(gauge.enable_impedance_track_irreversibly()?)
}

/// Does to the simulated pack what a person would, and returns the time that took.
fn act(advice: Advice, readings: &Readings, simulator: &Simulator) -> anyhow::Result<Duration> {
    ensure!(advice.stall.is_none(), "the simulated cycle has {advice}");
    let current = match advice.step {
        Step::Empty { .. } => {
            let capacity = i32::try_from(readings.design_capacity.milliamp_hours())?;
            -Current::from_milliamps(capacity / 5)
        }
        Step::Charge { current } => current,
        Step::Discharge { current, .. } => -current,
        _ => Current::ZERO,
    };
    // Nothing can be missed at rest, so the run need not look as often.
    let seconds = if current == Current::ZERO { 6 * POLL_SECONDS } else { POLL_SECONDS };
    simulator.run(current, Millis::from_secs(seconds));
    Ok(Duration::from_secs(seconds.into()))
}
