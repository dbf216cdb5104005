//! What the driver remembers about each monitor.

use super::registers::{BalCtrl2, CustCrc, FaultMsk1, GpioConf1};
use super::{FaultGroups, Filters, Gpios};
use crate::customer_crc::CustomerCrc;
use crate::registers::Register;
use crate::{BalanceError, CellSet, Invalid};

#[derive(Debug, Clone, Copy)]
pub struct Monitor {
    pub(crate) is_configured: bool,
    /// The main ADC was seen to run, with results for every input.
    pub(crate) is_measuring: bool,
    /// TSREF is on and has settled.
    pub(crate) has_tsref: bool,
    /// A diagnostic has changed things that are yet to be put back.
    pub(crate) is_testing: bool,
    /// The SPI controller may still hold its pins.
    pub(crate) is_spi_open: bool,
    pub(crate) allows_pairs: bool,
    pub(crate) cells: u8,
    pub(crate) bus_bars: u16,
    /// What the CRC over its settings should be.
    pub(crate) crc: CustomerCrc,
    pub(crate) gpios: Gpios,
    pub(crate) masked: FaultGroups,
    /// How the main ADC should run. `None` is stopped.
    pub(crate) adc: Option<Filters>,
    /// The pins that the main ADC and the temperature protector were last started with.
    pub(crate) converted_pins: u8,
    pub(crate) watched_pins: u8,
    /// BAL_CTRL2, without its GO bit.
    pub(crate) balancing: BalCtrl2,
    /// The balancing thresholds that the protectors were last started with, if they are known.
    pub(crate) thresholds: Option<[u8; 2]>,
}

impl Monitor {
    pub(crate) const RESET: Self = Self {
        is_configured: false,
        is_measuring: false,
        has_tsref: false,
        is_testing: false,
        is_spi_open: false,
        allows_pairs: false,
        cells: 0,
        bus_bars: 0,
        crc: CustomerCrc([0; 2]),
        gpios: Gpios::OFF,
        masked: FaultGroups::empty(),
        adc: None,
        converted_pins: 0,
        watched_pins: 0,
        balancing: BalCtrl2(0),
        thresholds: None,
    };

    /// Whether the main ADC's results can be believed.
    pub(crate) fn validity(&self) -> Result<(), Invalid> {
        match self {
            Self { is_configured: false, .. } => Err(Invalid::NotConfigured),
            Self { is_testing: true, .. } => Err(Invalid::Disturbed),
            Self { is_measuring: false, .. } => Err(Invalid::NotMeasured),
            _ => Ok(()),
        }
    }

    /// A bit for each input that has a cell.
    pub(crate) fn real_cells(&self) -> u16 {
        !(u32::MAX << self.cells) as u16 & !self.bus_bars
    }

    /// The pins that the temperature protector should watch. Without TSREF all would trip.
    pub(crate) fn pins_to_watch(&self) -> u8 {
        if self.has_tsref { self.gpios.protected() } else { 0 }
    }

    pub(crate) fn has_thermal_pause(&self) -> bool {
        self.balancing.is_set(BalCtrl2::OTCB_EN)
    }

    pub(crate) fn change_gpios(&mut self, gpios: Gpios) {
        self.crc.replace(&self.gpios.bytes, &gpios.bytes, to_end::<GpioConf1>());
        self.gpios = gpios;
    }

    pub(crate) fn change_masks(&mut self, masked: FaultGroups) {
        self.crc.replace(&self.masked.bytes(), &masked.bytes(), to_end::<FaultMsk1>());
        self.masked = masked;
    }

    pub(crate) fn can_balance(
        &self,
        cells: CellSet,
        is_automatic: bool,
    ) -> Result<(), BalanceError> {
        let bits = cells.bits();
        let pairs = bits & bits >> 1;
        let too_close = if self.allows_pairs { pairs & bits >> 2 } else { pairs };
        if bits & !u32::from(self.real_cells()) != 0 {
            Err(BalanceError::NoSuchCell)
        } else if !is_automatic && cells.len() > 8 {
            Err(BalanceError::TooMany)
        } else if !is_automatic && too_close != 0 {
            Err(BalanceError::Adjacent)
        } else {
            Ok(())
        }
    }
}

const fn to_end<R: Register>() -> usize {
    (CustCrc::ADDRESS - R::ADDRESS) as usize
}
