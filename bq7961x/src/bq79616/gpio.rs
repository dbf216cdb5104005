//! The eight GPIOs. Pin 0 is the datasheet's GPIO1.

use super::convert;
use super::registers::GpioConf1;
use crate::thermistor::{Curve, Divider};
use crate::{Invalid, Ratio, Readings, Temperature, Voltage, readings};

/// What a GPIO does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum GpioMode {
    /// High impedance.
    Off,
    /// An ADC input that the temperature protector watches too. Not for a multiplexer's output.
    Protected,
    /// An ADC input.
    Analog,
    /// A digital input.
    Input,
    /// An output, high.
    High,
    /// An output, low.
    Low,
    /// An ADC input with a pull-up of about 40 kΩ.
    AnalogPullUp,
    /// An ADC input with a weak pull-down.
    AnalogPullDown,
}

impl GpioMode {
    /// An output at this level.
    pub const fn output(is_high: bool) -> Self {
        if is_high { Self::High } else { Self::Low }
    }
}

/// The modes of all eight GPIOs. Pin 0 is the datasheet's GPIO1.
///
/// ```
/// use bq7961x::bq79616::{GpioMode, Gpios};
///
/// const PINS: Gpios = Gpios::OFF.with(0, GpioMode::Analog).with(2, GpioMode::High);
/// assert_eq!(PINS.mode(2), Some(GpioMode::High));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Gpios {
    /// GPIO_CONF1 to 4.
    pub(crate) bytes: [u8; 4],
    pub(crate) has_bad_pin: bool,
}

impl Gpios {
    /// Every pin at high impedance.
    pub const OFF: Self = Self { bytes: [0; 4], has_bad_pin: false };

    /// These modes, from pin 0 up.
    pub const fn new(modes: [GpioMode; 8]) -> Self {
        let (mut gpios, mut rest) = (Self::OFF, modes.as_slice());
        while let [lower @ .., mode] = rest {
            (gpios, rest) = (gpios.with(lower.len(), *mode), lower);
        }
        gpios
    }

    /// With one pin changed. An index above 7 is reported when the value is used.
    #[must_use]
    pub const fn with(self, pin: usize, mode: GpioMode) -> Self {
        let Some(shift) = shift(pin) else { return Self { has_bad_pin: true, ..self } };
        let bits = u32::from_le_bytes(self.bytes) & !(7 << shift) | (mode as u32) << shift;
        Self { bytes: bits.to_le_bytes(), ..self }
    }

    /// Pin 7 raises a system fault while it is low, whatever its mode.
    #[must_use]
    pub const fn with_fault_input(mut self) -> Self {
        self.bytes[0] |= GpioConf1::FAULT_IN_EN.mask();
        self
    }

    /// The mode of one pin.
    pub const fn mode(self, pin: usize) -> Option<GpioMode> {
        let Some(shift) = shift(pin) else { return None };
        Some(match u32::from_le_bytes(self.bytes) >> shift & 7 {
            0 => GpioMode::Off,
            1 => GpioMode::Protected,
            2 => GpioMode::Analog,
            3 => GpioMode::Input,
            4 => GpioMode::High,
            5 => GpioMode::Low,
            6 => GpioMode::AnalogPullUp,
            _ => GpioMode::AnalogPullDown,
        })
    }

    /// A bit for each pin that the ADCs convert.
    pub(crate) fn analog(self) -> u8 {
        use GpioMode::{Analog, AnalogPullDown, AnalogPullUp, Protected};
        self.pins(|mode| matches!(mode, Protected | Analog | AnalogPullUp | AnalogPullDown))
    }

    /// A bit for each pin that the temperature protector watches.
    pub(crate) fn protected(self) -> u8 {
        self.pins(|mode| mode == GpioMode::Protected)
    }

    fn pins(self, is_wanted: fn(GpioMode) -> bool) -> u8 {
        let count = if GpioConf1(self.bytes[0]).is_set(GpioConf1::FAULT_IN_EN) { 7 } else { 8 };
        (0..count)
            .fold(0, |pins, pin| pins | u8::from(self.mode(pin).is_some_and(is_wanted)) << pin)
    }
}

const fn shift(pin: usize) -> Option<usize> {
    if pin < 8 { Some(pin / 2 * 8 + pin % 2 * 3) } else { None }
}

/// What is known about one monitor's row of [`GpioReadings`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct GpioRow {
    /// A bit for each pin that was read and is an ADC input.
    pub(crate) pins: u8,
    pub(crate) has_tsref_on: bool,
    pub(crate) tsref: Result<Voltage, Invalid>,
}

/// Some GPIO voltages of every monitor, with or without TSREF.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GpioReadings<const N: usize> {
    /// The words as they were read. TSREF would be word 0, and pin `k` word `k + 1`, if `skipped`
    /// were 0.
    pub(crate) codes: [[[u8; 2]; 9]; N],
    pub(crate) skipped: u8,
    pub(crate) rows: Readings<GpioRow, N>,
}

impl<const N: usize> GpioReadings<N> {
    /// Takes TSREF from an earlier reading, so that it need not travel every time.
    #[must_use]
    pub fn with_tsref(mut self, tsref: &Readings<Voltage, N>) -> Self {
        let row = |device| Ok(GpioRow { tsref: tsref.device(device), ..self.rows.device(device)? });
        self.rows = Readings::from_fn(self.rows.len(), row);
        self
    }

    /// One monitor's TSREF.
    pub fn tsref(&self, device: usize) -> Result<Voltage, Invalid> {
        self.rows.device(device)?.tsref
    }

    /// The voltage on a pin.
    pub fn voltage(&self, device: usize, pin: usize) -> Result<Voltage, Invalid> {
        let row = self.rows.device(device)?;
        shift(pin).ok_or(Invalid::NoSuchChannel)?;
        let word = (pin + 1).wrapping_sub(self.skipped.into());
        let code = self.codes.get(device).and_then(|codes| codes.get(word));
        let code = code.filter(|_| row.pins >> pin & 1 != 0).ok_or(Invalid::NotMeasured)?;
        convert::gpio(i16::from_be_bytes(*code))
    }

    /// The voltage on a pin as a part of TSREF.
    pub fn ratio(&self, device: usize, pin: usize) -> Result<Ratio, Invalid> {
        let (voltage, row) = (self.voltage(device, pin)?, self.rows.device(device)?);
        let tsref = row.tsref.ok().filter(|_| row.has_tsref_on).ok_or(Invalid::NoReference)?;
        convert::ratio(voltage, tsref)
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
