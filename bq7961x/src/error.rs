//! What can go wrong with a call.

use core::fmt;

use crate::frame::FrameError;

/// Why a call failed. `E` is the port's error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The port failed. The next call clears the line first.
    Bus(E),
    /// The base does not answer, or the bridge does not get ready. If that lasts, wake the chain.
    NoBase,
    /// A monitor gave no valid answer. If that lasts, it may have reset: address the chain again.
    NoAnswer {
        /// Its index.
        device: u8,
    },
    /// A monitor is out of the route's reach. Address the chain again once it is mended.
    Unreachable {
        /// Its index.
        device: u8,
    },
    /// A register does not hold what was written to it.
    Verify {
        /// The monitor's index.
        device: u8,
        /// The register's address.
        register: u16,
    },
    /// The chain has more monitors than the layout, or than fit behind a bridge (63).
    TooManyDevices,
    /// The call needs an addressed chain.
    NotAddressed,
    /// The chain is asleep. Resume it.
    Asleep,
    /// The layout has no monitor with this index, or the link no bridge.
    NoSuchDevice,
    /// The write would burn the OTP, which has a call of its own.
    WouldBurnOtp,
    /// The request makes no frame.
    Frame(FrameError),
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = |device: &u8| u16::from(*device) + 1;
        match self {
            Self::Bus(error) => write!(f, "the port failed: {error:?}"),
            Self::NoBase => f.write_str("the chain's base does not answer"),
            Self::NoAnswer { device } => write!(f, "monitor {} does not answer", number(device)),
            Self::Unreachable { device } => write!(f, "monitor {} is out of reach", number(device)),
            Self::Verify { device, register } => write!(
                f,
                "register {register:#06X} of monitor {} does not hold what was written",
                number(device)
            ),
            Self::TooManyDevices => {
                f.write_str("there are more monitors than the layout or the bridge has room for")
            }
            Self::NotAddressed => f.write_str("the chain has not been addressed"),
            Self::Asleep => f.write_str("the chain is asleep"),
            Self::NoSuchDevice => f.write_str("the chain has no such device"),
            Self::WouldBurnOtp => f.write_str("this write would burn the OTP"),
            Self::Frame(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

impl<E> From<FrameError> for Error<E> {
    fn from(error: FrameError) -> Self {
        Self::Frame(error)
    }
}
