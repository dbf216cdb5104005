//! Every register of the BQ79606A (SLUSDQ4). [`crate::registers`] tells how to use them.
//!
//! Two bytes that belong together are one word. A result of `i16::MIN` means no result.

mod control;
mod faults;
mod masks;
mod resets;
mod results;
mod settings;
mod status;
mod trim;

pub use control::*;
pub use faults::*;
pub use masks::*;
pub use resets::*;
pub use results::*;
pub use settings::*;
pub use status::*;
pub use trim::*;

use crate::registers::{Description, find};

/// The register that covers this address.
pub fn describe(address: u16) -> Option<&'static Description> {
    find(
        &[
            control::MAP,
            faults::MAP,
            masks::MAP,
            resets::MAP,
            results::MAP,
            settings::MAP,
            status::MAP,
            trim::MAP,
        ],
        address,
    )
}

/// The datasheet's name for this address.
pub fn name(address: u16) -> Option<&'static str> {
    describe(address)?.name_at(address)
}

pub(super) const FAULTS: &[Description] = faults::MAP;
