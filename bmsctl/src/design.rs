//! `bmsctl design`: from a pack's limits to bq769x0 registers and Rust code.

use std::fmt::Display;

use anyhow::{Context, Result, ensure};
use bq769x0::{
    Config, Current, Limits, Micros, Millis, Rounding, Shunt, Trim, Trip, Voltage, shunt,
};
use serde_json::{Value, json};

use crate::{output, quantity};

const JSON_VERSION: u32 = 1;

/// In the order of `Protection::to_bytes`.
const REGISTERS: [&str; 5] = ["PROTECT1", "PROTECT2", "PROTECT3", "OV_TRIP", "UV_TRIP"];

// Values may start with a hyphen so that `-300A` gets its cause, not "unexpected argument".
#[derive(clap::Args)]
pub struct Arguments {
    /// The current-sense resistor, such as 0.5mOhm. Without it, one is proposed.
    #[arg(long, value_name = "RESISTANCE", value_parser = quantity::shunt, allow_hyphen_values = true)]
    shunt: Option<Shunt>,
    /// The short-circuit discharge current, such as 300A.
    #[arg(long, value_name = "CURRENT", value_parser = discharge, allow_hyphen_values = true)]
    scd: Current,
    /// How long a short circuit may last, such as 200us.
    #[arg(long, value_name = "TIME", value_parser = quantity::micros, allow_hyphen_values = true)]
    scd_delay: Micros,
    /// The discharge overcurrent, such as 200A.
    #[arg(long, value_name = "CURRENT", value_parser = discharge, allow_hyphen_values = true)]
    ocd: Current,
    /// How long an overcurrent may last, such as 40ms.
    #[arg(long, value_name = "TIME", value_parser = quantity::millis, allow_hyphen_values = true)]
    ocd_delay: Millis,
    /// A cell's overvoltage, such as 4.3V.
    #[arg(long, value_name = "VOLTAGE", value_parser = quantity::voltage, allow_hyphen_values = true)]
    ov: Voltage,
    /// How long an overvoltage may last, such as 1s.
    #[arg(long, value_name = "TIME", value_parser = quantity::millis, allow_hyphen_values = true)]
    ov_delay: Millis,
    /// A cell's undervoltage, such as 2.75V.
    #[arg(long, value_name = "VOLTAGE", value_parser = quantity::voltage, allow_hyphen_values = true)]
    uv: Voltage,
    /// How long an undervoltage may last, such as 1s.
    #[arg(long, value_name = "TIME", value_parser = quantity::millis, allow_hyphen_values = true)]
    uv_delay: Millis,
    /// What to do with a limit between two of the chip's steps.
    #[arg(long, value_enum, default_value = "safe", ignore_case = true)]
    round: Round,
    /// Your chip's ADC gain in µV, such as 377. Without it, a nominal chip's.
    #[arg(long, value_name = "MICROVOLTS", value_parser = gain, allow_hyphen_values = true)]
    gain: Option<i32>,
    /// Your chip's ADC offset in mV, such as 48 or -5. Without it, a nominal chip's.
    #[arg(long, value_name = "MILLIVOLTS", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<i32>,
    /// Print JSON instead of text.
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Round {
    /// Never laxer than asked.
    Safe,
    /// The closest step, even if it is laxer.
    Nearest,
}

fn discharge(text: &str) -> Result<Current> {
    let current = quantity::current(text)?;
    ensure!(current > Current::ZERO, "give the size of the discharge current, above zero");
    Ok(current)
}

fn gain(text: &str) -> Result<i32> {
    Ok(voltage_in(text, "µV")?.microvolts())
}

fn offset(text: &str) -> Result<i32> {
    let offset = voltage_in(text, "mV")?;
    ensure!(offset.microvolts() % 1_000 == 0, "the offset is a whole number of mV");
    Ok(offset.millivolts())
}

/// The datasheet gives the trim as bare numbers, so here the unit may be left out.
fn voltage_in(text: &str, usual_unit: &str) -> Result<Voltage> {
    let unit = if text.contains(char::is_alphabetic) { "" } else { usual_unit };
    quantity::voltage(&format!("{text}{unit}"))
}

pub fn run(arguments: Arguments) -> Result<()> {
    let design = Design::new(&arguments)?;
    if design.set.overcurrent.level >= design.set.short_circuit.level {
        output::note("warning: as set, the overcurrent level is not below the short-circuit level");
    }
    if arguments.json {
        output::line(format_args!("{:#}", design.json()))
    } else {
        let sections = [design.shunt(), design.limits(), design.registers(), design.rust()];
        output::line(sections.join("\n\n"))
    }
}

struct Design {
    shunt: Shunt,
    is_shunt_proposed: bool,
    rounding: Rounding,
    trim: Trim,
    asked: Limits,
    set: Limits,
    registers: [u8; 5],
}

impl Design {
    fn new(arguments: &Arguments) -> Result<Self> {
        let &Arguments { scd, ocd, ov, uv, .. } = arguments;
        ensure!(uv < ov, "the undervoltage, {uv}, is not below the overvoltage, {ov}");
        let asked = Limits {
            short_circuit: Trip { level: scd, delay: arguments.scd_delay },
            overcurrent: Trip { level: ocd, delay: arguments.ocd_delay },
            overvoltage: Trip { level: ov, delay: arguments.ov_delay },
            undervoltage: Trip { level: uv, delay: arguments.uv_delay },
        };
        let rounding = match arguments.round {
            Round::Safe => Rounding::Safe,
            Round::Nearest => Rounding::Nearest,
        };
        let trim = trim(arguments.gain, arguments.offset)?;
        let shunt = match arguments.shunt {
            Some(shunt) => shunt,
            None => shunt::largest(scd, ocd)
                .with_context(|| format!("no shunt reaches both {scd} and {ocd}"))?,
        };
        let protection = Config::rounded(shunt, asked, rounding)
            .and_then(|config| config.protection(trim))
            .context("out of the chip's reach")?;
        Ok(Self {
            shunt,
            is_shunt_proposed: arguments.shunt.is_none(),
            rounding,
            trim,
            asked,
            set: protection.limits(shunt, trim),
            registers: protection.to_bytes(),
        })
    }

