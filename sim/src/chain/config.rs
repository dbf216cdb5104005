//! How a chain is built.

use alloc::vec::Vec;
use core::ops::RangeInclusive;

use bms_units::Resistance;

/// What the host is wired to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Base {
    /// The UART of monitor 0.
    Monitor,
    /// A BQ79600 on UART.
    BridgeUart,
    /// A BQ79600 on SPI.
    BridgeSpi,
}

/// A kind of monitor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    /// Up to 12 cells.
    Bq79612,
    /// Up to 14 cells.
    Bq79614,
    /// Up to 16 cells.
    Bq79616,
    /// The BQ79606A: 3 to 6 cells. It needs [`Base::Monitor`] and mixes with no other chip.
    Bq79606,
}

impl Chip {
    pub(super) fn inputs(self) -> usize {
        *self.cells().end()
    }

    pub(super) fn cells(self) -> RangeInclusive<usize> {
        match self {
            Self::Bq79612 => 1..=12,
            Self::Bq79614 => 1..=14,
            Self::Bq79616 => 1..=16,
            Self::Bq79606 => 3..=6,
        }
    }
}

/// The parts of a [`Chain`](super::Chain) and their wiring.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    pub(super) base: Base,
    pub(super) monitors: Vec<(Chip, usize)>,
    pub(super) ring: bool,
    pub(super) board: bool,
    pub(super) spi_hertz: u32,
    pub(super) balance_resistance: Resistance,
}

impl Config {
    /// An open chain of BQ79616, one for each entry of `cells`, which counts its cells. They take
    /// the battery's cells from the bottom. SPI runs at 4 MHz, and a balancing path has 35 Ω.
    pub fn new(base: Base, cells: &[usize]) -> Self {
        Self {
            base,
            monitors: cells.iter().map(|&cells| (Chip::Bq79616, cells)).collect(),
            ring: false,
            board: false,
            spi_hertz: 4_000_000,
            balance_resistance: Resistance::from_ohms(35),
        }
    }

    pub(super) fn has_bq79606(&self) -> bool {
        self.monitors.iter().any(|monitor| monitor.0 == Chip::Bq79606)
    }

    /// Makes every monitor a `chip`.
    pub fn with_chips(mut self, chip: Chip) -> Self {
        self.monitors.iter_mut().for_each(|monitor| monitor.0 = chip);
        self
    }

    /// Makes one monitor a `chip`. Panics if there is no such monitor.
    pub fn with_chip(mut self, monitor: usize, chip: Chip) -> Self {
        self.monitors[monitor].0 = chip;
        self
    }

    /// Adds the cable from the top monitor back to the base.
    pub fn with_ring(self, ring: bool) -> Self {
        Self { ring, ..self }
    }

    /// Gives every monitor the multiplexers, thermistors, EEPROM and humidity sensor of
    /// TIDA-010271.
    pub fn with_tida_010271(self) -> Self {
        Self { board: true, ..self }
    }

    /// Sets the SPI clock. Panics if it is zero.
    pub fn with_spi_hertz(self, spi_hertz: u32) -> Self {
        assert!(spi_hertz > 0, "an SPI clock must be above zero");
        Self { spi_hertz, ..self }
    }

    /// Sets the whole resistance of a balancing path. Panics if it is zero.
    pub fn with_balance_resistance(self, balance_resistance: Resistance) -> Self {
        assert!(balance_resistance.milliohms() > 0, "a balancing path needs some resistance");
        Self { balance_resistance, ..self }
    }
}
