//! Finding frames in a stream.

use super::{Frame, MAX_FRAME, Response, crc};

/// Takes bytes in any pieces, gives the frames with a good CRC, and skips all else.
///
/// Garbage can look like the start of a long frame, and then holds back what follows until enough
/// bytes have come to refute it. When the line falls silent, [`finish`](Self::finish) gives those.
#[derive(Debug, Clone)]
pub struct Decoder {
    buffer: [u8; MAX_FRAME],
    filled: u8,
    /// The length of the frame last handed out, which is still at the front.
    lent: u8,
    only_first_byte: Option<u8>,
    skipped: u32,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    /// A decoder for commands and responses.
    pub const fn new() -> Self {
        Self { buffer: [0; MAX_FRAME], filled: 0, lent: 0, only_first_byte: None, skipped: 0 }
    }

    /// A decoder that takes only responses with `length` data bytes, and so holds none back.
    pub const fn for_responses(length: usize) -> Self {
        // No frame begins with 0xFF, so an impossible length matches nothing.
        let first = if matches!(length, 1..=super::MAX_READ) { (length - 1) as u8 } else { 0xFF };
        Self { only_first_byte: Some(first), ..Self::new() }
    }

    /// Takes bytes off the front of `input` until a frame is complete. `None` means that all are
    /// used up.
    pub fn decode(&mut self, input: &mut &[u8]) -> Option<Frame<'_>> {
        Frame::from_checked(self.next_body(input, false)?)
    }

    /// Gives the frames that were held back, one a call. After `None` the decoder is empty.
    pub fn finish(&mut self) -> Option<Frame<'_>> {
        Frame::from_checked(self.next_body(&mut &[][..], true)?)
    }

    /// How many bytes belonged to no good frame.
    pub const fn skipped(&self) -> u32 {
        self.skipped
    }

    /// Like `decode`, for a decoder that takes only responses.
    pub(crate) fn decode_response(&mut self, input: &mut &[u8]) -> Option<Response<'_>> {
        Response::from_checked(self.next_body(input, false)?.get(1..)?)
    }

    /// The next good frame, without its CRC.
    fn next_body(&mut self, input: &mut &[u8], is_last: bool) -> Option<&[u8]> {
        self.discard(self.lent);
        self.lent = 0;
        loop {
            self.fill(input, 1);
            let first = *self.held().first()?;
            if let Ok(length) = Frame::length(first)
                && self.only_first_byte.is_none_or(|only| only == first)
            {
                self.fill(input, length);
                match self.held().get(..length) {
                    // The CRC of a frame with its own CRC is zero.
                    Some(frame) if crc(frame) == [0, 0] => {
                        self.lent = length as u8;
                        return self.buffer.get(..length - 2);
                    }
                    None if !is_last => return None,
                    _ => {}
                }
            }
            self.discard(1);
            self.skipped = self.skipped.saturating_add(1);
        }
    }

    fn held(&self) -> &[u8] {
        self.buffer.get(..self.filled.into()).unwrap_or_default()
    }

    fn fill(&mut self, input: &mut &[u8], up_to: usize) {
        for slot in self.buffer.get_mut(self.filled.into()..up_to).unwrap_or_default() {
            let Some(&byte) = input.split_off_first() else { break };
            (*slot, self.filled) = (byte, self.filled + 1);
        }
    }

    fn discard(&mut self, count: u8) {
        if count == 0 {
            return;
        }
        self.filled = self.filled.saturating_sub(count);
        for index in 0..usize::from(self.filled) {
            let later = self.buffer.get(index + usize::from(count)).copied();
            if let (Some(slot), Some(byte)) = (self.buffer.get_mut(index), later) {
                *slot = byte;
            }
        }
    }
}
