//! Giving each device its address and role.

use super::side::{ATTEMPTS, BASE};
use super::{Chain, Link, flavor};
use crate::chip::{control1, role};
use crate::frame::Scope;
use crate::route::Direction::{self, Forward, Reverse};
use crate::{Chip, Error, MAX_DEVICES, Route};

const HIGHEST_ADDRESS: u8 = MAX_DEVICES as u8 - 1;

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Wakes and addresses the chain, which resets every device. Takes 8 to 12 ms a monitor.
    ///
    /// A ring that is already broken is started from both ends. If a monitor is still out of
    /// reach, the error names it, and the others are ready for use.
    pub async fn start(&mut self) -> Result<Route, Error<L::Error>> {
        self.wake().await?;
        let result = self.address().await;
        // The WAKE tone stopped at the break. Devices beyond it that answer have not been reset.
        if !self.layout.is_ring() || self.route.is_none_or(|route| route.forward == route.devices) {
            return result;
        }
        let time = self.send_wake_backwards().await?;
        self.wait(time.into()).await;
        // Nothing tells whether the command for the tone arrived, so it goes twice.
        self.send_tone_backwards().await?;
        self.wait(time.into()).await;
        self.address().await
    }

    /// Addresses a chain that is awake, checks every address, and finds the route anew.
    ///
    /// Call it after a monitor has reset or a cable was mended. Other settings are kept. If a
    /// monitor is out of reach, the error names it, and the others are ready for use.
    pub async fn address(&mut self) -> Result<Route, Error<L::Error>> {
        let mut route = self.find_route().await?;
        // A lost frame looks like a broken cable, so a break must be found twice.
        for _ in 0..ATTEMPTS {
            if route.broken_cable().is_none() {
                break;
            }
            let earlier = core::mem::replace(&mut route, self.find_route().await?);
            if route == earlier {
                break;
            }
        }
        self.route = Some(route);
        if route.is_complete() {
            Ok(route)
        } else {
            Err(Error::Unreachable { device: route.forward })
        }
    }

    async fn find_route(&mut self) -> Result<Route, Error<L::Error>> {
        let size = self.stack_size();
        if size > HIGHEST_ADDRESS {
            return Err(Error::TooManyDevices);
        }
        let forward = self.address_forwards(size).await?;
        if forward > size {
            return Err(Error::TooManyDevices);
        }
        let mut route = self.route_over(forward, 0);
        if self.layout.is_ring() && forward < size {
            route.reverse = self.address_far_side(forward).await?;
        } else if self.layout.is_ring() && size > 0 && C::ADDRESS[0] != C::ADDRESS[1] {
            // With the reverse addresses in place, a break costs only a few frames later on.
            self.has_both_addresses = self.address_backwards(size, size).await? == size;
            route.is_return_broken = !self.has_both_addresses;
            if !self.return_to_forward(size).await? {
                return Err(Error::NoAnswer { device: route.devices - 1 });
            }
        } else if self.layout.is_ring() {
            // Every command would come round to the base again, and raise a fault there.
            self.set_base_ports(false).await?;
        }
        Ok(route)
    }

    /// Counts the monitors that answer forwards, whatever the layout says. That resets every
    /// device and takes about 0.8 s; [`start`](Self::start) the chain afterwards.
    pub async fn count(&mut self) -> Result<usize, Error<L::Error>> {
        self.wake_within(Self::wake_time(MAX_DEVICES)).await?;
        // A lost frame can only make the count too low.
        let mut stack = 0;
        for _ in 0..ATTEMPTS {
            stack = stack.max(self.address_forwards(HIGHEST_ADDRESS).await?);
        }
        Ok((stack + self.base_monitors()).into())
    }

    /// Returns the number of stack devices, or `expected + 1` if there are more.
    async fn address_forwards(&mut self, expected: u8) -> Result<u8, Error<L::Error>> {
        if self.is_asleep {
            return Err(Error::Asleep);
        }
        (self.route, self.has_both_addresses) = (None, false);
        let is_untouched = core::mem::take(&mut self.is_untouched);
        if !is_untouched && !self.has_bridge() {
            // A base that was left as a stack device refuses broadcasts.
            self.wire.write(BASE, C::ROLE, &[role::BASE]).await?;
        }
        if !is_untouched && self.layout.is_ring() {
            // Devices that face backwards hear only what comes that way.
            match self.set_base_ports(true).await {
                // It may yet lack its address or its baud rate.
                Ok(()) | Err(Error::NoBase) => self.turn_base(Reverse).await?,
                Err(error) => return Err(error),
            }
            self.turn(Scope::Broadcast, Forward).await?;
            self.turn(Scope::ReverseBroadcast, Forward).await?;
        }
        // One address more than expected shows a device whose cells nobody would watch.
        let spare = HIGHEST_ADDRESS.min(expected + 1);
        let found = self.assign(Forward, !is_untouched, expected, spare).await?;
        let has_more = found == expected && spare > expected && self.has_device(spare).await?;
        Ok(found + u8::from(has_more))
    }

    /// Addresses what lies beyond the first `forward` stack devices, and returns how many answer.
    async fn address_far_side(&mut self, forward: u8) -> Result<u8, Error<L::Error>> {
        let expected = self.stack_size() - forward;
        let spare = HIGHEST_ADDRESS.min(expected + 1);
        let found = self.address_backwards(expected, spare).await?;
        let has_more = found == expected && spare > expected && self.has_device(spare).await?;
        self.face(Forward).await?;
        if forward > 0 && !self.answers(forward, ATTEMPTS).await? {
            // The near side has turned too, so the ring is whole, and short of devices or of an
            // address. Those found backwards would be given indices that are not theirs.
            self.return_to_forward(forward).await?;
            return Ok(0);
        }
        if has_more { Err(Error::TooManyDevices) } else { Ok(found) }
    }

    async fn address_backwards(&mut self, expected: u8, last: u8) -> Result<u8, Error<L::Error>> {
        self.turn_base(Reverse).await?;
        self.sync_outwards().await?;
        self.turn(Scope::ReverseBroadcast, Reverse).await?;
        self.assign(Reverse, true, expected, last).await
    }

    /// Hands out the addresses up to `last`, sets the roles, and returns how many of the
    /// `expected` stack devices answer.
    async fn assign(
        &mut self,
        direction: Direction,
        has_old_roles: bool,
        expected: u8,
        last: u8,
    ) -> Result<u8, Error<L::Error>> {
        let mut reached = 0;
        for attempt in 0..ATTEMPTS {
            if self.hand_out(direction, has_old_roles || attempt > 0, expected, last).await? {
                return Ok(expected);
            }
            // Single reads need no top of stack, so they tell how far the chain goes.
            reached = 0;
            while reached < expected && self.has_device(reached + 1).await? {
                reached += 1;
            }
            // If all are there, frames were lost, and the spare address may be among them.
            if reached < expected {
                break;
            }
        }
        self.reset_roles().await?;
        self.set_top(reached).await?;
        Ok(reached)
    }

    /// One pass of `assign`. Returns whether the `expected` stack devices answer as one, with no
    /// sign of a lost frame.
    async fn hand_out(
        &mut self,
        direction: Direction,
        has_old_roles: bool,
        expected: u8,
        last: u8,
    ) -> Result<bool, Error<L::Error>> {
        let register = if direction == Forward { C::ADDRESS[0] } else { C::ADDRESS[1] };
        let retries = self.wire.retries;
        self.wire.link.agree_on_baud().await?;
        self.sync_outwards().await?;
        // On a BQ79606A this register can also have the address taken from the GPIOs.
        if has_old_roles || C::ADDRESS[0] == C::ADDRESS[1] {
            let cleared = if self.has_bridge() { role::STACK } else { role::BASE };
            self.wire.write(Scope::Broadcast, C::ROLE, &[cleared]).await?;
        }
        let arm = direction.control1() | control1::ADDR_WR;
        self.wire.write(Scope::Broadcast, C::CONTROL1, &[arm]).await?;
        // Each armed device keeps one of these frames to itself.
        for address in 0..=last {
            self.wire.write(Scope::Broadcast, register, &[address]).await?;
        }
        if last > expected {
            // Nobody is meant to answer to the spare address, so its loss would not show.
            self.wire.write(Scope::Broadcast, register, &[last]).await?;
        }
        // A base that has missed its address could not be freed of the stack's role but by a reset.
        if !self.has_bridge() && !self.answers(0, ATTEMPTS).await? {
            return Err(Error::NoBase);
        }
        self.reset_roles().await?;
        self.set_top(expected).await?;
        self.set_base_ports(true).await?;
        for dummy in C::SYNC {
            self.stack_answers(dummy, expected).await?;
        }
        self.facing = Some(direction);
        let mut found = [0];
        let has_base = self.read_address(0, C::CONTROL1, &mut found, ATTEMPTS).await?;
        if !has_base || found != [direction.control1()] {
            self.facing = None;
            return Err(Error::NoBase);
        }
        // A read that had to be repeated may have met a line that was swallowing frames.
        Ok(self.stack_answers(register, expected).await? && self.wire.retries == retries)
    }

    /// After a reset the receivers need traffic before they can be relied on. This is the way out.
    async fn sync_outwards(&mut self) -> Result<(), Error<L::Error>> {
        let scope = if self.has_bridge() { Scope::Stack } else { Scope::Broadcast };
        for dummy in C::SYNC {
            self.wire.write(scope, dummy, &[0]).await?;
        }
        Ok(())
    }

    /// Like `answers`, for a device whose way back may not have seen traffic yet.
    async fn has_device(&mut self, address: u8) -> Result<bool, Error<L::Error>> {
        for _ in 0..C::SYNC.len() + usize::from(ATTEMPTS) {
            if self.answers(address, 1).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
