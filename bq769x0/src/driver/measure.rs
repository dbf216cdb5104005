//! Snapshots, temperature sources and the coulomb counter.

use super::{I2c, Monitor, flavor, with_source};
use crate::registers::{CC, CcCfg, Register, SysCtrl1, SysCtrl2, SysStat};
use crate::{CounterMode, Error, Instant, Millis, Sample, Snapshot, TemperatureSource};

#[flavor]
impl<B: I2c> Monitor<B> {
    /// Reads faults, FETs, balancing, cells, pack voltage, temperatures and current, and checks
    /// for a reset. On a bq76940 with CRC that is 100 bytes, or 9 ms at 100 kHz.
    ///
    /// It writes nothing. Without [`configure`](Self::configure) it watches a chip that something
    /// else has set up, and the settling times count from the first snapshot.
    pub async fn snapshot(&mut self, now: Instant) -> Result<Snapshot, Error<B::Error>> {
        let trim = self.trim().await?;
        let mut pairs = [[0; 2]; Snapshot::REGISTERS];
        for span in Snapshot::spans(self.map.chip()) {
            let reply = pairs.get_mut(span.start.into()..span.end.into()).unwrap_or_default();
            self.port.read_into(span.start, reply).await?;
        }
        if self.shunt.is_some() && pick::<CcCfg>(&pairs) != CcCfg::REQUIRED {
            return Err(Error::Reset);
        }
        self.freshness.observe(self.map.chip(), (pick(&pairs), pick(&pairs), pick(&pairs)), now);
        Ok(Snapshot::new(&pairs, self.map, trim, self.shunt, &self.freshness))
    }

    /// Switches between thermistors and dies. For [`TemperatureSource::SETTLING_TIME`] after a
    /// change, snapshots report temperatures as not ready.
    pub async fn set_temperature_source(
        &mut self,
        source: TemperatureSource,
        now: Instant,
    ) -> Result<(), Error<B::Error>> {
        let control: SysCtrl1 = self.port.read().await?;
        self.write(with_source(control & SysCtrl1::ADC_EN, source)).await?;
        self.observe(now).await
    }

    /// Starts or stops continuous current measurement, leaving the FETs as they are.
    pub async fn set_counter_mode(
        &mut self,
        mode: CounterMode,
        now: Instant,
    ) -> Result<(), Error<B::Error>> {
        self.check_running().await?;
        let fets = self.fets_to_keep().await?;
        if mode != self.counter_mode {
            (self.counter_mode, self.counter_watched_at) = (mode, now);
        }
        self.write(self.control2(fets)).await?;
        self.observe(now).await
    }

    /// Starts one conversion in [`CounterMode::OnRequest`]; in continuous mode one is under way
    /// already. [`take_sample`](Self::take_sample) has the result about 250 ms later.
    pub async fn request_sample(&mut self) -> Result<(), Error<B::Error>> {
        self.check_running().await?;
        if self.counter_mode == CounterMode::Continuous {
            return Ok(());
        }
        if self.is_sample_ready().await? || self.pending_sample.is_some() {
            return Err(Error::SampleWaiting);
        }
        let fets = self.fets_to_keep().await?;
        self.port.set(SysCtrl2::ADDRESS, (self.control2(fets) | SysCtrl2::CC_ONESHOT).bits()).await
    }

    /// Hands out the coulomb counter's new result, once, or `None` if there is none yet.
    ///
    /// Call it every [`Sample::POLL_INTERVAL`] or more often. The chip overwrites an unread result
    /// without a sign, so after a longer pause the sample reports a [`gap`](Sample::gap). An error
    /// or a dropped future loses nothing: the next call, if in time, delivers the sample.
    /// A chip that has reset gives [`Error::Reset`].
    pub async fn take_sample(&mut self, now: Instant) -> Result<Option<Sample>, Error<B::Error>> {
        let shunt = self.shunt.ok_or(Error::NotConfigured)?;
        if self.is_sample_ready().await? {
            self.pending_sample = Some(self.port.read_word(CC).await?);
            self.port.write(SysStat::ADDRESS, SysStat::CC_READY.bits()).await?;
            // A flag left set would have this result counted twice.
            if self.is_sample_ready().await? {
                return Err(Error::Verify { register: SysStat::ADDRESS });
            }
        } else if self.pending_sample.is_none() {
            // A chip that has reset would never give another result.
            self.check_running().await?;
        }
        let unwatched = match self.counter_mode {
            CounterMode::Continuous => now.since(self.counter_watched_at),
            CounterMode::OnRequest => Millis::ZERO,
        };
        // If the last call was held up, its clear may have wiped out a newer result's flag. So a
        // long pause stands until there is a sample to report it with.
        if self.pending_sample.is_some() || unwatched <= Sample::POLL_INTERVAL {
            self.counter_watched_at = now;
        }
        Ok(self.pending_sample.take().map(|code| Sample { code, shunt, unwatched }))
    }

    async fn is_sample_ready(&mut self) -> Result<bool, Error<B::Error>> {
        Ok(self.port.read::<SysStat>().await?.contains(SysStat::CC_READY))
    }

    /// Starts the settling times of whatever was just switched on.
    async fn observe(&mut self, now: Instant) -> Result<(), Error<B::Error>> {
        let (control1, control2) = self.read_controls().await?;
        let status: SysStat = self.port.read().await?;
        self.freshness.observe(self.map.chip(), (status, control1, control2), now);
        Ok(())
    }
}

fn pick<R: Register>(pairs: &[[u8; 2]]) -> R {
    R::from_byte(pairs.get(usize::from(R::ADDRESS)).map_or(0, |&[value, _]| value))
}
