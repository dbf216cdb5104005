//! `bmsctl design`. Expected values are from SLUSBK2I's tables, formulas and worked example.

use serde_json::{Value, json};

use crate::{Run, bmsctl};

// What `the_rust_code_compiles_and_gives_the_same_registers` expects to be printed.
#[rustfmt::skip]
mod pasted {
use bq769x0::{Config, Current, Limits, Micros, Millis, Rounding, Shunt, Trip, Voltage};

const SHUNT: Shunt = Shunt::from_microohms(500);
const LIMITS: Limits = Limits {
    short_circuit: Trip { level: Current::from_amps(300), delay: Micros(200) },
    overcurrent: Trip { level: Current::from_milliamps(199500), delay: Millis(40) },
    overvoltage: Trip { level: Voltage::from_millivolts(4300), delay: Millis(1000) },
    undervoltage: Trip { level: Voltage::from_microvolts(2750400), delay: Millis(4000) },
};
const CONFIG: Config = match Config::rounded(SHUNT, LIMITS, Rounding::Nearest) {
    Ok(config) => config,
    Err(_) => panic!("a limit is out of reach"),
};

pub fn registers() -> [u8; 5] {
    CONFIG.protection(bq769x0::Trim::NOMINAL).unwrap().to_bytes()
}
}

type Options<'a> = [(&'a str, &'a str)];

const PACK: &Options = &[
    ("--shunt", "0.5mOhm"),
    ("--scd", "300A"),
    ("--scd-delay", "200us"),
    ("--ocd", "200A"),
    ("--ocd-delay", "40ms"),
    ("--ov", "4.3V"),
    ("--ov-delay", "1s"),
    ("--uv", "2.75V"),
    ("--uv-delay", "1s"),
];

/// 133 mV for 200 µs, 100 mV for 40 ms, and the ADC codes 0x2BF8 and 0x1C20.
const PACK_REGISTERS: [u8; 5] = [0x94, 0x2F, 0x00, 0xBF, 0xC2];

const NEAREST: (&str, &str) = ("--round", "nearest");

/// Designs `PACK` with some options changed. An empty value leaves the option out.
fn design(changes: &Options, flags: &[&str]) -> Run {
    let kept = PACK.iter().filter(|(name, _)| changes.iter().all(|it| it.0 != *name));
    let options = kept.chain(changes).filter(|(_, value)| !value.is_empty());
    let mut arguments = vec!["design"];
    arguments.extend(options.flat_map(|&(name, value)| [name, value]).chain(flags.iter().copied()));
    bmsctl(&arguments)
}

fn as_json(changes: &Options) -> Value {
    serde_json::from_str(&design(changes, &["--json"]).output()).unwrap()
}

fn registers(changes: &Options) -> [u8; 5] {
    let json = as_json(changes);
    ["protect1", "protect2", "protect3", "ov_trip", "uv_trip"]
        .map(|name| json[name].as_u64().unwrap().try_into().unwrap())
}

#[track_caller]
fn assert_prints(changes: &Options, expected: &[&str]) {
    let text = design(changes, &[]).output();
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in expected {
        assert!(words.contains(expected), "{expected:?} in\n{text}");
    }
}

#[test]
fn gives_the_datasheets_example() {
    let mut example = vec![
        ("--shunt", "5mOhm"),
        ("--scd", "25A"),
        ("--scd-delay", "100us"),
        ("--ocd", "15A"),
        ("--ocd-delay", "320ms"),
        ("--ov-delay", "2s"),
        ("--uv", "2.5V"),
        ("--uv-delay", "4s"),
    ];
    // The datasheet misprints PROTECT2 as 0x5B, and rounds UV_TRIP to the lax side.
    assert_eq!(registers(&example), [0x8B, 0x5A, 0x50, 0xBF, 0x9A]);
    example.push(NEAREST);
    assert_eq!(registers(&example)[3..], [0xBF, 0x99]);
}

#[test]
fn prints_registers_and_each_limit_as_asked_and_as_set() {
    let expected = [
        "Shunt: 0.5 mΩ It dissipates 20.00 W at 200.00 A.",
        "Short circuit 300 A 266 A delay 200 µs 200 µs",
        "Overcurrent 200 A 200 A delay 50 ms 40 ms",
        "Overvoltage 4.3 V 4.299792 V delay 1 s 1 s",
        "Undervoltage 2.75 V 2.7504 V delay 1 s 1 s",
        "PROTECT1 0x94 PROTECT2 0x2F PROTECT3 0x00 OV_TRIP 0xBF UV_TRIP 0xC2",
        "factory trim",
        "Rounding::Safe",
    ];
    assert_prints(&[("--ocd-delay", "50ms")], &expected);
}

#[test]
fn marks_what_nearest_rounding_made_laxer() {
    let expected = [
        "300 A 310 A laxer than asked",
        "70 ms 80 ms laxer than asked",
        "2.751 V 2.7504 V laxer than asked",
        "PROTECT1 0x95",
    ];
    assert_prints(&[NEAREST, ("--ocd-delay", "70ms"), ("--uv", "2.751V")], &expected);
}

