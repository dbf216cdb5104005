//! One bus type and one delay type for real and simulated gauges.

use std::fmt;
use std::time::Duration;

use bms_sim::Sim;
use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{self, ErrorKind, ErrorType, I2c, Operation};

type Transaction = dyn FnMut(u8, &mut [Operation<'_>]) -> Result<(), BusError>;

/// The real bus or the simulated one.
pub struct Bus(Box<Transaction>);

impl Bus {
    pub fn new(mut bus: impl I2c + 'static) -> Self {
        Self(Box::new(move |address, operations| {
            bus.transaction(address, operations).map_err(|error| BusError {
                kind: i2c::Error::kind(&error),
                cause: format!("{error:?}"),
            })
        }))
    }
}

impl ErrorType for Bus {
    type Error = BusError;
}

impl I2c for Bus {
    fn transaction(&mut self, address: u8, steps: &mut [Operation<'_>]) -> Result<(), BusError> {
        self.0(address, steps)
    }
}

/// Keeps the system's own words, which tell an unplugged adapter from a silent gauge.
pub struct BusError {
    kind: ErrorKind,
    cause: String,
}

impl fmt::Debug for BusError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl i2c::Error for BusError {
    fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Real time or simulated time.
pub enum Delay {
    Real,
    Simulated(Sim),
}

impl DelayNs for Delay {
    fn delay_ns(&mut self, nanos: u32) {
        match self {
            Self::Real => std::thread::sleep(Duration::from_nanos(nanos.into())),
            Self::Simulated(sim) => sim.advance_nanos(nanos.into()),
        }
    }
}