    fn shunt(&self) -> String {
        let (shunt, current) = (self.shunt, self.set.overcurrent.level);
        let mut text = format!("Shunt: {shunt}");
        if self.is_shunt_proposed {
            text += " (proposed: the largest that reaches both current limits)\n  \
                     Run again with --shunt for the part you fit.";
        }
        text += &format!("\n  It dissipates {:.2} at {current:.2}.", shunt.dissipation(current));
        if let Some(step) = shunt::resolution(shunt) {
            text += &format!("\n  Current is measured in steps of {step}.");
        }
        text
    }

    fn limits(&self) -> String {
        let Self { asked, set, .. } = self;
        let lines = [
            row("Limit", "Asked", "Really set", false),
            trip_rows("Short circuit", asked.short_circuit, set.short_circuit, PartialOrd::gt),
            trip_rows("Overcurrent", asked.overcurrent, set.overcurrent, PartialOrd::gt),
            trip_rows("Overvoltage", asked.overvoltage, set.overvoltage, PartialOrd::gt),
            trip_rows("Undervoltage", asked.undervoltage, set.undervoltage, PartialOrd::lt),
        ];
        lines.join("\n")
    }

    fn registers(&self) -> String {
        let mut text = String::new();
        for (name, value) in REGISTERS.iter().zip(self.registers) {
            text += &format!("{name:<9} {value:#04X}\n");
        }
        let (gain, offset) = (self.trim.gain().microvolts(), self.trim.offset().millivolts());
        format!(
            "{text}\nOV_TRIP and UV_TRIP depend on each chip's factory trim. These hold only for a\n\
             gain of {gain} µV and an offset of {offset} mV (--gain, --offset). With the Rust code\n\
             below, the driver reads the trim and works them out for its own chip."
        )
    }

