//! Writing CONTROL2, in which enables and GO bits share a byte.
//!
//! A GO bit cannot be read back, and a lost one would leave old results that pass for new. So
//! VPTAT_EN, which only feeds an AUX input, is cleared first and set in the same byte as the GO.

use super::super::side::ATTEMPTS;
use super::{Chain, EXACT, Link, flavor};
use crate::bq79606::registers::Control2;
use crate::registers::Register;
use crate::{Bq79606, Error, PerDevice, Target};

pub(super) const RECEIPT: u8 = Control2::VPTAT_EN.mask();

#[flavor]
impl<L: Link<Chip = Bq79606>, const N: usize> Chain<L, Bq79606, N> {
    /// Sends each monitor its own enables, and `bits` with them.
    pub(super) async fn send_control(
        &mut self,
        target: Target,
        bits: u8,
    ) -> Result<(), Error<L::Error>> {
        // The base has an enable of its own, which it must not lose even for a moment.
        let stack = self.monitor(1).control2;
        let is_alike = target == Target::All
            && self.states(target).skip(1).all(|(_, it)| it.control2 == stack);
        if is_alike {
            self.send_to_stack(Control2::ADDRESS, &[stack | bits]).await?;
        }
        for device in 0..if is_alike { 1 } else { N } {
            if self.includes(target, device) {
                let value = self.monitor(device).control2 | bits;
                self.send(device.into(), Control2::ADDRESS, &[value]).await?;
            }
        }
        Ok(())
    }

    /// Sends the GO bits `go`, and tells which monitors are proven to have them and their enables.
    pub(super) async fn try_go(
        &mut self,
        target: Target,
        go: u8,
    ) -> Result<PerDevice<bool, N>, Error<L::Error>> {
        self.send_control(target, 0).await?;
        let before = self.collect::<1>(target, Control2::ADDRESS, 1).await?;
        self.send_control(target, go | RECEIPT).await?;
        let after = self.collect::<1>(target, Control2::ADDRESS, 1).await?;
        Ok(after.map(|device, &after| {
            let enables = self.monitor(device).control2;
            before.device(device) == Some(&[enables]) && after == [enables | RECEIPT]
        }))
    }

    /// Like `try_go`, but all must have them.
    pub(super) async fn go(&mut self, target: Target, go: u8) -> Result<(), Error<L::Error>> {
        let mut result = Ok(());
        for _ in 0..ATTEMPTS {
            let receipts = self.try_go(target, go).await?;
            result = self.judge_each(target, &receipts, |device, &has_it| {
                (!has_it).then_some(Error::Verify { device, register: Control2::ADDRESS })
            });
            if result.is_ok() {
                break;
            }
        }
        result
    }

    /// Like `set`, with a frame for each monitor, for what may differ between base and stack.
    pub(super) async fn set_singly<const LENGTH: usize>(
        &mut self,
        target: Target,
        register: u16,
        values_of: impl Fn(&super::Monitor) -> [u8; LENGTH],
    ) -> Result<(), Error<L::Error>> {
        for device in 0..N {
            if self.includes(target, device) {
                let values = values_of(self.monitor(device));
                self.set(device.into(), register, &values, EXACT).await?;
            }
        }
        Ok(())
    }

    /// The error about the first monitor of `target` that is silent, or has a `failure`.
    pub(super) fn judge_each<T>(
        &self,
        target: Target,
        found: &PerDevice<T, N>,
        failure: impl Fn(u8, &T) -> Option<Error<L::Error>>,
    ) -> Result<(), Error<L::Error>> {
        self.states(target).try_for_each(|(index, _)| {
            let device = index as u8;
            failure(device, found.device(index).ok_or(Error::NoAnswer { device })?)
                .map_or(Ok(()), Err)
        })
    }
}
