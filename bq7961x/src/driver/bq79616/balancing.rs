//! Cell and module balancing.

use super::super::side::ATTEMPTS;
use super::{Chain, EXACT, Link, flavor};
use crate::bq79616::registers::{
    BalCtrl1, BalCtrl2, BalCtrl3, BalStat, BalTime, CbCell8Ctrl, CbCell16Ctrl, CbComplete,
    FaultSys, MbTimerCtrl, VcbDoneThresh, VmbDoneThresh,
};
use crate::bq79616::{Balancing, BalancingStatus, convert, encode};
use crate::registers::Register;
use crate::{
    BalanceError, Bq79616, CellSet, ConfigError, Conflict, Error, Micros, Millis, PerDevice,
    Rounding, Target, Voltage,
};

const BAL_GO: u8 = BalCtrl2::BAL_GO.mask();
pub(super) const PAUSE: u8 = BalCtrl2::CB_PAUSE.mask();
/// The datasheet gives no time from a command until BAL_STAT shows it.
const REACTION: Micros = Micros(200);

/// The sixteen timers in the order of their registers, top cell first.
fn timers(cells: CellSet, code: u8) -> [u8; 16] {
    core::array::from_fn(|slot| if cells.contains(15 - slot) { code } else { 0 })
}

fn chosen(cells: &[CellSet], device: usize) -> CellSet {
    cells.get(device).copied().unwrap_or(CellSet::EMPTY)
}

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Balances `cells[k]` on monitor `k`, in place of whatever any monitor in reach was balancing.
    ///
    /// A set that a monitor cannot take is refused before anything is written. The timers are read
    /// back before they are started, and the status afterwards. After any later error, call
    /// [`stop_balancing`](Self::stop_balancing).
    ///
    /// The balancing current lowers the cell readings: pause it for exact ones.
    pub async fn start_balancing(
        &mut self,
        cells: &[CellSet],
        balancing: &Balancing,
    ) -> Result<(), Error<L::Error>> {
        self.configured(Target::All)?;
        let Balancing { timer, duty, thresholds, control } = *balancing;
        for (device, &set) in cells.iter().enumerate().filter(|(_, set)| !set.is_empty()) {
            self.reachable(device.into())?;
            let verdict = self.monitor(device).can_balance(set, control.is_set(BalCtrl2::AUTO_BAL));
            verdict.map_err(|cause| Error::Balance { device: device as u8, cause })?;
        }
        if control.is_set(BalCtrl2::OTCB_EN) && self.any(Target::All, |it| it.watched_pins == 0) {
            return Err(Error::Conflict(Conflict::NoProtectedPin));
        }
        self.recover().await?;

        // A monitor that has reset has no time-outs, and would balance on if the host died.
        let reset = (0, FaultSys::DRST.mask());
        self.expect(Target::All, FaultSys::ADDRESS, reset, |device| Error::Reset { device })
            .await?;

        // The pause holds the old run, and its end proves that the GO has arrived.
        self.update(Target::All, |monitor| monitor.balancing.0 |= PAUSE);
        self.set(Target::All, BalCtrl1::ADDRESS, &[duty, control.0 | PAUSE], EXACT).await?;
        if self.any(Target::All, |monitor| monitor.thresholds != Some(thresholds)) {
            self.update(Target::All, |monitor| monitor.thresholds = None);
            self.set(Target::All, VcbDoneThresh::ADDRESS, &thresholds, EXACT).await?;
            self.restart_protectors(Target::All).await?;
            self.update(Target::All, |monitor| monitor.thresholds = Some(thresholds));
        }
        self.load_timers(cells, timer).await?;
        self.update(Target::All, |monitor| monitor.balancing = control);
        self.set(Target::All, BalCtrl2::ADDRESS, &[control.0 | BAL_GO], !BAL_GO).await?;

        self.check_balancing(Target::All, |device, status| match chosen(cells, device).is_empty() {
            true => status.is_running().then_some(BalanceError::NotStopped),
            false => start_failure(status, status.is_running() || status.is_done()),
        })
        .await
    }

    /// Ends cell and module balancing on every monitor in reach, and checks that it has ended.
    /// It needs no configuration. A monitor out of reach is left to its time-outs.
    pub async fn stop_balancing(&mut self) -> Result<(), Error<L::Error>> {
        let mut result = Ok(());
        for _ in 0..ATTEMPTS {
            // There is no stop bit: the chip is started with no time on any timer.
            match self.load_timers(&[], 0).await {
                // One monitor must not keep the others from stopping.
                Ok(()) | Err(Error::NoAnswer { .. } | Error::Verify { .. }) => {}
                Err(error) => return Err(error),
            }
            self.send(Target::All, BalCtrl2::ADDRESS, &[BAL_GO]).await?;
            result = self
                .check_balancing(Target::All, |_, status| {
                    (status.is_running() || status.is_module_running())
                        .then_some(BalanceError::NotStopped)
                })
                .await;
            if result.is_ok() {
                self.update(Target::All, |monitor| monitor.balancing = BalCtrl2(0));
                break;
            }
        }
        // A FET check that was cut short drains cells too.
        let recovered = self.recover().await;
        result.and(recovered)
    }

    /// Switches the cells' FETs off and holds their timers. Module balancing cannot be paused.
    pub async fn pause_balancing(&mut self) -> Result<(), Error<L::Error>> {
        self.reachable(Target::All)?;
        self.update(Target::All, |monitor| monitor.balancing.0 |= PAUSE);
        self.restore_pause(Target::All).await
    }

    /// Goes on after [`pause_balancing`](Self::pause_balancing).
    pub async fn resume_balancing(&mut self) -> Result<(), Error<L::Error>> {
        self.recover().await?;
        self.update(Target::All, |monitor| monitor.balancing.0 &= !PAUSE);
        self.restore_pause(Target::All).await
    }

    /// Reads how each monitor's balancing stands.
    pub async fn balancing_status(
        &mut self,
    ) -> Result<PerDevice<BalancingStatus, N>, Error<L::Error>> {
        Ok(self.read_all::<BalStat>().await?.map(|_, &status| BalancingStatus(status)))
    }

    /// Reads which cells have finished since balancing was started.
    pub async fn balanced_cells(&mut self) -> Result<PerDevice<CellSet, N>, Error<L::Error>> {
        let done = self.read_all::<CbComplete>().await?;
        Ok(done.map(|device, it| {
            CellSet::from_bits((it.0 & self.monitor(device).real_cells()).into())
        }))
    }

    /// Reads a cell's remaining time, in steps of 5 s or 5 min. `None` if the chip has none for it.
    pub async fn balancing_time_left(
        &mut self,
        device: usize,
        cell: usize,
    ) -> Result<Option<Millis>, Error<L::Error>> {
        self.configured(device.into())?;
        if cell >= self.monitor(device).cells.into() {
            return Err(Error::NoSuchChannel { device: device as u8 });
        }
        let request = BalCtrl3(0).with(BalCtrl3::BAL_TIME_SEL, cell as u8);
        // The GO bit may not clear itself, and is not read back: the change of cell proves it.
        self.write(device, request.with(BalCtrl3::BAL_TIME_SEL, cell as u8 ^ 1)).await?;
        self.write(device, request.with_set(BalCtrl3::BAL_TIME_GO)).await?;
        self.wait(REACTION).await;
        Ok(convert::balancing_time(self.read::<BalTime>(device).await?))
    }

    /// Drives pin 2 (GPIO3), for an external load across the module, until `time` has passed or the
    /// module is below `done`. Both are rounded to the safe side. The target's cell balancing ends.
    pub async fn start_module_balancing(
        &mut self,
        target: impl Into<Target>,
        time: Millis,
        done: Voltage,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        let timer = encode::balancing_time(time, Rounding::Safe).map_err(ConfigError::Timer)?;
        let done =
            encode::module_balancing_done(done, Rounding::Safe).map_err(ConfigError::Threshold)?;
        if self.any(target, |monitor| monitor.gpios.protected() & 1 << 2 != 0) {
            return Err(Error::Conflict(Conflict::PinInUse));
        }
        self.recover().await?;
        self.update(target, |monitor| monitor.balancing.0 |= PAUSE);
        self.restore_pause(target).await?;
        self.set(target, CbCell16Ctrl::ADDRESS, &[0; 16], EXACT).await?;
        self.set(target, VmbDoneThresh::ADDRESS, &[done.code, timer.code], EXACT).await?;
        // It is the AUX ADC's GO that takes the threshold over.
        self.restart_aux_adc(target).await?;
        self.set(target, BalCtrl2::ADDRESS, &[BAL_GO], !BAL_GO).await?;
        self.update(target, |monitor| monitor.balancing = BalCtrl2(0));
        self.check_balancing(target, |_, status| {
            start_failure(status, status.is_module_running() || status.is_module_done())
        })
        .await
    }

    /// Pauses or resumes each monitor as the user last asked.
    pub(super) async fn restore_pause(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.set_each(target, BalCtrl2::ADDRESS, EXACT, |monitor| [monitor.balancing.0]).await
    }

    /// A GO starts whatever the timers hold, so they are read back, and written twice if need be.
    async fn load_timers(&mut self, cells: &[CellSet], code: u8) -> Result<(), Error<L::Error>> {
        let mut loaded = Ok(());
        for _ in 0..ATTEMPTS {
            loaded = self.try_timers(cells, code).await;
            if !matches!(loaded, Err(Error::Verify { .. })) {
                break;
            }
        }
        loaded
    }

    /// Clears all timers at once, and then writes only the halves that have a chosen cell.
    async fn try_timers(&mut self, cells: &[CellSet], code: u8) -> Result<(), Error<L::Error>> {
        self.send(Target::All, CbCell16Ctrl::ADDRESS, &[0; 16]).await?;
        self.send(Target::All, MbTimerCtrl::ADDRESS, &[0]).await?;
        for (device, &set) in cells.iter().enumerate() {
            let timers = timers(set, code);
            for (register, half) in
                [CbCell16Ctrl::ADDRESS, CbCell8Ctrl::ADDRESS].into_iter().zip(timers.chunks(8))
            {
                if half.iter().any(|&timer| timer != 0) {
                    self.send(device.into(), register, half).await?;
                }
            }
        }
        let found = self.collect::<18>(Target::All, CbCell16Ctrl::ADDRESS, 18).await?;
        self.states(Target::All).try_for_each(|(index, _)| {
            let device = index as u8;
            match found.device(index).ok_or(Error::NoAnswer { device })? {
                [found @ .., _, 0] if *found == timers(chosen(cells, index), code) => Ok(()),
                [.., 0] => Err(Error::Verify { device, register: CbCell16Ctrl::ADDRESS }),
                _ => Err(Error::Verify { device, register: MbTimerCtrl::ADDRESS }),
            }
        })
    }

    async fn check_balancing(
        &mut self,
        target: Target,
        failure: impl Fn(usize, BalancingStatus) -> Option<BalanceError>,
    ) -> Result<(), Error<L::Error>> {
        self.wait(REACTION).await;
        let found = self.collect::<1>(target, BalStat::ADDRESS, 1).await?;
        self.states(target).try_for_each(|(index, _)| {
            let device = index as u8;
            let &[status] = found.device(index).ok_or(Error::NoAnswer { device })?;
            let failure = failure(index, BalancingStatus(BalStat(status)));
            failure.map_or(Ok(()), |cause| Err(Error::Balance { device, cause }))
        })
    }
}

fn start_failure(status: BalancingStatus, has_started: bool) -> Option<BalanceError> {
    if status.is_aborted() {
        Some(BalanceError::Fault)
    } else {
        (!has_started || status.0.is_set(BalStat::INVALID_CBCONF))
            .then_some(BalanceError::NotStarted)
    }
}
