//! The state of a high-side driver between the monitor and the switches.

use crate::NEVER;
use crate::numeric::MS;

#[derive(Clone, Copy)]
pub(crate) struct HighSide {
    pub pump_enabled: bool,
    pub pre_discharge: bool,
    pub monitor: bool,
    pub start_time: u64,
    pumping_since: u64,
}

impl HighSide {
    pub const OFF: Self = Self {
        pump_enabled: false,
        pre_discharge: false,
        monitor: false,
        start_time: 100 * MS,
        pumping_since: NEVER,
    };

    /// Starts or stops the pump; `fet_enabled` is CHG_EN or DSG_EN.
    pub(super) fn follow(&mut self, fet_enabled: bool, now: u64) {
        let runs = self.pump_enabled || fet_enabled;
        self.pumping_since = if runs { self.pumping_since.min(now) } else { NEVER };
    }

    pub fn pump_up_at(&self) -> u64 {
        self.pumping_since.saturating_add(self.start_time)
    }
}
