//! A PC's I2C bus.

use std::path::Path;

/// Opens a bus such as `/dev/i2c-1`.
#[cfg(target_os = "linux")]
pub fn open(path: &Path) -> anyhow::Result<linux_embedded_hal::I2cdev> {
    use anyhow::Context;
    linux_embedded_hal::I2cdev::new(path)
        .with_context(|| format!("cannot open the I2C bus {}", path.display()))
}

/// Only Linux has a standard way to an I2C bus.
#[cfg(not(target_os = "linux"))]
pub fn open(path: &Path) -> anyhow::Result<NoBus> {
    anyhow::bail!("cannot open the I2C bus {}: --i2c needs Linux", path.display())
}

/// A bus that cannot exist.
#[cfg(not(target_os = "linux"))]
pub enum NoBus {}

#[cfg(not(target_os = "linux"))]
mod no_bus {
    use embedded_hal::i2c::{ErrorKind, ErrorType, I2c, Operation};

    impl ErrorType for super::NoBus {
        type Error = ErrorKind;
    }

    impl I2c for super::NoBus {
        fn transaction(&mut self, _: u8, _: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
            match *self {}
        }
    }
}
