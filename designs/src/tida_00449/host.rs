//! Moves frames over the UART, without ever waiting for it.

use embedded_io::{Read, ReadReady, Write, WriteReady};

use super::frame::{Command, CommandDecoder, LENGTH, Status};

#[derive(Debug)]
pub(super) struct Host<U> {
    pub(super) uart: U,
    decoder: CommandDecoder,
    /// How much of the status frame has gone out, and the sum of those bytes.
    sent: u8,
    sum: u8,
}

impl<U: Read + ReadReady + Write + WriteReady> Host<U> {
    pub(super) const fn new(uart: U) -> Self {
        Self { uart, decoder: CommandDecoder::new(), sent: LENGTH as u8, sum: 0 }
    }

    /// A receive error only costs its byte: the decoder finds the next frame.
    pub(super) fn receive(&mut self) -> Option<Command> {
        let mut byte = [0];
        for _ in 0..LENGTH {
            if !self.uart.read_ready().unwrap_or(false) {
                break;
            }
            if let (Ok(1), [byte]) = (self.uart.read(&mut byte), byte)
                && let Some(command) = self.decoder.push(byte)
            {
                return Some(command);
            }
        }
        None
    }

    pub(super) fn is_idle(&self) -> bool {
        usize::from(self.sent) == LENGTH
    }

    pub(super) fn start_frame(&mut self) {
        (self.sent, self.sum) = (0, 0);
    }

    /// Sends straight from `status`, which saves a 32-byte copy. The checksum covers what was
    /// really sent, so a reading that is renewed meanwhile does no harm.
    pub(super) fn send(&mut self, status: &Status) {
        while !self.is_idle() && self.uart.write_ready().unwrap_or(false) {
            let byte =
                status.unchecked_bytes().get(usize::from(self.sent)).map_or(self.sum, |&b| b);
            let Ok(1) = self.uart.write(&[byte]) else { break };
            (self.sent, self.sum) = (self.sent + 1, self.sum.wrapping_add(byte));
        }
    }
}
