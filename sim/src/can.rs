//! A CAN bus with two nodes: the firmware's controller and the test.

use alloc::collections::VecDeque;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{RefCell, RefMut};
use core::fmt;

use embedded_can::{ErrorKind, Frame, Id};

use crate::Sim;
use crate::numeric::US;

const MAILBOXES: usize = 3;
const FIFO_DEPTH: usize = 3;
const FRAMES_KEPT: usize = 4096;

/// A classic CAN frame. Make and read it through [`embedded_can::Frame`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CanFrame {
    id: Id,
    remote: bool,
    dlc: usize,
    data: [u8; 8],
}

impl CanFrame {
    /// Its length on the wire with the gap after it, without stuff bits.
    fn bits(&self) -> u64 {
        8 * self.data().len() as u64 + if self.is_extended() { 67 } else { 47 }
    }
}

impl Frame for CanFrame {
    fn new(id: impl Into<Id>, bytes: &[u8]) -> Option<Self> {
        let mut data = [0; 8];
        data.get_mut(..bytes.len())?.copy_from_slice(bytes);
        Some(Self { id: id.into(), remote: false, dlc: bytes.len(), data })
    }

    fn new_remote(id: impl Into<Id>, dlc: usize) -> Option<Self> {
        (dlc <= 8).then(|| Self { id: id.into(), remote: true, dlc, data: [0; 8] })
    }

    fn is_extended(&self) -> bool {
        matches!(self.id, Id::Extended(_))
    }

    fn is_remote_frame(&self) -> bool {
        self.remote
    }

    fn id(&self) -> Id {
        self.id
    }

    fn dlc(&self) -> usize {
        self.dlc
    }

    fn data(&self) -> &[u8] {
        if self.remote { &[] } else { &self.data[..self.dlc] }
    }
}

/// What a [`CanPort`] reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CanError {
    /// The controller is off the bus.
    BusOff,
    /// A frame was lost because the receive FIFO was full. Reported once.
    Overrun,
}

impl fmt::Display for CanError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BusOff => "the CAN controller is bus-off",
            Self::Overrun => "the CAN receive FIFO overran",
        })
    }
}

impl core::error::Error for CanError {}

impl embedded_can::Error for CanError {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::BusOff => ErrorKind::Other,
            Self::Overrun => ErrorKind::Overrun,
        }
    }
}

struct Flight {
    ends: u64,
    frame: CanFrame,
    from_port: bool,
}

#[derive(Default)]
struct Bus {
    wire: VecDeque<Flight>,
    received: VecDeque<CanFrame>,
    sent: VecDeque<(u64, CanFrame)>,
    sent_count: u64,
    overrun: bool,
    off: bool,
}

impl Bus {
    fn deliver(&mut self, now: u64) {
        let landed = self.wire.partition_point(|flight| flight.ends <= now);
        for Flight { ends, frame, from_port } in self.wire.drain(..landed) {
            if from_port {
                if self.sent.len() == FRAMES_KEPT {
                    self.sent.pop_front();
                }
                self.sent.push_back((ends, frame));
                self.sent_count += 1;
            } else if !self.off && self.received.len() < FIFO_DEPTH {
                self.received.push_back(frame);
            } else {
                self.overrun |= !self.off;
            }
        }
    }
}

/// The firmware's CAN controller, with three transmit mailboxes and a receive FIFO of three.
///
/// Frames of both nodes cross the wire in the order they were offered. A call that would block
/// takes 1 µs, so that a polling loop ends. Left out: arbitration, replacing a pending frame,
/// stuff bits, filters, error frames and error counters.
#[derive(Clone)]
pub struct CanPort {
    sim: Sim,
    bitrate: u32,
    bus: Rc<RefCell<Bus>>,
}

impl CanPort {
    /// A controller on its own bus, at `bitrate` bits a second. Panics at 0.
    #[track_caller]
    pub fn new(sim: &Sim, bitrate: u32) -> Self {
        assert!(bitrate > 0, "a CAN bus cannot run at 0 bit/s");
        Self { sim: sim.clone(), bitrate, bus: Rc::default() }
    }

    /// The other node.
    pub fn host(&self) -> CanHost {
        CanHost(self.clone())
    }

    /// While bus-off, pending frames are lost, nothing arrives and `transmit` fails.
    pub fn set_bus_off(&self, off: bool) {
        let mut bus = self.bus();
        bus.off = off;
        bus.wire.retain(|flight| !(off && flight.from_port));
    }

    fn bus(&self) -> RefMut<'_, Bus> {
        let mut bus = self.bus.borrow_mut();
        bus.deliver(self.sim.nanos());
        bus
    }

    fn offer(&self, frame: CanFrame, from_port: bool) {
        let wire = &mut self.bus().wire;
        let starts = wire.back().map_or(self.sim.nanos(), |last| last.ends);
        let ends = starts + frame.bits() * 1_000_000_000 / u64::from(self.bitrate);
        wire.push_back(Flight { ends, frame, from_port });
    }

    fn would_block(&self) -> nb::Error<CanError> {
        self.sim.advance_nanos(US);
        nb::Error::WouldBlock
    }
}

impl embedded_can::nb::Can for CanPort {
    type Frame = CanFrame;
    type Error = CanError;

    fn transmit(&mut self, frame: &CanFrame) -> nb::Result<Option<CanFrame>, CanError> {
        if self.bus().off {
            return Err(CanError::BusOff.into());
        }
        if self.bus().wire.iter().filter(|flight| flight.from_port).count() == MAILBOXES {
            return Err(self.would_block());
        }
        self.offer(*frame, true);
        Ok(None)
    }

    fn receive(&mut self) -> nb::Result<CanFrame, CanError> {
        if core::mem::take(&mut self.bus().overrun) {
            return Err(CanError::Overrun.into());
        }
        let frame = self.bus().received.pop_front();
        frame.ok_or_else(|| self.would_block())
    }
}

/// The test's node, from [`CanPort::host`].
#[derive(Clone)]
pub struct CanHost(CanPort);

impl CanHost {
    /// Sends a frame, which arrives once it has crossed the wire.
    pub fn send(&self, frame: CanFrame) {
        self.0.offer(frame, false);
    }

    /// Takes the frames that the port has sent, each after the time (ns) at which it ended.
    /// Only the latest 4096 are kept.
    pub fn take(&self) -> Vec<(u64, CanFrame)> {
        self.0.bus().sent.drain(..).collect()
    }

    /// The number of frames that the port has ever sent.
    pub fn frame_count(&self) -> u64 {
        self.0.bus().sent_count
    }
}
