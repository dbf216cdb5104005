//! From reset to ACTIVE.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};

use super::checks::{Displaced, LBIST_MICROS};
use super::serve::Schedule;
use super::{DelayNs, Pmic, SpiDevice, flavor};
use crate::frame::Assignment;
use crate::registers::*;
use crate::{
    Config, Error, Faults, Instant, ProtectedRegisters, Started, State, Status, config_crc,
};

/// From this fail count up, ENDRV is low.
const FAIL_THRESHOLD: u8 = 5;
/// Three good events bring the count from 7 to 4. This leaves room for some bad ones.
const MAX_EVENTS: u32 = 7;

/// Stands in for the trigger pin in question-and-answer mode.
enum NoPin {}

impl ErrorType for NoPin {
    type Error = Infallible;
}

impl OutputPin for NoPin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        match *self {}
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        match *self {}
    }
}

#[flavor]
impl<S: SpiDevice> Pmic<S> {
    /// Takes the chip to ACTIVE, with the watchdog in question-and-answer mode. Call it within
    /// 460 ms of reset, and [`serve`](Self::serve) from then on.
    ///
    /// It waits out the chip's own self-test, writes and verifies the configuration and its CRC,
    /// locks it, and serves the watchdog until ENDRV is only a [`set_drive`](Self::set_drive) away.
    /// That takes about 25 ms and four periods. If it fails in DIAGNOSTIC, the chip is held there
    /// with ENDRV low, and you can try again.
    ///
    /// If the chip is in ACTIVE already, only the MCU has restarted. The configuration cannot be
    /// changed then, so it is compared, and the watchdog is taken over.
    pub async fn start(
        &mut self,
        config: &Config,
        delay: &mut impl DelayNs,
        clock: impl FnMut() -> Instant,
    ) -> Result<Started, Error<S::Error>> {
        self.start_with(config, None::<&mut NoPin>, delay, clock).await
    }

    /// As [`start`](Self::start), with the watchdog in trigger mode and `pin` wired to ERROR/WDI.
    /// Call [`serve_trigger`](Self::serve_trigger) from then on.
    pub async fn start_trigger(
        &mut self,
        config: &Config,
        pin: &mut impl OutputPin,
        delay: &mut impl DelayNs,
        clock: impl FnMut() -> Instant,
    ) -> Result<Started, Error<S::Error>> {
        if config.error_pin.is_some() {
            return Err(Error::PinConflict);
        }
        pin.set_low().map_err(|_| Error::Pin)?;
        self.start_with(config, Some(pin), delay, clock).await
    }

    /// Keeps the chip in DIAGNOSTIC, with no watchdog reset, until a start. This is for a boot
    /// loader or debugger that would outlast the time-out, and takes 22.1 ms.
    pub async fn hold_diagnostic(
        &mut self,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        match self.meet(delay).await?.state {
            State::Diagnostic => self.hold().await,
            state => Err(Error::WrongState(state)),
        }
    }

    async fn start_with(
        &mut self,
        config: &Config,
        mut pin: Option<&mut impl OutputPin>,
        delay: &mut impl DelayNs,
        mut clock: impl FnMut() -> Instant,
    ) -> Result<Started, Error<S::Error>> {
        let questions = pin.is_none();
        let (functions, windows) = (config.functions(questions), config.windows);
        let found = self.meet(delay).await?;
        self.schedule = None;
        match found.state {
            State::Diagnostic => {
                self.configure(config, functions, found).await?;
                self.schedule = Some(Schedule { windows, questions, began: Some(clock()) });
                // On during the count-down, so that a bad signal shows before it can lead to SAFE.
                self.set_control(SafetyCheckCtrl::NO_ERROR, config.error_pin.is_none()).await?;
                self.count_down(&mut pin, delay, &mut clock).await?;
                self.seal(functions, delay).await?;
                self.activate(config, found).await?;
            }
            State::Active => {
                self.take_over(config, functions, delay).await?;
                self.schedule = Some(Schedule { windows, questions, began: None });
            }
            _ => return Err(self.refusal(found).await?),
        }
        let next = self.count_down(&mut pin, delay, &mut clock).await?;
        match self.status().await? {
            Status { state: State::Active, .. } => Ok(Started { found, next }),
            status => Err(self.refusal(status).await?),
        }
    }

    /// Waits for the automatic self-test, and reads what it left.
    async fn meet(&mut self, delay: &mut impl DelayNs) -> Result<Status, Error<S::Error>> {
        self.displaced = Displaced::NONE;
        delay.delay_us(LBIST_MICROS).await;
        // The self-test leaves LOCLK set, and this read clears it.
        match self.read_all([DevId::READ, SafetyStat4::READ]).await? {
            [1, _] => self.status().await,
            [id, _] => Err(Error::WrongDevice(id)),
        }
    }

