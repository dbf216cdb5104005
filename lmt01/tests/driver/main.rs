//! The crate through its public API. Figures are from TI's datasheet, SNIS189D.

mod conversion;
mod load;
mod pin_counter;
mod polling;
mod signal;
mod waiting;
