//! A choice among the cells of one monitor.

use core::fmt;

/// A set of the cells on one monitor chip. Index 0 is the bottom cell.
///
/// ```
/// use bms_units::CellSet;
///
/// let cells = CellSet::EMPTY.with(0).with(6);
/// assert_eq!(cells, [0, 6].into_iter().collect());
/// assert_eq!(cells.bits(), 0b100_0001);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CellSet(u32);

impl CellSet {
    /// No cell.
    pub const EMPTY: Self = Self(0);

    const LAST: usize = 31;

    /// The set that has index `n` wherever bit `n` is 1.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// Bit `n` is 1 if index `n` is in the set.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// This set and one more cell.
    ///
    /// An index above 31 is stored as 31. No monitor has that cell, so the mistake is reported
    /// when the set is used.
    #[must_use]
    pub const fn with(self, index: usize) -> Self {
        Self(self.0 | 1 << if index < Self::LAST { index } else { Self::LAST })
    }

    /// Whether the cell is in the set.
    pub const fn contains(self, index: usize) -> bool {
        index <= Self::LAST && self.0 >> index & 1 != 0
    }

    /// Whether the set has no cell.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The number of cells in the set.
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The indices, from the bottom up.
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..Self::LAST + 1).filter(move |&index| self.contains(index))
    }
}

impl FromIterator<usize> for CellSet {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        indices.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl fmt::Debug for CellSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