#[test]
fn json_has_a_version_and_the_limits() {
    let json = as_json(&[]);
    assert_eq!(json["version"], 1);
    assert_eq!(json["limits"]["asked"]["scd_microamps"], 300_000_000);
    let set = json!({
        "scd_microamps": 266_000_000, "scd_delay_microseconds": 200,
        "ocd_microamps": 200_000_000, "ocd_delay_milliseconds": 40,
        "ov_microvolts": 0x2BF8 * 382, "ov_delay_milliseconds": 1000,
        "uv_microvolts": 0x1C20 * 382, "uv_delay_milliseconds": 1000,
    });
    assert_eq!(json["limits"]["set"], set);
}

#[test]
fn the_rust_code_compiles_and_gives_the_same_registers() {
    let changes = [NEAREST, ("--ocd", "199.5A"), ("--uv", "2.7504V"), ("--uv-delay", "4s")];
    let text = design(&changes, &[]).output();
    let code = &text[text.find("use bq769x0").unwrap()..];
    assert!(include_str!("design.rs").replace('\r', "").contains(code), "{code}");
    assert_eq!(pasted::registers(), [0x95, 0x2F, 0x40, 0xBF, 0xC2]);
    assert_eq!(pasted::registers(), registers(&changes));
}

#[test]
fn proposes_a_shunt() {
    assert_prints(&[("--shunt", "")], &["Shunt: 0.5 mΩ (proposed"]);
    assert_eq!(registers(&[("--shunt", "")]), PACK_REGISTERS);
    design(&[("--shunt", ""), ("--ocd", "1A")], &[]).refuses(&["no shunt", "overcurrent"]);
}

#[test]
fn follows_the_trim() {
    // (4300 - 48) / 0.377 = 0x2C0E and (2750 - 48) / 0.377 = 0x1BFF.
    assert_eq!(registers(&[("--gain", "377"), ("--offset", "48")])[3..], [0xC0, 0xC0]);
    assert_eq!(registers(&[("--gain", "377uV"), ("--offset", "+48 mV")])[3..], [0xC0, 0xC0]);
    // (4300 + 30) / 0.382 = 0x2C47 and (2750 + 30) / 0.382 = 0x1C6D.
    assert_eq!(registers(&[("--offset", "-30")])[3..], [0xC3, 0xC7]);
}

#[test]
fn takes_quantities_as_people_type_them() {
    let spellings: [(&str, &[&str]); 5] = [
        ("--ov", &["4300mV", "4.3 V", "4,3V", "4.3v", "4V3", " +4.300\u{A0}Volts ", "4,30V"]),
        ("--shunt", &["500uOhm", "0.5m\u{3A9}", "0.5m\u{2126}", ".5mohm", "0,500mR", "0R0005"]),
        ("--scd", &["0.3kA", "300 amps", "300.00000000000000000000000A"]),
        ("--scd-delay", &["200\u{B5}s", "200\u{202F}\u{3BC}s", "0.2ms", "200 usec"]),
        ("--ov-delay", &["1 sec", "1000ms", "1.S"]),
    ];
    let expected = as_json(&[]);
    for (option, values) in spellings {
        for value in values {
            assert_eq!(as_json(&[(option, value)]), expected, "{value}");
        }
    }
}

#[test]
fn refuses_with_the_cause() {
    for (option, value, cause) in [
        ("--ov", "4.3", "unit is missing"),
        ("--ov", "V", "expected a number"),
        ("--ov", "4,300V", "write 4.300 or 4300"),
        ("--ov", "4,300mV", "ambiguous"),
        ("--ov", "4.300,0mV", "thousands"),
        ("--ov", "4 300mV", "one number"),
        ("--ov", "4.3e0V", "one number"),
        ("--ov", "4300MV", "mega"),
        ("--ov", "4.3A", "a current, not a voltage"),
        ("--ov", "4.3W", "unknown unit"),
        ("--ov", "4.3000001V", "resolution of 1 µV"),
        ("--ov", "4300V", "too large"),
        ("--ov", "99999999999999999999999V", "too large"),
        ("--ov", "4.8V", "overvoltage level: 4.8 V is outside"),
        ("--uv", "4.3V", "not below the overvoltage"),
        ("--uv", "1V", "undervoltage level: 1 V is outside"),
        ("--shunt", "0.5MOhm", "mega"),
        ("--shunt", "0mOhm", "zero"),
        ("--shunt", "-1mOhm", "negative"),
        ("--shunt", "50uOhm", "below 0.1 mΩ"),
        ("--scd", "-300A", "above zero"),
        ("--scd", "500A", "500 A is outside 44 A to 400 A"),
        ("--scd-delay", "200ms", "outside 70 µs to 400 µs"),
        ("--ocd-delay", "40.5ms", "resolution of 1 ms"),
        ("--uv-delay", "", "--uv-delay"),
        ("--gain", "400", "outside 365 to 396 µV"),
        ("--offset", "128", "outside -128 to 127 mV"),
        ("--offset", "0.5", "whole number"),
    ] {
        let run = design(&[(option, value)], &[]);
        run.refuses(&[cause]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn warns_if_overcurrent_is_not_below_short_circuit() {
    assert!(design(&[("--scd", "150A")], &[]).stderr.contains("warning"));
    assert_eq!(design(&[], &[]).stderr, "");
}
