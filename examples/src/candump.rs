//! CAN frames in the log format of `candump -L`.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use embedded_can::{Frame, Id};

/// A log file.
pub struct Candump(BufWriter<File>);

impl Candump {
    /// Creates the file, replacing any that is there.
    pub fn create(path: &Path) -> Result<Self> {
        let file =
            File::create(path).with_context(|| format!("cannot create {}", path.display()))?;
        Ok(Self(BufWriter::new(file)))
    }

    /// Adds frames, each with its time in nanoseconds.
    pub fn write(&mut self, frames: &[(u64, impl Frame)]) -> Result<()> {
        for (nanos, frame) in frames {
            let id = match frame.id() {
                Id::Standard(id) => format!("{:03X}", id.as_raw()),
                Id::Extended(id) => format!("{:08X}", id.as_raw()),
            };
            let data: String = frame.data().iter().map(|byte| format!("{byte:02X}")).collect();
            let (seconds, micros) = (nanos / 1_000_000_000, nanos / 1_000 % 1_000_000);
            writeln!(self.0, "({seconds:010}.{micros:06}) can0 {id}#{data}")
                .context("cannot write the log")?;
        }
        Ok(())
    }

    /// Writes out what is buffered.
    pub fn finish(mut self) -> Result<()> {
        self.0.flush().context("cannot write the log")
    }
}
