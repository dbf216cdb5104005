//! Starting and stopping the main ADC, TSREF and the protectors.
//!
//! A GO bit cannot be read back. So each is stopped first, and the new mode, which travels in the
//! same byte, proves that the GO arrived.

use super::{Chain, EXACT, Link, flavor};
use crate::bq79616::Filters;
use crate::bq79616::registers::{AdcCtrl1, AdcStat1, Control2, DevStat, OtutCtrl, OvuvCtrl};
use crate::registers::Register;
use crate::{Bq79616, Conflict, Error, Micros, Target};

/// The GO bit of both ADCs and both protectors. Alone, it stops them.
pub(super) const GO: u8 = OvuvCtrl::OVUV_GO.mask();
pub(super) const ROUND_ROBIN: u8 = 1;
pub(super) const CONTINUOUS: u8 = 2;
/// Eight rounds, with the longest start delay and a margin.
pub(super) const FIRST_RESULTS: Micros = Micros(1_900);
const TSREF_SETTLING: Micros = Micros(6_000);

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Starts the main ADC afresh with these filters, and waits about 2 ms for its first results.
    /// [`configure`](Self::configure) has already started it.
    pub async fn start_adc(
        &mut self,
        target: impl Into<Target>,
        filters: Filters,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        self.update(target, |monitor| monitor.adc = Some(filters & Filters::all()));
        self.restart_adc(target).await
    }

    /// Stops the main ADC, whose readings are then invalid. The protectors run on.
    pub async fn stop_adc(&mut self, target: impl Into<Target>) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.reachable(target)?;
        self.update(target, |monitor| monitor.adc = None);
        self.restart_adc(target).await
    }

    /// Switches every monitor's thermistor reference, and waits about 8 ms for readings to follow.
    ///
    /// Without TSREF the temperature protector would trip on every pin, so **it is stopped while
    /// TSREF is off**. That is refused while balancing relies on it.
    pub async fn set_tsref(&mut self, is_on: bool) -> Result<(), Error<L::Error>> {
        self.reachable(Target::All)?;
        if !is_on {
            self.spare_thermal_protector(Target::All)?;
            self.update(Target::All, |monitor| monitor.has_tsref = false);
            self.restart_thermal_protector(Target::All).await?;
        }
        self.switch_tsref(Target::All, is_on).await?;
        self.wait(FIRST_RESULTS).await;
        self.update(Target::All, |monitor| monitor.has_tsref = is_on);
        if is_on { self.restart_thermal_protector(Target::All).await } else { Ok(()) }
    }

    pub(super) async fn switch_tsref(
        &mut self,
        target: Target,
        is_on: bool,
    ) -> Result<(), Error<L::Error>> {
        self.set(target, Control2::ADDRESS, &[Control2::TSREF_EN.place(is_on.into())], EXACT)
            .await?;
        self.wait(TSREF_SETTLING).await;
        Ok(())
    }

    /// Fails if the temperature protector must not stop.
    pub(super) fn spare_thermal_protector(&self, target: Target) -> Result<(), Error<L::Error>> {
        let is_needed = self.any(target, |monitor| monitor.has_thermal_pause());
        if is_needed { Err(Error::Conflict(Conflict::ThermalPause)) } else { Ok(()) }
    }

    pub(super) async fn restart_adc(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.update(target, |monitor| monitor.is_measuring = false);
        // This also clears the filters' enable bits, without which LPF_FAIL may be set falsely.
        self.set(target, AdcCtrl1::ADDRESS, &[GO], !GO).await?;
        if !self.any(target, |monitor| monitor.adc.is_some()) {
            return Ok(());
        }
        self.set_each(target, AdcCtrl1::ADDRESS, !GO, |monitor| {
            [GO | monitor.adc.map_or(0, |filters| CONTINUOUS | filters.bits())]
        })
        .await?;
        self.wait(FIRST_RESULTS).await;
        let ready = self.collect::<1>(target, AdcStat1::ADDRESS, 1).await?;
        let mut result = Ok(());
        for device in 0..N {
            if self.includes(target, device) && self.monitor(device).adc.is_some() {
                match ready.device(device) {
                    Some(&[flags]) if AdcStat1(flags).is_set(AdcStat1::DRDY_MAIN_ADC) => {
                        self.update(device.into(), |monitor| {
                            (monitor.is_measuring, monitor.converted_pins) =
                                (true, monitor.gpios.analog());
                        });
                    }
                    Some(_) => result = result.and(Err(Error::Stopped { device: device as u8 })),
                    None => result = result.and(Err(Error::NoAnswer { device: device as u8 })),
                }
            }
        }
        result
    }

    /// Has both protectors take their settings over.
    pub(super) async fn restart_protectors(
        &mut self,
        target: Target,
    ) -> Result<(), Error<L::Error>> {
        self.set(target, OvuvCtrl::ADDRESS, &[GO], !GO).await?;
        self.set(target, OvuvCtrl::ADDRESS, &[GO | ROUND_ROBIN], !GO).await?;
        self.restart_thermal_protector(target).await?;
        let runs = DevStat::OVUV_RUN.mask();
        self.expect(target, DevStat::ADDRESS, (runs, runs), |device| Error::Stopped { device })
            .await
    }

    pub(super) async fn restart_thermal_protector(
        &mut self,
        target: Target,
    ) -> Result<(), Error<L::Error>> {
        self.update(target, |monitor| monitor.watched_pins = 0);
        self.set(target, OtutCtrl::ADDRESS, &[GO], !GO).await?;
        if self.any(target, |monitor| monitor.pins_to_watch() != 0) {
            self.set_each(target, OtutCtrl::ADDRESS, !GO, |monitor| {
                [if monitor.pins_to_watch() == 0 { GO } else { GO | ROUND_ROBIN }]
            })
            .await?;
            self.update(target, |monitor| monitor.watched_pins = monitor.pins_to_watch());
        }
        Ok(())
    }
}
