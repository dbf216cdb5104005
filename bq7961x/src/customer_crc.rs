//! The CRC that a monitor keeps over its settings, as the host works it out.

use crate::frame::{CRC, crc};

/// In wire order, which is also the order of the chip's registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CustomerCrc(pub(crate) [u8; 2]);

impl CustomerCrc {
    pub(crate) fn of(image: &[u8]) -> Self {
        Self(crc(image))
    }

    /// Follows a change of the bytes that begin `to_end` bytes before the end of the image.
    ///
    /// A CRC is linear, so the rest of the image is not needed.
    pub(crate) fn replace(&mut self, old: &[u8], new: &[u8], to_end: usize) {
        let mut change = CRC.digest_with_initial(0);
        let differences = old.iter().zip(new).map(|(old, new)| old ^ new);
        differences.chain(core::iter::repeat(0)).take(to_end).for_each(|it| change.update(&[it]));
        self.0 = (u16::from_le_bytes(self.0) ^ change.finalize()).to_le_bytes();
    }
}
