//! The secondary protector.

use alloc::vec::Vec;

use crate::NEVER;

pub(super) struct Fuse {
    volts: f64,
    delay: u64,
    /// For each cell, when it will have been too high for long enough.
    due: Vec<u64>,
}

impl Fuse {
    pub fn new(volts: f64, delay: u64, cells: usize) -> Self {
        Self { volts, delay, due: alloc::vec![NEVER; cells] }
    }

    pub fn watch(&mut self, cells: impl Iterator<Item = f64>, now: u64) {
        for (due, volts) in self.due.iter_mut().zip(cells) {
            *due = if volts > self.volts { (*due).min(now + self.delay) } else { NEVER };
        }
    }

    pub fn blows_at(&self) -> u64 {
        self.due.iter().copied().min().unwrap_or(NEVER)
    }
}
