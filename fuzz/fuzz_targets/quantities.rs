//! Quantities and gauge parameters as people type them.

#![no_main]

#[path = "../../bmsctl/src/quantity.rs"]
mod quantity;

use bq34z100::Firmware;
use bq34z100::flash::{Kind, Value, catalog};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, index, ref rest @ ..] = *input else { return };
    let Ok(text) = str::from_utf8(rest) else { return };
    match choice % 2 {
        0 => quantities(text),
        _ => parameter(usize::from(u16::from_be_bytes([choice / 2 % 2, index])), text),
    }
});

/// A parser that gives millionths of its unit.
type Parser = fn(&str) -> Option<i64>;

const PARSERS: [(&str, Parser); 5] = [
    ("V", |it| Some(quantity::voltage(it).ok()?.microvolts().into())),
    ("A", |it| Some(quantity::current(it).ok()?.microamps().into())),
    ("Ohm", |it| Some(quantity::shunt(it).ok()?.microohms().into())),
    ("s", |it| Some(quantity::micros(it).ok()?.0.into())),
    ("C", |it| Some(quantity::temperature(it).ok()?.microcelsius().into())),
];

fn quantities(text: &str) {
    let accepted: Vec<_> =
        PARSERS.iter().filter_map(|&(unit, parse)| Some((unit, parse, parse(text)?))).collect();
    assert!(accepted.len() <= 1, "{text:?} is of two kinds");
    for (unit, parse, value) in accepted {
        assert_eq!(parse(&format!(" {value} u{unit}\r\n")), Some(value));
        assert_eq!(value < 0, value != 0 && text.contains(['-', '−']));
        // A prefix only moves the point, so no digit may be lost or changed.
        let digits: String = text.chars().filter(char::is_ascii_digit).collect();
        assert_eq!(value.abs().to_string().trim_matches('0'), digits.trim_matches('0'));
        assert!(unit != "Ohm" || value > 0);
    }
    if let Some(micros) = quantity::millis(text).ok().and_then(|it| it.0.checked_mul(1_000)) {
        assert_eq!(quantity::micros(text).unwrap().0, micros);
    }
}

fn parameter(index: usize, text: &str) {
    let row = &catalog::all()[index % catalog::all().len()];
    let (text, unit) = text.split_once('|').unwrap_or((text, row.unit()));
    let Ok(change) = row.parse(text, unit) else { return };
    assert_eq!(change.id(), row.id());
    let spelled = match (row.kind(), change.value()) {
        (Kind::Hex, Value::Integer(bits)) => {
            let digits = text.trim().trim_start_matches("0x");
            assert!(digits.bytes().all(|it| it.is_ascii_hexdigit()), "{text:?} is not hex");
            format!("{bits:#x}")
        }
        (_, Value::Float(value)) if !value.is_finite() => {
            return assert!(change.beyond_range().check(Firmware::G1).is_err());
        }
        (_, value) => value.to_string(),
    };
    assert_eq!(row.parse(&spelled, row.unit()), Ok(change), "{text:?} {unit:?}");
    if let (Value::Integer(value), Some((Value::Integer(low), Value::Integer(high)))) =
        (change.value(), row.range())
    {
        let is_allowed = row.place(Firmware::G1).is_some() && (low..=high).contains(&value);
        assert_eq!(change.check(Firmware::G1).is_ok(), is_allowed);
        if unit == row.unit() && row.kind() != Kind::Hex && unit != "date" {
            assert_eq!(text.trim().parse(), Ok(value as f64));
        }
    }
}
