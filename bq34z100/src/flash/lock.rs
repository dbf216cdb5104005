//! Flash Update OK: below this voltage the gauge drops every write, even one to the limit itself.
//!
//! TI's documents can be read as testing Voltage ÷ cells, or Voltage × 5000 ÷ Voltage Divider.
//! A limit has to pass both.

use super::{Change, Changes, parameter};
use crate::{Firmware, PackConfiguration};

/// The parameters that decide which voltage the gauge sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wiring {
    pub external: bool,
    pub cells: u8,
    pub divider: u16,
}

impl Wiring {
    pub fn new(pack_configuration: u16, cells: u8, divider: u16) -> Self {
        Self {
            external: pack_configuration & PackConfiguration::VOLTSEL.bits() != 0,
            cells,
            divider,
        }
    }

    pub fn changed_by(mut self, changes: &dyn Changes) -> Self {
        changes.each(&mut |change| {
            if let Some(bits) = change.of(parameter::PACK_CONFIGURATION) {
                self = Self::new(bits, self.cells, self.divider);
            }
            self.cells =
                change.of(parameter::NUMBER_OF_SERIES_CELL).map_or(self.cells, |n| n as u8);
            self.divider = change.of(parameter::VOLTAGE_DIVIDER).unwrap_or(self.divider);
        });
        self
    }

    /// The highest limit that allows writes while the gauge reads `millivolts`.
    pub fn highest_limit(self, millivolts: u16, firmware: Firmware) -> i16 {
        let (millivolts, cells) = (u32::from(millivolts), u32::from(self.cells));
        // The -R2 stores the divider per cell.
        let divider = u32::from(self.divider) * if firmware == Firmware::R2 { cells } else { 1 };
        let per_cell = millivolts.checked_div(cells).unwrap_or(0);
        let at_pin = (millivolts * 5000).checked_div(divider).unwrap_or(0);
        i16::try_from(per_cell.min(at_pin)).unwrap_or(i16::MAX)
    }
}

/// All changes but that of the limit.
pub(crate) struct WithoutLimit<'a>(pub &'a dyn Changes);

impl Changes for WithoutLimit<'_> {
    fn each(&self, visit: &mut dyn FnMut(&Change)) {
        self.0.each(&mut |change| {
            if change.id() != parameter::FLASH_UPDATE_OK_CELL_VOLT.id() {
                visit(change);
            }
        });
    }
}
