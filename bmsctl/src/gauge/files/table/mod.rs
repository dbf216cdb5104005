//! Files that list parameters. This folder uses nothing else of bmsctl, so it can be fuzzed alone.

pub mod dump;
pub mod gg_csv;
mod rows;
mod values;

use anyhow::ensure;
use bq34z100::Firmware;
use bq34z100::flash::Change;
use bq34z100::flash::catalog::Description;

/// A bq34z100's answer to DEVICE_TYPE.
pub const BQ34Z100: u16 = 0x0100;

/// A file whose every line has been checked.
pub struct Table {
    pub device_type: u16,
    pub version: u16,
    /// Empty unless the device and its firmware are known.
    pub entries: Vec<Entry>,
    /// The line and name of each row that has no known place in this firmware.
    pub unknown: Vec<(usize, String)>,
}

pub struct Entry {
    pub line: usize,
    pub parameter: &'static Description,
    /// The value as a dump spells it.
    pub value: String,
    /// `None` for what a gauge held but the driver does not write, such as unprintable text.
    pub change: Option<Change>,
}

impl Table {
    fn new(device_type: u16, version: u16) -> Self {
        Self { device_type, version, entries: Vec::new(), unknown: Vec::new() }
    }

    pub fn firmware(&self) -> Firmware {
        Firmware::from_version(self.version)
    }

    /// The parameter that a row names, if this device has it. Other rows are noted.
    fn find(&mut self, line: usize, names: [&str; 3]) -> Option<&'static Description> {
        let [class, subclass, name] =
            names.map(|it| it.split_whitespace().collect::<Vec<_>>().join(" "));
        let found = bq34z100::flash::catalog::find(&class, &subclass, &name)
            .filter(|it| self.device_type == BQ34Z100 && it.place(self.firmware()).is_some());
        if found.is_none() {
            self.unknown.push((line, excerpt(&format!("{class} / {subclass} / {name}"))));
        }
        found
    }

    fn add(&mut self, entry: Entry) -> anyhow::Result<()> {
        match self.entries.iter().find(|it| it.parameter.id() == entry.parameter.id()) {
            Some(first) => ensure!(
                first.value == entry.value,
                "{} has another value on line {}: keep one of the two",
                entry.parameter.name(),
                first.line
            ),
            None => self.entries.push(entry),
        }
        Ok(())
    }
}

/// Hex digits and nothing else: `from_str_radix` alone takes a plus sign too.
fn hex<T: TryFrom<u32>>(digits: &str) -> Option<T> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?.try_into().ok()
}

/// As much of a file's text as a message can carry.
fn excerpt(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
