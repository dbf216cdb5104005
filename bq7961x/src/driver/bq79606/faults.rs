//! Reading, masking and resetting faults.

use super::{Chain, EXACT, Link, flavor};
use crate::bq79606::registers::{
    FaultSummary, GpioFault, GpioFltMsk, GpioFltRst, SysFault1, ToneFltRst,
};
use crate::bq79606::{FaultGroups, Faults, Summary};
use crate::frame::MAX_WRITE;
use crate::registers::Register;
use crate::{Bq79606, Error, PerDevice, Target};

const TONES: usize = (ToneFltRst::ADDRESS - GpioFltRst::ADDRESS) as usize;

#[flavor]
impl<L: Link<Chip = Bq79606>, const N: usize> Chain<L, Bq79606, N> {
    /// Reads one byte from each monitor that tells which kinds of unmasked fault it has.
    pub async fn fault_summaries(&mut self) -> Result<PerDevice<Summary, N>, Error<L::Error>> {
        Ok(self.read_all::<FaultSummary>().await?.map(|_, it| Summary::from_bits_retain(it.0)))
    }

    /// Reads all latched faults of one monitor, and leaves them set.
    pub async fn faults(&mut self, device: usize) -> Result<Faults, Error<L::Error>> {
        let mut faults = Faults { system: [0; 6], others: [0; 22] };
        self.read_bytes(device, SysFault1::ADDRESS, &mut faults.system).await?;
        self.read_bytes(device, GpioFault::ADDRESS, &mut faults.others).await?;
        Ok(faults)
    }

    /// Resets faults: those of the fault bus last, and from the top down, since each monitor
    /// passes them on. One whose cause persists stays set, so read them again.
    pub async fn clear_faults(
        &mut self,
        target: impl Into<Target>,
        groups: FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        let (target, mut bytes) = (target.into(), groups.bytes());
        self.reachable(target)?;
        let tones = core::mem::take(&mut bytes[TONES]);
        for (register, part) in
            (GpioFltRst::ADDRESS..).step_by(MAX_WRITE).zip(bytes.chunks(MAX_WRITE))
        {
            if part.iter().any(|&bits| bits != 0) {
                self.send(target, register, part).await?;
            }
        }
        for device in (0..N).rev() {
            if tones != 0 && self.includes(target, device) {
                self.send(device.into(), ToneFltRst::ADDRESS, &[tones]).await?;
            }
        }
        Ok(())
    }

    /// Hides exactly these faults from the summary, NFAULT and the fault bus, and
    /// [seals](Self::seal_configuration) the settings.
    pub async fn set_fault_masks(
        &mut self,
        target: impl Into<Target>,
        masked: FaultGroups,
    ) -> Result<(), Error<L::Error>> {
        let target = target.into();
        self.configured(target)?;
        self.set(target, GpioFltMsk::ADDRESS, &masked.bytes(), EXACT).await?;
        self.seal(target, FaultGroups::empty()).await
    }
}
