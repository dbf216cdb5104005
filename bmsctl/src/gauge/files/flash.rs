//! `gauge flash`.

use std::path::Path;

use anyhow::{bail, ensure};
use bq34z100::flashstream::{Failure, FlashStream, Progress};
use bq34z100::{Error, Firmware, subcommand};
use indicatif::{ProgressBar, ProgressStyle};

use super::check::{self, Content};
use super::save;
use super::table::BQ34Z100;
use crate::gauge::target::{Gauge, Target};
use crate::output;

pub fn run(path: &Path, resume: bool, target: &Target) -> anyhow::Result<()> {
    let (name, text) = (path.display(), check::read(path)?);
    let content = Content::parse(&text, path)?;
    let Content::Image(image) = &content else {
        bail!("{name} is a list of parameters: load it with `bmsctl gauge restore`");
    };
    if let Some(other) = image.device_type().filter(|&it| it != BQ34Z100) {
        bail!("{name} is for device type {other:#06X}, which is not a bq34z100");
    }
    output::line(format_args!("{}.", content.describe()))?;
    target.with_gauge(|gauge| {
        let is_silent = matches!(gauge.firmware(), Err(Error::Bus(_)));
        match (is_silent, resume) {
            (true, true) => {
                warn(image, "There is no backup: a gauge in ROM mode cannot be read.")?;
                target.confirm("Is the device at 0x0B this gauge, and should it be loaded?")?;
            }
            (true, false) => bail!(
                "the gauge does not answer: check the wiring or, if an interrupted run left it \
                 in ROM mode, add --resume"
            ),
            (false, true) => bail!(Failure::NotInRomMode),
            (false, false) => prepare(gauge, image, target)?,
        }
        load(gauge, image, resume)
    })?;
    output::line("The image is loaded, and its sums are verified.")
}

fn prepare(gauge: &mut Gauge, image: &FlashStream<'_>, target: &Target) -> anyhow::Result<()> {
    let firmware = target.unseal(gauge, true)?;
    let version = gauge.query(subcommand::FW_VERSION)?;
    ensure!(
        image.firmware_version().is_none_or(|it| it == version),
        "the file is for another firmware: this is {}",
        check::device(BQ34Z100, version)
    );
    let is_readable = !matches!(firmware, Firmware::Unknown(_));
    let backup = if is_readable {
        "The backup holds the parameters, but neither the keys nor the chemistry tables."
    } else {
        "There is no backup: this firmware's parameters are not known."
    };
    warn(image, backup)?;
    target.confirm("Load the image?")?;
    if is_readable { save::back_up(gauge, target) } else { Ok(()) }
}

fn warn(image: &FlashStream<'_>, backup: &str) -> anyhow::Result<()> {
    let firmware = if image.is_whole_firmware() { "firmware, " } else { "" };
    output::line(format_args!(
        "It replaces the gauge's {firmware}configuration, calibration, chemistry, learned data \
         and keys.\n{backup}"
    ))
}

/// `with_gauge` holds Ctrl-C back, and nothing printed here can fail: no run ends halfway.
fn load(gauge: &mut Gauge, image: &FlashStream<'_>, resume: bool) -> anyhow::Result<()> {
    let style = ProgressStyle::with_template("{wide_bar} line {pos} of {len}")?;
    let bar = ProgressBar::new(image.lines().into()).with_style(style);
    let show = |progress: Progress| bar.set_position(progress.line.into());
    let result = if resume {
        gauge.resume_replacing_everything_in_rom_mode(image, show)
    } else {
        gauge.replace_everything_through_rom_mode(image, show)
    };
    let line = bar.position();
    bar.finish_and_clear();
    match result {
        Err(error @ (Error::Bus(_) | Error::Image(Failure::Compare(_)))) => bail!(
            "stopped at line {line}: {error}\nIf the gauge is left in ROM mode, flash it again with \
             --resume."
        ),
        other => Ok(other?),
    }
}

// `--sim-state` does not keep ROM mode between runs, so this cannot go through the binary.
#[cfg(test)]
#[path = "../../../tests/cli/gauge_files/image.rs"]
mod image;

#[cfg(test)]
mod tests {
    use bms_sim::bq34z100::{Bq34z100, Config, Firmware};
    use bms_sim::{Battery, Chemistry, I2cBus, Sim};

    use super::{FlashStream, Gauge, image, load};
    use crate::gauge::target::{Bus, Delay};

    #[test]
    fn resumes_a_gauge_left_in_rom_mode() {
        let sim = Sim::new();
        let (bus, battery) = (I2cBus::new(&sim), Battery::new(&sim, Chemistry::Nmc, 1));
        let chip = Bq34z100::new(&bus, &battery, Config::new(Firmware::G1));
        let data = chip.image();
        let run = |firmware_sum, resume| {
            let mut gauge = Gauge::new(Bus::new(bus.clone()), Delay::Simulated(sim.clone()));
            let text = image::build(&data, firmware_sum);
            load(&mut gauge, &FlashStream::parse(text.as_bytes()).unwrap(), resume)
        };
        assert!(run(1, false).is_err() && chip.is_in_rom_mode());
        run(image::BLANK_SUM, true).unwrap();
        assert!(!chip.is_in_rom_mode() && chip.image() == data);
    }
}
