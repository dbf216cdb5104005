//! Looking for open sense wires, behind which a filter capacitor holds a plausible voltage.

use bms_pack::{Faults, Readings};
use bms_units::{CellSet, Millis, Voltage};
use bq7961x::blocking::Link;
use bq7961x::bq79616::{Wires, encode};
use bq7961x::{Bq79616, Error, Target};

use super::{Chain, Config};

/// Below the deep-discharge level of every chemistry.
const THRESHOLD: Voltage = Voltage::from_millivolts(1_100);
/// From the top of the ADC's range down to the threshold.
const DROP: Voltage = Voltage::from_millivolts(3_900);

#[derive(Debug)]
pub(super) struct WireCheck<const N: usize> {
    open: [CellSet; N],
    next: usize,
    pause: Millis,
}

impl<const N: usize> WireCheck<N> {
    pub(super) const NEW: Self = Self { open: [CellSet::EMPTY; N], next: 0, pause: Millis::ZERO };

    pub(super) fn open(&self, device: usize) -> CellSet {
        self.open.get(device).copied().unwrap_or_default()
    }

    pub(super) fn pass(&mut self, elapsed: Millis) {
        self.pause = self.pause - elapsed;
    }

    /// Checks one monitor, if that is due. One with an open wire keeps the turn until it is mended.
    pub(super) fn check_next<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
    ) -> Result<(), Error<L::Error>> {
        if self.pause > Millis::ZERO {
            return Ok(());
        }
        let device = self.open.iter().position(|cells| !cells.is_empty()).unwrap_or(self.next);
        (self.next, self.pause) = ((device + 1) % config.layout.devices(), config.wire_check_pause);
        // A call to one monitor does not route round a break, and the next slot has no time to.
        self.check(chain, config, device.into()).inspect_err(|_| drop(chain.check_route()))
    }

    pub(super) fn check<L: Link<Chip = Bq79616>>(
        &mut self,
        chain: &mut Chain<L, N>,
        config: &Config<N>,
        target: Target,
    ) -> Result<(), Error<L::Error>> {
        let settling = encode::open_wire_time(config.input_nanofarads, DROP);
        let found = chain.open_wires(target, Wires::Sense, THRESHOLD, settling)?;
        for (open, found) in self.open.iter_mut().zip(found.iter()) {
            *open = found.unwrap_or(*open);
        }
        Ok(())
    }

    /// The capacitor may charge up again, so only a later check ends the fault.
    pub(super) fn add_to(&self, readings: Readings) -> Readings {
        if self.open.iter().all(|cells| cells.is_empty()) {
            return readings;
        }
        readings
            .with_chip_trips(Faults::IMPLAUSIBLE_CELL)
            .with_recovery_held(Faults::IMPLAUSIBLE_CELL)
    }
}
