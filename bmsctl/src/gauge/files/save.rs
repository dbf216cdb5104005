//! `gauge dump` and backups.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bq34z100::flash::{Hazard, Kind, Place, catalog};
use bq34z100::subcommand;

use super::table::dump::{self, Stored};
use crate::gauge::interrupt;
use crate::gauge::target::{Gauge, Target};
use crate::output;

pub fn dump(path: Option<&Path>, target: &Target) -> anyhow::Result<()> {
    let read = || {
        target.with_gauge(|gauge| {
            target.unseal(gauge, false)?;
            contents(gauge)
        })
    };
    let Some(path) = path.filter(|it| *it != Path::new("-")) else {
        return output::line(read()?.trim_end());
    };
    let name = path.display();
    let saved = if path.exists() {
        ensure!(path.is_file(), "{name} is not a regular file");
        target.confirm(&format!("{name} exists. Overwrite it?"))?;
        let text = read()?;
        path.canonicalize().and_then(|real| replace(&real, &text))
    } else {
        create(path, &read()?)
    };
    saved.with_context(|| format!("cannot save {name}"))?;
    output::line(format_args!("Saved the parameters to {name}. The keys are not in it."))
}

/// Saves the gauge's parameters to `--backup`, or to a new file here, and says where.
pub fn back_up(gauge: &mut Gauge, target: &Target) -> anyhow::Result<()> {
    let text = contents(gauge).context("cannot read the gauge for a backup")?;
    let path = target.backup.clone().unwrap_or_else(unused_name);
    let name = path.display();
    create(&path, &text)
        .with_context(|| format!("cannot save the backup {name}, so nothing was written"))?;
    output::line(format_args!("Saved a backup to {name}. The keys are not in it."))?;
    // The last moment at which Ctrl-C can leave the gauge as it was.
    interrupt::check()
}

fn unused_name() -> PathBuf {
    let names = (1_u64..).map(|number| PathBuf::from(format!("gauge-backup-{number:03}.csv")));
    names.into_iter().find(|it| it.symlink_metadata().is_err()).unwrap_or_default()
}

fn contents(gauge: &mut Gauge) -> anyhow::Result<String> {
    let parameters = read_all(gauge)?;
    Ok(dump::write(gauge.query(subcommand::FW_VERSION)?, &parameters))
}

/// Every parameter that has a known place, but for the keys.
pub fn read_all(gauge: &mut Gauge) -> anyhow::Result<Vec<Stored>> {
    let firmware = gauge.firmware()?;
    let mut parameters = Vec::new();
    for parameter in catalog::all().iter().filter(|it| it.hazard() != Some(Hazard::Key)) {
        let Some(place) = parameter.place(firmware) else { continue };
        let value = match parameter.kind() {
            Kind::Text => dump::spell_text(&read_text(gauge, place)?),
            _ => dump::spell(parameter, gauge.read_value(parameter)?),
        };
        parameters.push(Stored { parameter, value });
    }
    ensure!(!parameters.is_empty(), "no parameter has a known place in {firmware}");
    Ok(parameters)
}

/// From raw blocks, since `read_value` shows unprintable bytes as `?`.
fn read_text(gauge: &mut Gauge, place: Place) -> anyhow::Result<Vec<u8>> {
    let (start, size) = (usize::from(place.offset), usize::from(place.size));
    let mut bytes = Vec::new();
    for block in 0.. {
        if bytes.len() >= start + size {
            break;
        }
        bytes.extend(gauge.read_block(place.subclass, block)?);
    }
    Ok(bytes[start + 1..start + size].iter().copied().take(bytes[start].into()).collect())
}

/// Saves a file that must not exist yet.
fn create(path: &Path, text: &str) -> io::Result<()> {
    // Claims the name, so that the rename replaces nothing but this.
    File::create_new(path)?;
    replace(path, text).inspect_err(|_| drop(fs::remove_file(path)))
}

/// Afterwards `path` holds all of `text`, or what it held before.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let draft = path.with_file_name(format!(".bmsctl-{}.tmp", std::process::id()));
    let permissions = path.metadata()?.permissions();
    let mut file = File::create_new(&draft)?;
    // Not every file system has permissions.
    let _ = file.set_permissions(permissions);
    let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}
