//! The I/O, written once and mounted as `blocking` and as `asynch`.

mod checks;
mod port;
mod serve;
mod startup;

pub use port::Spaced;

use self::checks::Displaced;
use self::serve::Schedule;
use super::{DelayNs, SpiDevice, flavor};
use crate::registers::*;
use crate::{Analog, Error, Mux, RailFaults, Status, Voltage};

/// A TPS65381-Q1 or TPS65381A-Q1 on SPI in mode 1, at 5 MHz at most.
#[derive(Debug)]
pub struct Pmic<S> {
    spi: S,
    shared_bus: bool,
    /// Whether to lock again after a self-test. No register shows the lock.
    locked: bool,
    /// Present once start-up has set the windows.
    schedule: Option<Schedule>,
    displaced: Displaced,
}

impl<S, D> Pmic<Spaced<S, D>> {
    /// A driver for the chip on `spi`. Nothing is sent yet.
    ///
    /// `delay` keeps NCS high for 788 ns between frames, which an `SpiDevice` does not promise.
    pub const fn new(spi: S, delay: D) -> Self {
        Self::from_spaced(Spaced::new(spi, delay))
    }
}

impl<S> Pmic<S> {
    /// A driver for a device that itself keeps NCS high for 788 ns between transactions.
    pub const fn from_spaced(spi: S) -> Self {
        Self { spi, shared_bus: false, locked: false, schedule: None, displaced: Displaced::NONE }
    }

    /// Ignores the chip's SDO check, which other devices' traffic on the same clock line trips.
    #[must_use]
    pub const fn with_shared_bus(mut self) -> Self {
        self.shared_bus = true;
        self
    }

    /// Gives the bus back. The watchdog runs on.
    pub fn release(self) -> S {
        self.spi
    }
}

#[flavor]
impl<S: SpiDevice> Pmic<S> {
    /// Reads the state, the counters and the safety faults. This clears
    /// [`Faults::CLOCK`](crate::Faults::CLOCK).
    pub async fn status(&mut self) -> Result<Status, Error<S::Error>> {
        let reads = [
            SafetyStat2::READ,
            SafetyStat3::READ,
            SafetyStat4::READ,
            SafetyStat5::READ,
            SafetyErrStat::READ,
        ];
        self.read_all(reads).await.map(Status::decode)
    }

    /// Reads the voltage, current and heat monitors. VDD5 and the sensor supply do not count as low
    /// while they are switched off.
    pub async fn rails(&mut self) -> Result<RailFaults, Error<S::Error>> {
        let reads = [VmonStat1::READ, VmonStat2::READ, SafetyStat1::READ, SensCtrl::READ];
        self.read_all(reads).await.map(RailFaults::decode)
    }

    /// Reads the watchdog's fail counter, 0 to 7. From 5 up, ENDRV is low.
    pub async fn fail_count(&mut self) -> Result<u8, Error<S::Error>> {
        self.read().await.map(SafetyStat2::wd_fail_cnt)
    }

    /// Allows or forbids ENDRV to be high. Start-up forbids it.
    ///
    /// The chip pulls the pin low at a fail count of 5, on an overvoltage, in self-tests and in
    /// SAFE. Once the cause is gone **the pin rises again by itself**, unless you forbid it here.
    pub async fn set_drive(&mut self, allowed: bool) -> Result<(), Error<S::Error>> {
        self.set_control(SafetyCheckCtrl::ENABLE_DRV, allowed).await
    }

    /// Switches the sensor supply, VSOUT1, which takes 2 ms to rise. Overheating switches it off,
    /// and it cannot be switched on until it has cooled.
    ///
    /// Switch it off on a fault: it stays on through a reset, and would fail the self-test then.
    pub async fn set_sensor_supply(&mut self, on: bool) -> Result<(), Error<S::Error>> {
        self.displaced.switches = None;
        // Reading SAFETY_STAT_1 re-arms the supply after overheating.
        let [_, switches] = self.read_all([SafetyStat1::READ, SensCtrl::READ]).await?;
        self.write(SensCtrl(switches).with(SensCtrl::VSOUT1_EN, on)).await
    }

    /// Puts a signal on DIAG_OUT. Until [`Mux::Off`], the chip may drive SDO between frames, which
    /// blocks other devices on the bus.
    pub async fn set_mux(&mut self, mux: Mux) -> Result<(), Error<S::Error>> {
        let (mode, channel) = mux.registers();
        self.displaced.mux = None;
        // Off first, so that the channel is never taken in the wrong mode.
        self.write(DiagCfgCtrl(0)).await?;
        self.write(channel).await?;
        self.write(mode).await
    }

    /// Puts `signal` on DIAG_OUT, has `sample` wait for it to settle and measure the pin, switches
    /// the multiplexer off and returns the signal's voltage.
    pub async fn measure(
        &mut self,
        signal: Analog,
        sample: impl FnOnce() -> Voltage,
    ) -> Result<Voltage, Error<S::Error>> {
        let selected = self.set_mux(Mux::Analog(signal)).await;
        let voltage = selected.map(|()| signal.scale(sample()));
        self.write(DiagCfgCtrl(0)).await?;
        voltage
    }

    /// Protects the configuration and the self-test controls from writes. Start-up does this.
    pub async fn lock(&mut self) -> Result<(), Error<S::Error>> {
        self.locked = true;
        self.exchange(&mut [SW_LOCK]).await
    }

    /// Lifts the lock. Outside DIAGNOSTIC, the configuration still cannot be written.
    pub async fn unlock(&mut self) -> Result<(), Error<S::Error>> {
        self.locked = false;
        self.exchange(&mut [SW_UNLOCK]).await
    }

    /// Clears a latched CAN wake, which **powers the chip and the MCU down** unless the power latch
    /// is set. The CANWU pin must be low, which the driver cannot see.
    pub async fn clear_can_wake(&mut self) -> Result<(), Error<S::Error>> {
        if self.read::<DevStat>().await?.contains(DevStat::IGN) {
            return Err(Error::IgnitionOn);
        }
        self.transfer(&mut { CAN_STBY }, None).await?;
        match self.read::<DevStat>().await {
            Ok(DevStat(found)) if found & DevStat::CANWU_L.0 != 0 => {
                let wanted = found & !DevStat::CANWU_L.0;
                Err(Error::Mismatch { register: DevStat::READ, wanted, found })
            }
            // Silence is the chip powering down.
            Ok(_) | Err(Error::NoReply { .. }) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Changes bits of SAFETY_CHECK_CTRL. DIAG_EXIT is not carried over: the chip may have set it.
    async fn set_control(
        &mut self,
        bits: SafetyCheckCtrl,
        set: bool,
    ) -> Result<(), Error<S::Error>> {
        // Noted first, so that no later restoring undoes a call that fails.
        self.displaced.control = self.displaced.control.map(|control| control.with(bits, set));
        let found = self.read::<SafetyCheckCtrl>().await?;
        let checking = found.contains(SafetyCheckCtrl::CFG_CRC_EN);
        let control = self.displaced.control.unwrap_or(found);
        let control = control.with(SafetyCheckCtrl::CFG_CRC_EN, checking);
        self.write(control.with(SafetyCheckCtrl::DIAG_EXIT, false).with(bits, set)).await?;
        self.displaced.control = None;
        Ok(())
    }
}
