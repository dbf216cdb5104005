//! Frames, and the status byte that judges the one before.

use crate::Error;
use crate::registers::{Register, Writable};

/// A command and its data going out; the status and a register coming back.
pub(crate) type Frame = [u8; 2];

const SIGNATURE: u8 = 0xA0;
const SDO_MISMATCH: u8 = 1 << 2;
const INVALID: u8 = 1 << 0;

/// Checks a status byte. `previous` is the command that it judges, if that one matters.
pub(crate) fn check<E>(status: u8, previous: Option<u8>, shared: bool) -> Result<(), Error<E>> {
    match previous {
        _ if status & 0xF0 != SIGNATURE => Err(Error::NoReply { status }),
        Some(command) if status & INVALID != 0 => Err(Error::InvalidFrame { command }),
        Some(command) if status & SDO_MISMATCH != 0 && !shared => {
            Err(Error::SdoMismatch { command })
        }
        _ => Ok(()),
    }
}

/// A register's wanted value with its type erased, so that all share one copy of the I/O.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Assignment {
    pub(crate) read: u8,
    pub(crate) write: u8,
    pub(crate) stored: u8,
    pub(crate) value: u8,
}

impl Assignment {
    pub(crate) fn of<R: Writable>(value: R) -> Self {
        Self { read: R::READ, write: R::WRITE, stored: R::STORED, value: Register::to_byte(value) }
    }
}
