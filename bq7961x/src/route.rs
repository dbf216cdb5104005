//! Which way each device is reached.

use core::fmt;
use core::ops::Range;

use crate::chip::control1;

/// The port that commands leave the base by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Reverse,
}

impl Direction {
    /// CONTROL1 with no command bit. Every write to that register must repeat it.
    pub(crate) const fn control1(self) -> u8 {
        match self {
            Self::Forward => 0,
            Self::Reverse => control1::DIR_SEL,
        }
    }
}

/// Which devices are reached forwards, which backwards round the ring, and which not at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Route {
    pub(crate) devices: u8,
    pub(crate) forward: u8,
    pub(crate) reverse: u8,
    /// The cable back to the base was tried, and does not work.
    pub(crate) is_return_broken: bool,
}

impl Route {
    /// The devices reached forwards.
    pub const fn forward(&self) -> Range<usize> {
        0..self.forward as usize
    }

    /// The devices reached from the other end of the ring.
    pub const fn reverse(&self) -> Range<usize> {
        (self.devices - self.reverse) as usize..self.devices as usize
    }

    /// The devices that are dead, or lie beyond a break both ways.
    pub const fn unreachable(&self) -> Range<usize> {
        self.forward().end..self.reverse().start
    }

    /// Whether every device is reached, one way or the other.
    pub const fn is_complete(&self) -> bool {
        self.forward + self.reverse == self.devices
    }

    /// The first cable that does not carry commands forwards.
    ///
    /// Cable `k` is the one below device `k`. The one that closes a ring comes after the last
    /// device, and is tried only when the chain is addressed.
    pub const fn broken_cable(&self) -> Option<usize> {
        if self.forward < self.devices || self.is_return_broken {
            Some(self.forward as usize)
        } else {
            None
        }
    }

    pub(crate) const fn direction(&self, device: usize) -> Option<Direction> {
        if device < self.forward().end {
            Some(Direction::Forward)
        } else if device >= self.reverse().start && device < self.reverse().end {
            Some(Direction::Reverse)
        } else {
            None
        }
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Range { start, end } = self.unreachable();
        match self.broken_cable() {
            None => write!(f, "all {} monitors are reached forwards", self.devices),
            Some(_) if end == start + 1 => write!(f, "monitor {end} is out of reach"),
            Some(_) if end > start => write!(f, "monitors {} to {end} are out of reach", start + 1),
            Some(0) => f.write_str("the ring is broken between the bridge and monitor 1"),
            Some(last) if self.reverse == 0 => {
                write!(f, "the ring is broken between monitor {last} and the base")
            }
            Some(below) => {
                write!(f, "the ring is broken between monitors {below} and {}", below + 1)
            }
        }
    }
}
