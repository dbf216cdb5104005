//! OV_TRIP and UV_TRIP: 256 steps of about 6.1 mV, whose place depends on the chip's trim.

use crate::{OutOfRange, Rounding, Setting, Trim, Voltage};

/// A voltage comparator, as the ADC code of its lowest threshold.
#[derive(Clone, Copy)]
pub(crate) enum Comparator {
    Over = 0x2008,
    Under = 0x1000,
}

/// OV_TRIP. The safe side is down. A nominal chip reaches 3.133 to 4.690 V.
pub const fn overvoltage(
    requested: Voltage,
    trim: Trim,
    rounding: Rounding,
) -> Result<Setting<Voltage>, OutOfRange<Voltage>> {
    Comparator::Over.encode(requested, trim, rounding)
}

/// UV_TRIP. The safe side is up. A nominal chip reaches 1.565 to 3.123 V.
pub const fn undervoltage(
    requested: Voltage,
    trim: Trim,
    rounding: Rounding,
) -> Result<Setting<Voltage>, OutOfRange<Voltage>> {
    Comparator::Under.encode(requested, trim, rounding)
}

impl Comparator {
    pub(crate) const fn threshold(self, code: u8, trim: Trim) -> Voltage {
        trim.cell_voltage(self as u16 + 16 * code as u16)
    }

    const fn encode(
        self,
        requested: Voltage,
        trim: Trim,
        rounding: Rounding,
    ) -> Result<Setting<Voltage>, OutOfRange<Voltage>> {
        let (min, max) = (self.threshold(0, trim), self.threshold(u8::MAX, trim));
        if requested.microvolts() < min.microvolts() || requested.microvolts() > max.microvolts() {
            return Err(OutOfRange { requested, min, max });
        }
        let step = 16 * trim.gain().microvolts() as u32;
        let above_min = requested.microvolts().abs_diff(min.microvolts());
        let (to_lower, to_upper) = (above_min % step, step - above_min % step);
        let round_up = match self {
            Self::Over => rounding.takes_lax_step(to_lower, to_upper),
            Self::Under => to_lower != 0 && !rounding.takes_lax_step(to_upper, to_lower),
        };
        let code = (above_min / step) as u8 + round_up as u8;
        Ok(Setting { code, value: self.threshold(code, trim) })
    }
}
