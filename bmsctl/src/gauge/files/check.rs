//! `gauge check`, and the checks that `restore` and `flash` begin with.

use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use bq34z100::Firmware;
use bq34z100::flash::Hazard;
use bq34z100::flashstream::FlashStream;

use super::table::{BQ34Z100, Table, dump, gg_csv};
use crate::{output, text};

const LIMIT_MIB: u64 = 8;

pub enum Content<'a> {
    Image(FlashStream<'a>),
    Dump(Table),
    GgCsv(Table),
}

pub fn read(path: &Path) -> anyhow::Result<String> {
    text::read(path, LIMIT_MIB)
}

impl<'a> Content<'a> {
    /// Tells the formats apart by their content, and checks every line.
    pub fn parse(text: &'a str, path: &Path) -> anyhow::Result<Self> {
        let name = path.display();
        ensure!(!text.trim().is_empty(), "{name} is empty");
        let is_command =
            |line: &str| line.trim_start().get(..2).is_some_and(|it| it.eq_ignore_ascii_case("W:"));
        let (format, content) = if dump::is_one(text) {
            ("dump", dump::parse(text).map(Self::Dump))
        } else if text.lines().any(is_command) {
            let image = FlashStream::parse(text.as_bytes());
            ("FlashStream", image.map(Self::Image).map_err(Into::into))
        } else if gg_csv::is_one(text) {
            (".gg.csv", gg_csv::parse(text).map(Self::GgCsv))
        } else {
            return Err(anyhow!(
                "{name} is not a FlashStream (\"W:\" lines), a .gg.csv (\"*\" header lines) or a \
                 dump (\"bmsctl gauge dump\" on its first line)"
            ));
        };
        content.with_context(|| format!("cannot use the {format} {name}"))
    }

    /// What it is, and for which device.
    pub fn describe(&self) -> String {
        let of_table = |table: &Table| device(table.device_type, table.version);
        match self {
            Self::Dump(table) => {
                format!("A bmsctl dump (version {}) for {}", dump::VERSION, of_table(table))
            }
            Self::GgCsv(table) => format!("A bqStudio .gg.csv for {}", of_table(table)),
            Self::Image(image) => {
                let part = if image.is_whole_firmware() { "firmware and data" } else { "data" };
                let device = match image.device_type().zip(image.firmware_version()) {
                    Some((device_type, version)) => device(device_type, version),
                    None => "a device that it does not name".into(),
                };
                format!("A FlashStream of {part} flash for {device}")
            }
        }
    }
}

/// Names a device by its answers to DEVICE_TYPE and FW_VERSION.
pub fn device(device_type: u16, version: u16) -> String {
    let number = format!("firmware {:x}.{:02x}", version >> 8, version & 0xFF);
    match Firmware::from_version(version) {
        _ if device_type != BQ34Z100 => {
            format!("device type {device_type:#06X}, {number}, which is not a bq34z100")
        }
        Firmware::Unknown(_) => format!("a bq34z100 with unknown {number}"),
        firmware => format!("a {firmware}, {number}"),
    }
}

pub fn run(path: &Path) -> anyhow::Result<()> {
    let text = read(path)?;
    let content = Content::parse(&text, path)?;
    output::line(format_args!("{}.", content.describe()))?;
    match content {
        Content::Image(image) => output::line(format_args!(
            "It is complete, its checksums are right, and it takes at least {} s to load.",
            image.total_wait().0.div_ceil(1000)
        )),
        Content::Dump(table) | Content::GgCsv(table) if table.entries.is_empty() => {
            ensure!(table.device_type != BQ34Z100, "it has no parameter known in that firmware");
            output::line(format_args!(
                "Its {} rows are well formed, but none is a known parameter: it cannot be restored.",
                table.unknown.len()
            ))
        }
        Content::Dump(table) | Content::GgCsv(table) => {
            let has_keys =
                table.entries.iter().any(|it| it.parameter.hazard() == Some(Hazard::Key));
            let keys = if has_keys { "keys" } else { "no keys" };
            let count = table.entries.len();
            output::line(format_args!("Valid parameters: {count}. It holds {keys}."))?;
            list_unknown(&table)
        }
    }
}

pub fn list_unknown(table: &Table) -> anyhow::Result<()> {
    table.unknown.iter().try_for_each(|(line, name)| {
        output::line(format_args!("Skipped {name} (line {line}): not known in this firmware."))
    })
}
