//! Waking, sleeping, shutting down and resetting.

use super::side::{ATTEMPTS, BASE};
use super::{Chain, Link, flavor};
use crate::bq79600::registers::{FaultComm1, FaultComm2};
use crate::chip::{Ping, control1, role};
use crate::frame::Scope;
use crate::registers::Register;
use crate::route::Direction::{Forward, Reverse};
use crate::{Chip, Error, Micros, Millis};

/// A monitor typically takes 20 ms to shut down.
const SHUTDOWN_TIME: Micros = Micros(30_000);
const SLEEP_TIME: Micros = Micros(200);

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Wakes the chain from any mode, which **resets** every device, and waits until all are up.
    pub async fn wake(&mut self) -> Result<(), Error<L::Error>> {
        self.wake_within(Self::wake_time(self.layout.devices())).await
    }

    pub(super) async fn wake_within(&mut self, time: Millis) -> Result<(), Error<L::Error>> {
        for _ in 0..ATTEMPTS {
            self.send_wake().await?;
            self.wait(time.into()).await;
            if !self.has_bridge() || self.has_bridge_taken_every_frame().await? {
                break;
            }
        }
        Ok(())
    }

    /// Since its reset. A frame that is still incomplete spoils this read instead of a flag.
    async fn has_bridge_taken_every_frame(&mut self) -> Result<bool, Error<L::Error>> {
        let mut faults = [0; 2];
        let has_answered = self.read_address(0, FaultComm1::ADDRESS, &mut faults, 1).await?;
        Ok(has_answered
            && !FaultComm1(faults[0]).is_set(FaultComm1::UART_FRAME)
            && !FaultComm2(faults[1]).is_set(FaultComm2::SPI_FRAME))
    }

    /// The start of [`wake`](Self::wake), for a superloop. Send nothing for the time returned,
    /// then [`address`](Self::address) the chain.
    ///
    /// Unlike `wake`, it cannot tell whether a bridge got the command for the tone. If not, monitors
    /// that were awake keep their settings, and addressing finds the others out of reach.
    pub async fn send_wake(&mut self) -> Result<Millis, Error<L::Error>> {
        self.forget_everything();
        self.wire.ping(Ping::Wake).await?;
        let time = Self::wake_time(self.layout.devices());
        if self.has_bridge() {
            // A bridge passes no ping on.
            self.wire.command(BASE, C::CONTROL1, control1::SEND_WAKE, time.into()).await?;
        }
        self.is_untouched = true;
        Ok(time)
    }

    /// Like [`send_wake`](Self::send_wake), from the other end of an addressed ring: it wakes and
    /// resets the devices beyond a break. All devices then count as not configured.
    ///
    /// Nothing tells whether the command arrived, except that addressing then reaches them.
    pub async fn send_wake_backwards(&mut self) -> Result<Millis, Error<L::Error>> {
        self.active_route()?;
        self.send_tone_backwards().await
    }

    pub(super) async fn send_tone_backwards(&mut self) -> Result<Millis, Error<L::Error>> {
        self.face(Reverse).await?;
        self.forget_everything();
        let time = Self::wake_time(self.layout.devices());
        let tone = Reverse.control1() | control1::SEND_WAKE;
        self.wire.command(BASE, C::CONTROL1, tone, time.into()).await?;
        Ok(time)
    }

    /// Puts the chain to sleep. Settings are kept, and protectors and balancing run on. It checks
    /// that the base falls silent, which then hides the monitors behind it.
    ///
    /// A bridge goes on to shut down after its own time-out, and then the chain must be started.
    pub async fn sleep(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        self.is_asleep = true;
        self.silence_all(route, control1::GOTO_SLEEP, SLEEP_TIME).await
    }

    /// Brings a sleeping chain back with its settings, and checks that every monitor answers.
    pub async fn resume(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.route.ok_or(Error::NotAddressed)?;
        self.is_asleep = true;
        let time = Micros(C::RESUME_TIME.0 * self.layout.devices() as u32);
        self.wire.ping(Ping::Resume).await?;
        if !self.has_bridge() {
            self.wait(time).await;
        }
        for direction in [Forward, Reverse] {
            let farthest = self.farthest(route, direction);
            if farthest > 0 {
                // A monitor should pass the ping on as a tone, but users report that it may not.
                self.face(direction).await?;
                let tone = direction.control1() | control1::SEND_SLPTOACT;
                self.command(BASE, tone, time).await?;
                self.wire.write(Scope::Stack, C::SYNC.start, &[0]).await?;
                self.stack_answers(C::SYNC.start, farthest).await?;
            }
        }
        self.wait(C::SETTLING_TIME).await;
        self.is_asleep = false;
        self.verify_bytes(crate::Target::All, C::CONTROL1, &[0], 0).await
    }

    /// Shuts every device down. Settings are lost, and protectors and balancing end. It checks
    /// that the base falls silent, which then hides the monitors behind it.
    ///
    /// After an error, [`start`](Self::start) the chain before you try again.
    pub async fn shut_down(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        self.forget_everything();
        self.silence_all(route, control1::GOTO_SHUTDOWN, SHUTDOWN_TIME).await
    }

    /// Resets every device by command, and waits until all are up. [`address`](Self::address) next.
    ///
    /// A ring that is reached from both ends is reset by [`start`](Self::start) instead.
    pub async fn soft_reset(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        if route.reverse > 0 {
            // The far side's WAKE tones would reach the base, and could make it a stack device.
            return match self.start().await {
                Ok(_) | Err(Error::Unreachable { .. }) => Ok(()),
                Err(error) => Err(error),
            };
        }
        self.face(Forward).await?;
        self.forget_everything();
        let top = self.farthest(route, Forward);
        for _ in 0..ATTEMPTS {
            // Each reset also sends a WAKE tone up the chain.
            let time = Self::wake_time(self.layout.devices());
            self.command(Scope::Broadcast, control1::SOFT_RESET, time.into()).await?;
            // A top that has kept its role has missed the command, unless its OTP holds that role.
            let mut found = [0];
            self.read_address(top, C::ROLE, &mut found, ATTEMPTS).await?;
            if found != [role::TOP] && found != [role::LONE_BASE] {
                break;
            }
        }
        Ok(())
    }

    /// The last resort for a base that does not answer: resets it by a ping, which leaves it shut
    /// down. [`start`](Self::start) the chain afterwards.
    pub async fn hard_reset(&mut self) -> Result<(), Error<L::Error>> {
        self.forget_everything();
        self.wire.ping(Ping::Reset).await
    }

    /// The last resort for a monitor that does not answer: the device below it sends a SHUTDOWN
    /// tone. [`start`](Self::start) the chain afterwards.
    pub async fn force_shutdown(&mut self, device: usize) -> Result<(), Error<L::Error>> {
        self.active_route()?;
        if device >= self.layout.devices() {
            return Err(Error::NoSuchDevice);
        }
        let Some(below) = self.address_of(device, Forward).checked_sub(1) else {
            return self.hard_reset().await;
        };
        self.face(Forward).await?;
        if !self.answers(below, ATTEMPTS).await? {
            return Err(Error::Unreachable { device: device as u8 });
        }
        self.forget_everything();
        self.command_twice(Scope::Single(below), control1::SEND_SHUTDOWN, SHUTDOWN_TIME).await
    }

    /// Sends every device out of ACTIVE, the base last, since it carries the others' command too.
    async fn silence_all(
        &mut self,
        route: crate::Route,
        command: u8,
        time: Micros,
    ) -> Result<(), Error<L::Error>> {
        if route.reverse > 0 {
            self.face(Reverse).await?;
            self.command_twice(Scope::Stack, Reverse.control1() | command, SLEEP_TIME).await?;
        }
        self.face(Forward).await?;
        for _ in 0..ATTEMPTS {
            self.command(Scope::Broadcast, command, time).await?;
            if !self.answers(0, ATTEMPTS).await? {
                return Ok(());
            }
        }
        let register = C::CONTROL1;
        Err(match self.has_bridge() {
            true => Error::BridgeVerify { register },
            false => Error::Verify { device: 0, register },
        })
    }

    /// For a CONTROL1 command whose effect cannot be read back.
    async fn command_twice(
        &mut self,
        scope: Scope,
        command: u8,
        time: Micros,
    ) -> Result<(), Error<L::Error>> {
        for _ in 0..2 {
            // This clears the line of a broken frame, which would swallow the next one.
            if !self.answers(0, ATTEMPTS).await? {
                return Err(Error::NoBase);
            }
            self.command(scope, command, time).await?;
        }
        Ok(())
    }

    /// Writes CONTROL1, and waits for the command to take effect.
    async fn command(
        &mut self,
        scope: Scope,
        command: u8,
        time: Micros,
    ) -> Result<(), Error<L::Error>> {
        self.wire.command(scope, C::CONTROL1, command, time).await?;
        self.wait(time).await;
        Ok(())
    }

    pub(super) fn wake_time(devices: usize) -> Millis {
        // A monitor that the layout lacks must be up too, or it would go unnoticed.
        let devices = devices + 1;
        // Dividing by 1024 after adding 3 % errs on the long side, and needs no division routine.
        let micros = C::WAKE_TIME.0 * devices as u32 + C::SETTLING_TIME.0;
        Millis(((micros + (micros >> 5)) >> 10) + 1)
    }
}
