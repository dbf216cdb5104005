//! Simulated TI battery-management chips, cells and faults behind the embedded-hal traits.
//!
//! ```
//! use bms_sim::bq769x0::{Bq769x0, Chip, Config};
//! use bms_sim::{Battery, Chemistry, I2cBus, Load, Sim};
//! use bms_units::Millis;
//! use embedded_hal::i2c::I2c;
//!
//! let sim = Sim::new();
//! let battery = Battery::new(&sim, Chemistry::Nmc, 5);
//! let mut bus = I2cBus::new(&sim);
//! let chip = Bq769x0::new(&bus, &battery, Config::new(Chip::Bq76920, 0x1F).with_crc(false));
//! chip.boot();
//!
//! bus.write(0x08, &[0x0B, 0x19]).unwrap(); // CC_CFG
//! sim.advance(Millis(250));
//! bus.write(0x08, &[0x05, 0x03]).unwrap(); // both FETs on
//!
//! battery.set_load(Load::Short);
//! sim.advance(Millis(1));
//! assert!(!battery.discharge_switch());
//! sim.assert_no_misuse();
//! ```
//!
//! Every type is a cheap handle: give one clone to the firmware and keep another to steer and
//! watch. Time is virtual, and moves only with [`Sim::advance`], delays, bytes on a wire and
//! polled inputs. A test set-up that makes no sense, such as a cell that does not exist, panics.
//!
//! The models follow TI's documents and have not been compared with silicon. Each says what it
//! leaves out.
#![no_std]

extern crate alloc;

mod battery;
pub mod bq34z100;
pub mod bq76200;
pub mod bq769x0;
mod can;
pub mod chain;
mod delay;
mod i2c;
pub mod lmt01;
mod numeric;
mod pin;
mod thermistor;
pub mod tps65381;
mod uart;
mod world;

pub use battery::{Battery, Cell, Charger, Chemistry, Load};
pub use can::{CanError, CanFrame, CanHost, CanPort};
pub use delay::{Delay, block_on};
pub use i2c::{I2cBus, I2cCondition, I2cFault, I2cTarget};
pub use pin::Pin;
pub use thermistor::Thermistor;
pub use uart::{Uart, UartHost};
pub use world::{Misuse, Model, NEVER, Sim};