    fn rust(&self) -> String {
        let Limits { short_circuit: scd, overcurrent: ocd, overvoltage: ov, undervoltage: uv } =
            self.asked;
        let amps = |it: Current| constructor("Current", "amps", it.microamps());
        let volts = |it: Voltage| constructor("Voltage", "volts", it.microvolts());
        format!(
            "\
use bq769x0::{{Config, Current, Limits, Micros, Millis, Rounding, Shunt, Trip, Voltage}};

const SHUNT: Shunt = Shunt::from_microohms({});
const LIMITS: Limits = Limits {{
    short_circuit: Trip {{ level: {}, delay: Micros({}) }},
    overcurrent: Trip {{ level: {}, delay: Millis({}) }},
    overvoltage: Trip {{ level: {}, delay: Millis({}) }},
    undervoltage: Trip {{ level: {}, delay: Millis({}) }},
}};
const CONFIG: Config = match Config::rounded(SHUNT, LIMITS, Rounding::{:?}) {{
    Ok(config) => config,
    Err(_) => panic!(\"a limit is out of reach\"),
}};",
            self.shunt.microohms(),
            amps(scd.level),
            scd.delay.0,
            amps(ocd.level),
            ocd.delay.0,
            volts(ov.level),
            ov.delay.0,
            volts(uv.level),
            uv.delay.0,
            self.rounding,
        )
    }

    fn json(&self) -> Value {
        let mut json = json!({ "version": JSON_VERSION });
        for (name, value) in REGISTERS.iter().zip(self.registers) {
            json[name.to_lowercase()] = value.into();
        }
        json["shunt_microohms"] = self.shunt.microohms().into();
        json["shunt_proposed"] = self.is_shunt_proposed.into();
        json["gain_microvolts"] = self.trim.gain().microvolts().into();
        json["offset_millivolts"] = self.trim.offset().millivolts().into();
        json["round"] = format!("{:?}", self.rounding).to_lowercase().into();
        json["limits"] = json!({ "asked": limits_json(self.asked), "set": limits_json(self.set) });
        json["rust"] = self.rust().into();
        json
    }
}

fn trim(gain: Option<i32>, offset: Option<i32>) -> Result<Trim> {
    let gain = gain.unwrap_or(Trim::NOMINAL.gain().microvolts());
    let offset = offset.unwrap_or(Trim::NOMINAL.offset().millivolts());
    let offset = i8::try_from(offset).ok().with_context(|| {
        format!("the offset, {offset} mV, is outside {} to {} mV", i8::MIN, i8::MAX)
    })?;
    u16::try_from(gain).ok().and_then(|gain| Trim::new(gain, offset)).with_context(|| {
        let mut gains = (0..=u16::MAX).filter(|&gain| Trim::new(gain, offset).is_some());
        let (min, max) = (gains.next().unwrap_or(0), gains.next_back().unwrap_or(0));
        format!("the gain, {gain} µV, is outside {min} to {max} µV")
    })
}

fn trip_rows<Level: Display, Delay: Display + PartialOrd>(
    name: &str,
    asked: Trip<Level, Delay>,
    set: Trip<Level, Delay>,
    is_laxer: fn(&Level, &Level) -> bool,
) -> String {
    let level = row(name, &asked.level, &set.level, is_laxer(&set.level, &asked.level));
    let delay = row("  delay", &asked.delay, &set.delay, set.delay > asked.delay);
    format!("{level}\n{delay}")
}

fn row(name: &str, asked: impl Display, set: impl Display, is_laxer: bool) -> String {
    let remark = if is_laxer { "  laxer than asked" } else { "" };
    format!("{name:<13} {asked:>13} {set:>14}{remark}")
}

/// The call that gives exactly this many millionths, in the largest unit that is whole.
fn constructor(type_name: &str, unit: &str, millionths: i32) -> String {
    let (prefix, value) = match millionths {
        it if it % 1_000_000 == 0 => ("", it / 1_000_000),
        it if it % 1_000 == 0 => ("milli", it / 1_000),
        it => ("micro", it),
    };
    format!("{type_name}::from_{prefix}{unit}({value})")
}

fn limits_json(limits: Limits) -> Value {
    json!({
        "scd_microamps": limits.short_circuit.level.microamps(),
        "scd_delay_microseconds": limits.short_circuit.delay.0,
        "ocd_microamps": limits.overcurrent.level.microamps(),
        "ocd_delay_milliseconds": limits.overcurrent.delay.0,
        "ov_microvolts": limits.overvoltage.level.microvolts(),
        "ov_delay_milliseconds": limits.overvoltage.delay.0,
        "uv_microvolts": limits.undervoltage.level.microvolts(),
        "uv_delay_milliseconds": limits.undervoltage.delay.0,
    })
}
