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

    pub(crate) const fn range(self, trim: Trim) -> (Voltage, Voltage) {
        (self.threshold(0, trim), self.threshold(u8::MAX, trim))
    }

    const fn encode(
        self,
        requested: Voltage,
        trim: Trim,
        rounding: Rounding,
    ) -> Result<Setting<Voltage>, OutOfRange<Voltage>> {
        let (min, max) = self.range(trim);
        match self.code(requested, trim, rounding) {
            Some(code) => Ok(Setting { code, value: self.threshold(code, trim) }),
            None => Err(OutOfRange { requested, min, max }),
        }
    }

    /// Counts the steps off, which saves a division routine.
    pub(crate) const fn code(
        self,
        requested: Voltage,
        trim: Trim,
        rounding: Rounding,
    ) -> Option<u8> {
        let step = 16 * trim.gain().microvolts() as u32;
        // Below the lowest threshold this wraps, and is out of range too.
        let mut rest =
            requested.microvolts().wrapping_sub(self.threshold(0, trim).microvolts()) as u32;
        if rest > u8::MAX as u32 * step {
            return None;
        }
        let mut code = 0;
        while rest > 0 {
            let round_up = match (self, step.checked_sub(rest)) {
                (_, None | Some(0)) => true,
                (Self::Over, Some(to_upper)) => rounding.takes_lax_step(rest, to_upper),
                (Self::Under, Some(to_upper)) => !rounding.takes_lax_step(to_upper, rest),
            };
            (code, rest) = (code + round_up as u8, rest.saturating_sub(step));
        }
        Some(code)
    }
}
