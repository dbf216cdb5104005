//! A serial line between the firmware and a host.

use alloc::collections::VecDeque;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{RefCell, RefMut};

use embedded_io::{ErrorKind, ErrorType, Read, ReadReady, Write, WriteReady};

use crate::Sim;

const HOST_BUFFER: usize = 65_535;

/// One direction of the line.
#[derive(Default)]
struct Lane {
    /// Bytes with the time at which their stop bit ends.
    sending: VecDeque<(u64, u8)>,
    arrived: VecDeque<u8>,
    lost: u64,
}

impl Lane {
    fn send(&mut self, byte: u8, now: u64, byte_time: u64) {
        let start = self.sending.back().map_or(now, |&(end, _)| end.max(now));
        self.sending.push_back((start + byte_time, byte));
    }

    fn deliver(&mut self, now: u64, room: usize) {
        while let Some(&(_, byte)) = self.sending.front().filter(|&&(end, _)| end <= now) {
            self.sending.pop_front();
            if self.arrived.len() < room {
                self.arrived.push_back(byte);
            } else {
                self.lost += 1;
            }
        }
    }

    fn next_arrival(&self) -> Option<u64> {
        self.sending.front().map(|&(end, _)| end)
    }
}

struct Line {
    byte_time: u64,
    tx_fifo: usize,
    rx_fifo: usize,
    tx: Lane,
    rx: Lane,
}

/// The firmware's end of an 8N1 serial line.
///
/// It holds 4 bytes to send and 64 received; further bytes that arrive are lost. `write` and
/// `read` block in virtual time, but a `read` with nothing on its way fails with `TimedOut`
/// instead of hanging. Left out: framing errors, breaks and flow control.
#[derive(Clone)]
pub struct Uart {
    sim: Sim,
    line: Rc<RefCell<Line>>,
}

impl Uart {
    /// An idle line. Panics if `baud` is zero.
    pub fn new(sim: &Sim, baud: u32) -> Self {
        assert!(baud > 0, "a UART needs a baud rate above zero");
        let byte_time = 10_000_000_000 / u64::from(baud);
        let (tx, rx) = Default::default();
        let line = Line { byte_time, tx_fifo: 4, rx_fifo: 64, tx, rx };
        Self { sim: sim.clone(), line: Rc::new(RefCell::new(line)) }
    }

    /// The other end.
    pub fn host(&self) -> UartHost {
        UartHost(self.clone())
    }

    /// Sets how many bytes fit in each FIFO. Panics if either is zero.
    pub fn set_fifo_sizes(&self, transmit: usize, receive: usize) {
        assert!(transmit > 0 && receive > 0, "a FIFO must hold at least one byte");
        let mut line = self.line();
        (line.tx_fifo, line.rx_fifo) = (transmit, receive);
    }

    /// How many received bytes were lost because the firmware read too late.
    pub fn overruns(&self) -> u64 {
        self.line().rx.lost
    }

    fn line(&self) -> RefMut<'_, Line> {
        let mut line = self.line.borrow_mut();
        let room = line.rx_fifo;
        line.rx.deliver(self.sim.nanos(), room);
        line.tx.deliver(self.sim.nanos(), HOST_BUFFER);
        line
    }

    fn drain_to(&self, bytes: usize) {
        while self.line().tx.sending.len() > bytes {
            let next = self.line().tx.next_arrival();
            self.sim.advance_to(next.unwrap_or(0));
        }
    }
}

impl ErrorType for Uart {
    type Error = ErrorKind;
}

impl Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        if !buffer.is_empty() && !self.read_ready()? {
            let next = self.line().rx.next_arrival().ok_or(ErrorKind::TimedOut)?;
            self.sim.advance_to(next);
        }
        let arrived = &mut self.line().rx.arrived;
        let count = buffer.len().min(arrived.len());
        buffer.iter_mut().zip(arrived.drain(..count)).for_each(|(slot, byte)| *slot = byte);
        Ok(count)
    }
}

impl ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        Ok(!self.line().rx.arrived.is_empty())
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        let (fifo, byte_time) = {
            let line = self.line();
            (line.tx_fifo, line.byte_time)
        };
        if !bytes.is_empty() {
            self.drain_to(fifo - 1);
        }
        let tx = &mut self.line().tx;
        let count = bytes.len().min(fifo.saturating_sub(tx.sending.len()));
        bytes[..count].iter().for_each(|&byte| tx.send(byte, self.sim.nanos(), byte_time));
        Ok(count)
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        self.drain_to(0);
        Ok(())
    }
}

impl WriteReady for Uart {
    fn write_ready(&mut self) -> Result<bool, ErrorKind> {
        let line = self.line();
        Ok(line.tx.sending.len() < line.tx_fifo)
    }
}

/// The host's end of a [`Uart`]. It never advances time.
#[derive(Clone)]
pub struct UartHost(Uart);

impl UartHost {
    /// Queues bytes, which reach the firmware one by one at the baud rate.
    pub fn send(&self, bytes: &[u8]) {
        let line = &mut *self.0.line();
        bytes.iter().for_each(|&byte| line.rx.send(byte, self.0.sim.nanos(), line.byte_time));
    }

    /// Takes the bytes that have arrived since the last call: the first 65 535, if more did.
    pub fn receive(&self) -> Vec<u8> {
        self.0.line().tx.arrived.drain(..).collect()
    }
}
