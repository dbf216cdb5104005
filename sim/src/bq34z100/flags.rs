//! Flags, charge termination and the charging request.

use super::device::Device;
use super::flash::{CHARGE_THRESHOLD, DISCHARGE_THRESHOLD, Field};

const OTC: u16 = 1 << 15;
const OTD: u16 = 1 << 14;
const BATHI: u16 = 1 << 13;
const BATLOW: u16 = 1 << 12;
const CHG_INH: u16 = 1 << 11;
pub(super) const XCHG: u16 = 1 << 10;
pub(super) const FC: u16 = 1 << 9;
const CHG: u16 = 1 << 8;
const OCVTAKEN: u16 = 1 << 7;
pub(super) const CF: u16 = 1 << 4;
const SOC1: u16 = 1 << 2;
const SOCF: u16 = 1 << 1;
const DSG: u16 = 1;
const JEITA: u32 = 1 << 3;

pub(super) struct Flags {
    pub bits: u16,
    /// For how many seconds each flag's cause has lasted.
    lasted: [f64; 16],
    tapered: f64,
}

impl Default for Flags {
    fn default() -> Self {
        Self { bits: CHG, lasted: [0.0; 16], tapered: 0.0 }
    }
}

impl Flags {
    fn latch(&mut self, flag: u16, set: bool, clear: bool) {
        if set {
            self.bits |= flag;
        } else if clear {
            self.bits &= !flag;
        }
    }
}

impl Device {
    pub fn flag_word(&self) -> u16 {
        self.readings.flags.bits | if self.learning.ocv_taken { OCVTAKEN } else { 0 }
    }

    /// The millivolts and milliamperes that the gauge asks of a charger.
    pub fn charge_request(&self) -> (f64, f64) {
        let edge = |index: usize| self.setting(Field(48, 26 + index)) * 10.0;
        let band = match self.readings.decicelsius {
            _ if self.live.unsigned(Field(64, 2)) & JEITA == 0 => 1,
            heat if heat < edge(0) || heat > edge(3) => return (0.0, 0.0),
            heat => usize::from(heat >= edge(1)) + usize::from(heat > edge(2)),
        };
        let share = self.setting(Field(48, 23 + band)) / 100.0;
        (self.setting(Field(48, 17 + 2 * band)) * self.cells(), self.readings.capacity * share)
    }

    fn charge_terminates(&mut self, elapsed: f64) -> bool {
        let window = self.setting(Field(36, 6));
        let current = self.readings.average;
        let target = self.charge_request().0;
        let tapering = current < self.setting(Field(36, 0))
            && current * window / 3600.0 > self.setting(Field(36, 2)) / 100.0
            && target > 0.0
            && self.readings.millivolts >= target - self.setting(Field(36, 4)) * self.cells();
        let tapered = &mut self.readings.flags.tapered;
        *tapered = if tapering { *tapered + elapsed } else { 0.0 };
        tapering && *tapered >= 2.0 * window
    }

    pub fn update_flags(&mut self, elapsed: f64) {
        let terminated = self.charge_terminates(elapsed);
        if terminated {
            self.readings.remaining = self.readings.capacity;
        }
        let mut flags = core::mem::take(&mut self.readings.flags);
        let at = |subclass, offset| self.setting(Field(subclass, offset));
        let heat = self.readings.decicelsius;
        let cell = self.readings.millivolts / self.cells();
        let charging = self.readings.average > self.setting(CHARGE_THRESHOLD);
        let discharging = self.readings.average <= -self.setting(DISCHARGE_THRESHOLD);

        for (flag, cause, time, clear) in [
            (OTC, charging && heat >= at(2, 0) && at(2, 2) > 0.0, at(2, 2), heat <= at(2, 3)),
            (OTD, discharging && heat >= at(2, 5) && at(2, 7) > 0.0, at(2, 7), heat <= at(2, 8)),
            (BATLOW, cell < at(49, 8), at(49, 10), cell > at(49, 11)),
            (BATHI, cell > at(49, 13), at(49, 15), cell < at(49, 16)),
        ] {
            let lasted = &mut flags.lasted[flag.trailing_zeros() as usize];
            *lasted = if cause { *lasted + elapsed } else { 0.0 };
            let set = cause && *lasted >= time;
            flags.latch(flag, set, clear);
        }

        let within = |low, high| (low..=high).contains(&heat);
        let (low, high, margin) = (at(32, 0), at(32, 2), at(32, 4));
        flags.latch(CHG_INH, !within(low, high), within(low + margin, high - margin));
        let safe = within(at(34, 0), at(34, 2));
        flags.latch(XCHG, charging && !safe, safe);

        let percent = f64::from(self.readings.percent());
        let reached = |limit| if limit < 0.0 { terminated } else { percent >= limit };
        flags.latch(FC, reached(at(36, 9)), percent < at(36, 10));
        let stop = terminated || reached(at(36, 7));
        flags.latch(CHG, !stop && percent <= at(36, 8), stop);

        let left = self.readings.remaining;
        let charge = |offset| f64::from(self.live.unsigned(Field(49, offset)));
        flags.latch(SOC1, left < charge(0), left > charge(2));
        flags.latch(SOCF, left < charge(4), left > charge(6));
        flags.latch(CF, f64::from(self.learning.max_error) > at(48, 10), true);
        flags.latch(DSG, discharging, true);
        self.readings.flags = flags;
    }
}
