//! The limits of a pack.

use bms_units::{Current, Millis, Temperature, Voltage};

use crate::error::require;
use crate::{ConfigError, Faults, MAX_CELLS};

/// The protector's timers have 16 bits.
const LONGEST: Millis = Millis::from_secs(60);

/// A trip level with its delay, and a release level with its hold time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Limit<T> {
    pub(super) trip: T,
    pub(super) delay: Millis,
    pub(super) release: T,
    pub(super) hold: Millis,
}

impl<T: Copy> Limit<T> {
    /// Trips after `delay` at or past `trip`; releases after `hold` at or inside `release`.
    ///
    /// Each time may be up to 60 s. Wait longer with
    /// [`Readings::with_recovery_held`](crate::Readings::with_recovery_held).
    pub const fn new(trip: T, delay: Millis, release: T, hold: Millis) -> Self {
        Self { trip, delay, release, hold }
    }

    const fn raw(self, trip: i32, release: i32) -> Option<Limit<i32>> {
        Some(Limit::new(trip, self.delay, release, self.hold))
    }
}

const fn voltage(limit: Limit<Voltage>) -> Option<Limit<i32>> {
    limit.raw(limit.trip.microvolts(), limit.release.microvolts())
}

const fn current(limit: Limit<Current>) -> Option<Limit<i32>> {
    limit.raw(limit.trip.microamps(), limit.release.microamps())
}

const fn temperature(limit: Limit<Temperature>) -> Option<Limit<i32>> {
    limit.raw(limit.trip.microcelsius(), limit.release.microcelsius())
}

const fn millivolts(trip: i32, delay: u32, release: i32) -> Option<Limit<i32>> {
    Some(Limit::new(trip * 1_000, Millis::from_secs(delay), release * 1_000, Millis::from_secs(10)))
}

const fn celsius(trip: i32, release: i32) -> Option<Limit<i32>> {
    Some(Limit::new(trip * 1_000_000, Millis(2_000), release * 1_000_000, Millis(5_000)))
}

/// The limits for a [`Protector`](crate::Protector). Start from a preset.
///
/// Both presets charge from 0 to 45 °C and discharge from −20 to 60 °C (2 s delay; release 5 °C
/// inside, held 5 s), accept cells 3 s old and temperatures 5 s old, and allow 3 retries, forgiven
/// after 10 min. They need no current, pack voltage or FET temperature.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ProtectionConfig {
    pub(super) cells: u16,
    /// In the order of the bits of `Faults`, in millionths of the unit.
    pub(super) limits: [Option<Limit<i32>>; 10],
    /// Cells, temperatures, current, FETs. `None` for an input that the pack does not have.
    pub(super) max_ages: [Option<Millis>; 4],
    pub(super) pack_tolerance: Option<Voltage>,
    pub(super) retries: u8,
    pub(super) healthy_time: Millis,
    implausible_delay: Millis,
    data_hold: Millis,
    chip_hold: Millis,
    short_circuit_hold: Millis,
}

impl ProtectionConfig {
    /// NMC cells: overvoltage 4.25 V for 1 s (release 4.10), undervoltage 2.80 V for 2 s (3.20),
    /// deep discharge 2.00 V for 10 s (2.20). Each release is held 10 s.
    pub const fn nmc(cells: u16) -> Self {
        Self::preset(
            cells,
            [
                millivolts(4_250, 1, 4_100),
                millivolts(2_800, 2, 3_200),
                millivolts(2_000, 10, 2_200),
            ],
        )
    }

    /// LFP cells: overvoltage 3.65 V for 1 s (release 3.40), undervoltage 2.50 V for 2 s (3.00),
    /// deep discharge 1.50 V for 10 s (1.80). Each release is held 10 s.
    pub const fn lfp(cells: u16) -> Self {
        Self::preset(
            cells,
            [
                millivolts(3_650, 1, 3_400),
                millivolts(2_500, 2, 3_000),
                millivolts(1_500, 10, 1_800),
            ],
        )
    }

    const fn preset(cells: u16, [over, under, deep]: [Option<Limit<i32>>; 3]) -> Self {
        Self {
            cells,
            limits: [
                over,
                under,
                deep,
                None,
                None,
                celsius(45, 40),
                celsius(0, 5),
                celsius(60, 55),
                celsius(-20, -15),
                None,
            ],
            max_ages: [Some(Millis(3_000)), Some(Millis(5_000)), None, None],
            pack_tolerance: None,
            retries: 3,
            healthy_time: Millis::from_mins(10),
            implausible_delay: Millis(2_000),
            data_hold: Millis(1_000),
            chip_hold: Millis(3_000),
            short_circuit_hold: Millis(10_000),
        }
    }

    /// The highest cell's limit. Keep the release level below a chip's own trip level.
    #[must_use]
    pub const fn with_overvoltage(mut self, limit: Limit<Voltage>) -> Self {
        self.limits[0] = voltage(limit);
        self
    }

    /// The lowest cell's limit. Release above the voltage that an empty cell rebounds to.
    #[must_use]
    pub const fn with_undervoltage(mut self, limit: Limit<Voltage>) -> Self {
        self.limits[1] = voltage(limit);
        self
    }

    /// The level that locks a pack out: it stops charge at once, and latches after the delay.
    #[must_use]
    pub const fn with_deep_discharge(mut self, limit: Limit<Voltage>) -> Self {
        self.limits[2] = voltage(limit);
        self
    }

    /// Requires a current reading at most `max_age` old. Both limits are positive magnitudes.
    #[must_use]
    pub const fn with_current(
        mut self,
        charge: Limit<Current>,
        discharge: Limit<Current>,
        max_age: Millis,
    ) -> Self {
        self.limits[3] = current(charge);
        self.limits[4] = current(discharge);
        self.max_ages[2] = Some(max_age);
        self
    }

