//! The UART protocol, with no I/O: 9600 baud, 8N1, and frames of 32 bytes.
//!
//! The pack sends a [`Status`] every 500 ms and obeys each [`Command`]. A frame's last byte is the
//! sum of the others. The decoders take a byte at a time, and find the next frame after noise.
//!
//! ```
//! use bms_designs::tida_00449::frame::{Command, CommandDecoder};
//!
//! let command = Command::new().with_clear_faults();
//! let noisy = [0x55, 0x13].into_iter().chain(command.encode());
//! let mut decoder = CommandDecoder::new();
//! assert_eq!(noisy.filter_map(|byte| decoder.push(byte)).collect::<Vec<_>>(), [command]);
//! ```

mod command;
mod status;

use core::fmt;

pub use command::{Command, CommandDecoder, Mode, Registers};
pub use status::{Bases, FaultSummary, Status, StatusDecoder};

/// The length of every frame.
pub const LENGTH: usize = 32;

/// Why 32 bytes are no frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FrameError {
    /// The first byte is not this kind of frame's.
    Start,
    /// The last byte is not the sum of the others.
    Checksum,
    /// A field holds what the protocol never sends.
    Field,
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Start => "the frame has the wrong start byte",
            Self::Checksum => "the frame has the wrong checksum",
            Self::Field => "a field of the frame has an impossible value",
        })
    }
}

impl core::error::Error for FrameError {}

/// A frame without its checksum.
type Body = [u8; LENGTH - 1];

fn checksum(body: &Body) -> u8 {
    body.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn seal(body: &Body) -> [u8; LENGTH] {
    core::array::from_fn(|index| body.get(index).copied().unwrap_or_else(|| checksum(body)))
}

fn open(frame: &[u8; LENGTH], start: u8) -> Result<&Body, FrameError> {
    let [body @ .., sum] = frame;
    if body[0] != start {
        Err(FrameError::Start)
    } else if checksum(body) != *sum {
        Err(FrameError::Checksum)
    } else {
        Ok(body)
    }
}

/// The latest 32 bytes. Trying each position is what makes a decoder resynchronise.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Window([u8; LENGTH]);

impl Window {
    const EMPTY: Self = Self([0; LENGTH]);

    fn push<T>(
        &mut self,
        byte: u8,
        decode: impl FnOnce(&[u8; LENGTH]) -> Result<T, FrameError>,
    ) -> Option<T> {
        self.0.iter_mut().rev().fold(byte, |newer, slot| core::mem::replace(slot, newer));
        let frame = decode(&self.0).ok()?;
        *self = Self::EMPTY;
        Some(frame)
    }
}
