//! What the AUX ADC and the diagnostics can look at.

use super::convert;
use super::registers::{
    AuxAvaoRef, AuxAvddRef, AuxBat, AuxCell, AuxGpio, AuxOtOtcbDac, AuxOvDac, AuxRefl, AuxUtDac,
    AuxUvDac, AuxVbg2, AuxVcbdoneDac, AuxVcm,
};
use crate::registers::Register;
use crate::{Invalid, Voltage};

/// The wires that an open-wire test pulls on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Wires {
    /// Those to the VC pins, which the main ADC measures.
    Sense,
    /// Those to the CB pins, which carry the balancing current.
    Balance,
}

/// An input of the AUX ADC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum AuxInput {
    /// The cell with this index on its monitor, measured on the CB pins.
    Cell(usize),
    /// The bus-bar input.
    BusBar,
    /// The pin with this index.
    Gpio(usize),
    /// The whole module, on the BAT pin.
    Module,
    /// REFL, good from 1.092 to 1.106 V.
    LowReference,
    /// VBG2, good from 1.092 to 1.106 V.
    Bandgap,
    /// AVAO_REF, good from 2.4 to 2.55 V.
    AlwaysOnReference,
    /// AVDD_REF, good from 2.4 to 2.55 V.
    SupplyReference,
    /// VCM, good from 2.4 to 2.55 V.
    CommonMode,
    /// The overvoltage DAC, scaled to the cell voltage at which it trips.
    OvervoltageLimit,
    /// The undervoltage DAC, scaled to the cell voltage at which it trips.
    UndervoltageLimit,
    /// The output of the VCB_DONE DAC.
    BalancingDoneDac,
    /// The output of the overtemperature DAC.
    OvertemperatureDac,
    /// The output of the undertemperature DAC.
    UndertemperatureDac,
}

impl AuxInput {
    pub(crate) const fn register(self) -> u16 {
        match self {
            Self::Cell(_) | Self::BusBar => AuxCell::ADDRESS,
            Self::Gpio(_) => AuxGpio::ADDRESS,
            Self::Module => AuxBat::ADDRESS,
            Self::LowReference => AuxRefl::ADDRESS,
            Self::Bandgap => AuxVbg2::ADDRESS,
            Self::AlwaysOnReference => AuxAvaoRef::ADDRESS,
            Self::SupplyReference => AuxAvddRef::ADDRESS,
            Self::CommonMode => AuxVcm::ADDRESS,
            Self::OvervoltageLimit => AuxOvDac::ADDRESS,
            Self::UndervoltageLimit => AuxUvDac::ADDRESS,
            Self::BalancingDoneDac => AuxVcbdoneDac::ADDRESS,
            Self::OvertemperatureDac => AuxOtOtcbDac::ADDRESS,
            Self::UndertemperatureDac => AuxUtDac::ADDRESS,
        }
    }

    pub(crate) const fn voltage(self, code: i16) -> Result<Voltage, Invalid> {
        match self {
            // These DACs give 0.8 of the limit, which is the ratio of the two steps.
            Self::Cell(_) | Self::OvervoltageLimit | Self::UndervoltageLimit => convert::cell(code),
            Self::BusBar => convert::bus_bar(code),
            Self::Module => convert::module(code),
            _ => convert::gpio(code),
        }
    }
}