    /// Stops the time-out, and a watchdog reset that the last run may have left enabled.
    async fn hold(&mut self) -> Result<(), Error<S::Error>> {
        self.unlock().await?;
        let functions = self.read::<SafetyFuncCfg>().await?;
        self.write(functions.with(SafetyFuncCfg::WD_RST_EN, false)).await?;
        let control = self.read::<SafetyCheckCtrl>().await?;
        let checking = control.contains(SafetyCheckCtrl::CFG_CRC_EN);
        let held = SafetyCheckCtrl::DIAG_EXIT_MASK.with(SafetyCheckCtrl::NO_ERROR, true);
        self.write(held.with(SafetyCheckCtrl::CFG_CRC_EN, checking)).await
    }

    async fn configure(
        &mut self,
        config: &Config,
        functions: SafetyFuncCfg,
        found: Status,
    ) -> Result<(), Error<S::Error>> {
        self.hold().await?;
        if found.error_count >= config.safe_exit.power_down_at {
            return Err(Error::PowerDownThreshold(found.error_count));
        }
        // An overheated VDD5 stays off through the reset that it causes.
        self.read::<SafetyStat1>().await?;
        self.write(SensCtrl::VDD5_EN).await?;
        self.write(functions.with(SafetyFuncCfg::WD_RST_EN, false)).await?;
        // An earlier try may have left ERROR_PIN_FAIL set. WD_FAIL cannot be cleared yet.
        let errors = self.read::<SafetyErrStat>().await?;
        self.write(errors.with(SafetyErrStat::ERROR_PIN_FAIL, false)).await?;
        for assignment in config.assignments() {
            self.assign(assignment).await?;
        }
        Ok(())
    }

    /// Allows the watchdog's reset, now that the count is low, and has the CRC checked.
    async fn seal(
        &mut self,
        functions: SafetyFuncCfg,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        self.write(functions).await?;
        let protected = ProtectedRegisters(self.read_all(ProtectedRegisters::READS).await?);
        self.write(SafetyCfgCrc(config_crc(protected.bits()))).await?;
        self.verify_configuration(delay).await
    }

    async fn activate(&mut self, config: &Config, found: Status) -> Result<(), Error<S::Error>> {
        if self.status().await?.faults.contains(Faults::ERROR_PIN) {
            return Err(Error::ErrorPin);
        }
        // Leaving with a flag set would lead to SAFE. The write replaces the count too.
        self.write(SafetyErrStat(found.error_count)).await?;
        self.lock().await?;
        // One write, with the mask cleared in it.
        let unmonitored = config.error_pin.is_none();
        self.write(SafetyCheckCtrl::DIAG_EXIT.with(SafetyCheckCtrl::NO_ERROR, unmonitored)).await
    }

    /// Checks a chip that was configured before the MCU restarted, and tidies up after that run.
    async fn take_over(
        &mut self,
        config: &Config,
        functions: SafetyFuncCfg,
        delay: &mut impl DelayNs,
    ) -> Result<(), Error<S::Error>> {
        self.set_drive(false).await?;
        self.verify(Assignment::of(functions), None).await?;
        for assignment in config.assignments() {
            self.verify(assignment, None).await?;
        }
        self.set_control(SafetyCheckCtrl::NO_ERROR, config.error_pin.is_none()).await?;
        self.write(DiagCfgCtrl(0)).await?;
        self.lock().await?;
        self.verify_configuration(delay).await
    }

    /// Serves until the fail count allows ENDRV, and returns when the next event is due.
    async fn count_down(
        &mut self,
        pin: &mut Option<&mut impl OutputPin>,
        delay: &mut impl DelayNs,
        clock: &mut impl FnMut() -> Instant,
    ) -> Result<Instant, Error<S::Error>> {
        let period = self.schedule.ok_or(Error::NotStarted)?.windows.period();
        // Counted in waits, so that it ends even if the clock stands still.
        for _ in 0..MAX_EVENTS * (period.0 + 1) * 4 {
            let service = match pin {
                Some(pin) => self.serve_trigger(pin, delay, clock()).await?,
                None => self.serve(clock()).await?,
            };
            if service.event.is_some_and(|event| event.fail_count < FAIL_THRESHOLD) {
                return Ok(service.next);
            }
            delay.delay_us(250).await;
        }
        Err(Error::Watchdog)
    }

    /// The error for a chip that is not where start-up needs it.
    async fn refusal(&mut self, status: Status) -> Result<Error<S::Error>, Error<S::Error>> {
        if status.state != State::Safe {
            return Ok(Error::WrongState(status.state));
        }
        let [functions, safe] = self.read_all([SafetyFuncCfg::READ, SafetyErrCfg::READ]).await?;
        // A threshold of 15 acts as 0.
        let restarts = SafetyErrCfg(safe).safe_lock_thr() % 15;
        let locks = SafetyFuncCfg(functions).contains(SafetyFuncCfg::NO_SAFE_TO);
        let locked = locks && status.error_count > restarts;
        Ok(if locked { Error::SafeLocked(status) } else { Error::Safe(status) })
    }
}
