//! Writing the settings, and noticing when they are lost.

use super::super::side::ATTEMPTS;
use super::{Chain, EXACT, Link, flavor};
use crate::bq79600::{self, registers as bridge};
use crate::bq79616::registers::{
    ActiveCell, BbpLoc, BbvcPosn, CustCrc, CustCrcRslt, DevConf, DevStat, FaultMsk1, FaultOtp,
    FaultRst1, FaultSys, GpioConf1, OvThresh,
};
use crate::bq79616::state::Monitor;
use crate::bq79616::{Config, FaultGroups};
use crate::chip::Details;
use crate::customer_crc::CustomerCrc;
use crate::registers::Register;
use crate::{Bq79616, ConfigError, Conflict, Error, Micros, Target};

/// The chip checks its CRC every 175 µs, and one check may be under way.
const CRC_CHECK: Micros = Micros(400);

/// What waking, addressing and configuring leave behind.
const START_UP_FAULTS: FaultGroups = FaultGroups::POWER
    .union(FaultGroups::SYSTEM)
    .union(FaultGroups::HOST)
    .union(FaultGroups::CHAIN)
    .union(FaultGroups::HEARTBEAT)
    .union(FaultGroups::FAULT_TONE)
    .union(FaultGroups::STACK)
    .union(FaultGroups::OTP_CRC);

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Configures the bridge and every monitor in reach, and starts TSREF, the main ADC and the
    /// protectors. Readings are valid when it returns.
    ///
    /// Everything is read back and sealed with a CRC that the host computes. Calibration, response
    /// delays and CUST_MISC stay as they are. The supply, system, communication and CRC faults,
    /// which every start raises, are reset. On a running chain other faults stay latched, and
    /// balancing goes on after a pause.
    pub async fn configure(&mut self, config: &Config) -> Result<(), Error<L::Error>> {
        self.configure_target(Target::All, config).await
    }

    /// Like [`configure`](Self::configure) for the bridge and one monitor, which has reset or is
    /// wired differently from the others.
    pub async fn configure_device(
        &mut self,
        device: usize,
        config: &Config,
    ) -> Result<(), Error<L::Error>> {
        self.configure_target(device.into(), config).await
    }

    /// Checks that no device in reach has reset, that each monitor's CRC over its settings is the
    /// host's, and that its ADC and protectors run. Call it regularly.
    ///
    /// The error is about the first such monitor; the readings of all that have reset or stopped
    /// measuring turn invalid. A reset also costs a monitor its address, so it usually shows as
    /// [`Error::NoAnswer`] until the chain is addressed again.
    pub async fn verify_configuration(&mut self) -> Result<(), Error<L::Error>> {
        self.recover().await?;
        self.verify_target(Target::All).await?;
        if self.has_bridge() && self.has_bridge_reset().await? {
            return Err(Error::BridgeReset);
        }
        Ok(())
    }

    /// Accepts the settings as they now are, after you have written some yourself: computes their
    /// CRC, stores it in the chip and resets the CRC fault.
    pub async fn seal_configuration(
        &mut self,
        target: impl Into<Target>,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        self.recover().await?;
        self.seal(target).await
    }

    async fn configure_target(
        &mut self,
        target: Target,
        config: &Config,
    ) -> Result<(), Error<L::Error>> {
        self.check_fit(target, config)?;
        let route = self.active_route()?;
        for (device, &cells) in self.layout.cells_per_device().iter().enumerate() {
            if self.includes(target, device)
                && let Some(monitor) = self.devices.get_mut(device)
            {
                *monitor = Monitor {
                    is_configured: false,
                    cells,
                    bus_bars: config.bus_bars,
                    allows_pairs: config.allows_pairs,
                    adc: Some(config.filters),
                    // It may have reset unnoticed.
                    thresholds: None,
                    ..*monitor
                };
            }
        }
        if self.has_bridge() {
            self.configure_bridge(config).await?;
        }
        // A host that has restarted may have left anything on. This also pauses balancing.
        self.deselect(target).await?;
        self.end_test_currents(target).await?;
        for (register, values) in [
            (FaultMsk1::ADDRESS, config.supervision().as_slice()),
            (DevConf::ADDRESS, &[config.dev_conf()]),
            (BbvcPosn::ADDRESS, &config.inputs()),
            (OvThresh::ADDRESS, &config.limits()),
            (GpioConf1::ADDRESS, &config.gpios.bytes),
            (BbpLoc::ADDRESS, &[config.bus_bar_position]),
        ] {
            self.set(target, register, values, EXACT).await?;
        }
        self.set_each(target, ActiveCell::ADDRESS, EXACT, |it| {
            [it.cells.saturating_sub(Bq79616::FEWEST_CELLS)]
        })
        .await?;
        self.seal(target).await?;
        // This also waits out the 4 ms that a new cell count needs.
        self.switch_tsref(target, true).await?;
        self.update(target, |monitor| monitor.has_tsref = true);
        self.restart_protectors(target).await?;
        self.restart_adc(target).await?;
        self.reset_start_up_faults(target).await?;
        self.restore_pause(target).await?;
        // A monitor that a new route has brought in since the start has missed writes.
        for device in 0..N {
            if self.includes(target, device) {
                self.update(device.into(), |monitor| {
                    monitor.is_configured = route.direction(device).is_some();
                    (monitor.is_testing, monitor.is_spi_open) = (false, false);
                });
            }
        }
        self.verify_target(target).await
    }

    fn check_fit(&self, target: Target, config: &Config) -> Result<(), Error<L::Error>> {
        self.reachable(target)?;
        if config.gpios.has_bad_pin {
            return Err(ConfigError::NoSuchPin.into());
        }
        if config.gpios.protected() == 0 {
            if config.has_temperature_limits() {
                return Err(Error::Conflict(Conflict::NoProtectedPin));
            }
            self.spare_thermal_protector(target)?;
        }
        for (device, &cells) in self.layout.cells_per_device().iter().enumerate() {
            let fits = u32::from(config.bus_bars) >> cells == 0 && config.bus_bar_position <= cells;
            if !fits && self.includes(target, device) {
                return Err(Error::NoSuchChannel { device: device as u8 });
            }
        }
        Ok(())
    }

    async fn configure_bridge(&mut self, config: &Config) -> Result<(), Error<L::Error>> {
        let [options, masks, sleep, comm] = config.bridge();
        self.write_bridge(bridge::DevConf1(options)).await?;
        self.write_bridge(bridge::FaultMsk(masks)).await?;
        self.write_bridge(bridge::SlpTimeout(sleep)).await?;
        self.write_bridge(bridge::CommTimeout(comm)).await?;
        self.write_bridge(bridge::DiagCtrl(0).with_set(bridge::DiagCtrl::CONF_MON_GO)).await
    }

    async fn has_bridge_reset(&mut self) -> Result<bool, Error<L::Error>> {
        Ok(self.read_bridge::<bridge::FaultSys>().await?.is_set(bridge::FaultSys::DRST))
    }

    /// The stack goes first, since its faults would mark the base again with every response.
    async fn reset_start_up_faults(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        let mut result = Ok(());
        for _ in 0..ATTEMPTS {
            self.send(target, FaultRst1::ADDRESS, &START_UP_FAULTS.bytes()).await?;
            self.send(Target::All, FaultRst1::ADDRESS, &FaultGroups::STACK.bytes()).await?;
            if self.has_bridge() {
                self.clear_bridge_faults(bq79600::FaultGroups::all()).await?;
            }
            result =
                self.verify_bytes(target, FaultSys::ADDRESS, &[0], FaultSys::DRST.mask()).await;
            if result.is_ok() && self.has_bridge() && self.has_bridge_reset().await? {
                result = Err(Error::BridgeReset);
            }
            if result.is_ok() {
                break;
            }
        }
        result
    }

    async fn seal(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        for device in 0..N {
            if self.includes(target, device) {
                let mut image = [0; CustCrc::ADDRESS as usize];
                self.read_bytes(device, 0, &mut image).await?;
                self.update(device.into(), |monitor| {
                    const GPIOS: usize = GpioConf1::ADDRESS as usize;
                    const MASKS: usize = FaultMsk1::ADDRESS as usize;
                    monitor.crc = CustomerCrc::of(&image);
                    monitor.gpios.bytes =
                        [image[GPIOS], image[GPIOS + 1], image[GPIOS + 2], image[GPIOS + 3]];
                    monitor.masked = FaultGroups::from_bits_retain(u16::from_le_bytes([
                        image[MASKS],
                        image[MASKS + 1],
                    ]));
                });
            }
        }
        self.store_crc(target).await
    }

    /// Gives the chips the host's CRC, and resets the fault that changing the settings has raised.
    pub(super) async fn store_crc(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.set_each(target, CustCrc::ADDRESS, EXACT, |monitor| monitor.crc.0).await?;
        self.wait(CRC_CHECK).await;
        self.reset_passing_faults(target, FaultGroups::OTP_CRC, (FaultOtp::ADDRESS, 1)).await
    }

    pub(super) async fn verify_target(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.reachable(target)?;
        self.wait(CRC_CHECK).await;
        let crcs = self.collect::<2>(target, CustCrcRslt::ADDRESS, 2).await?;
        let states = self.collect::<1>(target, DevStat::ADDRESS, 1).await?;
        let faults = self.collect::<1>(target, FaultSys::ADDRESS, 1).await?;
        let mut result = Ok(());
        for index in 0..N {
            if self.includes(target, index)
                && let Some(monitor) = self.devices.get_mut(index)
            {
                let device = index as u8;
                result = result.and(
                    match (crcs.device(index), states.device(index), faults.device(index)) {
                        (Some(&crc), Some(&[state]), Some(&[faults])) => judge(
                            monitor,
                            device,
                            CustomerCrc(crc),
                            DevStat(state),
                            FaultSys(faults),
                        ),
                        _ => Err(Error::NoAnswer { device }),
                    },
                );
            }
        }
        result
    }
}

fn judge<E>(
    monitor: &mut Monitor,
    device: u8,
    crc: CustomerCrc,
    state: DevStat,
    faults: FaultSys,
) -> Result<(), Error<E>> {
    if !monitor.is_configured {
        return Err(Error::NotConfigured { device });
    }
    if faults.is_set(FaultSys::DRST) {
        *monitor = Monitor::RESET;
        return Err(Error::Reset { device });
    }
    monitor.is_measuring &= state.is_set(DevStat::MAIN_RUN);
    let watched = if state.is_set(DevStat::OTUT_RUN) { monitor.watched_pins } else { 0 };
    let is_protected = state.is_set(DevStat::OVUV_RUN) && watched == monitor.pins_to_watch();
    if crc != monitor.crc {
        Err(Error::SettingsChanged { device })
    } else if !is_protected || monitor.is_measuring != monitor.adc.is_some() {
        Err(Error::Stopped { device })
    } else {
        Ok(())
    }
}
