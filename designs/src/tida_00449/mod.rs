//! TIDA-00449: a 10-cell power-tool pack on a bq76930, with an LMT01 on its FETs.
//!
//! ```
//! use bms_designs::tida_00449::{Board, Config, Firmware};
//! use bms_designs::units::Instant;
//! use embedded_hal::{delay::DelayNs, i2c::I2c};
//! use embedded_io::{Read, ReadReady, Write, WriteReady};
//!
//! fn run(
//!     bus: impl I2c,
//!     uart: impl Read + ReadReady + Write + WriteReady,
//!     board: impl Board,
//!     mut delay: impl DelayNs,
//!     now: impl Fn() -> Instant,
//! ) -> ! {
//!     let mut firmware = Firmware::new(&Config::REFERENCE, bus, uart, board).unwrap();
//!     loop {
//!         // The firmware deals with errors itself; they are returned for your log.
//!         let _ = firmware.poll(now(), &mut delay);
//!         delay.delay_ms(2);
//!     }
//! }
//! ```
//!
//! [`Config`] tells which figures are TI's and which are ours, and [`frame`] has the UART protocol.

#[cfg(feature = "sim")]
mod bench;
mod board;
mod config;
mod firmware;
pub mod frame;
mod host;
mod manual;
mod recovery;

#[cfg(feature = "sim")]
pub use bench::{Bench, SimBoard};
pub use board::{Board, Pins};
pub use config::Config;
pub use firmware::Firmware;

/// The number of cells in series.
pub const CELLS: usize = 10;
