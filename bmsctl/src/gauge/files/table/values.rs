//! Values as people and spreadsheets write them.

use anyhow::{anyhow, bail, ensure};
use bq34z100::Firmware;
use bq34z100::flash::catalog::Description;
use bq34z100::flash::{Change, Kind, ParameterError, Value};

use super::excerpt;

/// The change that `text` asks for. Its range is not checked yet.
pub fn parse(
    parameter: &Description,
    text: &str,
    unit: &str,
    firmware: Firmware,
) -> anyhow::Result<Change> {
    let (name, shown, unit) = (parameter.name(), excerpt(text.trim()), unit.trim());
    let read = |text: &str| {
        parameter.parse(text, unit).map_err(|error| match (error, parameter.kind()) {
            (ParameterError::UnknownUnit(_), _) => anyhow!(
                "{name} is stored in the unit \"{}\", and \"{}\" cannot be converted to it",
                parameter.unit(),
                excerpt(unit)
            ),
            (_, Kind::Text) => anyhow!("{name} takes a few printable ASCII characters"),
            (_, Kind::Hex) => {
                anyhow!("{name} takes hex digits, not \"{shown}\": did a spreadsheet rewrite them?")
            }
            _ => anyhow!("{name} cannot hold \"{shown}\": it is no number, or between two steps"),
        })
    };
    let number = text.trim().replace('−', "-").to_ascii_lowercase();
    match parameter.kind() {
        Kind::Text => return read(text),
        Kind::Hex => return read(&number),
        _ => {}
    }
    if let Some((whole, fraction)) = number.split_once(['.', ',']) {
        let is_float_with_point = parameter.kind() == Kind::Float && number.contains('.');
        let digits = whole.trim_start_matches(['-', '+']);
        let may_be_grouped =
            (1..=3).contains(&digits.len()) && !digits.starts_with('0') && fraction.len() == 3;
        if may_be_grouped
            && !is_float_with_point
            && read(&format!("{whole}{fraction}"))
                .is_ok_and(|it| is_in_range(parameter, it, firmware))
        {
            bail!("\"{shown}\" is ambiguous for {name}: write it without a thousands separator");
        }
    }
    read(&number.replace(',', "."))
}

pub fn is_in_range(parameter: &Description, change: Change, firmware: Firmware) -> bool {
    // The driver lets CC Delta leave its range for small shunts. Below the range, it is far more
    // likely to have lost its decimal point.
    let is_too_low = matches!((change.value(), parameter.range()),
        (Value::Float(value), Some((Value::Float(lowest), _))) if value < lowest);
    !is_too_low && change.check(firmware).is_ok()
}

pub fn check(parameter: &Description, change: Change, firmware: Firmware) -> anyhow::Result<()> {
    let (name, value) = (parameter.name(), change.value());
    let fits = is_in_range(parameter, change, firmware);
    match parameter.range() {
        Some((lowest, highest)) => {
            let range = format!("{lowest} to {highest} {}", parameter.unit());
            ensure!(fits, "{name} would be {value}, outside its range of {}", range.trim_end());
        }
        None => ensure!(fits, "\"{value}\" is too long for {name}"),
    }
    Ok(())
}
