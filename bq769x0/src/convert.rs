//! From ADC codes to quantities, with no bus.
//!
//! A [`Snapshot`](crate::Snapshot) calls these for you, and also knows whether a code is fresh.

use bms_units::scale;

use crate::registers::{ADC_BITS, AdcGain1, AdcGain2, AdcOffset};
use crate::{Current, Invalid, Resistance, Shunt, Temperature, Voltage, thermistor};

/// The TS inputs use this fixed step, not the trimmed gain.
const TS_MICROVOLTS: u32 = 382;
const CC_NANOVOLTS: u32 = 8_440;

/// The gain and offset that the factory measured for one chip's cell ADC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Trim {
    gain_code: u8,
    offset_millivolts: i8,
}

impl Trim {
    /// The datasheet's nominal part: 382 µV a step and no offset.
    pub const NOMINAL: Self = Self { gain_code: 17, offset_millivolts: 0 };

    const LOWEST_GAIN: u16 = 365;

    /// A trim from its figures. `None` unless the gain is 365 to 396 µV.
    pub const fn new(gain_microvolts: u16, offset_millivolts: i8) -> Option<Self> {
        match gain_microvolts.checked_sub(Self::LOWEST_GAIN) {
            Some(code @ ..32) => Some(Self { gain_code: code as u8, offset_millivolts }),
            _ => None,
        }
    }

    /// A trim from its registers, whose undefined bits are not zero on real chips.
    pub const fn from_registers(gain1: AdcGain1, gain2: AdcGain2, offset: AdcOffset) -> Self {
        Self { gain_code: (gain1.0 & 0x0C) << 1 | gain2.0 >> 5, offset_millivolts: offset.0 as i8 }
    }

    /// The voltage of one ADC step.
    pub const fn gain(self) -> Voltage {
        Voltage::from_microvolts(Self::LOWEST_GAIN as i32 + self.gain_code as i32)
    }

    /// The voltage of code 0.
    pub const fn offset(self) -> Voltage {
        Voltage::from_microvolts(self.offset_millivolts as i32 * 1_000)
    }

    /// The voltage of a VC register.
    pub const fn cell_voltage(self, code: u16) -> Voltage {
        self.voltage((code & ADC_BITS) as i32, 1)
    }

    /// The voltage of the BAT register. `cells` counts real cells, not shorted inputs.
    pub const fn pack_voltage(self, code: u16, cells: u8) -> Voltage {
        self.voltage(4 * code as i32, cells as i32)
    }

    const fn voltage(self, steps: i32, offsets: i32) -> Voltage {
        let (gain, offset) = (self.gain().microvolts(), self.offset().microvolts());
        Voltage::from_microvolts(steps * gain + offsets * offset)
    }
}

/// The voltage across the shunt, to the nearest µV, from the CC register. Charging is positive.
pub const fn shunt_voltage(code: u16) -> Voltage {
    let nanovolts = code as i16 as i32 * CC_NANOVOLTS as i32;
    Voltage::from_microvolts((nanovolts + 500 * nanovolts.signum()) / 1_000)
}

/// The current through `shunt`, from the CC register. Charging is positive.
pub const fn current(code: u16, shunt: Shunt) -> Result<Current, Invalid> {
    const FULL_SCALE: u32 = 32_000;
    let code = code as i16;
    let steps = code.unsigned_abs() as u32;
    match scale(steps, CC_NANOVOLTS * 1_000, shunt.microohms()) {
        Some(microamps) if steps <= FULL_SCALE && microamps <= i32::MAX as u32 => {
            Ok(Current::from_microamps(microamps as i32 * code.signum() as i32))
        }
        _ => Err(Invalid::OutOfRange),
    }
}

/// A thermistor's resistance, from a TS register.
///
/// Above 3 V (100 kΩ, or −28 °C on a 103AT) the input cannot be told from an open one. Below
/// 757 Ω (110 °C on a 103AT) it counts as shorted.
pub const fn thermistor_resistance(code: u16) -> Result<Resistance, Invalid> {
    const PULL_UP_MILLIOHMS: u32 = 10_000_000;
    const BIAS_MICROVOLTS: u32 = 3_300_000;
    let code = code & ADC_BITS;
    let pin = code as u32 * TS_MICROVOLTS;
    match (code, scale(PULL_UP_MILLIOHMS, pin, BIAS_MICROVOLTS.saturating_sub(pin))) {
        (..608, _) => Err(Invalid::Thermistor(thermistor::Error::Shorted)),
        (608..=7853, Some(milliohms)) => Ok(Resistance::from_milliohms(milliohms)),
        _ => Err(Invalid::Thermistor(thermistor::Error::Open)),
    }
}

/// A die's temperature, from a TS register. Uncalibrated, it can be 12 °C off.
///
/// Anything outside −70 to 168 °C is no reading of a working die.
pub const fn die_temperature(code: u16) -> Result<Temperature, Invalid> {
    // 1.2 V at 25 °C, falling by 4.2 mV a degree.
    const MICROCELSIUS_AT_0_V: i32 = 25_000_000 + (1_200_000 * 1_000_000_i64 / 4_200) as i32;
    let pin = (code & ADC_BITS) as u32 * TS_MICROVOLTS;
    match (pin, scale(pin, 1_000_000, 4_200)) {
        (600_000..=1_600_000, Some(fall)) => {
            Ok(Temperature::from_microcelsius(MICROCELSIUS_AT_0_V - fall as i32))
        }
        _ => Err(Invalid::OutOfRange),
    }
}
