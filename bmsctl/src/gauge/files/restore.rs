//! `gauge restore`.

use std::path::Path;

use anyhow::{Context, bail, ensure};
use bq34z100::flash::{Change, Hazard};

use super::check::{self, Content};
use super::save;
use super::table::dump::Stored;
use super::table::{BQ34Z100, Table};
use crate::gauge::target::Target;
use crate::output;

pub fn run(path: &Path, target: &Target) -> anyhow::Result<()> {
    let (name, text) = (path.display(), check::read(path)?);
    let content = Content::parse(&text, path)?;
    let (Content::Dump(table) | Content::GgCsv(table)) = &content else {
        bail!("{name} is a FlashStream: load it with `bmsctl gauge flash`");
    };
    let device = check::device(table.device_type, table.version);
    ensure!(table.device_type == BQ34Z100, "{name} is for {device}");
    ensure!(!table.entries.is_empty(), "{name} is for {device}, and has no known parameter");
    target.with_gauge(|gauge| {
        let firmware = target.unseal(gauge, false)?;
        ensure!(firmware == table.firmware(), "{name} is for {device}, but this is a {firmware}");
        output::line(format_args!("{}.", content.describe()))?;
        let changes = show_changes(table, &save::read_all(gauge)?)?;
        if changes.is_empty() {
            return output::line("Nothing to change.");
        }
        let count = match changes.len() {
            1 => "1 change".into(),
            count => format!("{count} changes"),
        };
        target.confirm(&format!("Write {count}?"))?;
        save::back_up(gauge, target)?;
        gauge.write_all(&changes).context("the restore stopped, and may be partly written")?;
        output::line(format_args!("Wrote {count}."))
    })
}

/// Lists what would change and what is left out, and returns the former.
fn show_changes(table: &Table, present: &[Stored]) -> anyhow::Result<Vec<Change>> {
    let (mut changes, mut skipped) = (Vec::new(), Vec::new());
    for entry in &table.entries {
        let parameter = entry.parameter;
        let name = format!("{} / {}", parameter.subclass(), parameter.name());
        let Some(old) = present.iter().find(|it| it.parameter.id() == parameter.id()) else {
            skipped.push(format!("{name}: keys are never restored"));
            continue;
        };
        if old.value == entry.value {
            continue;
        }
        let unit = match parameter.unit() {
            "" | "characters" => String::new(),
            unit => format!(" ({unit})"),
        };
        let difference = format!("{name}: {} -> {}{unit}", old.value, entry.value);
        match (parameter.hazard(), entry.change) {
            (None | Some(Hazard::FlashLock), Some(change)) => {
                output::line(format_args!("  {difference}"))?;
                changes.push(change);
            }
            (_, None) => skipped.push(format!("{difference}: such a value cannot be written")),
            (Some(hazard), _) => {
                skipped.push(format!("{difference}: a restore never changes {hazard}"));
            }
        }
    }
    skipped.iter().try_for_each(|it| output::line(format_args!("Skipped {it}.")))?;
    check::list_unknown(table)?;
    let is_in_file =
        |it: &&Stored| table.entries.iter().any(|entry| entry.parameter == it.parameter);
    let absent = present.len() - present.iter().filter(is_in_file).count();
    if absent > 0 {
        output::line(format_args!(
            "Parameters not in the file, which keep their values: {absent}."
        ))?;
    }
    Ok(changes)
}
