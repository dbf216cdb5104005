//! Quantities as people type them, read exactly or refused with the cause.

use anyhow::{Context, Result, bail, ensure};
use bms_units::{Current, Micros, Millis, Shunt, Temperature, Voltage};

/// A voltage such as `4.3V`, `4,3 V`, `4V3` or `-5mV`.
pub fn voltage(text: &str) -> Result<Voltage> {
    parse(text, &VOLTAGE, MICRO).map(Voltage::from_microvolts)
}

/// A current such as `300A` or `-500 mA`.
pub fn current(text: &str) -> Result<Current> {
    parse(text, &CURRENT, MICRO).map(Current::from_microamps)
}

/// A resistance above zero, such as `0.5mΩ` or `500uOhm`.
pub fn shunt(text: &str) -> Result<Shunt> {
    let microohms = parse(text, &RESISTANCE, MICRO)?;
    ensure!(microohms > 0, "a shunt cannot be zero");
    Ok(Shunt::from_microohms(microohms))
}

/// A time in whole microseconds, such as `200µs`.
pub fn micros(text: &str) -> Result<Micros> {
    parse(text, &TIME, MICRO).map(Micros)
}

/// A time in whole milliseconds, such as `40ms` or `1 sec`.
pub fn millis(text: &str) -> Result<Millis> {
    parse(text, &TIME, MILLI).map(Millis)
}

/// A temperature such as `25C` or `-10.5 °C`.
pub fn temperature(text: &str) -> Result<Temperature> {
    parse(text, &TEMPERATURE, MICRO).map(Temperature::from_microcelsius)
}

struct Kind {
    name: &'static str,
    symbol: &'static str,
    example: &'static str,
    /// In lower case, which also makes the ohm sign and the Greek omega one letter.
    spellings: &'static [&'static str],
}

const VOLTAGE: Kind =
    Kind { name: "voltage", symbol: "V", example: "4.3V", spellings: &["v", "volt", "volts"] };
const CURRENT: Kind = Kind {
    name: "current",
    symbol: "A",
    example: "20A",
    spellings: &["a", "amp", "amps", "ampere", "amperes"],
};
const RESISTANCE: Kind = Kind {
    name: "resistance",
    symbol: "Ω",
    example: "0.5mOhm",
    spellings: &["ω", "r", "ohm", "ohms"],
};
const TIME: Kind = Kind {
    name: "time",
    symbol: "s",
    example: "40ms",
    spellings: &["s", "sec", "secs", "second", "seconds"],
};
const TEMPERATURE: Kind = Kind {
    name: "temperature",
    symbol: "°C",
    example: "25C",
    spellings: &["c", "°c", "ºc", "℃", "degc", "celsius"],
};
const KINDS: [&Kind; 5] = [&VOLTAGE, &CURRENT, &RESISTANCE, &TIME, &TEMPERATURE];

/// A symbol and its power of ten.
type Prefix = (&'static str, i64);

const MILLI: Prefix = ("m", -3);
const MICRO: Prefix = ("µ", -6);

/// The quantity as a whole number of `step`s.
fn parse<T: TryFrom<i64>>(text: &str, kind: &Kind, step: Prefix) -> Result<T> {
    let Kind { name, symbol, example, .. } = kind;
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
    let is_negative = text.starts_with(['-', '−']);
    let (number, unit) = split(unsigned);
    ensure!(
        number.contains(|it: char| it.is_ascii_digit()),
        "expected a number and a unit, such as {example}"
    );
    ensure!(!unit.is_empty(), "the unit is missing: write a {name} such as {example}");
    let (whole, fraction) = whole_and_fraction(&number)?;
    let exponent = unit_exponent(&unit, kind)?;

    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_end_matches('0');
    let magnitude = if significant.is_empty() {
        Some(0)
    } else {
        let shift = exponent - step.1 + whole.len() as i64 - significant.len() as i64;
        ensure!(shift >= 0, "it is finer than the resolution of 1 {}{symbol}", step.0);
        let factor = u32::try_from(shift).ok().and_then(|it| 10_i64.checked_pow(it));
        significant.parse::<i64>().ok().zip(factor).and_then(|(it, factor)| it.checked_mul(factor))
    };
    ensure!(
        !is_negative || magnitude == Some(0) || T::try_from(-1).is_ok(),
        "a {name} cannot be negative"
    );
    magnitude
        .and_then(|it| T::try_from(if is_negative { -it } else { it }).ok())
        .with_context(|| format!("it is too large for a {name}"))
}

/// The number and the unit. On schematics the unit stands in for the point: `4V3`, `0R001`.
fn split(text: &str) -> (String, String) {
    let unit = text.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.' || it == ',');
    let number = &text[..text.len() - unit.len()];
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    match unit.split_at_checked(1) {
        Some((unit @ ("V" | "v" | "A" | "R"), fraction))
            if is_digits(number) && is_digits(fraction) =>
        {
            (format!("{number}.{fraction}"), unit.into())
        }
        _ => (number.into(), unit.split_whitespace().collect()),
    }
}

fn whole_and_fraction(number: &str) -> Result<(&str, &str)> {
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    ensure!(
        !fraction.contains(['.', ',']),
        "it has several points or commas: leave out thousands separators"
    );
    let could_be_grouped =
        matches!(whole.len(), 1..=3) && !whole.starts_with('0') && fraction.len() == 3;
    ensure!(
        !(number.contains(',') && could_be_grouped),
        "the comma is ambiguous, as it could separate thousands: \
         write {whole}.{fraction} or {whole}{fraction}"
    );
    Ok((whole, fraction))
}

/// The power of ten that the unit's prefix stands for.
fn unit_exponent(unit: &str, kind: &Kind) -> Result<i64> {
    let Kind { name, symbol, example, .. } = kind;
    ensure!(
        !unit.contains(|it: char| it.is_ascii_digit()),
        "expected one number with no spaces or exponent, and then a unit, such as {example}"
    );
    let lower_case = unit.to_lowercase();
    let read_as = |kind: &Kind| {
        kind.spellings.iter().find_map(|it| match lower_case.strip_suffix(it)? {
            "k" | "kilo" => Some(3),
            "" => Some(0),
            "m" | "milli" => Some(MILLI.1),
            // The micro sign and the Greek mu.
            "u" | "\u{B5}" | "\u{3BC}" | "micro" => Some(MICRO.1),
            "n" | "nano" => Some(-9),
            _ => None,
        })
    };
    let Some(exponent) = read_as(kind) else {
        match KINDS.into_iter().find(|it| read_as(it).is_some()) {
            Some(other) => bail!("it is a {}, not a {name} such as {example}", other.name),
            None => bail!("unknown unit {unit:?}: write a {name} such as {example}"),
        }
    };
    // The Greek capital mu looks like an M.
    ensure!(
        !unit.starts_with(['M', '\u{39C}']) || lower_case.starts_with("mi"),
        "a capital M is ambiguous, as it means mega: write m{symbol} for milli"
    );
    Ok(exponent)
}