    /// The temperature window for charging.
    #[must_use]
    pub const fn with_charge_temperature(
        mut self,
        cold: Limit<Temperature>,
        hot: Limit<Temperature>,
    ) -> Self {
        self.limits[5] = temperature(hot);
        self.limits[6] = temperature(cold);
        self
    }

    /// The temperature window for discharging.
    #[must_use]
    pub const fn with_discharge_temperature(
        mut self,
        cold: Limit<Temperature>,
        hot: Limit<Temperature>,
    ) -> Self {
        self.limits[7] = temperature(hot);
        self.limits[8] = temperature(cold);
        self
    }

    /// Requires a FET temperature at most `max_age` old.
    #[must_use]
    pub const fn with_fet_temperature(mut self, hot: Limit<Temperature>, max_age: Millis) -> Self {
        self.limits[9] = temperature(hot);
        self.max_ages[3] = Some(max_age);
        self
    }

    /// Requires a pack voltage with every set of cells, within `tolerance` of their sum.
    #[must_use]
    pub const fn with_pack_voltage(mut self, tolerance: Voltage) -> Self {
        self.pack_tolerance = Some(tolerance);
        self
    }

    /// The ages beyond which cell voltages and cell temperatures are stale.
    #[must_use]
    pub const fn with_max_ages(mut self, cells: Millis, temperatures: Millis) -> Self {
        self.max_ages[0] = Some(cells);
        self.max_ages[1] = Some(temperatures);
        self
    }

    /// How often to recover before latching, and the healthy time that forgives all retries.
    #[must_use]
    pub const fn with_retries(mut self, retries: u8, healthy_time: Millis) -> Self {
        self.retries = retries;
        self.healthy_time = healthy_time;
        self
    }

    /// How long a cell outside 0.5 to 5 V, or a pack mismatch, may last. Preset: 2 s.
    #[must_use]
    pub const fn with_implausible_delay(mut self, delay: Millis) -> Self {
        self.implausible_delay = delay;
        self
    }

    /// How long data must be good again after being stale, missing or implausible. Preset: 1 s.
    #[must_use]
    pub const fn with_data_hold(mut self, hold: Millis) -> Self {
        self.data_hold = hold;
        self
    }

    /// The hold time after a chip's internal fault, override or loss. Preset: 3 s.
    #[must_use]
    pub const fn with_chip_hold(mut self, hold: Millis) -> Self {
        self.chip_hold = hold;
        self
    }

    /// The hold time after a short circuit, or an overcurrent with no limit here. Preset: 10 s.
    #[must_use]
    pub const fn with_short_circuit_hold(mut self, hold: Millis) -> Self {
        self.short_circuit_hold = hold;
        self
    }

    /// Finds the first mistake. [`Protector::new`](crate::Protector::new) does this too.
    pub const fn check(&self) -> Result<(), ConfigError> {
        use ConfigError::*;
        require!(self.cells >= 1 && self.cells <= MAX_CELLS, CellCount(self.cells));
        require!(self.healthy_time.0 > 0, NoHealthyTime);
        if let Some(tolerance) = self.pack_tolerance {
            require!(tolerance.microvolts() > 0, NotPositive(Faults::PACK_MISMATCH));
        }
        let mut index = 0;
        while index < Faults::COUNT {
            let fault = Faults::at(index);
            let (delay, hold) = self.times(index);
            require!(delay.0 <= LONGEST.0 && hold.0 <= LONGEST.0, TimeTooLong(fault));
            require!(hold.0 > 0 || Faults::NO_DATA.contains(fault), NoHoldTime(fault));
            if let Some(&Limit { trip, release, .. }) = self.limit(index) {
                let (low, high) =
                    if Faults::FALLING.contains(fault) { (trip, release) } else { (release, trip) };
                require!(
                    low > 0 || !Faults::CURRENT.union(Faults::VOLTAGE).contains(fault),
                    NotPositive(fault)
                );
                require!(low < high, ReleaseLevel(fault));
            }
            index += 1;
        }
        let mut ages = self.max_ages.as_slice();
        while let [age, rest @ ..] = ages {
            if let Some(age) = age {
                require!(age.0 <= LONGEST.0, TimeTooLong(Faults::at(Faults::COUNT - ages.len())));
            }
            ages = rest;
        }
        let mut pairs = [(2, 1), (1, 0), (6, 5), (8, 7)].as_slice();
        while let &[(low, high), ref rest @ ..] = pairs {
            if let (Some(lower), Some(upper)) = (self.limit(low), self.limit(high)) {
                require!(
                    lower.trip < upper.trip && lower.release < upper.release,
                    Overlap(Faults::at(low), Faults::at(high))
                );
            }
            pairs = rest;
        }
        Ok(())
    }

    pub(super) const fn limit(&self, index: usize) -> Option<&Limit<i32>> {
        match self.limits.split_at_checked(index) {
            Some((_, [limit, ..])) => limit.as_ref(),
            _ => None,
        }
    }

    /// The delay and the hold time of a fault.
    pub(super) const fn times(&self, index: usize) -> (Millis, Millis) {
        let fault = Faults::at(index);
        match self.limit(index) {
            Some(limit) => (limit.delay, limit.hold),
            None if Faults::IMPLAUSIBLE.contains(fault) => (self.implausible_delay, self.data_hold),
            None if Faults::NO_DATA.contains(fault) => (Millis::ZERO, self.data_hold),
            None if Faults::CURRENT.contains(fault) => (Millis::ZERO, self.short_circuit_hold),
            None => (Millis::ZERO, self.chip_hold),
        }
    }
}
