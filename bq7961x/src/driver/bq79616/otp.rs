//! Programming the OTP.

use super::super::side::ATTEMPTS;
use super::{Chain, Link, flavor};
use crate::bq79616::registers::{OtpProgCtrl, OtpProgStat, OtpProgUnlock1a, OtpProgUnlock2a};
use crate::bq79616::{AuxInput, OtpPage, OtpStatus};
use crate::chip::Details;
use crate::frame::Scope;
use crate::registers::Register;
use crate::{Bq79616, Error, Micros, OtpError, Temperature, Voltage};

/// The datasheet's "about 100 ms", with a margin.
const PROGRAMMING_TIME: Micros = Micros(150_000);

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Reads the state of a monitor's OTP.
    pub async fn otp_status(&mut self, device: usize) -> Result<OtpStatus, Error<L::Error>> {
        let mut status = OtpStatus([0; 3]);
        self.read_bytes(device, OtpProgStat::ADDRESS, &mut status.0).await?;
        Ok(status)
    }

    /// **Burns a monitor's present settings into its OTP, for good.** Even a failed attempt uses
    /// the page up. Normal operation never needs this.
    ///
    /// It first checks that the configuration is intact, the page free, the die at 55 °C or less
    /// and the module at 11 V or more. The next reset loads the page.
    pub async fn program_otp_irreversibly(
        &mut self,
        device: usize,
        page: OtpPage,
    ) -> Result<(), Error<L::Error>> {
        self.check_otp_conditions(device, page).await?;
        // Fast GPIO writes leave the stored CRC behind.
        self.store_crc(device.into()).await?;

        // Nothing may come between these frames, so the base is turned once, beforehand.
        let address = self.face_device(device).await?;
        let scope = Scope::Single(address);
        self.wire.write(scope, OtpProgUnlock1a::ADDRESS, &[0x02, 0xB7, 0x78, 0xBC]).await?;
        self.wire.write(scope, OtpProgUnlock2a::ADDRESS, &[0x7E, 0x12, 0x08, 0x6F]).await?;
        let mut status = [0];
        self.read_address(address, OtpProgStat::ADDRESS, &mut status, ATTEMPTS).await?;
        if !OtpProgStat(status[0]).is_set(OtpProgStat::UNLOCK) {
            // It may be only the answer that was lost. Any other write locks the OTP again.
            self.wire.write(scope, Bq79616::SYNC.start, &[0]).await?;
            return Err(Error::Otp(OtpError::Locked));
        }
        let burn =
            OtpProgCtrl(0).with(OtpProgCtrl::PAGESEL, page as u8).with_set(OtpProgCtrl::PROG_GO);
        // Traffic during the burn would spoil the page.
        self.wire.command(scope, OtpProgCtrl::ADDRESS, burn.0, PROGRAMMING_TIME).await?;
        self.wait(PROGRAMMING_TIME).await;

        let status = self.otp_status(device).await?;
        let outcome = status.programming().with(OtpProgStat::UNLOCK, 0);
        if outcome.0 == OtpProgStat::DONE.mask() && status.is_programmed(page) {
            return Ok(());
        }
        self.send(device.into(), Bq79616::SYNC.start, &[0]).await?;
        Err(Error::Otp(OtpError::Failed))
    }

    async fn check_otp_conditions(
        &mut self,
        device: usize,
        page: OtpPage,
    ) -> Result<(), Error<L::Error>> {
        self.prepare_test(device.into()).await?;
        self.verify_target(device.into()).await?;
        let status = self.otp_status(device).await?;
        if !status.is_free(page) || status.is_programmed(OtpPage::Second) {
            return Err(Error::Otp(OtpError::PageUsed));
        }
        let die = self.die_temperatures().await?.device(device);
        if !die.is_ok_and(|die| die <= Temperature::from_celsius(55)) {
            return Err(Error::Otp(OtpError::TooHot));
        }
        let module = self.aux_voltages(device, AuxInput::Module).await?.device(device);
        if !module.is_ok_and(|module| module >= Voltage::from_volts(11)) {
            return Err(Error::Otp(OtpError::SupplyLow));
        }
        Ok(())
    }
}
