//! Parameters, written in an order that cannot lock the flash.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::command::register;
use crate::flash::catalog::Description;
use crate::flash::lock::{Wiring, WithoutLimit};
use crate::flash::parameter::{self, FLASH_UPDATE_OK_CELL_VOLT as LIMIT};
use crate::flash::{Change, Changes, Field, Hazard, Parameter, Raw, Type, Value};
use crate::{Access, Error, Firmware, LearnedStatus};

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Reads one [`parameter`] as it is stored, without scaling.
    pub async fn read_parameter<T: Type>(
        &mut self,
        parameter: Parameter<T>,
    ) -> Result<T, Error<B::Error>> {
        let firmware = self.open(parameter.field.access()).await?;
        self.stored(parameter, firmware).await
    }

    /// Reads the parameter that a row of the [catalog](crate::flash::catalog) describes.
    pub async fn read_value(
        &mut self,
        description: &Description,
    ) -> Result<Value, Error<B::Error>> {
        let field = description.field;
        let firmware = self.open(field.access()).await?;
        Ok(field.decode(self.raw(field, firmware).await?))
    }

    /// Writes one [`parameter`], as [`write_all`](Self::write_all) does.
    pub async fn write_parameter<T: Type>(
        &mut self,
        parameter: Parameter<T>,
        value: T,
    ) -> Result<(), Error<B::Error>> {
        self.write_all(&[parameter.to(value)]).await.map(drop)
    }

    /// Writes parameters and resets the gauge so that they take effect. Returns whether anything
    /// had to change. Of two changes to one parameter the later wins.
    ///
    /// Nothing is written unless every value is in range, has a known place in this firmware and
    /// can be undone. Other bytes are kept, unchanged blocks are skipped, and the rest are read
    /// back.
    ///
    /// Flash Update OK is 0 while the cell count, the divider or VOLTSEL change. It gets its new
    /// or former value last, unless that would lock the flash at the present voltage: then the
    /// rest stands, the limit stays low, and the result is [`Error::WouldLock`].
    pub async fn write_all(&mut self, changes: &[Change]) -> Result<bool, Error<B::Error>> {
        let firmware = self.open(Access::Unsealed).await?;
        self.write_in_order(&changes, firmware).await
    }

    /// The way out when every write ends in [`Error::NotWritten`]: sets Flash Update OK to 0 from
    /// calibration mode, where the gauge skips that test. The supply must be at least 2.7 V.
    /// Afterwards [`configure`](Self::configure) sets a proper limit again.
    pub async fn unlock_flash(&mut self) -> Result<(), Error<B::Error>> {
        let firmware = self.open(Access::Unsealed).await?;
        self.force_limit_to_zero(firmware).await
    }

    pub(super) async fn write_in_order(
        &mut self,
        changes: &dyn Changes,
        firmware: Firmware,
    ) -> Result<bool, Error<B::Error>> {
        let summary = changes.check(firmware)?;
        if let Some(hazard) = summary.irreversible {
            return Err(Error::Irreversible(hazard));
        }
        if summary.enables_learning {
            let status = self.stored(parameter::UPDATE_STATUS, firmware).await?;
            if status & LearnedStatus::ENABLED.bits() == 0 {
                return Err(Error::Irreversible(Hazard::ImpedanceTrack));
            }
        }
        if !summary.bears_on_lock {
            self.store(changes, firmware).await?;
            let changed = self.known.reset_due;
            self.apply().await?;
            return Ok(changed);
        }

        let before = self.wiring(firmware).await?;
        let after = before.changed_by(changes);
        let mut limit = self.stored(LIMIT, firmware).await?;
        let wanted = summary.limit.or(self.known.limit_due).unwrap_or(limit);
        let lowered = if after == before { limit.min(wanted) } else { 0 };
        if lowered < limit {
            self.known.limit_due = Some(wanted);
            match self.store_limit(lowered, firmware).await {
                // With the wiring described wrongly, the voltage that the gauge tests is wrong too.
                Err(Error::NotWritten { .. }) if after != before => {
                    self.force_limit_to_zero(firmware).await?;
                    self.require(Access::Unsealed).await?;
                }
                other => other?,
            }
            limit = lowered;
        }
        self.store(&WithoutLimit(changes), firmware).await?;
        let changed = self.known.reset_due || limit != wanted;
        if limit != wanted {
            // Also when nothing was written just now: an earlier run may have ended before it.
            self.restart().await?;
            self.require(Access::Unsealed).await?;
            let highest = after.highest_limit(self.word(register::VOLTAGE).await?, firmware);
            if wanted > highest {
                return Err(Error::WouldLock { limit_mv: wanted, highest_mv: highest });
            }
            self.store_limit(wanted, firmware).await?;
        }
        self.known.limit_due = None;
        self.apply().await?;
        Ok(changed)
    }

    /// For the calls whose names say that they cannot be undone.
    pub(super) async fn write_unguarded(
        &mut self,
        changes: &[Change],
        needed: Access,
    ) -> Result<(), Error<B::Error>> {
        let firmware = self.open(needed).await?;
        let changes: &dyn Changes = &changes;
        changes.check(firmware)?;
        self.store(changes, firmware).await
    }

    pub(super) async fn wiring(&mut self, firmware: Firmware) -> Result<Wiring, Error<B::Error>> {
        Ok(Wiring::new(
            self.stored(parameter::PACK_CONFIGURATION, firmware).await?,
            self.stored(parameter::NUMBER_OF_SERIES_CELL, firmware).await?,
            self.stored(parameter::VOLTAGE_DIVIDER, firmware).await?,
        ))
    }

    pub(super) async fn stored<T: Type>(
        &mut self,
        parameter: Parameter<T>,
        firmware: Firmware,
    ) -> Result<T, Error<B::Error>> {
        self.raw(parameter.field, firmware).await.map(T::from_raw)
    }

    async fn raw(&mut self, field: &Field, firmware: Firmware) -> Result<Raw, Error<B::Error>> {
        let place = field.locate(firmware)?;
        let mut raw = Raw::default();
        for block in place.blocks() {
            let bytes = self.load_flash(place.subclass, block).await?;
            place.extract(&bytes, block, &mut raw);
        }
        Ok(raw)
    }

    async fn store_limit(&mut self, limit: i16, firmware: Firmware) -> Result<(), Error<B::Error>> {
        self.store(&[LIMIT.to(limit)].as_slice(), firmware).await
    }

    async fn force_limit_to_zero(&mut self, firmware: Firmware) -> Result<(), Error<B::Error>> {
        LIMIT.field.locate(firmware)?;
        let mut outcome = self.enter_calibration_mode().await;
        if outcome.is_ok() {
            outcome = self.store_limit(0, firmware).await;
        }
        outcome.and(self.leave_calibration_mode().await)
    }
}
