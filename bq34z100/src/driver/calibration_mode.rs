//! Calibration mode, and the offset routines that run in it.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::subcommand::action;
use crate::{Access, CalibrationError, ControlStatus, Error, PackConfiguration};

const TRIES: u8 = 4;
const POLL_MS: u16 = 500;
/// These subcommands may write to flash.
const SETTLE_MS: u16 = 250;

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Measures and stores the coulomb counter's offset, then the board's. No current may flow.
    /// It takes about a minute, and gives up after 150 s.
    pub async fn calibrate_offsets(&mut self) -> Result<(), Error<B::Error>> {
        self.require_no_current().await?;
        let mut outcome = self.enter_calibration_mode().await;
        if outcome.is_ok() {
            outcome = self.measure_offset(action::CC_OFFSET, ControlStatus::CCA, 60).await;
        }
        if outcome.is_ok() {
            outcome = self.measure_offset(action::BOARD_OFFSET, ControlStatus::BCA, 90).await;
        }
        outcome.and(self.leave_calibration_mode().await)
    }

    /// The counter's internal offset as OFFSET_CAL reports it. The gauge is reset afterwards.
    pub async fn internal_offset(&mut self) -> Result<i16, Error<B::Error>> {
        self.open(Access::Unsealed).await?;
        let outcome = match self.enter_calibration_mode().await {
            Ok(()) => self.ask(action::OFFSET_CAL, SETTLE_MS).await,
            Err(error) => Err(error),
        };
        let left = self.leave_calibration_mode().await;
        outcome.and_then(|raw| left.map(|()| raw as i16))
    }

    async fn measure_offset(
        &mut self,
        subcommand: u16,
        running: ControlStatus,
        timeout_s: u16,
    ) -> Result<(), Error<B::Error>> {
        self.control(subcommand, 0).await?;
        let mut started = false;
        for _ in 0..timeout_s * (1000 / POLL_MS) {
            self.delay.delay_ms(POLL_MS.into()).await;
            let status = self.control_status().await?;
            if !status.contains(ControlStatus::CALEN) {
                return Err(CalibrationError::Interrupted.into());
            }
            started |= status.contains(running);
            if started && !status.intersects(ControlStatus::CCA | ControlStatus::BCA) {
                // The gauge may still be busy with a flash write of its own.
                return match self.control(action::CC_OFFSET_SAVE, SETTLE_MS).await {
                    Err(_) => self.control(action::CC_OFFSET_SAVE, SETTLE_MS).await,
                    saved => saved,
                };
            }
        }
        Err(if started { CalibrationError::Timeout.into() } else { Error::Ignored { subcommand } })
    }

    pub(super) async fn enter_calibration_mode(&mut self) -> Result<(), Error<B::Error>> {
        let permitted = self.may_calibrate().await?;
        self.known.calibrating = Some(permitted);
        for attempt in 0..TRIES {
            // CAL_ENABLE toggles, so sending it blindly would take the permission away.
            if !permitted || attempt > 0 {
                self.control(action::CAL_ENABLE, SETTLE_MS).await?;
            }
            self.control(action::ENTER_CAL, SETTLE_MS).await?;
            if self.control_status().await?.contains(ControlStatus::CALEN) {
                return Ok(());
            }
        }
        Err(Error::Ignored { subcommand: action::ENTER_CAL })
    }

    /// Does nothing unless this driver has tried to enter the mode and not yet left it.
    pub(super) async fn leave_calibration_mode(&mut self) -> Result<(), Error<B::Error>> {
        let Some(permitted) = self.known.calibrating else { return Ok(()) };
        self.await_measurement().await?;
        self.reopen().await?;
        // A gauge that is sealed by now has been reset, which ends the mode.
        if self.level().await? != Access::Sealed {
            let mut exits = 0;
            while self.control_status().await?.contains(ControlStatus::CALEN) && exits < TRIES {
                self.control(action::EXIT_CAL, SETTLE_MS).await?;
                exits += 1;
            }
            if self.may_calibrate().await? != permitted {
                self.control(action::CAL_ENABLE, SETTLE_MS).await?;
            }
            self.restart().await?;
            if self.control_status().await?.contains(ControlStatus::CALEN) {
                return Err(Error::Ignored { subcommand: action::EXIT_CAL });
            }
        }
        self.known.calibrating = None;
        Ok(())
    }

    async fn may_calibrate(&mut self) -> Result<bool, Error<B::Error>> {
        Ok(self.pack_configuration().await?.contains(PackConfiguration::CAL_EN))
    }
}
