//! Keeping every device in reach when a ring breaks.

use super::side::ATTEMPTS;
use super::{Chain, Link, flavor};
use crate::frame::Scope;
use crate::route::Direction::{Forward, Reverse};
use crate::{Chip, Error, Route};

#[flavor]
impl<L: Link<Chip = C>, C: Chip, const N: usize> Chain<L, C, N> {
    /// Checks that the farthest device of each side answers, and routes round a new break in a
    /// ring. On a sound chain it costs one short read.
    ///
    /// Reads of all monitors do this by themselves when answers are missing. But on SPI an answer
    /// that never begins must be waited out in full, so check first if a deadline is tight.
    pub async fn check_route(&mut self) -> Result<Route, Error<L::Error>> {
        let route = self.active_route()?;
        if self.stack_size() == 0 && !self.answers(0, ATTEMPTS).await? {
            return Err(Error::NoBase);
        }
        for direction in [Forward, Reverse] {
            let farthest = self.farthest(route, direction);
            if farthest == 0 {
                continue;
            }
            self.face(direction).await?;
            if self.answers(farthest, ATTEMPTS).await? {
                continue;
            }
            // The quick way round begins by turning the base, which shows whether it is there.
            if !self.has_both_addresses && !self.answers(0, ATTEMPTS).await? {
                return Err(Error::NoBase);
            }
            if self.layout.is_ring() {
                return self.reroute().await;
            }
            return Err(Error::NoAnswer { device: route.forward - 1 });
        }
        Ok(route)
    }

    async fn reroute(&mut self) -> Result<Route, Error<L::Error>> {
        if !self.has_both_addresses {
            return match self.address().await {
                Ok(_) | Err(Error::Unreachable { .. }) => self.active_route(),
                Err(error) => Err(error),
            };
        }
        let size = self.stack_size();
        self.face(Reverse).await?;
        (self.route, self.has_both_addresses) = (None, false);
        let mut reverse = 0;
        // If nobody answers, the frame that turns them may have been lost.
        for _ in 0..ATTEMPTS {
            self.turn(Scope::ReverseBroadcast, Reverse).await?;
            self.clear_top().await?;
            reverse = self.reach(size.div_ceil(2), size).await?;
            if reverse > 0 {
                break;
            }
        }
        self.set_top(reverse).await?;

        let route = if reverse < size {
            self.face(Forward).await?;
            let forward = self.reach(size - reverse, size - reverse).await?;
            self.set_top(forward).await?;
            self.route_over(forward, reverse)
        } else if self.return_to_forward(size).await? {
            // No cable is broken: it was noise, or the top device has reset.
            self.has_both_addresses = self.answers(size, ATTEMPTS).await?;
            self.route_over(size, 0)
        } else {
            self.route_over(0, size)
        };
        Ok(*self.route.insert(route))
    }

    /// Turns a ring that faces backwards round again. Returns whether its first cable works.
    pub(super) async fn return_to_forward(&mut self, top: u8) -> Result<bool, Error<L::Error>> {
        self.face(Forward).await?;
        self.turn(Scope::ReverseBroadcast, Forward).await?;
        self.clear_top().await?;
        self.set_top(top).await?;
        self.answers(1, ATTEMPTS).await
    }

    /// How many stack devices answer in the present direction, by bisection from `guess`.
    async fn reach(&mut self, mut guess: u8, at_most: u8) -> Result<u8, Error<L::Error>> {
        let (mut answering, mut silent) = (0, at_most + 1);
        while answering + 1 < silent {
            if self.answers(guess, 1).await? {
                answering = guess
            } else {
                silent = guess
            }
            guess = answering.midpoint(silent);
        }
        // One lost frame must not cost a device its place.
        while answering < at_most && self.answers(answering + 1, 1).await? {
            answering += 1;
        }
        Ok(answering)
    }
}
