//! One direction of the chain, in which the base has address 0 and the stack counts up from 1.

use super::wire::Query;
use super::{Chain, Link, flavor};
use crate::chip::role;
use crate::frame::Scope;
use crate::route::Direction;
use crate::{Chip, Error, Micros, Route};

pub(super) const BASE: Scope = Scope::Single(0);
/// How often a single read is tried before the device counts as silent.
pub(super) const ATTEMPTS: u8 = 2;
const TURNING_TIME: Micros = Micros(100);

impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// 1 if the base is a monitor, which is then device 0.
    pub(super) fn base_monitors(&self) -> u8 {
        u8::from(!self.has_bridge())
    }

    /// The number of monitors besides the base.
    pub(super) fn stack_size(&self) -> u8 {
        self.layout.devices() as u8 - self.base_monitors()
    }

    /// The highest address that the route uses in this direction.
    pub(super) fn farthest(&self, route: Route, direction: Direction) -> u8 {
        match direction {
            Direction::Forward => route.forward.saturating_sub(self.base_monitors()),
            Direction::Reverse => route.reverse,
        }
    }

    pub(super) fn address_of(&self, device: usize, direction: Direction) -> u8 {
        match direction {
            Direction::Forward => device as u8 + 1 - self.base_monitors(),
            Direction::Reverse => (self.layout.devices() - device) as u8,
        }
    }

    /// The route over this many stack devices each way.
    pub(super) fn route_over(&self, forward: u8, reverse: u8) -> Route {
        let devices = self.layout.devices() as u8;
        Route { devices, forward: forward + self.base_monitors(), reverse, is_return_broken: false }
    }
}

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Waits `time` from when the last write has reached every device.
    pub async fn wait(&mut self, time: Micros) {
        self.wire.wait(time, self.stack_size()).await;
    }

    /// Returns whether the device answered within `attempts`.
    pub(super) async fn read_address(
        &mut self,
        address: u8,
        register: u16,
        values: &mut [u8],
        attempts: u8,
    ) -> Result<bool, Error<L::Error>> {
        let scope = Scope::Single(address);
        let query = Query { scope, register, length: values.len(), farthest: address, count: 1 };
        for attempt in 0..attempts {
            self.wire.retries = self.wire.retries.wrapping_add((attempt > 0).into());
            let has_answered = self.wire.read(query, |_, data| copy(data, values)).await?;
            if address == C::RESET_ADDRESS && !L::IS_BUFFERED {
                self.wire.let_pass(values.len(), self.stack_size()).await;
            }
            if has_answered {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a device has this address, and is reached.
    pub(super) async fn answers(
        &mut self,
        address: u8,
        attempts: u8,
    ) -> Result<bool, Error<L::Error>> {
        self.read_address(address, C::CONTROL1, &mut [0], attempts).await
    }

    /// Whether the stack up to `farthest` answers as one, which takes every address and role.
    pub(super) async fn stack_answers(
        &mut self,
        register: u16,
        farthest: u8,
    ) -> Result<bool, Error<L::Error>> {
        let query = Query { scope: Scope::Stack, register, length: 1, farthest, count: farthest };
        Ok(farthest == 0 || self.wire.read(query, |_, _| ()).await?)
    }

    /// Has the base send in this direction, and reads that back: both sides of a broken ring use
    /// the same addresses, so a lost write would put one side's readings down to the other.
    pub(super) async fn face(&mut self, direction: Direction) -> Result<(), Error<L::Error>> {
        // A base that has reset unnoticed faces forwards, so only that is taken on trust.
        if direction == Direction::Forward && self.facing == Some(direction) {
            return Ok(());
        }
        for _ in 0..=ATTEMPTS {
            let mut found = [0];
            if self.facing != Some(direction) {
                self.turn_base(direction).await?;
            }
            self.facing = None;
            let has_answered = self.read_address(0, C::CONTROL1, &mut found, 1).await?;
            if has_answered && found == [direction.control1()] {
                self.facing = Some(direction);
                return Ok(());
            }
        }
        Err(Error::NoBase)
    }

    pub(super) async fn turn_base(&mut self, direction: Direction) -> Result<(), Error<L::Error>> {
        self.facing = None;
        self.wire.write(BASE, C::CONTROL1, &[direction.control1()]).await?;
        self.wire.wait(TURNING_TIME, 0).await;
        Ok(())
    }

    /// Has the base use both its ports, or only the forward one, on a chip that needs telling.
    pub(super) async fn set_base_ports(&mut self, both: bool) -> Result<(), Error<L::Error>> {
        let writes = self.devices.first_mut().and_then(|base| C::base_ports(base, both));
        let (Some([ports, (control, enables)]), Some([_, (_, bare)])) =
            (writes, C::base_ports(&mut { C::RESET_DEVICE_STATE }, both))
        else {
            return Ok(());
        };
        // A base that has reset must not get its old enables, which need time between them.
        let mut found = [enables];
        if enables != bare {
            self.read_address(0, control, &mut found, ATTEMPTS).await?;
        }
        self.set_base(ports.0, ports.1).await?;
        self.set_base(control, if found == [0] { bare } else { enables }).await
    }

    /// Turns every device that `scope` reaches.
    pub(super) async fn turn(
        &mut self,
        scope: Scope,
        direction: Direction,
    ) -> Result<(), Error<L::Error>> {
        self.wire.write(scope, C::CONTROL1, &[direction.control1()]).await?;
        self.wait(TURNING_TIME).await;
        Ok(())
    }

    /// Makes no device in reach the top. This leaves the base alone, and any device that has reset.
    pub(super) async fn clear_top(&mut self) -> Result<(), Error<L::Error>> {
        self.wire.write(Scope::Stack, C::ROLE, &[role::STACK]).await
    }

    /// Makes every device in reach but the base a stack device, and none the top.
    pub(super) async fn reset_roles(&mut self) -> Result<(), Error<L::Error>> {
        self.wire.write(Scope::Broadcast, C::ROLE, &[role::STACK]).await?;
        if self.has_bridge() {
            return Ok(());
        }
        let role = if self.stack_size() == 0 { role::LONE_BASE } else { role::BASE };
        // As a stack device, the base would refuse every stack command and broadcast.
        self.set_base(C::ROLE, role).await
    }

    /// Writes a register of a base monitor, and reads it back.
    async fn set_base(&mut self, register: u16, value: u8) -> Result<(), Error<L::Error>> {
        for _ in 0..ATTEMPTS {
            self.wire.write(BASE, register, &[value]).await?;
            self.wire.wait(TURNING_TIME, 0).await;
            let mut found = [0];
            if self.read_address(0, register, &mut found, ATTEMPTS).await? && found == [value] {
                return Ok(());
            }
        }
        Err(Error::NoBase)
    }

    /// Only the top device starts the answer to a stack read.
    pub(super) async fn set_top(&mut self, farthest: u8) -> Result<(), Error<L::Error>> {
        if farthest == 0 {
            return Ok(());
        }
        self.wire.write(Scope::Single(farthest), C::ROLE, &[role::TOP]).await
    }
}

/// `copy_from_slice` would bring a panic with it.
pub(super) fn copy(from: &[u8], to: &mut [u8]) {
    to.iter_mut().zip(from).for_each(|(to, &from)| *to = from);
}
