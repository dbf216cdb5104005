//! The inputs of one step, reduced to a size that does not depend on the pack.

use bms_units::{Current, Temperature, Voltage};

use crate::Faults;

/// The extremes of a set of readings, in millionths of their unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Span {
    pub lowest: i32,
    pub highest: i32,
    pub count: u16,
    pub gaps: bool,
}

impl Span {
    pub fn of(values: impl IntoIterator<Item = Option<i32>>) -> Self {
        let mut span = Self { lowest: i32::MAX, highest: i32::MIN, count: 0, gaps: false };
        for value in values {
            match value {
                Some(value) => {
                    span.lowest = span.lowest.min(value);
                    span.highest = span.highest.max(value);
                    span.count = span.count.saturating_add(1);
                }
                None => span.gaps = true,
            }
        }
        span
    }

    pub const fn single(value: i32) -> Self {
        Self { lowest: value, highest: value, count: 1, gaps: false }
    }

    pub fn is_whole(&self) -> bool {
        !self.gaps && self.count > 0
    }

    pub fn has_exactly(&self, count: u16) -> bool {
        !self.gaps && self.count == count
    }
}

/// What has been measured since the previous step.
///
/// Give only what is new: an input that is left out ages, and a repeated one never looks stale.
/// One value can be passed to the protector, the balancer and the gauge.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Readings {
    pub(crate) cells: Option<Span>,
    pub(crate) cell_sum: i64,
    pub(crate) pack: Option<Voltage>,
    pub(crate) temperatures: Option<Span>,
    pub(crate) current: Option<Current>,
    pub(crate) fets: Option<Temperature>,
    pub(crate) trips: Faults,
    pub(crate) held: Faults,
}

impl Readings {
    /// Nothing new.
    pub const fn new() -> Self {
        Self {
            cells: None,
            cell_sum: 0,
            pack: None,
            temperatures: None,
            current: None,
            fets: None,
            trips: Faults::empty(),
            held: Faults::empty(),
        }
    }

    /// Every cell, as `Voltage` or as `Option<Voltage>` with `None` for a failed reading.
    #[must_use]
    pub fn with_cells(mut self, cells: impl IntoIterator<Item: Into<Option<Voltage>>>) -> Self {
        let mut sum = 0_i64;
        let cells = cells.into_iter().map(|cell| cell.into().map(Voltage::microvolts));
        self.cells = Some(Span::of(
            cells.inspect(|cell| sum = sum.saturating_add(cell.unwrap_or(0).into())),
        ));
        self.cell_sum = sum;
        self
    }

    /// Every cell temperature, with `None` for a failed sensor.
    #[must_use]
    pub fn with_temperatures(
        mut self,
        sensors: impl IntoIterator<Item: Into<Option<Temperature>>>,
    ) -> Self {
        let sensors =
            sensors.into_iter().map(|sensor| sensor.into().map(Temperature::microcelsius));
        self.temperatures = Some(Span::of(sensors));
        self
    }

    /// The pack voltage. It counts only in the same step as the cells it was measured with.
    #[must_use]
    pub const fn with_pack_voltage(mut self, pack: Voltage) -> Self {
        self.pack = Some(pack);
        self
    }

    /// The mean current since the previous current reading. Charging is positive.
    #[must_use]
    pub const fn with_current(mut self, current: Current) -> Self {
        self.current = Some(current);
        self
    }

    /// The temperature of the switches.
    #[must_use]
    pub const fn with_fet_temperature(mut self, temperature: Temperature) -> Self {
        self.fets = Some(temperature);
        self
    }

    /// Adds trips that a monitor chip shows. They take effect without delay.
    ///
    /// Report a latched bit as often as you see it, and clear it when
    /// [`Decision::clear`](crate::Decision::clear) says so. Report [`Faults::CHIP_LOST`] on every
    /// failed access: each report restarts its hold time.
    #[must_use]
    pub const fn with_chip_trips(mut self, trips: Faults) -> Self {
        self.trips = self.trips.union(Faults::from_bits_truncate(trips.bits()));
        self
    }

    /// Adds faults that must not recover in this step, say because the load is still attached.
    #[must_use]
    pub const fn with_recovery_held(mut self, faults: Faults) -> Self {
        self.held = self.held.union(faults);
        self
    }

    /// The lowest of the cells that were read.
    pub fn lowest_cell(&self) -> Option<Voltage> {
        self.cells.filter(|span| span.count > 0).map(|span| Voltage::from_microvolts(span.lowest))
    }

    /// The highest of the cells that were read.
    pub fn highest_cell(&self) -> Option<Voltage> {
        self.cells.filter(|span| span.count > 0).map(|span| Voltage::from_microvolts(span.highest))
    }
}

/// The readings of a live lithium cell, in µV. Outside them the cell or its wiring has failed.
const LIVE_CELL: core::ops::RangeInclusive<i32> = 500_000..=5_000_000;

impl Span {
    pub fn could_be_live_cells(&self) -> bool {
        self.lowest >= *LIVE_CELL.start() && self.highest <= *LIVE_CELL.end()
    }
}
