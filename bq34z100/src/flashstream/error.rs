//! Why a file is refused, and why a run stops.

use core::fmt;

/// A file that must not be run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ParseError {
    /// Where the fault shows, counted from 1.
    pub line: u32,
    /// What is wrong.
    pub cause: Cause,
}

/// What is wrong with a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Cause {
    /// The line is not `W:`, `C:`, `X:` or a comment.
    UnknownCommand,
    /// A field is not two hex digits.
    BadByte,
    /// A transfer has no data, or more than 100 bytes.
    BadLength,
    /// A wait is not a decimal number up to 65535.
    BadWait,
    /// This 8-bit address is neither 0xAA nor 0x16.
    BadAddress(u8),
    /// The file writes registers outside ROM mode, as a `.gm.fs` does.
    NotAnImage,
    /// A data-flash image does not check both the device type and the firmware version.
    NoVersionCheck,
    /// The file talks to the ROM without entering ROM mode.
    NoRomEntry,
    /// A ROM command does not add up to its checksum.
    Checksum {
        /// The checksum in the file.
        stated: u16,
        /// The sum of the command's bytes.
        computed: u16,
    },
    /// The data-flash rows add up to this, which is not what the file compares with.
    DataFlashSum(u16),
    /// A ROM command is unknown, or has the wrong operands.
    UnknownRomCommand,
    /// This row is written twice, or without being erased.
    RowNotErased(u16),
    /// The valid mark is written before every row is.
    MissingRows,
    /// A status or a sum is not compared.
    MissingCompare,
    /// A wait is absent or too short.
    MissingWait,
    /// The line cannot come at this point of an image.
    OutOfOrder,
    /// The file ends before the firmware has been started and waited for.
    CutShort,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}

impl core::error::Error for ParseError {}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::UnknownCommand => "expected W:, C:, X: or a comment, as in an I2C FlashStream",
            Self::BadByte => "a byte must be two hex digits",
            Self::BadLength => "expected an address, a register and 1 to 100 bytes",
            Self::BadWait => "a wait must be 0 to 65535 ms, in decimal",
            Self::BadAddress(address) => {
                return write!(f, "address {address:02X} is neither AA (gauge) nor 16 (its ROM)");
            }
            Self::NotAnImage => "a register write outside ROM mode: export a .df.fs or .bq.fs",
            Self::NoVersionCheck => "the device type and firmware version are not both checked",
            Self::NoRomEntry => "the version check and ROM entry that come first are missing",
            Self::Checksum { stated, computed } => {
                return write!(
                    f,
                    "checksum {stated:#06X}, but the command sums to {computed:#06X}"
                );
            }
            Self::DataFlashSum(sum) => {
                return write!(f, "the data-flash rows sum to {sum:#06X}, not to this value");
            }
            Self::UnknownRomCommand => "the ROM command is unknown or has the wrong operands",
            Self::RowNotErased(row) => {
                return write!(f, "row {row:#04X} is written twice or without an erase");
            }
            Self::MissingRows => "the image is marked valid with rows missing",
            Self::MissingCompare => "a compare of the status or of a sum is missing before this",
            Self::MissingWait => "the wait before this is missing or too short",
            Self::OutOfOrder => "this line is out of order, or one before it is missing",
            Self::CutShort => "the file ends before the image is complete",
        })
    }
}

/// Why a run was refused or stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Failure {
    /// The gauge is not the one that the file checks for. Nothing was changed.
    WrongGauge(Mismatch),
    /// The file, or the chip that a whole-firmware file would go to, has this device type,
    /// which is not a bq34z100's. Nothing was changed.
    OtherDevice(u16),
    /// The file's keys did not give full access. Unlock the gauge with its own, then run again.
    Locked,
    /// Another device has the ROM's address, 0x0B. Nothing was changed.
    RomAddressTaken,
    /// There is nothing to resume: the gauge answers at its normal address.
    NotInRomMode,
    /// A compare failed in ROM mode, where the gauge stays until it is resumed.
    Compare(Mismatch),
    /// The command that leaves ROM mode was lost. The gauge stays there until it is resumed.
    StillInRomMode,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongGauge(at) => write!(f, "{at}: the file is for another gauge or firmware"),
            Self::OtherDevice(kind) => write!(f, "device type {kind:#06X} is not a bq34z100"),
            Self::Locked => f.write_str("the file's keys do not give full access: unlock first"),
            Self::RomAddressTaken => f.write_str("another device has the ROM's address, 0x0B"),
            Self::NotInRomMode => f.write_str("nothing to resume: the gauge is not in ROM mode"),
            Self::Compare(at) => write!(f, "{at}: the gauge stays in ROM mode until resumed"),
            Self::StillInRomMode => f.write_str("the gauge has not left ROM mode: resume"),
        }
    }
}

impl core::error::Error for Failure {}

/// A `C:` line that read something else. No compare in an image is longer than four bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Mismatch {
    pub(crate) line: u32,
    pub(crate) length: u8,
    pub(crate) expected: [u8; 4],
    pub(crate) found: [u8; 4],
}

impl Mismatch {
    /// The line, counted from 1.
    pub const fn line(&self) -> u32 {
        self.line
    }

    /// The bytes in the file.
    pub fn expected(&self) -> &[u8] {
        self.expected.get(..self.length.into()).unwrap_or_default()
    }

    /// The bytes that the gauge sent.
    pub fn found(&self) -> &[u8] {
        self.found.get(..self.length.into()).unwrap_or_default()
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: expected", self.line)?;
        self.expected().iter().try_for_each(|byte| write!(f, " {byte:02X}"))?;
        f.write_str(", found")?;
        self.found().iter().try_for_each(|byte| write!(f, " {byte:02X}"))
    }
}
