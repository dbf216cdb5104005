//! Changing the GPIOs, whose modes lie under the customer CRC.

use super::running::FIRST_RESULTS;
use super::{Chain, EXACT, Link, flavor};
use crate::bq79616::registers::{GpioConf1, GpioStat};
use crate::bq79616::{FaultGroups, Gpios};
use crate::frame::Scope;
use crate::registers::Register;
use crate::route::Direction::Forward;
use crate::{Bq79616, ConfigError, Conflict, Error, PerDevice, Target};

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Sets all eight GPIOs, reads them back and renews the customer CRC. The main ADC and the
    /// temperature protector are restarted if their inputs change, and every input is converted
    /// anew before it returns.
    ///
    /// Unless it is masked, the CRC fault pulls NFAULT low for a moment.
    pub async fn set_gpios(
        &mut self,
        target: impl Into<Target>,
        gpios: Gpios,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        if gpios.has_bad_pin {
            return Err(ConfigError::NoSuchPin.into());
        }
        if gpios.protected() == 0 {
            self.spare_thermal_protector(target)?;
        }
        self.recover().await?;
        self.update(target, |monitor| monitor.change_gpios(gpios));
        self.set(target, GpioConf1::ADDRESS, &gpios.bytes, EXACT).await?;
        self.store_crc(target).await?;
        if self.any(target, |monitor| monitor.watched_pins != monitor.pins_to_watch()) {
            self.restart_thermal_protector(target).await?;
        }
        if self.any(target, |it| it.adc.is_some() && it.converted_pins != gpios.analog()) {
            self.restart_adc(target).await?;
        } else {
            self.wait(FIRST_RESULTS).await;
        }
        Ok(())
    }

    /// Sets the GPIOs with one frame for each side of the chain, no read-back and no wait, to step
    /// a multiplexer. Then [`wait`](Self::wait) for the input and a
    /// [`GPIO_ROUND`](Bq79616::GPIO_ROUND).
    ///
    /// The CRC stored in the chip goes stale, so [`FaultGroups::OTP_CRC`] must be masked. The
    /// host's follows, and [`verify_configuration`](Self::verify_configuration) notices if the
    /// latest write was lost. Only [`set_gpios`](Self::set_gpios) adds ADC inputs or changes the
    /// protected ones.
    pub async fn write_gpios(
        &mut self,
        target: impl Into<Target>,
        gpios: Gpios,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.reachable(target)?;
        // One monitor that has reset must not hold up the scan of the others.
        if !self.any(target, |monitor| monitor.is_configured) {
            self.configured(target)?;
        }
        if gpios.has_bad_pin {
            return Err(ConfigError::NoSuchPin.into());
        }
        if self.any(target, |it| it.is_configured && !it.masked.contains(FaultGroups::OTP_CRC)) {
            return Err(Error::Conflict(Conflict::CrcFaultUnmasked));
        }
        let protected = gpios.protected();
        if self.any(target, |it| it.is_configured && it.gpios.protected() != protected) {
            return Err(Error::Conflict(Conflict::PinInUse));
        }
        self.update(target, |monitor| monitor.change_gpios(gpios));
        if target == Target::All && !self.has_bridge() && self.active_route()?.reverse().is_empty()
        {
            // A broadcast saves the base monitor a frame of its own.
            self.face(Forward).await?;
            return self.wire.write(Scope::Broadcast, GpioConf1::ADDRESS, &gpios.bytes).await;
        }
        self.send(target, GpioConf1::ADDRESS, &gpios.bytes).await
    }

    /// Reads the digital levels: bit `k` is 1 if pin `k` is high. It means nothing for a pin that
    /// is off or analog.
    pub async fn gpio_levels(&mut self) -> Result<PerDevice<u8, N>, Error<L::Error>> {
        Ok(self.read_all::<GpioStat>().await?.map(|_, levels| levels.0))
    }
}
