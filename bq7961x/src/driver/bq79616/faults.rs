//! Reading, masking and resetting faults.

use super::super::side::ATTEMPTS;
use super::{Chain, EXACT, Link, flavor};
use crate::bq79600::{self, registers as bridge};
use crate::bq79616::registers::{FaultMsk1, FaultRst1, FaultSummary};
use crate::bq79616::{FaultGroups, Faults, Summary};
use crate::registers::Register;
use crate::{Bq79616, Error, PerDevice, Target};

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Reads one byte from each monitor that tells which kinds of unmasked fault it has.
    ///
    /// A stack monitor's fault reaches NFAULT only with a response, so keep reading something.
    pub async fn fault_summaries(&mut self) -> Result<PerDevice<Summary, N>, Error<L::Error>> {
        Ok(self.read_all::<FaultSummary>().await?.map(|_, it| Summary::from_bits_retain(it.0)))
    }

    /// Reads all latched faults of one monitor, and leaves them set.
    pub async fn faults(&mut self, device: usize) -> Result<Faults, Error<L::Error>> {
        let mut faults = Faults([0; 40]);
        self.read_bytes(device, FaultSummary::ADDRESS, &mut faults.0).await?;
        Ok(faults)
    }

    /// Resets faults, in the stack before the base. One whose cause persists stays set, so read
    /// them again. [`clear_bridge_faults`](Self::clear_bridge_faults) comes last.
    pub async fn clear_faults(
        &mut self,
        target: impl Into<Target>,
        groups: FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        self.send(target.into(), FaultRst1::ADDRESS, &groups.bytes()).await
    }

    /// Hides exactly these faults from the summary and from NFAULT, and renews the customer CRC.
    ///
    /// Without sleep tones, keep [`FaultGroups::HEARTBEAT`] and [`FaultGroups::FAULT_TONE`] in it.
    pub async fn set_fault_masks(
        &mut self,
        target: impl Into<Target>,
        masked: FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        self.update(target, |monitor| monitor.change_masks(masked));
        self.set(target, FaultMsk1::ADDRESS, &masked.bytes(), EXACT).await?;
        self.store_crc(target).await
    }

    /// Reads all latched faults of the bridge, and leaves them set.
    pub async fn bridge_faults(&mut self) -> Result<bq79600::Faults, Error<L::Error>> {
        let mut faults = bq79600::Faults([0; 6]);
        self.read_bridge_block(bridge::FaultSummary::ADDRESS, &mut faults.0).await?;
        Ok(faults)
    }

    /// Resets faults of the bridge. [`STACK`](bq79600::FaultGroups::STACK) comes back for as long
    /// as a monitor has a fault.
    pub async fn clear_bridge_faults(
        &mut self,
        groups: bq79600::FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        self.write_bridge(bridge::FaultRst(groups.bits())).await
    }

    /// Resets faults, and fails unless the `length` registers at `witness` are then clear.
    pub(super) async fn reset_faults(
        &mut self,
        target: Target,
        groups: FaultGroups,
        (witness, length): (u16, usize),
    ) -> Result<(), Error<L::Error>> {
        let zeros = [0; 2].get(..length).unwrap_or_default();
        let mut result = Ok(());
        for _ in 0..ATTEMPTS {
            self.clear_faults(target, groups).await?;
            result = self.verify_bytes(target, witness, zeros, EXACT).await;
            if !matches!(result, Err(Error::Verify { .. })) {
                break;
            }
        }
        result
    }

    /// Resets faults that the driver has caused, and the marks that they left on the way to the
    /// host. A real fault stays, and sets those again with its monitor's next response.
    pub(super) async fn reset_passing_faults(
        &mut self,
        target: Target,
        groups: FaultGroups,
        witness: (u16, usize),
    ) -> Result<(), Error<L::Error>> {
        match self.reset_faults(target, groups, witness).await {
            Ok(()) | Err(Error::Verify { .. }) => self.reset_marks(target, groups).await,
            Err(error) => Err(error),
        }
    }

    /// Resets the marks that faults of these groups have left on the way to the host.
    pub(super) async fn reset_marks(
        &mut self,
        target: Target,
        groups: FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        if self.any(target, |monitor| !monitor.masked.contains(groups)) {
            self.clear_faults(Target::All, FaultGroups::STACK).await?;
            if self.has_bridge() {
                self.clear_bridge_faults(bq79600::FaultGroups::STACK).await?;
            }
        }
        Ok(())
    }
}
