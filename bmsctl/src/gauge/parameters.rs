//! `bmsctl gauge get` and `set`.

use anyhow::{Context, ensure};
use bq34z100::Firmware;
use bq34z100::flash::Hazard;
use bq34z100::flash::catalog::{self, Description};

use super::target::{Gauge, Target};
use super::{interrupt, name, prepare_write, value};
use crate::output::{self, printable};

pub fn get_all(target: &Target) -> anyhow::Result<()> {
    target.with_gauge(|gauge| {
        let firmware = target.unseal(gauge, false)?;
        let mut rows = catalog::all().iter().filter(|row| row.place(firmware).is_some()).peekable();
        ensure!(rows.peek().is_some(), "no parameter has a known place in {firmware}");
        rows.filter(|row| !is_key(row)).try_for_each(|row| {
            interrupt::check()?;
            print(row, gauge, firmware)
        })
    })
}

pub fn get(name: &str, target: &Target) -> anyhow::Result<()> {
    let row = name::find(name)?;
    target.with_gauge(|gauge| {
        let firmware = open(row, gauge, target)?;
        print(row, gauge, firmware)
    })
}

pub fn set(name: &str, text: &str, target: &Target) -> anyhow::Result<()> {
    let row = name::find(name)?;
    let name = name::full(row);
    ensure!(!is_key(row), "{name} is a key: a lost one cannot be recovered, so `set` writes none");
    target.with_gauge(|gauge| {
        let firmware = open(row, gauge, target)?;
        let change = value::parse(row, text, firmware)
            .with_context(|| format!("cannot set {name} to \"{}\"", printable(text)))?;
        let stored = gauge.read_value(row)?;
        let [old, new] = [stored, change.value()].map(|it| value::show(row, it, firmware));
        // Bytes that are not printable read as `?`, so equal texts may be stored differently.
        if stored == change.value() && !old.contains('?') {
            return output::line(format_args!("{name} is {old} already."));
        }
        output::line(format_args!("{name}: {old} -> {new}"))?;
        if let Some(hazard) = row.hazard() {
            output::line(format_args!("Take care: this parameter bears on {hazard}."))?;
        }
        prepare_write("Write it and reset the gauge?", gauge, target)?;
        gauge.write_all(&[change])?;
        print(row, gauge, firmware)
    })
}

fn is_key(row: &Description) -> bool {
    row.hazard() == Some(Hazard::Key)
}

/// Unseals as far as `row` needs, and checks that the firmware has it.
fn open(row: &Description, gauge: &mut Gauge, target: &Target) -> anyhow::Result<Firmware> {
    let firmware = target.unseal(gauge, is_key(row))?;
    ensure!(row.place(firmware).is_some(), "{} has no known place in {firmware}", name::full(row));
    Ok(firmware)
}

fn print(row: &Description, gauge: &mut Gauge, firmware: Firmware) -> anyhow::Result<()> {
    let value = value::show(row, gauge.read_value(row)?, firmware);
    output::line(format_args!("{} = {value}", name::full(row)))
}
