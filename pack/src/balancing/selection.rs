//! Which of the high cells may bleed together.

use bms_units::{CellSet, Voltage};

/// Which cells a chip can bleed together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pattern(Option<(&'static [u8], u8)>);

impl Pattern {
    /// Any set, for chips that alternate odd and even cells themselves.
    pub const ANY: Self = Self(None);

    /// The highest cells, at most `per_group` in a group, and never two neighbours, even across
    /// groups. `groups` has the sizes (1 to 32) from the bottom up, and repeats: `&[5]`, `&[5, 4, 4]`.
    pub const fn spaced(groups: &'static [u8], per_group: u8) -> Self {
        Self(Some((groups, per_group)))
    }

    pub(super) const fn is_valid(&self) -> bool {
        let Some((mut groups, per_group)) = self.0 else { return true };
        let any = per_group > 0 && !groups.is_empty();
        while let [1..=32, rest @ ..] = groups {
            groups = rest;
        }
        any && groups.is_empty()
    }
}

/// The rule that picks the cells for one burst of balancing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Selection<'a> {
    pub(super) pattern: &'a Pattern,
    /// The lowest voltage that bleeds.
    pub(super) level: Voltage,
}

impl Selection<'_> {
    /// Calls `bleed` with the index of each cell to bleed, from the bottom up. `cells` must be the
    /// voltages that the step was given.
    pub fn for_each(
        &self,
        cells: impl IntoIterator<Item: Into<Option<Voltage>>, IntoIter: Clone>,
        mut bleed: impl FnMut(usize),
    ) {
        let mut cells = cells.into_iter().map(Into::into);
        let Some((groups, per_group)) = self.pattern.0 else {
            let high = cells.enumerate().filter(|&(_, cell)| cell >= Some(self.level));
            return high.for_each(|(index, _)| bleed(index));
        };
        let mut index = 0;
        let mut below_bleeds = false;
        for size in groups.iter().cycle().map(|&size| usize::from(size)) {
            let mut chosen = CellSet::EMPTY;
            let mut barred = u32::from(below_bleeds);
            for _ in 0..per_group {
                let Some(place) = self.highest(&cells, size, CellSet::from_bits(barred)) else {
                    break;
                };
                chosen = chosen.with(place);
                barred |= chosen.bits() | chosen.bits() << 1 | chosen.bits() >> 1;
            }
            for place in 0..size {
                let Some(_) = cells.next() else { return };
                below_bleeds = chosen.contains(place);
                if below_bleeds {
                    bleed(index);
                }
                index += 1;
            }
        }
    }

    /// The place of the highest of the next `size` cells that may bleed. The first wins a tie.
    fn highest(
        &self,
        cells: &(impl Iterator<Item = Option<Voltage>> + Clone),
        size: usize,
        barred: CellSet,
    ) -> Option<usize> {
        let (mut best, mut highest) = (None, None);
        for (place, cell) in (0..size).zip(cells.clone()) {
            if cell >= Some(self.level) && cell > highest && !barred.contains(place) {
                (best, highest) = (Some(place), cell);
            }
        }
        best
    }
}
