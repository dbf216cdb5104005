//! The six GPIOs, and the AUX ADC's other inputs. Pin 0 is the datasheet's GPIO1.

use super::convert;
use super::registers::{
    AuxAvaoRef, AuxAvdd, AuxBat, AuxCvdd, AuxDvdd, AuxRef2, AuxRef3, AuxTsref, AuxZero,
};
use crate::registers::Register;
use crate::thermistor::{Curve, Divider};
use crate::{Invalid, Ratio, Readings, Temperature, Voltage, readings};

/// What a GPIO does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum GpioMode {
    /// A digital input with a weak pull-down, as after a reset. Right for an unused pin.
    PullDown,
    /// A digital input with a weak pull-up.
    PullUp,
    /// An ADC input.
    Analog,
    /// An ADC input that the temperature comparators watch too. It trips without a thermistor.
    Protected,
    /// An output, high.
    High,
    /// An output, low.
    Low,
}

impl GpioMode {
    /// GPIOn_CONF.
    pub(crate) const fn conf(self) -> u8 {
        match self {
            Self::PullDown => 0x30,
            Self::PullUp => 0x28,
            Self::Analog | Self::Protected => 0x20,
            Self::High | Self::Low => 0x14,
        }
    }
}

/// An input of the AUX ADC, other than a pin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum AuxInput {
    /// The module, at the BAT pin.
    Module,
    /// The second reference: 1.1 V.
    Ref2,
    /// The third reference: 1.2 to 1.26 V.
    Ref3,
    /// A shorted input: 0 V.
    Zero,
    /// The analog supply: 4.9 to 5.1 V.
    Avdd,
    /// The digital supply: 1.8 V.
    Dvdd,
    /// The daisy chain's supply: 4.9 to 5.1 V.
    Cvdd,
    /// The always-on reference: 2.4 V.
    AlwaysOn,
    /// The thermistor reference: 2.47 to 2.53 V.
    Tsref,
}

impl AuxInput {
    /// Its bit in AUX_ADC_CTRL1 to 3, counted from the first, and its result register.
    pub(crate) const fn place(self) -> (u8, u16) {
        match self {
            Self::Module => (0, AuxBat::ADDRESS),
            Self::Ref2 => (1, AuxRef2::ADDRESS),
            Self::Zero => (2, AuxZero::ADDRESS),
            Self::Avdd => (3, AuxAvdd::ADDRESS),
            Self::Ref3 => (10, AuxRef3::ADDRESS),
            Self::Dvdd => (16, AuxDvdd::ADDRESS),
            Self::Tsref => (17, AuxTsref::ADDRESS),
            Self::Cvdd => (18, AuxCvdd::ADDRESS),
            Self::AlwaysOn => (19, AuxAvaoRef::ADDRESS),
        }
    }

    pub(crate) const fn voltage(self, code: i16) -> Result<Voltage, Invalid> {
        match self {
            Self::Module => convert::module(code),
            Self::Avdd => convert::avdd(code),
            Self::Cvdd => convert::cvdd(code),
            _ => convert::gpio(code),
        }
    }
}

/// One monitor's row of [`GpioReadings`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct GpioRow {
    /// A bit for each pin that is an ADC input.
    pub(crate) pins: u8,
    pub(crate) codes: [u8; 12],
    pub(crate) tsref: [u8; 2],
}

/// The ADC inputs and TSREF of every monitor, from one pass of the AUX ADC.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GpioReadings<const N: usize>(pub(crate) Readings<GpioRow, N>);

impl<const N: usize> GpioReadings<N> {
    /// One monitor's TSREF.
    pub fn tsref(&self, device: usize) -> Result<Voltage, Invalid> {
        convert::gpio(i16::from_be_bytes(self.0.device(device)?.tsref))
    }

    /// The voltage on a pin.
    pub fn voltage(&self, device: usize, pin: usize) -> Result<Voltage, Invalid> {
        let row = self.0.device(device)?;
        let code = *row.codes.as_chunks().0.get(pin).ok_or(Invalid::NoSuchChannel)?;
        if row.pins >> pin & 1 == 0 {
            return Err(Invalid::NotMeasured);
        }
        convert::gpio(i16::from_be_bytes(code))
    }

    /// The voltage on a pin as a part of TSREF.
    pub fn ratio(&self, device: usize, pin: usize) -> Result<Ratio, Invalid> {
        convert::ratio(
            self.voltage(device, pin)?,
            self.tsref(device).or(Err(Invalid::NoReference))?,
        )
    }

    /// The temperature of a thermistor between a pin and ground, under a pull-up to TSREF.
    pub fn temperature(
        &self,
        device: usize,
        pin: usize,
        divider: Divider,
        curve: &impl Curve,
    ) -> Result<Temperature, Invalid> {
        readings::thermistor(self.ratio(device, pin)?, divider, curve)
    }
}
