//! The subcommands that answer, for `Gauge::query`. Those that act are calls of the driver.

use core::convert::identity;

use crate::ControlStatus;

/// A subcommand that answers with a `T`.
#[derive(Debug, Clone, Copy)]
pub struct Query<T> {
    pub(crate) code: u16,
    pub(crate) wait_ms: u16,
    pub(crate) decode: fn(u16) -> T,
}

impl<T> Query<T> {
    const fn new(code: u16, decode: fn(u16) -> T) -> Self {
        Self { code, wait_ms: 2, decode }
    }

    pub(crate) const fn original_needs_unsealing(&self) -> bool {
        self.code == RESET_DATA.code || self.code == PREV_MACWRITE.code
    }
}

#[cfg(feature = "defmt")]
impl<T> defmt::Format for Query<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Query({=u16:#x})", self.code);
    }
}

/// The status bits.
pub const CONTROL_STATUS: Query<ControlStatus> =
    Query::new(0x0000, ControlStatus::from_bits_truncate);
/// The device type, 0x0100.
pub const DEVICE_TYPE: Query<u16> = Query::new(0x0001, identity);
/// The firmware version, in hex digits: 0x0016 is 0.16.
pub const FW_VERSION: Query<u16> = Query::new(0x0002, identity);
/// The hardware version.
pub const HW_VERSION: Query<u16> = Query::new(0x0003, identity);
/// The number of resets. A change shows that the gauge has restarted.
pub const RESET_DATA: Query<u16> = Query::new(0x0005, identity);
/// The previous subcommand, if below 0x0020. On the original that is the driver's own check of
/// the access level.
pub const PREV_MACWRITE: Query<u16> = Query::new(0x0007, identity);
/// The chemistry whose tables are loaded.
pub const CHEM_ID: Query<u16> = Query::new(0x0008, identity);
/// The version of the data flash.
pub const DF_VERSION: Query<u16> = Query::new(0x000C, identity);
/// The checksum of the chemistry tables.
pub const STATIC_CHEM_CHKSUM: Query<ChemistryChecksum> = Query {
    code: 0x0017,
    wait_ms: 20,
    decode: |raw| ChemistryChecksum { sum: raw & 0x7FFF, matches: raw & 0x8000 == 0 },
};

/// The answer to [`STATIC_CHEM_CHKSUM`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ChemistryChecksum {
    /// The 15-bit sum of the tables.
    pub sum: u16,
    /// Whether it equals the stored sum.
    pub matches: bool,
}

pub(crate) mod action {
    pub const BOARD_OFFSET: u16 = 0x0009;
    pub const CC_OFFSET: u16 = 0x000A;
    pub const CC_OFFSET_SAVE: u16 = 0x000B;
    pub const SET_FULLSLEEP: u16 = 0x0010;
    pub const ORIGINAL_CURRENT: u16 = 0x0018;
    pub const SEALED: u16 = 0x0020;
    pub const IT_ENABLE: u16 = 0x0021;
    pub const CAL_ENABLE: u16 = 0x002D;
    pub const RESET: u16 = 0x0041;
    pub const EXIT_CAL: u16 = 0x0080;
    pub const ENTER_CAL: u16 = 0x0081;
    pub const OFFSET_CAL: u16 = 0x0082;
    pub const ROM_MODE: u16 = 0x0F00;
    pub const SWITCH_TO_I2C: u16 = 0x29E7;
    pub const SWITCH_TO_HDQ: u16 = 0x7C40;
}

/// Whether `word` is a subcommand. All below 0x0100 count, since TI does not list every one.
pub(crate) const fn is_taken(word: u16) -> bool {
    matches!(word, ..0x0100 | action::ROM_MODE | action::SWITCH_TO_I2C | action::SWITCH_TO_HDQ)
}
