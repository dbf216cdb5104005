//! What can go wrong.

use core::fmt;

use crate::flash::{Hazard, ParameterError};
use crate::flashstream::Failure;
use crate::{Access, CalibrationError, ConfigError, Firmware};

/// Why a call failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The bus failed.
    Bus(E),
    /// The gauge reads zero, as it does for a moment after a reset. Try again in 2 s.
    NotReady,
    /// Another kind of chip answers.
    WrongDevice {
        /// Its answer to DEVICE_TYPE.
        device_type: u16,
    },
    /// This firmware lacks the command, or is not known to have it.
    Unsupported(Firmware),
    /// The gauge is marked as scaled, and the driver was not given the scale.
    ScaleUnknown,
    /// The load for AtRate is beyond what the gauge can hold.
    RateOutOfRange,
    /// The call needs this access level.
    Needs(Access),
    /// The gauge holds another key.
    WrongKey,
    /// Half of the key is a subcommand, which the gauge would run.
    UnusableKey,
    /// The gauge has never been sealed, and only `seal_irreversibly` does that.
    NeverSealed,
    /// A subcommand did not have its effect.
    Ignored {
        /// Its code.
        subcommand: u16,
    },
    /// A block arrived damaged three times.
    Checksum {
        /// The checksum of the bytes received.
        computed: u8,
        /// The gauge's checksum.
        received: u8,
    },
    /// A block read differently four times in a row: the bus is noisy. Try again.
    Unsteady,
    /// A block did not read back as written. Try again. If that fails too, most often the voltage
    /// is below Flash Update OK: charge the pack, or see `unlock_flash`.
    NotWritten {
        /// The subclass.
        subclass: u8,
        /// The block within it.
        block: u8,
    },
    /// Flash Update OK was not raised, since no write would work after it. The pack is empty, or
    /// the cell count or the divider is wrong.
    WouldLock {
        /// The limit refused.
        limit_mv: i16,
        /// The highest that the present voltage passes.
        highest_mv: i16,
    },
    /// The write cannot be undone, and has a call of its own. Nothing was written.
    Irreversible(Hazard),
    /// A parameter or its value was refused.
    Parameter(ParameterError),
    /// The pack's description was refused. Nothing was written.
    Config(ConfigError),
    /// Calibration failed.
    Calibration(CalibrationError),
    /// An image was refused, or its run stopped.
    Image(Failure),
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "I2C error: {error:?}"),
            Self::NotReady => f.write_str("the gauge has no readings yet"),
            Self::WrongDevice { device_type } => {
                write!(f, "device type {device_type:#06x} is not a bq34z100")
            }
            Self::Unsupported(firmware) => write!(f, "{firmware} has no such command"),
            Self::ScaleUnknown => f.write_str("the pack is scaled: give the driver its scale"),
            Self::RateOutOfRange => f.write_str("the rate is beyond 32767 mA after scaling"),
            Self::Needs(access) => write!(f, "the gauge must be {access}"),
            Self::WrongKey => f.write_str("the gauge holds another key"),
            Self::UnusableKey => f.write_str("half of the key is a subcommand"),
            Self::NeverSealed => f.write_str("the gauge has never been sealed"),
            Self::Ignored { subcommand } => {
                write!(f, "the gauge ignored subcommand {subcommand:#06x}")
            }
            Self::Checksum { computed, received } => {
                write!(f, "block checksum is {received:#04x}, not {computed:#04x}")
            }
            Self::Unsteady => f.write_str("a block reads differently each time"),
            Self::NotWritten { subclass, block } => {
                write!(f, "subclass {subclass}, block {block} was not stored: flash locked?")
            }
            Self::WouldLock { limit_mv, highest_mv } => {
                write!(f, "a limit above {highest_mv} mV locks the flash: {limit_mv} mV refused")
            }
            Self::Irreversible(hazard) => write!(f, "only a call of its own may change {hazard}"),
            Self::Parameter(error) => error.fmt(f),
            Self::Config(error) => error.fmt(f),
            Self::Calibration(error) => error.fmt(f),
            Self::Image(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

impl<E> From<ParameterError> for Error<E> {
    fn from(error: ParameterError) -> Self {
        Self::Parameter(error)
    }
}

impl<E> From<Failure> for Error<E> {
    fn from(error: Failure) -> Self {
        Self::Image(error)
    }
}

impl<E> From<ConfigError> for Error<E> {
    fn from(error: ConfigError) -> Self {
        Self::Config(error)
    }
}

impl<E> From<CalibrationError> for Error<E> {
    fn from(error: CalibrationError) -> Self {
        Self::Calibration(error)
    }
}
