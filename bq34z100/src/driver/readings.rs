//! Commands, and the subcommands that only answer.

use super::{DelayNs, Gauge, I2c, flavor};
use crate::command::{self, Command, register};
use crate::subcommand::{self, Query, action};
use crate::{Access, ControlStatus, Error, Firmware, PackConfiguration, Scale, Snapshot};

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Waits out the gauge's power-up and its first measurement, for at most 3.25 s.
    pub async fn wait_until_ready(&mut self) -> Result<Firmware, Error<B::Error>> {
        self.delay.delay_ms(250).await;
        self.await_measurement().await?;
        self.firmware().await
    }

    /// Reads the standard commands in one transaction of 21 bytes on the wire. The first call
    /// also identifies the gauge. New values come each second, or every 20 s while it sleeps.
    pub async fn snapshot(&mut self) -> Result<Snapshot, Error<B::Error>> {
        let firmware = self.firmware().await?;
        let scale = self.scale().await?;
        let mut bytes = [0; Snapshot::LEN];
        self.fetch(Snapshot::FIRST, &mut bytes).await?;
        Snapshot::new(bytes, firmware, scale).ok_or(Error::NotReady)
    }

    /// Reads one [`command`], scaled to the real pack.
    pub async fn read<T>(&mut self, command: Command<T>) -> Result<T, Error<B::Error>> {
        let firmware = self.firmware().await?;
        let scale = self.scale().await?;
        let raw = self.read_code(command.code(firmware), command.is_byte, firmware).await?;
        Ok(command.decode(raw, firmware, scale))
    }

    async fn read_code(
        &mut self,
        code: Option<u8>,
        is_byte: bool,
        firmware: Firmware,
    ) -> Result<u16, Error<B::Error>> {
        let raw = match code.ok_or(Error::Unsupported(firmware))? {
            register::CONTROL => self.ask(action::ORIGINAL_CURRENT, 2).await?,
            code if is_byte => {
                let mut byte = [0];
                self.fetch(code, &mut byte).await?;
                byte[0].into()
            }
            code @ (register::VOLTAGE | register::TEMPERATURE) => {
                return Some(self.word(code).await?).filter(|&raw| raw != 0).ok_or(Error::NotReady);
            }
            code => self.word(code).await?,
        };
        self.genuine(raw).await
    }

    /// Asks one [`subcommand`].
    pub async fn query<T>(&mut self, query: Query<T>) -> Result<T, Error<B::Error>> {
        if self.firmware().await? == Firmware::Original && query.original_needs_unsealing() {
            self.require(Access::Unsealed).await?;
        }
        let raw = self.ask(query.code, query.wait_ms).await?;
        Ok((query.decode)(self.genuine(raw).await?))
    }

    /// Reads CONTROL_STATUS.
    pub async fn status(&mut self) -> Result<ControlStatus, Error<B::Error>> {
        self.query(subcommand::CONTROL_STATUS).await
    }

    /// Lets the gauge go on from its next SLEEP into FULL SLEEP. Any later call cancels that.
    pub async fn allow_full_sleep(&mut self) -> Result<(), Error<B::Error>> {
        if self.firmware().await? == Firmware::Original {
            self.require(Access::Unsealed).await?;
        }
        self.control(action::SET_FULLSLEEP, 0).await
    }

    /// Sets the load, negative, for [`command::AT_RATE_TIME_TO_EMPTY`]. Original firmware only.
    pub async fn set_at_rate(&mut self, load: crate::Current) -> Result<(), Error<B::Error>> {
        let firmware = self.firmware().await?;
        let code = command::AT_RATE.code(firmware).ok_or(Error::Unsupported(firmware))?;
        let raw = self.scale().await?.raw_current(load);
        let [low, high] = i16::try_from(raw).map_err(|_| Error::RateOutOfRange)?.to_le_bytes();
        self.send(&[code, low, high], 0).await
    }

    /// The factors that readings are multiplied by: those given, or else those an -R2 stores.
    pub async fn scale(&mut self) -> Result<Scale, Error<B::Error>> {
        let firmware = self.firmware().await?;
        if let Some(scale) = self.given_scale.or(self.known.scale) {
            return Ok(scale);
        }
        // Zeros from a gauge that is starting would pass for "not scaled".
        self.genuine(0).await?;
        let scale = self.stored_scale(firmware).await?;
        if scale == Scale::NONE
            && self.pack_configuration().await?.contains(PackConfiguration::SCALED)
        {
            return Err(Error::ScaleUnknown);
        }
        self.known.scale = Some(scale);
        Ok(scale)
    }

    pub(super) async fn stored_scale(
        &mut self,
        firmware: Firmware,
    ) -> Result<Scale, Error<B::Error>> {
        let mut factors = [1; 3];
        if firmware == Firmware::R2 {
            self.fetch(register::SCALES, &mut factors).await?;
        }
        Ok(Scale::stored(factors))
    }

    pub(super) async fn pack_configuration(
        &mut self,
    ) -> Result<PackConfiguration, Error<B::Error>> {
        self.word(register::PACK_CONFIGURATION).await.map(PackConfiguration::from_bits_retain)
    }

    pub(super) async fn control_status(&mut self) -> Result<ControlStatus, Error<B::Error>> {
        let raw = self.ask(subcommand::CONTROL_STATUS.code, 2).await?;
        self.genuine(raw).await.map(ControlStatus::from_bits_truncate)
    }

    /// Tells a true zero from those that follow a reset, when even the temperature is 0 K.
    async fn genuine(&mut self, raw: u16) -> Result<u16, Error<B::Error>> {
        if raw == 0 && self.word(register::TEMPERATURE).await? == 0 {
            return Err(Error::NotReady);
        }
        Ok(raw)
    }

    pub(super) async fn await_measurement(&mut self) -> Result<(), Error<B::Error>> {
        for _ in 0..6 {
            // Not the voltage, which a wrong divider can keep at zero.
            if self.word(register::TEMPERATURE).await? != 0 {
                return Ok(());
            }
            self.delay.delay_ms(500).await;
        }
        Err(Error::NotReady)
    }
}
