//! What the daisy-chained designs share.

use bms_pack::Selection;
use bms_pack::{Decision, Faults, Readings};
use bms_units::{CellSet, Millis, Voltage};
use bq7961x::{Cells, Error, Invalid};

/// A monitor that misses this many scans in a row needs more than another try.
const SCANS_UNTIL_REPAIR: u8 = 3;
const REPAIR_PAUSE: Millis = Millis::from_secs(5);

/// Tells when a chain must be set up again, and how.
#[derive(Debug)]
pub(crate) struct Health {
    bad_scans: u8,
    pause: Millis,
    has_lost_settings: bool,
    /// Addressing mends a monitor that has reset. Only waking mends one that has shut down.
    must_wake: bool,
}

impl Health {
    pub(crate) const SHUT_DOWN: Self = Self {
        bad_scans: SCANS_UNTIL_REPAIR,
        pause: Millis::ZERO,
        has_lost_settings: false,
        must_wake: true,
    };

    /// A repair keeps the firmware busy for long, so it waits until nothing is allowed.
    pub(crate) fn is_repair_due(&mut self, elapsed: Millis, decision: Decision) -> bool {
        self.pause = self.pause - elapsed;
        let is_stopped = !decision.charge && !decision.discharge;
        self.bad_scans >= SCANS_UNTIL_REPAIR && self.pause == Millis::ZERO && is_stopped
    }

    /// Returns whether to wake the chain, and not just address it.
    pub(crate) fn begin_repair(&mut self) -> bool {
        self.pause = REPAIR_PAUSE;
        core::mem::replace(&mut self.must_wake, true)
    }

    pub(crate) fn saw_configured(&mut self, is_complete: bool) {
        self.has_lost_settings = false;
        if is_complete {
            (self.bad_scans, self.must_wake) = (0, false);
        }
    }

    pub(crate) fn saw_result<E>(&mut self, result: &Result<(), Error<E>>) {
        self.has_lost_settings |= matches!(
            result,
            Err(Error::Reset { .. }
                | Error::SettingsChanged { .. }
                | Error::Stopped { .. }
                | Error::BridgeReset)
        );
    }

    /// Takes in a scan of the cells, `None` if it failed, and adds it to the readings.
    pub(crate) fn saw_scan<const N: usize, const INPUTS: usize>(
        &mut self,
        cells: Option<&Cells<N, INPUTS>>,
        readings: Readings,
    ) -> Readings {
        let is_whole =
            cells.is_some_and(|cells| !cells.iter().any(is_lost)) && !self.has_lost_settings;
        self.bad_scans = if is_whole { 0 } else { self.bad_scans.saturating_add(1) };
        let trips = if self.has_lost_settings { Faults::CHIP_LOST } else { Faults::empty() };
        match cells {
            Some(cells) => readings.with_cells(cells.iter().map(Result::ok)),
            None => readings.with_cells([None::<Voltage>]),
        }
        .with_chip_trips(trips)
    }
}

/// Whether the monitor, and not just the cell, is the reason that there is no reading.
pub(crate) fn is_lost(cell: Result<Voltage, Invalid>) -> bool {
    cell.is_err_and(|cause| !matches!(cause, Invalid::OutOfRange | Invalid::BusBar))
}

/// The trips that a monitor's latched cell faults stand for.
pub(crate) fn voltage_trips(over: CellSet, under: CellSet) -> Faults {
    let mut trips = Faults::empty();
    trips.set(Faults::OVERVOLTAGE, !over.is_empty());
    trips.set(Faults::UNDERVOLTAGE, !under.is_empty());
    trips
}

/// Sorts the cells that a burst picks by monitor.
pub(crate) fn select<const N: usize, const INPUTS: usize>(
    selection: &Selection<'_>,
    cells: &Cells<N, INPUTS>,
    cells_per_device: &[u8],
    sets: &mut [CellSet],
) {
    let mut places = cells_per_device
        .iter()
        .enumerate()
        .flat_map(|(device, &count)| (0..usize::from(count)).map(move |cell| (device, cell)))
        .enumerate();
    selection.for_each(cells.iter().map(Result::ok), |chosen| {
        if let Some((_, (device, cell))) = places.find(|&(index, _)| index == chosen)
            && let Some(set) = sets.get_mut(device)
        {
            *set = set.with(cell);
        }
    });
}
