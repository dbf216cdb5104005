//! TI's FlashStream images (`.df.fs` and `.bq.fs`), checked whole before a byte is sent.
//!
//! [`FlashStream::parse`] is the only way to get a value that
//! [`replace_everything_through_rom_mode`](crate::blocking::Gauge::replace_everything_through_rom_mode)
//! accepts. It borrows the text and allocates nothing, so the image can stay in the host's flash.
//!
//! ```
//! use bq34z100::flashstream::FlashStream;
//!
//! let cut_short = b"; Golden image\nW: AA 00 01 00\nC: AA 00 00 01\n";
//! let error = FlashStream::parse(cut_short).unwrap_err();
//! assert_eq!(error.to_string(), "line 3: the file ends before the image is complete");
//! ```
//!
//! Only whole ROM-mode images are accepted. A `.gm.fs` script has no end mark, so nothing would
//! show that it is complete. HDQ and SMBus files are refused too.

mod check;
mod error;
mod line;
mod rom;

use core::fmt;

pub use error::{Cause, Failure, Mismatch, ParseError};
pub(crate) use line::{Command, LONGEST_TRANSFER, Target, Transfer};
pub(crate) use rom::STATUS as ROM_STATUS;

use crate::Millis;

/// An image that is well formed, complete and in a safe order.
#[derive(Clone, Copy)]
pub struct FlashStream<'a> {
    text: &'a [u8],
    summary: Summary,
}

#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Summary {
    lines: u32,
    wait_ms: u32,
    device_type: Option<u16>,
    firmware_version: Option<u16>,
    whole_firmware: bool,
    /// The line that enters ROM mode.
    rom_entry: u32,
}

impl<'a> FlashStream<'a> {
    /// Checks a file's syntax, addresses and ROM checksums, that every row, wait and compare is
    /// there, that the firmware's valid mark is erased first and written last, and that a
    /// data-flash image begins with its version check.
    ///
    /// A UTF-8 byte-order mark, CRLF, lower case, blank lines, leading blanks and any bytes in
    /// comments are fine.
    pub fn parse(text: &'a [u8]) -> Result<Self, ParseError> {
        let mut checker = check::Checker::new();
        let mut last = 1;
        for (line, content) in line::numbered(text) {
            last = line;
            let at_line = |cause| ParseError { line, cause };
            if let Some(command) = Command::parse(content).map_err(at_line)? {
                checker.accept(line, &command).map_err(at_line)?;
            }
        }
        let summary = checker.finish(last).map_err(|cause| ParseError { line: last, cause })?;
        Ok(Self { text, summary })
    }

    /// The number of lines, with comments and blank ones.
    pub const fn lines(&self) -> u32 {
        self.summary.lines
    }

    /// The sum of the file's waits. A run takes this long, plus the time on the bus.
    pub const fn total_wait(&self) -> Millis {
        Millis(self.summary.wait_ms)
    }

    /// The DEVICE_TYPE that the file checks for: 0x0100 for a bq34z100.
    pub const fn device_type(&self) -> Option<u16> {
        self.summary.device_type
    }

    /// The FW_VERSION that the file checks for, such as 0x0016 for version 0.16.
    pub const fn firmware_version(&self) -> Option<u16> {
        self.summary.firmware_version
    }

    /// Whether the file replaces the firmware too (`.bq.fs`). Such a file checks no version and
    /// does not say which chip it is for.
    pub const fn is_whole_firmware(&self) -> bool {
        self.summary.whole_firmware
    }

    pub(crate) const fn rom_entry_line(&self) -> u32 {
        self.summary.rom_entry
    }

    /// Each command with its line number. `parse` has shown that no line is in error.
    pub(crate) fn commands(&self) -> impl Iterator<Item = (u32, Command<'a>)> + use<'a> {
        line::numbered(self.text)
            .filter_map(|(line, content)| Some((line, Command::parse(content).ok()??)))
    }
}

// The text is left out: it is long, and it holds the keys.
impl fmt::Debug for FlashStream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FlashStream").field(&self.summary).finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for FlashStream<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "FlashStream({})", self.summary);
    }
}

/// How far a run has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Progress {
    /// The line about to run, counted from 1. After a bus error, it is the line that failed.
    pub line: u32,
    /// The number of lines in the file.
    pub lines: u32,
}
