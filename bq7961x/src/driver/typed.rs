//! Typed registers, and the ways of reading and checking that every kind of monitor uses.

use super::access::Table;
use super::side::{ATTEMPTS, BASE};
use super::{Chain, Link, flavor};
use crate::registers::{Register, Writable};
use crate::{Bq79600, Chip, Error, Micros, PerDevice, Target};

/// Makes the error about the monitor with this index.
pub(super) type Blame<E> = fn(u8) -> Error<E>;

impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// The monitors of `target`, each with what is remembered about it.
    pub(super) fn states(&self, target: Target) -> impl Iterator<Item = (usize, &C::DeviceState)> {
        self.devices.iter().enumerate().filter(move |&(device, _)| self.includes(target, device))
    }

    pub(super) fn any(&self, target: Target, test: impl Fn(&C::DeviceState) -> bool) -> bool {
        self.states(target).any(|(_, state)| test(state))
    }

    pub(super) fn update(&mut self, target: Target, change: impl Fn(&mut C::DeviceState)) {
        for device in 0..N {
            if self.includes(target, device)
                && let Some(state) = self.devices.get_mut(device)
            {
                change(state);
            }
        }
    }

    /// Fails unless `target` can be spoken to, and each of its monitors counts as configured.
    pub(super) fn require_configured(
        &self,
        target: Target,
        is_configured: fn(&C::DeviceState) -> bool,
    ) -> Result<(), Error<L::Error>> {
        self.reachable(target)?;
        match self.states(target).find(|(_, state)| !is_configured(state)) {
            Some((device, _)) => Err(Error::NotConfigured { device: device as u8 }),
            None => Ok(()),
        }
    }

    /// Fails unless `target` can be spoken to.
    pub(super) fn reachable(&self, target: Target) -> Result<(), Error<L::Error>> {
        self.active_route()?;
        match target {
            Target::Device(device) if device >= self.layout.devices() => Err(Error::NoSuchDevice),
            Target::Device(device) if !self.includes(Target::All, device) => {
                Err(Error::Unreachable { device: device as u8 })
            }
            _ => Ok(()),
        }
    }
}

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Reads a register of one monitor.
    pub async fn read<R: Register<Chip = C>>(
        &mut self,
        device: usize,
    ) -> Result<R, Error<L::Error>> {
        let mut bytes = [0; 2];
        self.read_bytes(device, R::ADDRESS, bytes.get_mut(..R::LENGTH).unwrap_or_default()).await?;
        Ok(R::from_bytes(&bytes))
    }

    /// Reads a register of every monitor.
    pub async fn read_all<R: Register<Chip = C>>(
        &mut self,
    ) -> Result<PerDevice<R, N>, Error<L::Error>> {
        let bytes = self.collect::<2>(Target::All, R::ADDRESS, R::LENGTH).await?;
        Ok(bytes.map(|_, bytes| R::from_bytes(bytes)))
    }

    /// Writes a register, and reads back the bits that do not clear themselves.
    ///
    /// It refuses to burn the OTP, but otherwise **goes behind the driver's back**. Leave
    /// addresses, direction, power modes and the ADCs to their own calls, and follow a change of
    /// the settings with `seal_configuration`.
    pub async fn write<R: Writable<Chip = C>>(
        &mut self,
        target: impl Into<Target>,
        value: R,
    ) -> Result<(), Error<L::Error>> {
        if R::ADDRESS == C::OTP_PROGRAM {
            return Err(Error::WouldBurnOtp);
        }
        let word = value.word().to_be_bytes();
        let bytes = word.get(2 - R::LENGTH..).unwrap_or_default();
        match const { R::DESCRIPTION.kept() } {
            0 => self.send(target.into(), R::ADDRESS, bytes).await,
            kept => self.set(target.into(), R::ADDRESS, bytes, kept).await,
        }
    }

    /// Reads a register of the bridge.
    pub async fn read_bridge<R: Register<Chip = Bq79600>>(&mut self) -> Result<R, Error<L::Error>> {
        let mut byte = [0];
        self.read_bridge_block(R::ADDRESS, &mut byte).await?;
        Ok(R::from_bytes(&byte))
    }

    /// Writes a register of the bridge, and reads back the bits that do not clear themselves.
    pub async fn write_bridge<R: Writable<Chip = Bq79600>>(
        &mut self,
        value: R,
    ) -> Result<(), Error<L::Error>> {
        self.set_bridge(R::ADDRESS, value.word() as u8, const { R::DESCRIPTION.kept() }).await
    }

    async fn set_bridge(
        &mut self,
        register: u16,
        value: u8,
        kept: u8,
    ) -> Result<(), Error<L::Error>> {
        self.awake_bridge()?;
        if register == C::CONTROL1 {
            self.facing = None;
        }
        for _ in 0..ATTEMPTS {
            self.wire.write(BASE, register, &[value]).await?;
            let mut found = [0];
            if kept != 0 {
                self.read_bridge_block(register, &mut found).await?;
            }
            if (found[0] ^ value) & kept == 0 {
                return Ok(());
            }
        }
        Err(Error::BridgeVerify { register })
    }

    pub(super) async fn read_bridge_block(
        &mut self,
        register: u16,
        values: &mut [u8],
    ) -> Result<(), Error<L::Error>> {
        self.awake_bridge()?;
        let has_answered = self.read_address(0, register, values, ATTEMPTS).await?;
        if has_answered { Ok(()) } else { Err(Error::NoBase) }
    }

    fn awake_bridge(&self) -> Result<(), Error<L::Error>> {
        match (self.has_bridge(), self.is_asleep) {
            (false, _) => Err(Error::NoSuchDevice),
            (_, true) => Err(Error::Asleep),
            _ => Ok(()),
        }
    }

    /// Reads `length` bytes, at most `ROOM`, from the monitors of `target`.
    pub(super) async fn collect<const ROOM: usize>(
        &mut self,
        target: Target,
        register: u16,
        length: usize,
    ) -> Result<PerDevice<[u8; ROOM], N>, Error<L::Error>> {
        let mut rows = [[0; ROOM]; N];
        let has_answered =
            self.fill(target, register, length, rows.as_flattened_mut(), ROOM).await?;
        Ok(PerDevice::from_fn(self.layout.devices(), |device| {
            rows.get(device).copied().filter(|_| has_answered.get(device) == Some(&true))
        }))
    }

    /// Reads into rows of `stride` bytes, and returns who answered.
    pub(super) async fn fill(
        &mut self,
        target: Target,
        register: u16,
        length: usize,
        rows: &mut [u8],
        stride: usize,
    ) -> Result<[bool; N], Error<L::Error>> {
        let mut has_answered = [false; N];
        let table = Table { rows, stride, has_answered: &mut has_answered };
        self.gather_from(target, register, length, table).await?;
        Ok(has_answered)
    }

    /// Like `set`, with values that depend on the monitor. If they are all alike, one write does.
    pub(super) async fn set_each<const LENGTH: usize>(
        &mut self,
        target: Target,
        register: u16,
        mask: u8,
        values_of: fn(&C::DeviceState) -> [u8; LENGTH],
    ) -> Result<(), Error<L::Error>> {
        let Some(first) = self.states(target).next().map(|(_, state)| values_of(state)) else {
            return Ok(());
        };
        if !self.any(target, |state| values_of(state) != first) {
            return self.set(target, register, &first, mask).await;
        }
        for device in 0..N {
            if let Some(values) = self.devices.get(device).map(values_of)
                && self.includes(target, device)
            {
                self.set(device.into(), register, &values, mask).await?;
            }
        }
        Ok(())
    }

    /// Blames the first monitor of `target` that does not have `value` in the bits of `mask`.
    pub(super) async fn expect(
        &mut self,
        target: Target,
        register: u16,
        (value, mask): (u8, u8),
        blame: Blame<L::Error>,
    ) -> Result<(), Error<L::Error>> {
        match self.verify_bytes(target, register, &[value], mask).await {
            Err(Error::Verify { device, .. }) => Err(blame(device)),
            result => result,
        }
    }

    /// Waits for flags that are due after `time`, and at most three times as long.
    pub(super) async fn await_flags(
        &mut self,
        target: Target,
        register: u16,
        flags: u8,
        time: Micros,
    ) -> Result<(), Error<L::Error>> {
        let mut result = Ok(());
        for pause in [time.0, time.0 / 2, time.0 / 2, time.0] {
            self.wait(Micros(pause)).await;
            result = self
                .expect(target, register, (flags, flags), |device| Error::Unfinished { device })
                .await;
            if !matches!(result, Err(Error::Unfinished { .. })) {
                break;
            }
        }
        result
    }
}
