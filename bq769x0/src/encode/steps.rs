//! Choosing among a register field's uneven steps.

use crate::{OutOfRange, Rounding, Setting};

/// The rising values of a field, where a lower one trips earlier.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    table: &'static [u16],
    numerator: u32,
    denominator: u32,
}

impl Steps {
    pub(crate) const fn new(table: &'static [u16]) -> Self {
        Self::scaled(table, 1, 1)
    }

    /// The table times a fraction. Rounded up, so that a step's own value selects that step.
    pub(crate) const fn scaled(table: &'static [u16], numerator: u32, denominator: u32) -> Self {
        Self { table, numerator, denominator }
    }

    /// The value of a code; `i32::MAX` past the table, or if it would be larger.
    pub(crate) const fn value(self, code: u8) -> i32 {
        let (Some((_, [step, ..])), 1..) =
            (self.table.split_at_checked(code as usize), self.denominator)
        else {
            return i32::MAX;
        };
        let value = (*step as u64 * self.numerator as u64).div_ceil(self.denominator as u64);
        if value > i32::MAX as u64 { i32::MAX } else { value as i32 }
    }

    pub(crate) const fn pick(
        self,
        requested: i32,
        rounding: Rounding,
    ) -> Result<Setting<i32>, OutOfRange<i32>> {
        let mut code = self.table.len() as u8 - 1;
        let (min, max) = (self.value(0), self.value(code));
        if requested < min || requested > max {
            return Err(OutOfRange { requested, min, max });
        }
        while self.value(code) > requested {
            code -= 1;
        }
        let (safe, lax) = (self.value(code), self.value(code + 1));
        if rounding.takes_lax_step(requested.abs_diff(safe), requested.abs_diff(lax)) {
            code += 1;
        }
        Ok(Setting { code, value: self.value(code) })
    }
}
