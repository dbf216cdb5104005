//! Waking, sleeping, shutting down and resetting.

use super::side::{ATTEMPTS, BASE};
use super::{Chain, Link, flavor};
use crate::chip::{Ping, control1};
use crate::frame::Scope;
use crate::route::Direction::{Forward, Reverse};
use crate::{Chip, Error, Micros, Millis};

/// A monitor typically takes 20 ms to shut down.
const SHUTDOWN_TIME: Micros = Micros(30_000);
const SLEEP_TIME: Micros = Micros(200);

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Wakes the chain from any mode, which **resets** every device, and waits until all are up.
    pub async fn wake(&mut self) -> Result<(), Error<L::Error>> {
        let time = self.send_wake().await?;
        self.wait(time.into()).await;
        Ok(())
    }

    /// The start of [`wake`](Self::wake), for a superloop. Send nothing for the time returned,
    /// then [`address`](Self::address) the chain.
    pub async fn send_wake(&mut self) -> Result<Millis, Error<L::Error>> {
        self.forget_everything();
        self.wire.ping(Ping::Wake).await?;
        if self.has_bridge() {
            // A bridge passes no ping on.
            self.wire.write(BASE, C::CONTROL1, &[control1::SEND_WAKE]).await?;
        }
        self.is_untouched = true;
        Ok(Self::wake_time(self.layout.devices()))
    }

    /// Like [`send_wake`](Self::send_wake), from the other end of an addressed ring: it wakes and
    /// resets the devices beyond a break. All devices then count as not configured.
    pub async fn send_wake_backwards(&mut self) -> Result<Millis, Error<L::Error>> {
        self.active_route()?;
        self.face(Reverse).await?;
        self.forget_everything();
        self.wire.write(BASE, C::CONTROL1, &[Reverse.control1() | control1::SEND_WAKE]).await?;
        Ok(Self::wake_time(self.layout.devices()))
    }

    /// Puts the chain to sleep. Settings are kept, and protectors and balancing run on.
    ///
    /// A bridge goes on to shut down after its own time-out, and then the chain must be started.
    pub async fn sleep(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        self.is_asleep = true;
        self.command_all(route, control1::GOTO_SLEEP).await?;
        self.wait(SLEEP_TIME).await;
        Ok(())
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
                self.wire.write(BASE, C::CONTROL1, &[tone]).await?;
                self.wait(time).await;
                self.wire.write(Scope::Stack, C::SYNC.start, &[0]).await?;
                self.stack_answers(C::SYNC.start, farthest).await?;
            }
        }
        self.wait(C::SETTLING_TIME).await;
        self.is_asleep = false;
        self.verify_bytes(crate::Target::All, C::CONTROL1, &[0], 0).await
    }

    /// Shuts every device down. Settings are lost, and protectors and balancing end.
    pub async fn shut_down(&mut self) -> Result<(), Error<L::Error>> {
        let route = self.active_route()?;
        self.forget_everything();
        self.command_all(route, control1::GOTO_SHUTDOWN).await?;
        self.wait(SHUTDOWN_TIME).await;
        Ok(())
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
        self.forget_everything();
        self.command_all(route, control1::SOFT_RESET).await?;
        // Each reset also sends a WAKE tone up the chain.
        self.wait(Self::wake_time(self.layout.devices()).into()).await;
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
        self.wire.write(Scope::Single(below), C::CONTROL1, &[control1::SEND_SHUTDOWN]).await?;
        self.wait(SHUTDOWN_TIME).await;
        Ok(())
    }

    /// Sends a CONTROL1 command to every device, the base last, since it carries the others' too.
    async fn command_all(
        &mut self,
        route: crate::Route,
        command: u8,
    ) -> Result<(), Error<L::Error>> {
        if route.reverse > 0 {
            self.face(Reverse).await?;
            self.wire.write(Scope::Stack, C::CONTROL1, &[Reverse.control1() | command]).await?;
            self.wait(SLEEP_TIME).await;
        }
        self.face(Forward).await?;
        self.wire.write(Scope::Broadcast, C::CONTROL1, &[command]).await
    }

    pub(super) fn wake_time(devices: usize) -> Millis {
        // A monitor that the layout lacks must be up too, or it would go unnoticed.
        let devices = devices + 1;
        // Dividing by 1024 after adding 3 % errs on the long side, and needs no division routine.
        let micros = C::WAKE_TIME.0 * devices as u32 + C::SETTLING_TIME.0;
        Millis(((micros + (micros >> 5)) >> 10) + 1)
    }
}
