//! Self-tests and CRC checks.

use super::{DelayNs, Pmic, SpiDevice, flavor};
use crate::registers::*;
use crate::{Error, Faults, ProtectedRegisters, config_crc};

/// How long the chip is deaf during an LBIST, on the slowest oscillator.
pub(super) const LBIST_MICROS: u32 = 22_100;
/// The longest comparator filter, which TI advises for runs in ACTIVE, and no test started.
const BIST_IDLE: SafetyBistCtrl = SafetyBistCtrl(0xC0);

/// Settings that a self-test has set aside and not yet put back. After an error or a dropped
/// future, the chip no longer knows them.
#[derive(Debug)]
pub(super) struct Displaced {
    pub(super) switches: Option<SensCtrl>,
    pub(super) control: Option<SafetyCheckCtrl>,
    pub(super) mux: Option<(DiagMuxSel, DiagCfgCtrl)>,
}

impl Displaced {
    pub(super) const NONE: Self = Self { switches: None, control: None, mux: None };
}

#[flavor]
impl<S: SpiDevice> Pmic<S> {
    /// Runs the analog self-test, in about 0.4 ms plus bus time. The watchdog is not disturbed.
    ///
    /// Meanwhile **ENDRV is low**, the rails are not monitored, and the sensor supply is off, since
    /// a fault on its line would fail the test. A failure in ACTIVE does not change the state.
    ///
    /// If the bus fails or the future is dropped, run the test again: that restores the settings
    /// from before the first run. A verdict is given only once they are back.
    pub async fn run_abist(&mut self, delay: &mut impl DelayNs) -> Result<(), Error<S::Error>> {
        let found = self.read().await?;
        let switches = *self.displaced.switches.get_or_insert(found);
        let ran = self.abist(switches, delay).await;
        let restored = self.end_self_test(switches).await;
        restored.and(ran)
    }

    /// Runs the logic and analog self-tests, in 22.1 ms plus bus time, and restores what they wipe:
    /// ENDRV's permission, the error monitor, the hold on DIAGNOSTIC and the multiplexer.
    ///
    /// Serve the watchdog straight afterwards. That resynchronises it at a fail count of 6, so
    /// **ENDRV stays low for two more periods**. See also [`run_abist`](Self::run_abist).
    pub async fn run_lbist(&mut self, delay: &mut impl DelayNs) -> Result<(), Error<S::Error>> {
        let reads = [SensCtrl::READ, SafetyCheckCtrl::READ, DiagMuxSel::READ, DiagCfgCtrl::READ];
        let [switches, control, channel, mode] = self.read_all(reads).await?;
        let displaced = &mut self.displaced;
        let switches = *displaced.switches.get_or_insert(SensCtrl(switches));
        let control = *displaced.control.get_or_insert(SafetyCheckCtrl(control));
        let (channel, mode) =
            *displaced.mux.get_or_insert((DiagMuxSel(channel), DiagCfgCtrl(mode)));
        let ran = self.lbist(switches, delay).await;
        // Each part is restored even if another could not be.
        let control = self.write(control.with(SafetyCheckCtrl::DIAG_EXIT, false)).await;
        self.displaced.control.take_if(|_| control.is_ok());
        let mux = self.write(channel).await.and(self.write(mode).await);
        self.displaced.mux.take_if(|_| mux.is_ok());
        let restored = self.end_self_test(switches).await;
        control.and(mux).and(restored).and(ran)
    }

    /// Has the chip check its configuration against the CRC written at start-up.
    ///
    /// It waits 3 µs, and 0.9 ms more after a mismatch. The chip does nothing about a mismatch:
    /// that is up to you. A power latch that a CAN wake has cleared does not count as one.
    pub async fn verify_configuration(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        // A check runs only on a rising edge, and an interrupted one leaves the bit set.
        if self.read::<SafetyCheckCtrl>().await?.contains(SafetyCheckCtrl::CFG_CRC_EN) {
            self.end_config_check(delay).await?;
        }
        self.set_control(SafetyCheckCtrl::CFG_CRC_EN, true).await?;
        delay.delay_us(3).await;
        if self.end_config_check(delay).await? || self.only_latch_differs().await? {
            return Ok(());
        }
        Err(Error::CheckFailed(Faults::CONFIG_CRC))
    }

    /// Has the chip check the CRC of its trim EEPROM, in 0.9 ms plus bus time.
    pub async fn check_eeprom(&mut self, delay: &mut impl DelayNs) -> Result<(), Error<S::Error>> {
        let mut started = self.run_eeprom_check(delay).await;
        // Either the start bit was lost or a slow bus missed the check, which is no error.
        if let Ok(false) = started {
            started = self.run_eeprom_check(delay).await;
        }
        let locked = self.restore_lock().await;
        started.and(locked)?;
        if self.read::<SafetyStat2>().await?.contains(SafetyStat2::EE_CRC_ERR) {
            return Err(Error::CheckFailed(Faults::EEPROM_CRC));
        }
        Ok(())
    }

