//! Frames from the host.

use core::ops::Deref;

use super::{DEVICE_BITS, FrameError, IS_COMMAND, MAX_READ, MAX_WRITE, assemble};

const LENGTH_BITS: u8 = 0x07;
const IS_WRITE: u8 = 0x10;
const SCOPE_BITS: u8 = 0x60;
const STACK: u8 = 0x20;
const BROADCAST: u8 = 0x40;
/// Always a write, although its write bit is 0.
const REVERSE: u8 = 0x60;

/// Who acts on a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Scope {
    /// The device with this address.
    Single(u8),
    /// Every device but the base.
    Stack,
    /// Every device. Never read this way through a BQ79600: it adds a frame of zeros.
    Broadcast,
    /// Every device, even one that listens the other way. For changing direction only.
    ReverseBroadcast,
}

/// What a command asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Request<'a> {
    /// This many bytes from each device.
    Read(usize),
    /// That these bytes be written. No device acknowledges them.
    Write(&'a [u8]),
}

/// A well-formed command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Command<'a> {
    scope: Scope,
    register: u16,
    request: Request<'a>,
}

impl<'a> Command<'a> {
    /// A read of 1 to 128 bytes, from `register` upwards.
    pub const fn read(scope: Scope, register: u16, length: usize) -> Result<Self, FrameError> {
        match (scope, length) {
            (Scope::ReverseBroadcast, _) => Err(FrameError::ReverseRead),
            (_, 1..=MAX_READ) => Self::new(scope, register, Request::Read(length)),
            _ => Err(FrameError::DataLength),
        }
    }

    /// A write of 1 to 8 bytes, from `register` upwards.
    pub const fn write(scope: Scope, register: u16, data: &'a [u8]) -> Result<Self, FrameError> {
        match data.len() {
            1..=MAX_WRITE => Self::new(scope, register, Request::Write(data)),
            _ => Err(FrameError::DataLength),
        }
    }

    const fn new(scope: Scope, register: u16, request: Request<'a>) -> Result<Self, FrameError> {
        match scope {
            Scope::Single(address) if address > DEVICE_BITS => Err(FrameError::Device),
            _ => Ok(Self { scope, register, request }),
        }
    }

    /// Who acts on it.
    pub const fn scope(&self) -> Scope {
        self.scope
    }

    /// The first register.
    pub const fn register(&self) -> u16 {
        self.register
    }

    /// What it asks for.
    pub const fn request(&self) -> Request<'a> {
        self.request
    }

    /// The bytes to send.
    pub fn encode(&self) -> CommandBytes {
        let (kind, data): (u8, &[u8]) = match self.request {
            Request::Read(length) => (0, &[(length - 1) as u8]),
            Request::Write(data) => (IS_WRITE, data),
        };
        let first = IS_COMMAND | (data.len() - 1) as u8;
        let [high, low] = self.register.to_be_bytes();
        let head: &[u8] = match self.scope {
            Scope::Single(address) => &[first | kind, address, high, low],
            Scope::Stack => &[first | kind | STACK, high, low],
            Scope::Broadcast => &[first | kind | BROADCAST, high, low],
            Scope::ReverseBroadcast => &[first | REVERSE, high, low],
        };
        let mut bytes = [0; CommandBytes::LONGEST];
        let length = assemble(&mut bytes, head, data).len() as u8;
        CommandBytes { bytes, length }
    }

    /// Drops the bits that the chips ignore.
    pub(super) fn from_checked(first: u8, rest: &'a [u8]) -> Option<Self> {
        let (scope, rest) = match (first & SCOPE_BITS, rest) {
            (STACK, _) => (Scope::Stack, rest),
            (BROADCAST, _) => (Scope::Broadcast, rest),
            (REVERSE, _) => (Scope::ReverseBroadcast, rest),
            (_, [address, rest @ ..]) => (Scope::Single(address & DEVICE_BITS), rest),
            (_, []) => return None,
        };
        let (&register, data) = rest.split_first_chunk()?;
        let request = if first & IS_WRITE != 0 || scope == Scope::ReverseBroadcast {
            Request::Write(data)
        } else {
            Request::Read(usize::from(*data.first()?) % MAX_READ + 1)
        };
        Some(Self { scope, register: u16::from_be_bytes(register), request })
    }
}

pub(super) const fn length(first: u8) -> Result<usize, FrameError> {
    let more_data = (first & LENGTH_BITS) as usize;
    match (first & SCOPE_BITS, first & IS_WRITE != 0, more_data) {
        (REVERSE, true, _) | (..REVERSE, false, 1..) => Err(FrameError::FirstByte(first)),
        (0, ..) => Ok(7 + more_data),
        _ => Ok(6 + more_data),
    }
}

/// An encoded command. It dereferences to its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CommandBytes {
    bytes: [u8; Self::LONGEST],
    length: u8,
}

impl CommandBytes {
    const LONGEST: usize = MAX_WRITE + 6;
}

impl Deref for CommandBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.bytes.get(..self.length.into()).unwrap_or_default()
    }
}
