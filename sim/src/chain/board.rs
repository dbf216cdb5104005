//! What TIDA-010271 puts on each monitor's GPIOs.

use super::eeprom::Eeprom;
use crate::Thermistor;

/// The health of an 8:1 multiplexer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Multiplexer {
    /// It follows its select lines.
    Sound,
    /// It always passes this channel, 0 to 7.
    Stuck(usize),
    /// One select line is stuck.
    StuckBit {
        /// The line, 0 to 2.
        bit: usize,
        /// Its level.
        high: bool,
    },
    /// Its output floats.
    Dead,
}

pub(super) struct Board {
    pub thermistors: [Thermistor; 16],
    pub tied_to_tsref: [bool; 16],
    pub multiplexers: [Multiplexer; 2],
    pub eeprom: Eeprom,
    /// `None` without power, or while the SPI controller has the select lines.
    selected: Option<usize>,
    pub changed_at: u64,
}

impl Board {
    /// Thermistor `k` starts on cell `k` of the monitor, or on its top cell.
    pub fn new(first_cell: usize, cells: usize) -> Self {
        Self {
            thermistors: core::array::from_fn(|k| {
                Thermistor::OnCell(first_cell + k.min(cells - 1))
            }),
            tied_to_tsref: [false; 16],
            multiplexers: [Multiplexer::Sound; 2],
            eeprom: Eeprom::new(),
            selected: None,
            changed_at: 0,
        }
    }

    /// Bit 0 of `high` is GPIO1.
    pub fn drive(&mut self, high: u8, spi: bool, now: u64) {
        let powered = high & 0x04 != 0;
        let selected = (powered && !spi).then_some(usize::from(high >> 4 & 7));
        if core::mem::replace(&mut self.selected, selected) != selected {
            self.changed_at = now;
        }
        self.eeprom.connect(powered, spi, now);
    }

    /// The index of the thermistor that a multiplexer passes.
    pub fn routed(&self, multiplexer: usize) -> Option<usize> {
        let selected = self.selected?;
        let channel = match self.multiplexers[multiplexer] {
            Multiplexer::Sound => selected,
            Multiplexer::Stuck(channel) => channel,
            Multiplexer::StuckBit { bit, high } => {
                selected & !(1 << bit) | usize::from(high) << bit
            }
            Multiplexer::Dead => return None,
        };
        Some(8 * multiplexer + channel)
    }
}