    /// Returns whether the check was seen running: EE_CRC_ERR is set meanwhile.
    async fn run_eeprom_check(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<bool, Error<S::Error>> {
        let flags = match self.start_test(SafetyBistCtrl::EE_CRC_CHK).await {
            Ok(()) => self.read::<SafetyStat2>().await,
            Err(error) => Err(error),
        };
        delay.delay_us(900).await;
        Ok(flags?.contains(SafetyStat2::EE_CRC_ERR))
    }

    /// Clears CFG_CRC_EN, and returns whether the CRC had matched.
    async fn end_config_check(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<bool, Error<S::Error>> {
        let matched = !self.read::<SafetyStat2>().await?.contains(SafetyStat2::CFG_CRC_ERR);
        if !matched {
            // Clearing the bit while the flag is set leads to SAFE. Only this check wipes the flag.
            self.check_eeprom(delay).await?;
            if self.read::<SafetyStat2>().await?.contains(SafetyStat2::CFG_CRC_ERR) {
                return Err(Error::CheckFailed(Faults::CONFIG_CRC));
            }
        }
        self.set_control(SafetyCheckCtrl::CFG_CRC_EN, false).await?;
        Ok(matched)
    }

    async fn only_latch_differs(&mut self) -> Result<bool, Error<S::Error>> {
        let mut values = self.read_all(ProtectedRegisters::READS).await?;
        let [functions, ..] = &mut values;
        let cleared = *functions & SafetyFuncCfg::IGN_PWRL.0 == 0;
        *functions |= SafetyFuncCfg::IGN_PWRL.0;
        let crc = SafetyCfgCrc(config_crc(ProtectedRegisters(values).bits()));
        Ok(cleared && crc == self.read().await? && self.woken_by_can().await?)
    }

    async fn abist(
        &mut self,
        switches: SensCtrl,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        self.write(switches.with(SensCtrl::VSOUT1_EN, false)).await?;
        // An ABIST sets LOCLK. Cleared now, it shows afterwards that the test really ran.
        self.read::<SafetyStat4>().await?;
        self.start_test(SafetyBistCtrl::ABIST_EN).await?;
        let mut seen = false;
        for _ in 0..8 {
            if !self.read::<SafetyStat3>().await?.contains(SafetyStat3::ABIST_RUN) {
                let faults = self.status().await?.faults;
                return judge(seen || faults.contains(Faults::CLOCK), faults & Faults::ABIST);
            }
            seen = true;
            delay.delay_us(400).await;
        }
        Err(Error::SelfTestIncomplete)
    }

    async fn lbist(
        &mut self,
        switches: SensCtrl,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        self.write(switches.with(SensCtrl::VSOUT1_EN, false)).await?;
        // An LBIST zeroes the channel, which shows afterwards that the test really ran.
        self.write(DiagMuxSel(1)).await?;
        self.exchange(&mut [SW_UNLOCK]).await?;
        self.begin_sequence(None);
        // No frame may follow this one, so the wait goes by the clock, even after an error.
        let start = BIST_IDLE.with(SafetyBistCtrl::LBIST_EN, true);
        let sent = self.transfer(&mut [SafetyBistCtrl::WRITE, start.0], None).await;
        delay.delay_us(LBIST_MICROS).await;
        sent?;
        let [channel, stat3] = self.read_all([DiagMuxSel::READ, SafetyStat3::READ]).await?;
        let running = stat3 & (SafetyStat3::LBIST_RUN.0 | SafetyStat3::ABIST_RUN.0) != 0;
        let faults = self.status().await?.faults & (Faults::ABIST | Faults::LBIST);
        judge(channel == 0 && !running, faults)
    }

    async fn start_test(&mut self, test: SafetyBistCtrl) -> Result<(), Error<S::Error>> {
        self.exchange(&mut [SW_UNLOCK]).await?;
        self.write(BIST_IDLE.with(test, true)).await
    }

    async fn end_self_test(&mut self, switches: SensCtrl) -> Result<(), Error<S::Error>> {
        // The datasheet does not say that the start bits clear themselves.
        let stopped = self.write(BIST_IDLE).await;
        let locked = self.restore_lock().await;
        let switched = self.write(switches).await;
        // A supply that the chip keeps off, being hot, must not come on at some later test.
        self.displaced
            .switches
            .take_if(|_| matches!(switched, Ok(()) | Err(Error::Mismatch { .. })));
        stopped.and(locked).and(switched)
    }

    async fn restore_lock(&mut self) -> Result<(), Error<S::Error>> {
        if self.locked { self.lock().await } else { Ok(()) }
    }
}

fn judge<E>(completed: bool, faults: Faults) -> Result<(), Error<E>> {
    match (completed, faults.is_empty()) {
        (false, _) => Err(Error::SelfTestIncomplete),
        (true, false) => Err(Error::CheckFailed(faults)),
        (true, true) => Ok(()),
    }
}
