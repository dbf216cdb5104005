//! Reading and writing monitors by their index, whichever way they are reached.

use super::side::{ATTEMPTS, BASE, copy};
use super::wire::Query;
use super::{Chain, Link, flavor};
use crate::chip::role;
use crate::frame::{MAX_WRITE, Scope};
use crate::route::Direction::{self, Forward, Reverse};
use crate::{Chip, Error, PerDevice, Route, Target};

/// Where a read of all monitors puts each one's bytes.
pub(super) struct Table<'a, const N: usize> {
    /// `N` rows of `stride` bytes. A monitor's bytes go to the start of its row.
    pub(super) rows: &'a mut [u8],
    pub(super) stride: usize,
    pub(super) has_answered: &'a mut [bool; N],
}

impl<const N: usize> Table<'_, N> {
    fn put(&mut self, device: usize, data: &[u8]) {
        if let (Some(row), Some(has_answered)) =
            (self.rows.get_mut(device * self.stride..), self.has_answered.get_mut(device))
        {
            copy(data, row);
            *has_answered = true;
        }
    }

    fn lacks(&self, device: usize) -> bool {
        self.has_answered.get(device) == Some(&false)
    }
}

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Reads 1 to 128 bytes from one monitor.
    pub async fn read_bytes(
        &mut self,
        device: usize,
        register: u16,
        values: &mut [u8],
    ) -> Result<(), Error<L::Error>> {
        let address = self.face_device(device).await?;
        let has_answered = self.read_address(address, register, values, ATTEMPTS).await?;
        if has_answered { Ok(()) } else { Err(Error::NoAnswer { device: device as u8 }) }
    }

    /// Reads `LENGTH` bytes, 1 to 128, from every monitor.
    pub async fn read_all_bytes<const LENGTH: usize>(
        &mut self,
        register: u16,
    ) -> Result<PerDevice<[u8; LENGTH], N>, Error<L::Error>> {
        let (mut rows, mut has_answered) = ([[0; LENGTH]; N], [false; N]);
        let table = Table {
            rows: rows.as_flattened_mut(),
            stride: LENGTH,
            has_answered: &mut has_answered,
        };
        self.gather(register, LENGTH, table).await?;
        Ok(PerDevice::from_fn(self.layout.devices(), |device| {
            rows.get(device).copied().filter(|_| has_answered.get(device) == Some(&true))
        }))
    }

    /// Writes bytes, eight to a frame. Nothing tells whether they arrived.
    ///
    /// **This bypasses the driver's guards**, except that it refuses to burn the OTP. If you
    /// change addresses, roles or direction, address the chain again.
    pub async fn write_bytes(
        &mut self,
        target: impl Into<Target>,
        register: u16,
        values: &[u8],
    ) -> Result<(), Error<L::Error>> {
        if usize::from(C::OTP_PROGRAM.wrapping_sub(register)) < values.len() {
            return Err(Error::WouldBurnOtp);
        }
        self.send(target.into(), register, values).await
    }

    /// Writes with no check at all.
    pub(super) async fn send(
        &mut self,
        target: Target,
        register: u16,
        values: &[u8],
    ) -> Result<(), Error<L::Error>> {
        if let Target::Device(device) = target {
            let address = self.face_device(device).await?;
            return self.wire.write(Scope::Single(address), register, values).await;
        }
        // Never a broadcast: a bridge has registers at the monitors' addresses.
        self.send_to_stack(register, values).await?;
        if self.has_bridge() { Ok(()) } else { self.wire.write(BASE, register, values).await }
    }

    /// Writes to every monitor in reach but the base.
    pub(super) async fn send_to_stack(
        &mut self,
        register: u16,
        values: &[u8],
    ) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        for direction in self.nearest_first() {
            if self.farthest(route, direction) > 0 {
                self.face(direction).await?;
                self.wire.write(Scope::Stack, register, values).await?;
            }
        }
        Ok(())
    }

    /// Writes settings and reads them back, twice if need be. Only the bits in `mask` are compared.
    pub(super) async fn set(
        &mut self,
        target: Target,
        register: u16,
        values: &[u8],
        mask: u8,
    ) -> Result<(), Error<L::Error>> {
        let mut result = Ok(());
        for _ in 0..ATTEMPTS {
            self.send(target, register, values).await?;
            result = self.verify_bytes(target, register, values, mask).await;
            if !matches!(result, Err(Error::Verify { .. })) {
                break;
            }
        }
        result
    }

    /// Fails unless each monitor of `target` answers, and has these values in the bits of `mask`.
    pub(super) async fn verify_bytes(
        &mut self,
        target: Target,
        mut register: u16,
        values: &[u8],
        mask: u8,
    ) -> Result<(), Error<L::Error>> {
        for expected in values.chunks(MAX_WRITE) {
            let (mut rows, mut has_answered) = ([[0; MAX_WRITE]; N], [false; N]);
            let table = Table {
                rows: rows.as_flattened_mut(),
                stride: MAX_WRITE,
                has_answered: &mut has_answered,
            };
            self.gather_from(target, register, expected.len(), table).await?;
            for (device, (found, has_answered)) in rows.iter().zip(has_answered).enumerate() {
                if !self.includes(target, device) {
                    continue;
                }
                let device = device as u8;
                if !has_answered {
                    return Err(Error::NoAnswer { device });
                }
                let wrong = found.iter().zip(expected).position(|(a, b)| (a ^ b) & mask != 0);
                if let Some(offset) = wrong {
                    return Err(Error::Verify {
                        device,
                        register: register.wrapping_add(offset as u16),
                    });
                }
            }
            register = register.wrapping_add(MAX_WRITE as u16);
        }
        Ok(())
    }

    /// Whether a call for `target` is for this monitor.
    pub(super) fn includes(&self, target: Target, device: usize) -> bool {
        match target {
            Target::All => self.route.is_some_and(|route| route.direction(device).is_some()),
            Target::Device(chosen) => device == chosen,
        }
    }

    /// Like `gather`, from the monitors of `target` only.
    pub(super) async fn gather_from(
        &mut self,
        target: Target,
        register: u16,
        length: usize,
        mut table: Table<'_, N>,
    ) -> Result<(), Error<L::Error>> {
        match target {
            Target::All => self.gather(register, length, table).await,
            Target::Device(device) => {
                self.fetch(device, register, length, ATTEMPTS, &mut table).await
            }
        }
    }

    /// Reads `length` bytes from every monitor in reach. What the stack's answer lacks is fetched
    /// round the ring, or else from each monitor alone.
    pub(super) async fn gather(
        &mut self,
        register: u16,
        length: usize,
        mut table: Table<'_, N>,
    ) -> Result<(), Error<L::Error>> {
        let mut route = self.active_route()?;
        self.read_stacks(route, register, length, &mut table).await?;
        if !self.has_bridge() {
            self.fetch(0, register, length, ATTEMPTS, &mut table).await?;
        }
        if !route.forward().chain(route.reverse()).any(|device| table.lacks(device)) {
            return Ok(());
        }
        self.wire.retries = self.wire.retries.wrapping_add(1);
        if self.layout.is_ring() {
            // The answers that did come are good even if the base has now gone.
            route = match self.check_route().await {
                Err(Error::NoBase) if table.has_answered.contains(&true) => return Ok(()),
                checked => checked?,
            };
            self.read_stacks(route, register, length, &mut table).await?;
        }
        for direction in self.nearest_first() {
            // Two silent neighbours are a break, and asking further would only cost time.
            let mut silent = 0;
            for address in 1..=self.farthest(route, direction) {
                let device = self.device_at(direction)(address);
                if table.lacks(device) && silent < 2 {
                    match self.fetch(device, register, length, ATTEMPTS, &mut table).await {
                        Err(Error::NoBase) if table.has_answered.contains(&true) => return Ok(()),
                        fetched => fetched?,
                    }
                    // If a write that moved the top was lost, every stack read would fail.
                    if address == self.farthest(route, direction) && !table.lacks(device) {
                        for below in 1..address {
                            self.wire.write(Scope::Single(below), C::ROLE, &[role::STACK]).await?;
                        }
                        self.set_top(address).await?;
                    }
                }
                silent = if table.lacks(device) { silent + 1 } else { 0 };
            }
        }
        Ok(())
    }

    /// One stack read for each side that has a monitor yet to answer.
    async fn read_stacks(
        &mut self,
        route: Route,
        register: u16,
        length: usize,
        table: &mut Table<'_, N>,
    ) -> Result<(), Error<L::Error>> {
        // A fixed order keeps the time between two readings of a monitor even.
        for direction in [Reverse, Forward] {
            let (farthest, device_at) =
                (self.farthest(route, direction), self.device_at(direction));
            if (1..=farthest).any(|address| table.lacks(device_at(address))) {
                self.face(direction).await?;
                let query =
                    Query { scope: Scope::Stack, register, length, farthest, count: farthest };
                self.wire.read(query, |address, data| table.put(device_at(address), data)).await?;
            }
        }
        Ok(())
    }

    async fn fetch(
        &mut self,
        device: usize,
        register: u16,
        length: usize,
        attempts: u8,
        table: &mut Table<'_, N>,
    ) -> Result<(), Error<L::Error>> {
        let address = self.face_device(device).await?;
        let row = table.rows.get_mut(device * table.stride..).and_then(|row| row.get_mut(..length));
        let has_answered =
            self.read_address(address, register, row.unwrap_or_default(), attempts).await?;
        if let Some(flag) = table.has_answered.get_mut(device) {
            *flag = has_answered;
        }
        Ok(())
    }

    /// Turns the base towards a monitor, and returns that monitor's address.
    pub(super) async fn face_device(&mut self, device: usize) -> Result<u8, Error<L::Error>> {
        let route = self.active_route()?;
        if device >= self.layout.devices() {
            return Err(Error::NoSuchDevice);
        }
        let direction =
            route.direction(device).ok_or(Error::Unreachable { device: device as u8 })?;
        let address = self.address_of(device, direction);
        // The base has address 0 whichever way it faces.
        if address != 0 {
            self.face(direction).await?;
        }
        // A base monitor that has reset would answer in its neighbour's place.
        let is_in_doubt = address != 0 && address == C::RESET_ADDRESS && !self.has_bridge();
        if is_in_doubt && !self.answers(0, ATTEMPTS).await? {
            return Err(Error::NoBase);
        }
        Ok(address)
    }

    /// Both directions, beginning with the one that needs no turn.
    fn nearest_first(&self) -> [Direction; 2] {
        if self.facing == Some(Reverse) { [Reverse, Forward] } else { [Forward, Reverse] }
    }

    /// From a stack address to the monitor's index.
    fn device_at(&self, direction: Direction) -> impl Fn(u8) -> usize + use<L, C, N> {
        let (devices, base_monitors) = (self.layout.devices(), usize::from(self.base_monitors()));
        move |address| match direction {
            Forward => (usize::from(address) + base_monitors).wrapping_sub(1),
            Reverse => devices.wrapping_sub(address.into()),
        }
    }
}
