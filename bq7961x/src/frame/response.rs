//! Frames from the devices.

use super::{DEVICE_BITS, FrameError, MAX_FRAME, MAX_READ, assemble};

/// One device's answer to a read. In a group's answer the farthest device comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Response<'a> {
    address: u8,
    register: u16,
    data: &'a [u8],
}

impl<'a> Response<'a> {
    /// A response with 1 to 128 bytes of data.
    pub const fn new(address: u8, register: u16, data: &'a [u8]) -> Result<Self, FrameError> {
        match (address, data.len()) {
            (..=DEVICE_BITS, 1..=MAX_READ) => Ok(Self { address, register, data }),
            (..=DEVICE_BITS, _) => Err(FrameError::DataLength),
            _ => Err(FrameError::Device),
        }
    }

    /// The address of the device that sent it.
    pub const fn address(&self) -> u8 {
        self.address
    }

    /// The first register.
    pub const fn register(&self) -> u16 {
        self.register
    }

    /// The registers' values.
    pub const fn data(&self) -> &'a [u8] {
        self.data
    }

    /// Writes the frame into `buffer`, and returns the part used.
    pub fn encode<'b>(&self, buffer: &'b mut [u8; MAX_FRAME]) -> &'b [u8] {
        let [high, low] = self.register.to_be_bytes();
        assemble(buffer, &[(self.data.len() - 1) as u8, self.address, high, low], self.data)
    }

    pub(super) fn from_checked(rest: &'a [u8]) -> Option<Self> {
        let (&[address, high, low], data) = rest.split_first_chunk()?;
        let register = u16::from_be_bytes([high, low]);
        Some(Self { address: address & DEVICE_BITS, register, data })
    }
}
