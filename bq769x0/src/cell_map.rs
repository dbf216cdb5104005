//! Which of the chip's inputs the cells are wired to.

use core::fmt;

use crate::{CellSet, Millis, OutOfRange};

const GROUP_INPUTS: u8 = 5;

/// A member of the family. No register tells them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Chip {
    /// 3 to 5 cells, one temperature input.
    Bq76920 = 1,
    /// 6 to 10 cells, two temperature inputs.
    Bq76930 = 2,
    /// 9 to 15 cells, three temperature inputs.
    Bq76940 = 3,
}

impl Chip {
    /// The number of groups. Each has five cell inputs and one temperature input.
    pub const fn groups(self) -> usize {
        self as usize
    }

    /// How long after [`configure`](crate::blocking::Monitor::configure) cell voltages are ready.
    ///
    /// These are the datasheet's 250, 400 and 800 ms, with room for the chip's time base.
    pub const fn cell_settling_time(self) -> Millis {
        Millis(match self {
            Self::Bq76920 => 300,
            Self::Bq76930 => 475,
            Self::Bq76940 => 900,
        })
    }

    const fn check_count(self, cells: usize) -> Result<(), CellMapError> {
        let (min, max) = (3 * self.groups(), 5 * self.groups());
        if cells < min || cells > max {
            return Err(CellMapError::Count(OutOfRange { requested: cells, min, max }));
        }
        Ok(())
    }
}

/// A chip, and the inputs that its cells are wired to.
///
/// A pack with fewer cells than inputs has some inputs shorted, so cell and input numbers differ.
/// The map is the only place where inputs appear: all else counts cells, from 0 at the bottom.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CellMap {
    inputs: u16,
    chip: Chip,
    cells: u8,
}

impl CellMap {
    /// The wiring that the datasheet gives for this number of cells.
    pub const fn standard(chip: Chip, cells: usize) -> Result<Self, CellMapError> {
        if let Err(error) = chip.check_count(cells) {
            return Err(error);
        }
        // Each group uses its inputs 1, 2 and 5. Further cells take input 3 of each group from
        // the bottom up, and then input 4.
        let (groups, mut inputs, mut group) = (chip.groups(), 0, 0);
        while group < groups {
            let used = match (cells - group).div_ceil(groups) {
                3 => 0b10011,
                4 => 0b10111,
                _ => 0b11111,
            };
            inputs |= used << (group * GROUP_INPUTS as usize);
            group += 1;
        }
        Ok(Self { inputs, chip, cells: cells as u8 })
    }

    /// Another wiring. Bit `n − 1` of `inputs` is 1 if a cell lies between VC`n` and the pin below.
    pub const fn custom(chip: Chip, inputs: u16) -> Result<Self, CellMapError> {
        let (mut rest, mut group) = (inputs, 0);
        while group < chip.groups() {
            if rest & 0b11111 == 0 {
                return Err(CellMapError::EmptyGroup { group });
            }
            (rest, group) = (rest >> GROUP_INPUTS, group + 1);
        }
        if rest != 0 {
            return Err(CellMapError::NoSuchInput { input: inputs.ilog2() as u8 + 1 });
        }
        match chip.check_count(inputs.count_ones() as usize) {
            Ok(()) => Ok(Self { inputs, chip, cells: inputs.count_ones() as u8 }),
            Err(error) => Err(error),
        }
    }

    /// The chip.
    pub const fn chip(self) -> Chip {
        self.chip
    }

    /// The number of cells.
    pub const fn cell_count(self) -> usize {
        self.cells as usize
    }

    /// The used inputs, as [`custom`](Self::custom) takes them.
    pub const fn inputs(self) -> u16 {
        self.inputs
    }

    /// The CELLBAL bits, laid out like [`inputs`](Self::inputs), that balance these cells.
    ///
    /// Neighbours are refused, also when shorted inputs lie between them: together they can exceed
    /// the pins' ratings. TI allows one exception, the cells on inputs 5 and 6 or 10 and 11.
    pub fn balancing_inputs(self, cells: CellSet) -> Result<u16, BalanceError> {
        const FIRST_OF_UPPER_GROUPS: u16 = 1 << 5 | 1 << 10;
        let (mut rest, mut inputs, mut below) = (cells.bits(), 0, 0);
        for (cell, input) in self.input_bits().enumerate() {
            let chosen = if rest & 1 == 1 { input } else { 0 };
            let is_exception = chosen & FIRST_OF_UPPER_GROUPS & below << 1 != 0;
            if chosen != 0 && below != 0 && !is_exception {
                return Err(BalanceError::Neighbours { upper: cell as u8 });
            }
            (rest, inputs, below) = (rest >> 1, inputs | chosen, chosen);
        }
        if rest == 0 { Ok(inputs) } else { Err(BalanceError::NoSuchCell) }
    }

    /// The cells on these inputs. Shorted inputs are passed over.
    pub fn cells_on(self, inputs: u16) -> CellSet {
        let cells = self.input_bits().enumerate();
        cells.filter_map(|(cell, input)| (inputs & input != 0).then_some(cell)).collect()
    }

    /// Each cell's input, counted from 0.
    pub(crate) fn input_indices(self) -> impl Iterator<Item = u8> + Clone {
        (0..3 * GROUP_INPUTS).filter(move |input| self.inputs >> input & 1 == 1)
    }

    fn input_bits(self) -> impl Iterator<Item = u16> {
        self.input_indices().map(|input| 1 << input)
    }
}

/// Why a wiring makes no [`CellMap`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CellMapError {
    /// The chip does not take this many cells.
    Count(OutOfRange<usize>),
    /// The chip has no such input.
    NoSuchInput {
        /// The `n` of VC`n`.
        input: u8,
    },
    /// A group of five inputs has no cell to power it.
    EmptyGroup {
        /// The group's index.
        group: usize,
    },
}

impl fmt::Display for CellMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(range) => write!(f, "number of cells for this chip: {range}"),
            Self::NoSuchInput { input } => write!(f, "this chip has no input VC{input}"),
            Self::EmptyGroup { group } => {
                write!(f, "input group {} has no cell to power it", group.saturating_add(1))
            }
        }
    }
}

impl core::error::Error for CellMapError {}

/// Why a set of cells may not be balanced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BalanceError {
    /// The set has a cell and the one below it.
    Neighbours {
        /// The index of the upper of the two.
        upper: u8,
    },
    /// The set has a cell beyond the top of the pack.
    NoSuchCell,
}

impl fmt::Display for BalanceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Neighbours { upper } => {
                let above = u16::from(upper) + 1;
                write!(f, "cells {upper} and {above} are neighbours and must not balance together")
            }
            Self::NoSuchCell => f.write_str("a cell to balance is beyond the top of the pack"),
        }
    }
}

impl core::error::Error for BalanceError {}
