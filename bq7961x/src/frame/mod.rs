//! The frames that all these chips speak, with no I/O.
//!
//! | Frame | Bytes |
//! |---|---|
//! | Command | kind and length, \[device\], register (2), data (1 to 8), CRC (2) |
//! | Response | length, device, register (2), data (1 to 128), CRC (2) |
//!
//! ```
//! use bq7961x::frame::{Command, Decoder, Frame, Scope};
//!
//! let read = Command::read(Scope::Single(2), 0x0568, 32)?;
//! assert_eq!(*read.encode(), [0x80, 0x02, 0x05, 0x68, 0x1F, 0x5A, 0x6F]);
//!
//! let mut decoder = Decoder::new();
//! let mut found = 0;
//! for mut piece in [&[0xFF, 0x80, 0x02, 0x05][..], &[0x68, 0x1F, 0x5A, 0x6F]] {
//!     while let Some(frame) = decoder.decode(&mut piece) {
//!         assert_eq!(frame, Frame::Command(read));
//!         found += 1;
//!     }
//! }
//! assert_eq!((found, decoder.skipped()), (1, 1));
//! # Ok::<(), bq7961x::frame::FrameError>(())
//! ```

mod command;
mod decoder;
mod response;

use core::fmt;

pub use command::{Command, CommandBytes, Request, Scope};
use crc::{CRC_16_MODBUS, Crc, NoTable};
pub use decoder::Decoder;
pub use response::Response;

/// The most data bytes in a write.
pub const MAX_WRITE: usize = 8;
/// The most data bytes in a response.
pub const MAX_READ: usize = 128;
/// The bytes of a response besides its data.
pub const RESPONSE_OVERHEAD: usize = 6;
/// The longest frame.
pub const MAX_FRAME: usize = MAX_READ + RESPONSE_OVERHEAD;

const IS_COMMAND: u8 = 0x80;
const DEVICE_BITS: u8 = 0x3F;
pub(crate) const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_MODBUS);

/// The CRC of `bytes` in wire order, low byte first. It is CRC-16/MODBUS.
pub fn crc(bytes: &[u8]) -> [u8; 2] {
    CRC.checksum(bytes).to_le_bytes()
}

/// A frame in either direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Frame<'a> {
    /// From the host.
    Command(Command<'a>),
    /// From one device.
    Response(Response<'a>),
}

impl<'a> Frame<'a> {
    /// The whole length of the frame that begins with this byte.
    pub const fn length(first: u8) -> Result<usize, FrameError> {
        if first & IS_COMMAND == 0 {
            Ok(first as usize + 1 + RESPONSE_OVERHEAD)
        } else {
            command::length(first)
        }
    }

    /// Checks and reads exactly one frame.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, FrameError> {
        let expected = bytes.first().map_or(Ok(RESPONSE_OVERHEAD), |&first| Self::length(first))?;
        let wrong_length = FrameError::Length { expected, found: bytes.len() };
        let (body, &received) =
            bytes.split_last_chunk().filter(|_| bytes.len() == expected).ok_or(wrong_length)?;
        let computed = crc(body);
        if computed != received {
            return Err(FrameError::Crc { computed, received });
        }
        Self::from_checked(body).ok_or(wrong_length)
    }

    /// Reads a frame whose length and CRC were found good, given without the CRC.
    fn from_checked(body: &'a [u8]) -> Option<Self> {
        let (&first, rest) = body.split_first()?;
        if first & IS_COMMAND == 0 {
            Response::from_checked(rest).map(Self::Response)
        } else {
            Command::from_checked(first, rest).map(Self::Command)
        }
    }
}

/// Why something is no frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FrameError {
    /// The first byte names the reserved request type, or a read with more than one data byte.
    FirstByte(u8),
    /// There are more or fewer bytes than the first one announces.
    Length {
        /// What the first byte announces.
        expected: usize,
        /// What is there.
        found: usize,
    },
    /// The CRC is wrong. Both are in wire order.
    Crc {
        /// What it should be.
        computed: [u8; 2],
        /// What it is.
        received: [u8; 2],
    },
    /// The device address is above 63.
    Device,
    /// A write takes 1 to 8 bytes, and a read 1 to 128.
    DataLength,
    /// The reverse broadcast can only write.
    ReverseRead,
}

impl fmt::Display for FrameError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FirstByte(byte) => write!(f, "no frame begins with {byte:02X}"),
            Self::Length { expected, found } => {
                write!(f, "the frame has {found} bytes and should have {expected}")
            }
            Self::Crc { computed: [a, b], received: [c, d] } => {
                write!(f, "the CRC is {c:02X} {d:02X} and should be {a:02X} {b:02X}")
            }
            Self::Device => f.write_str("a device address is 0 to 63"),
            Self::DataLength => f.write_str("a write takes 1 to 8 bytes, and a read 1 to 128"),
            Self::ReverseRead => f.write_str("a reverse broadcast can only write"),
        }
    }
}

impl core::error::Error for FrameError {}

/// Writes `head`, `data` and their CRC to the start of `buffer`, and returns that part.
fn assemble<'b>(buffer: &'b mut [u8], head: &[u8], data: &[u8]) -> &'b [u8] {
    let length = head.len() + data.len();
    buffer.iter_mut().zip(head.iter().chain(data)).for_each(|(slot, &byte)| *slot = byte);
    if let Some((body, [low, high, ..])) = buffer.split_at_mut_checked(length) {
        [*low, *high] = crc(body);
    }
    buffer.get(..length + 2).unwrap_or_default()
}
