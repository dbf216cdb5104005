//! The firmwares that share one device type.

use core::fmt;

/// The firmware a gauge runs. It can be reloaded, so the marking on the package does not tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Firmware {
    /// The original bq34z100, version 0.06.
    Original,
    /// The bq34z100-G1, version 0.16.
    G1,
    /// The bq34z100-R2, version 2.01 or 2.02.
    R2,
    /// Another version. Only the commands common to the three are read, and no parameter is
    /// read or written.
    Unknown(u16),
}

/// In a table by firmware: not there, or not known.
pub(crate) const ABSENT: u8 = 0xFF;

impl Firmware {
    /// The firmware that gives this answer to FW_VERSION.
    pub const fn from_version(version: u16) -> Self {
        match version {
            0x0006 => Self::Original,
            0x0016 => Self::G1,
            0x0201 | 0x0202 => Self::R2,
            other => Self::Unknown(other),
        }
    }

    pub(crate) const fn pick(self, [original, g1, r2]: [u8; 3]) -> Option<u8> {
        let entry = match self {
            Self::Original => original,
            Self::G1 => g1,
            Self::R2 => r2,
            Self::Unknown(_) => ABSENT,
        };
        if entry == ABSENT { None } else { Some(entry) }
    }
}

impl fmt::Display for Firmware {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Original => f.write_str("bq34z100"),
            Self::G1 => f.write_str("bq34z100-G1"),
            Self::R2 => f.write_str("bq34z100-R2"),
            Self::Unknown(version) => {
                write!(f, "unknown firmware {:x}.{:02x}", version >> 8, version & 0xFF)
            }
        }
    }
}
