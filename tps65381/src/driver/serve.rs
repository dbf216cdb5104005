//! Serving the watchdog.
//!
//! Every event, good or bad, starts the chip's next sequence. So a late call answers as usual: that
//! may still be in time, and otherwise costs the same count as a window write and aligns as well.

use embedded_hal::digital::OutputPin;

use super::{DelayNs, Pmic, SpiDevice, flavor};
use crate::registers::*;
use crate::{Error, Event, Instant, Service, State, Verdict, Windows, answers};

/// The chip's filter takes up to 32 µs.
const TRIGGER_MICROS: u32 = 40;

#[derive(Debug, Clone, Copy)]
pub(super) struct Schedule {
    pub(super) windows: Windows,
    pub(super) questions: bool,
    /// When the running sequence began, if that is known.
    pub(super) began: Option<Instant>,
}

impl Schedule {
    /// When the next event is due, if that is after `now`.
    fn waiting(self, now: Instant) -> Option<Instant> {
        let (began, period) = (self.began?, self.windows.period());
        (now.since(began) < period).then_some(began + period)
    }
}

/// The watchdog's registers at one moment.
#[derive(Clone, Copy)]
struct Reading {
    status: WdStatus,
    fail_count: u8,
}

impl Reading {
    fn new(status: u8, stat2: u8) -> Self {
        Self { status: WdStatus(status), fail_count: SafetyStat2(stat2).wd_fail_cnt() }
    }

    fn out_of_step(self) -> bool {
        self.status.wd_answ_cnt() != 3
    }

    /// The counter says whether an event was good, and the flags only why not.
    fn verdict(self, before: Self) -> Verdict {
        if before.status.contains(WdStatus::TIME_OUT) {
            Verdict::Late
        } else if self.fail_count == before.fail_count.saturating_sub(1) {
            Verdict::Good
        } else if self.status.contains(WdStatus::ANSWER_EARLY) {
            Verdict::Early
        } else {
            Verdict::Wrong
        }
    }
}

#[flavor]
impl<S: SpiDevice> Pmic<S> {
    /// Answers the watchdog's question if the period has passed since the last event.
    ///
    /// Call it as often as you like, with a fresh `now`. It never waits: it sends nothing until
    /// due, and then 12 frames. After a late call, a bad event or an error it gets back in step by
    /// itself.
    pub async fn serve(&mut self, now: Instant) -> Result<Service, Error<S::Error>> {
        let schedule = self.schedule(true)?;
        if let Some(next) = schedule.waiting(now) {
            return Ok(Service { next, event: None });
        }
        let reads = [WdStatus::READ, SafetyStat2::READ, WdTokenValue::READ];
        let [status, stat2, token] = self.read_all(reads).await?;
        let before = Reading::new(status, stat2);
        if schedule.began.is_none() || before.out_of_step() {
            return self.resynchronise(now).await;
        }
        // Noted first, so that no error or dropped future leads to a byte being sent twice.
        self.begin_sequence(Some(now));
        let mut previous = None;
        for answer in answers(token) {
            self.transfer(&mut [WD_ANSWER, answer], previous).await?;
            previous = Some(WD_ANSWER);
        }
        let (after, state) = self.outcome(previous).await?;
        if after.out_of_step() {
            return self.resynchronise(now).await;
        }
        Ok(served(schedule, now, after.verdict(before), after, state))
    }

    /// As [`serve`](Self::serve), for trigger mode: when due, it pulses `pin` high for 40 µs.
    pub async fn serve_trigger(
        &mut self,
        pin: &mut impl OutputPin,
        delay: &mut impl DelayNs,
        now: Instant,
    ) -> Result<Service, Error<S::Error>> {
        let schedule = self.schedule(false)?;
        if let Some(next) = schedule.waiting(now) {
            return Ok(Service { next, event: None });
        }
        if schedule.began.is_none() {
            return self.resynchronise(now).await;
        }
        // A dropped future may have left the pin high.
        pin.set_low().map_err(|_| Error::Pin)?;
        // The pulse does not depend on the bus, so a bus error waits until it is out.
        let before = self.read_all([WdStatus::READ, SafetyStat2::READ]).await;
        pin.set_high().map_err(|_| Error::Pin)?;
        self.begin_sequence(Some(now));
        delay.delay_us(TRIGGER_MICROS).await;
        pin.set_low().map_err(|_| Error::Pin)?;
        let [status, stat2] = before?;
        let (after, state) = self.outcome(None).await?;
        Ok(served(schedule, now, after.verdict(Reading::new(status, stat2)), after, state))
    }

    /// Restarts the watchdog's sequence now, which adds one to the fail counter. Serving does this
    /// by itself when it must.
    pub async fn resynchronise(&mut self, now: Instant) -> Result<Service, Error<S::Error>> {
        let schedule = self.schedule.ok_or(Error::NotStarted)?;
        self.begin_sequence(Some(now));
        // The write takes effect on the timing even where the chip refuses the value.
        self.transfer(&mut [WdWin1Cfg::WRITE, schedule.windows.window1().0], None).await?;
        let (after, state) = self.outcome(Some(WdWin1Cfg::WRITE)).await?;
        Ok(served(schedule, now, Verdict::Resynchronised, after, state))
    }

    async fn outcome(&mut self, previous: Option<u8>) -> Result<(Reading, State), Error<S::Error>> {
        let mut frames = [[WdStatus::READ, 0], [SafetyStat2::READ, 0], [SafetyStat5::READ, 0]];
        self.exchange_after(previous, &mut frames).await?;
        let [[_, status], [_, stat2], [_, stat5]] = frames;
        Ok((Reading::new(status, stat2), State::decode(stat5)))
    }

    fn schedule(&self, questions: bool) -> Result<Schedule, Error<S::Error>> {
        self.schedule.filter(|schedule| schedule.questions == questions).ok_or(Error::NotStarted)
    }

    pub(super) fn begin_sequence(&mut self, began: Option<Instant>) {
        if let Some(schedule) = &mut self.schedule {
            schedule.began = began;
        }
    }
}

fn served(
    schedule: Schedule,
    now: Instant,
    verdict: Verdict,
    after: Reading,
    state: State,
) -> Service {
    let event = Event { verdict, fail_count: after.fail_count, state };
    Service { next: now + schedule.windows.period(), event: Some(event) }
}
