//! What can go wrong.

use core::fmt;

use crate::{Faults, State, Status};

/// An error of the driver. `E` is the bus's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The bus failed.
    Bus(E),
    /// The trigger pin could not be driven.
    Pin,
    /// The status byte lacks its fixed pattern: the chip is off, in reset or testing itself.
    /// Each of these wipes settings, so start it again once it answers.
    NoReply {
        /// What came instead.
        status: u8,
    },
    /// The chip did not execute a frame: its length, parity or command was wrong.
    InvalidFrame {
        /// The frame's command.
        command: u8,
    },
    /// The chip executed a frame, but saw other levels on SDO than it sent.
    SdoMismatch {
        /// The frame's command.
        command: u8,
    },
    /// DEV_ID holds this, not 1.
    WrongDevice(u8),
    /// A register differs from what was written: the chip is locked or not in DIAGNOSTIC, or the
    /// data was corrupted. From a start in ACTIVE: the chip holds another configuration. If every
    /// start in DIAGNOSTIC ends so, a damaged write has set CFG_LOCK: cycle the power.
    Mismatch {
        /// The command that reads the register.
        register: u8,
        /// What it should hold.
        wanted: u8,
        /// What it holds.
        found: u8,
    },
    /// The chip is in SAFE, and will reset the MCU within 720 ms.
    Safe(Status),
    /// The chip is in SAFE for good. Cycle the power or the ignition, or, if the watchdog may
    /// reset, leave it unserved.
    SafeLocked(Status),
    /// The chip is in a state that does not allow this.
    WrongState(State),
    /// The error count, given here, has already reached the power-down threshold asked for.
    PowerDownThreshold(u8),
    /// ERROR/WDI cannot be both the watchdog's trigger and the error signal.
    PinConflict,
    /// The watchdog has not been started in the mode that this call serves.
    NotStarted,
    /// At start-up the watchdog would not count down: the clock is wrong, the bus too slow or the
    /// trigger pin not connected.
    Watchdog,
    /// The error signal is at fault, so ACTIVE would end at once.
    ErrorPin,
    /// A self-test or CRC check found these faults.
    CheckFailed(Faults),
    /// A self-test did not start or did not end.
    SelfTestIncomplete,
    /// The CAN wake cannot be cleared while the ignition is on.
    IgnitionOn,
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bus(error) => write!(f, "SPI error: {error:?}"),
            Self::Pin => f.write_str("the trigger pin could not be driven"),
            Self::NoReply { status } => {
                write!(f, "no reply (status {status:#04x}): off, in reset or in self-test")
            }
            Self::InvalidFrame { command } => {
                write!(f, "command {command:#04x} arrived as an invalid frame")
            }
            Self::SdoMismatch { command } => {
                write!(f, "SDO was disturbed during command {command:#04x}")
            }
            Self::WrongDevice(id) => write!(f, "device ID {id:#04x} is not a TPS65381's"),
            Self::Mismatch { register, wanted, found } => write!(
                f,
                "register {register:#04x} holds {found:#04x}, not {wanted:#04x}: \
                 locked, past DIAGNOSTIC or corrupted"
            ),
            Self::Safe(status) => write!(f, "a reset is coming: {status}"),
            Self::SafeLocked(status) => {
                write!(f, "locked in {status}; cycle the power or the ignition")
            }
            Self::WrongState(state) => write!(f, "the chip is in {state}"),
            Self::PowerDownThreshold(count) => {
                write!(f, "the error count of {count} has reached the power-down threshold")
            }
            Self::PinConflict => f.write_str("the error monitor needs the watchdog's trigger pin"),
            Self::NotStarted => f.write_str("the watchdog has not been started in this mode"),
            Self::Watchdog => {
                f.write_str("the watchdog will not count down: check the clock and trigger pin")
            }
            Self::ErrorPin => f.write_str("the error pin signals a fault"),
            Self::CheckFailed(faults) => faults.fmt(f),
            Self::SelfTestIncomplete => f.write_str("the self-test did not start or did not end"),
            Self::IgnitionOn => f.write_str("the CAN wake cannot be cleared with the ignition on"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}
