//! The BQ79606A, with no I/O.

mod chip;
pub(crate) mod state;

pub use chip::{Baud, Bq79606};
