//! Every register of the BQ79616, BQ79614 and BQ79612 (SLUSF21A). [`crate::registers`] tells how to
//! use them.
//!
//! Two bytes that belong together are one word. In a word with a bit for each cell, bit 0 is the
//! bottom cell, as in a [`CellSet`](crate::CellSet). A result of `i16::MIN` means no result.

mod control;
mod debug;
mod faults;
mod results;
mod settings;
mod status;

pub use control::*;
pub use debug::*;
pub use faults::*;
pub use results::*;
pub use settings::*;
pub use status::*;

use crate::registers::{Description, find};

/// The register that covers this address.
pub fn describe(address: u16) -> Option<&'static Description> {
    let areas = [settings::MAP, control::MAP, status::MAP, faults::MAP, results::MAP, debug::MAP];
    find(&areas, address)
}

/// The datasheet's name for this address.
pub fn name(address: u16) -> Option<&'static str> {
    describe(address)?.name_at(address)
}

pub(super) const FAULTS: &[Description] = faults::MAP;
