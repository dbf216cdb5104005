//! The async driver. It has the same calls as the blocking one.
//!
//! Any future may be dropped. The next call waits out an answer that may be under way and clears
//! the line. If the chain was being addressed or configured, that call's error says to do so again.

use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::spi::SpiDevice;
use embedded_io_async::{Read, Write};
use maybe_async::must_be_async as flavor;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::*;
