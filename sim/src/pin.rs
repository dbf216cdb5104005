//! A plain wire, and the pin traits for the models' own pins.

use alloc::rc::Rc;
use core::cell::Cell;
use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, StatefulOutputPin};

/// Implements `InputPin` for a type with `fn level(&self) -> bool`.
macro_rules! input_pin {
    ($pin:ty) => {
        impl embedded_hal::digital::InputPin for $pin {
            fn is_high(&mut self) -> Result<bool, Self::Error> {
                Ok(self.level())
            }

            fn is_low(&mut self) -> Result<bool, Self::Error> {
                Ok(!self.level())
            }
        }
    };
}

/// Implements `OutputPin` for a type with `fn set_level(&self, high: bool)`.
macro_rules! output_pin {
    ($pin:ty) => {
        impl embedded_hal::digital::OutputPin for $pin {
            fn set_high(&mut self) -> Result<(), Self::Error> {
                self.set_level(true);
                Ok(())
            }

            fn set_low(&mut self) -> Result<(), Self::Error> {
                self.set_level(false);
                Ok(())
            }
        }
    };
}

pub(crate) use {input_pin, output_pin};

/// A wire for a button or an LED: an input and an output whose clones share one level.
#[derive(Debug, Clone, Default)]
pub struct Pin(Rc<Cell<bool>>);

impl Pin {
    /// A wire that is low.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the wire is high.
    pub fn level(&self) -> bool {
        self.0.get()
    }

    /// Drives the wire.
    pub fn set_level(&self, high: bool) {
        self.0.set(high);
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

input_pin!(Pin);
output_pin!(Pin);

impl StatefulOutputPin for Pin {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.level())
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.level())
    }
}
