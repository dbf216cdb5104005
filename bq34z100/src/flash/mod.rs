//! Data flash: its typed [`parameter`]s, and their [`catalog`] for tools.
//!
//! Values are the stored ones, in the unit that each parameter names, and are not scaled.

pub mod catalog;
mod change;
mod field;
pub mod float;
pub(crate) mod lock;
pub mod parameter;
mod value;

pub use change::Change;
pub(crate) use change::Changes;
pub(crate) use field::Field;
pub use field::{Hazard, Id, Kind, Parameter, ParameterError, Place};
pub(crate) use value::Raw;
pub use value::{Date, Text, Type, Value};

pub(crate) type Block = [u8; 32];

pub(crate) const KEY_SUBCLASS: u8 = 112;

/// The checksum of a block, or of an authentication challenge.
pub fn checksum(bytes: &[u8]) -> u8 {
    !bytes.iter().fold(0, |sum: u8, byte| sum.wrapping_add(*byte))
}
