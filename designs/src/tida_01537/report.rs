//! The latest state of the pack, and the CAN frames that tell it.

use bms_pack::Decision;
use bms_units::{CellSet, Temperature};
use bq7961x::Cells;

use super::{Config, MONITORS, SupplyReport};
use crate::can::{BalanceMode, Message, PER_FRAME};

pub(super) const NO_CELLS: [CellSet; MONITORS] = [CellSet::EMPTY; MONITORS];

#[derive(Debug)]
pub(super) struct Report {
    pub(super) cells: Option<Cells<MONITORS, 6>>,
    pub(super) temperatures: [[Option<Temperature>; 6]; MONITORS],
    pub(super) mode: BalanceMode,
    /// The cells that have yet to finish balancing. `None` if that is in doubt.
    pub(super) balancing: Option<[CellSet; MONITORS]>,
    pub(super) supply: SupplyReport,
    pub(super) is_fault_line_low: bool,
}

impl Report {
    pub(super) fn new() -> Self {
        Self {
            cells: None,
            temperatures: [[None; 6]; MONITORS],
            mode: BalanceMode::Automatic,
            balancing: None,
            supply: SupplyReport::default(),
            is_fault_line_low: false,
        }
    }

    pub(super) fn temperatures(
        &self,
        config: &Config,
    ) -> impl Iterator<Item = Option<Temperature>> {
        let (rows, fitted) =
            (self.temperatures.iter().take(config.layout.devices()), config.thermistors.into());
        rows.flat_map(move |row| row.iter().copied().take(fitted))
    }

    pub(super) fn balancing(&self, device: usize) -> CellSet {
        self.balancing.as_ref().and_then(|sets| sets.get(device).copied()).unwrap_or_default()
    }

    fn is_balancing(&self, config: &Config, mut cell: usize) -> bool {
        for (device, &count) in config.layout.cells_per_device().iter().enumerate() {
            match cell.checked_sub(count.into()) {
                Some(above) => cell = above,
                None => return self.balancing(device).contains(cell),
            }
        }
        false
    }

    /// The frames of one round, by rising identifier.
    pub(super) fn message(
        &self,
        index: usize,
        config: &Config,
        decision: Decision,
    ) -> Option<Message> {
        let cell_groups = config.layout.total_cells().div_ceil(PER_FRAME);
        let sensor_groups =
            (config.layout.devices() * usize::from(config.thermistors)).div_ceil(PER_FRAME);
        Some(match index.checked_sub(3) {
            None if index == 0 => {
                let cells = self.cells.iter().flat_map(|cells| cells.iter().map(Result::ok));
                Message::summary(
                    decision,
                    self.mode,
                    self.balancing.is_some_and(|it| it != NO_CELLS),
                    cells,
                )
            }
            None if index == 1 => Message::faults(decision),
            None => Message::supply(self.supply.bytes(self.is_fault_line_low)),
            Some(group) if group < cell_groups => Message::cells(group, |cell| {
                (
                    self.cells.as_ref().and_then(|cells| cells.cell(cell).ok()),
                    self.is_balancing(config, cell),
                )
            }),
            Some(group) if group < cell_groups + sensor_groups => {
                Message::temperatures(group - cell_groups, |sensor| {
                    self.temperatures(config).nth(sensor)?
                })
            }
            Some(_) => return None,
        })
    }
}
