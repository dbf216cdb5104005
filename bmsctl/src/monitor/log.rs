//! The CSV log. Its text is all ours and starts with a letter or a digit, so none is a formula.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};

use super::reading::{Reading, Value};

const VERSION: &str = "1";

/// A file with a row for each reading.
pub struct Log {
    writer: csv::Writer<File>,
    path: PathBuf,
    has_header: bool,
}

impl Log {
    /// Takes a new or an empty file.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display();
        let file = File::options().append(true).create(true).open(path);
        let file = file.with_context(|| format!("cannot create {name}"))?;
        ensure!(file.metadata()?.len() == 0, "{name} already holds data: name a new file");
        Ok(Self { writer: csv::Writer::from_writer(file), path: path.into(), has_header: false })
    }

    /// Adds a row and flushes it.
    pub fn write(&mut self, now: Duration, reading: &Reading) -> Result<()> {
        self.write_row(&columns(now, reading))
            .with_context(|| format!("cannot write to {}", self.path.display()))
    }

    fn write_row(&mut self, columns: &[(String, String)]) -> Result<()> {
        if !std::mem::replace(&mut self.has_header, true) {
            self.writer.write_record(columns.iter().map(|(name, _)| name))?;
        }
        self.writer.write_record(columns.iter().map(|(_, value)| value))?;
        Ok(self.writer.flush()?)
    }
}

fn columns(now: Duration, reading: &Reading) -> Vec<(String, String)> {
    let number = |value: &Value| value.as_ref().map(f64::to_string).unwrap_or_default();
    let seconds = |time: Duration| format!("{:.3}", time.as_secs_f64());
    let bit = |is_on: bool| u8::from(is_on).to_string();
    let fixed = [
        ("version", Some(VERSION.into())),
        ("unix_time_s", SystemTime::UNIX_EPOCH.elapsed().ok().map(seconds)),
        ("time_s", Some(seconds(now))),
        ("pack_v", Some(number(&reading.pack))),
        ("current_a", reading.current.as_ref().map(number)),
        ("charge_ah", reading.charge.map(|it| format!("{it:.6}"))),
        ("charge_fet", reading.fets.map(|it| bit(it.charge))),
        ("discharge_fet", reading.fets.map(|it| bit(it.discharge))),
        ("faults", Some(reading.faults_text())),
        ("balancing", Some(reading.balancing_text())),
    ];
    let fixed = fixed.into_iter().map(|(name, value)| (name.into(), value.unwrap_or_default()));
    let temperatures = reading.temperatures.iter();
    let temperatures = temperatures.map(|(name, it)| (name.to_lowercase() + "_c", number(it)));
    let cells = (1..).zip(&reading.cells).map(|(k, it)| (format!("cell{k}_v"), number(it)));
    fixed.chain(temperatures).chain(cells).collect()
}
