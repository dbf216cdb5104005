//! The readings for the learning-cycle guide.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::flash::parameter;
use crate::learning::Readings;
use crate::{Access, ControlStatus, Error, Flags, Voltage, command};

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Gathers what a [`Guide`](crate::learning::Guide) needs, and changes nothing. The gauge must
    /// be unsealed. The first bq34z100 firmware lacks the commands.
    pub async fn learning_readings(&mut self) -> Result<Readings, Error<B::Error>> {
        let firmware = self.open(Access::Unsealed).await?;
        let scale = self.scale().await?;
        let status = self.control_status().await?;
        let flags = self.read(command::FLAGS).await?;
        let cells = self.stored(parameter::NUMBER_OF_SERIES_CELL, firmware).await?;
        let cell_empty = self.stored(parameter::CELL_TERMINATE_VOLTAGE, firmware).await?;
        let cells = i32::from(cells) * i32::from(scale.voltage_factor());
        let taper = self.stored(parameter::TAPER_CURRENT, firmware).await?;
        let charge = self.stored(parameter::CHG_CURRENT_THRESHOLD, firmware).await?;
        let discharge = self.stored(parameter::DSG_CURRENT_THRESHOLD, firmware).await?;
        let quit = self.stored(parameter::QUIT_CURRENT, firmware).await?;
        Ok(Readings {
            learned_status: self.read(command::LEARNED_STATUS).await?.bits(),
            voltage: self.read(command::VOLTAGE).await?,
            current: self.read(command::CURRENT).await?,
            full: flags.contains(Flags::FC),
            voltage_ok: status.contains(ControlStatus::VOK),
            resistance_updates_off: status.contains(ControlStatus::RUP_DIS),
            ocv_taken: flags.contains(Flags::OCVTAKEN),
            depth: self.read(command::DOD0).await?,
            start_depth: self.read(command::QMAX_DOD0).await?,
            state_time: self.read(command::STATE_TIME).await?,
            design_capacity: self.read(command::DESIGN_CAPACITY).await?,
            empty_voltage: Voltage::from_millivolts(cells.saturating_mul(cell_empty.into())),
            taper_current: scale.current(taper as u16),
            charge_threshold: scale.current(charge as u16),
            discharge_threshold: scale.current(discharge as u16),
            quit_current: scale.current(quit as u16),
        })
    }
}
