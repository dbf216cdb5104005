//! Parameters' values as people read and type them.

use anyhow::{Context, anyhow, bail, ensure};
use bq34z100::Firmware;
use bq34z100::flash::catalog::Description;
use bq34z100::flash::{Change, Date, Kind, ParameterError, Value};

use crate::output::printable;

/// The value with its unit.
pub fn show(row: &Description, value: Value, firmware: Firmware) -> String {
    let (step, unit) = split(row.unit());
    let number = match (value, step.parse::<f64>()) {
        (Value::Text(text), _) => return format!("\"{}\"", printable(text.as_str())),
        (Value::Integer(bits), _) if row.kind() == Kind::Hex => {
            let digits = row.place(firmware).map_or(0, |place| 2 * usize::from(place.size));
            return format!("0x{bits:0digits$X}");
        }
        (Value::Integer(0), _) if unit == "date" => return "not set".into(),
        (Value::Integer(bits), _) if unit == "date" => {
            let (year, month, day) = Date::from_bits(bits as u16).parts();
            return format!("{year}-{month:02}-{day:02}");
        }
        (Value::Integer(steps), Ok(size)) => {
            let decimals = step.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            format!("{:.decimals$}", steps as f64 * size)
        }
        _ => value.to_string(),
    };
    format!("{number} {unit}").trim_end().into()
}

/// The change that `text` asks for, checked against the parameter's range.
pub fn parse(row: &Description, text: &str, firmware: Firmware) -> anyhow::Result<Change> {
    let (value, unit) = match row.kind() {
        Kind::Text => (text.into(), row.unit()),
        Kind::Hex => (hex(text)?, row.unit()),
        _ if row.unit() == "date" => (text.into(), row.unit()),
        _ => number(row, text.trim())?,
    };
    let change = row.parse(&value, unit).and_then(|it| it.check(firmware).map(|()| it));
    change.map_err(|error| match (error, row.range()) {
        (ParameterError::NoPlace { .. }, _) => error.into(),
        (_, None) => {
            let most = row.place(firmware).map_or(0, |place| place.size - 1);
            anyhow!("it holds at most {most} printable ASCII characters")
        }
        (ParameterError::OutOfRange(_), Some((min, max))) => {
            anyhow!("its range is {} to {}", show(row, min, firmware), show(row, max, firmware))
        }
        (ParameterError::UnknownUnit(_), _) => match split(row.unit()).1 {
            "" => anyhow!("it has no unit"),
            unit => anyhow!("its unit is {unit}"),
        },
        _ if row.kind() == Kind::Hex => anyhow!("it takes a hex number, such as 0x1F"),
        _ if row.unit() == "date" => anyhow!("it takes a date, such as 2024-03-01"),
        _ => anyhow!("it goes in steps of {}", show(row, Value::Integer(1), firmware)),
    })
}

fn hex(text: &str) -> anyhow::Result<String> {
    let text = text.trim().to_lowercase();
    let could_be_decimal = text.parse::<u64>().is_ok_and(|number| number > 9);
    ensure!(!could_be_decimal, "that could be decimal or hex: write it in hex, with 0x");
    Ok(text)
}

/// A number and a unit for `Description::parse`.
fn number<'a>(row: &Description, text: &'a str) -> anyhow::Result<(String, &'a str)> {
    let (digits, typed) = split(text);
    let (step, own) = split(row.unit());
    let plain = digits.replace(',', ".");
    let amount: f64 = plain.parse().ok().context("that is not a number")?;
    ensure!(
        step.is_empty() || !typed.is_empty(),
        "without a unit that could be {own} or steps of {}: add {own}",
        row.unit()
    );
    let is = |unit: &str| typed.eq_ignore_ascii_case(unit);
    let factor = match own {
        "mV" | "mA" | "mAh" if is(&own[1..]) => Some(1000.0),
        "°C" if is("C") || is("degC") => Some(1.0),
        _ => (typed.is_empty() || is(own)).then_some(1.0),
    };
    // In 4.200 V the point can only be a decimal one, but in 4.200 mV it can group thousands.
    let marks: &[char] =
        if row.kind() == Kind::Float || factor == Some(1000.0) { &[','] } else { &[',', '.'] };
    if let Some((whole, fraction)) = digits.trim_start_matches(['+', '-']).split_once(marks)
        && matches!((whole.len(), fraction.len()), (1..=3, 3))
        && !whole.starts_with('0')
    {
        bail!("the mark in {digits} could be a decimal one or group thousands");
    }
    Ok(match factor {
        None => (plain, typed),
        Some(_) if row.kind() == Kind::Float => (plain, row.unit()),
        // Six decimals drop the error of the division, and keep a value between two steps.
        Some(factor) => {
            (format!("{:.6}", amount * factor / step.parse().unwrap_or(1.0)), row.unit())
        }
    })
}

/// A leading number, and the unit after it.
fn split(text: &str) -> (&str, &str) {
    let unit = text.trim_start_matches(|it: char| it.is_ascii_digit() || "+-.,".contains(it));
    (&text[..text.len() - unit.len()], unit.trim())
}
