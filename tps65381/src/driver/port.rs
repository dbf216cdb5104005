//! Frames on the bus, and typed register access.

use embedded_hal::spi::{ErrorType, Operation};

use super::{DelayNs, Pmic, SpiDevice, flavor};
use crate::Error;
use crate::frame::{self, Assignment, Frame};
use crate::registers::{DevId, DevStat, Register, SafetyCheckCtrl, SafetyFuncCfg, Writable};

/// An SPI device that waits 788 ns before each transaction, as the chip needs between frames.
#[derive(Debug)]
pub struct Spaced<S, D> {
    spi: S,
    delay: D,
}

impl<S, D> Spaced<S, D> {
    pub(super) const fn new(spi: S, delay: D) -> Self {
        Self { spi, delay }
    }

    /// Gives the parts back.
    pub fn release(self) -> (S, D) {
        (self.spi, self.delay)
    }
}

impl<S: ErrorType, D> ErrorType for Spaced<S, D> {
    type Error = S::Error;
}

#[flavor(AFIT)]
impl<S: SpiDevice, D: DelayNs> SpiDevice for Spaced<S, D> {
    async fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), S::Error> {
        self.delay.delay_ns(788).await;
        self.spi.transaction(operations).await
    }
}

#[flavor]
impl<S: SpiDevice> Pmic<S> {
    /// Reads a register.
    pub async fn read<R: Register>(&mut self) -> Result<R, Error<S::Error>> {
        let [byte] = self.read_all([R::READ]).await?;
        Ok(R::from_byte(byte))
    }

    /// Writes a register and reads it back, since the chip refuses writes silently. If it differs,
    /// it is written once more.
    ///
    /// This goes past the driver: it does not update the CRC or the watchdog's schedule.
    pub async fn write<R: Writable>(&mut self, value: R) -> Result<(), Error<S::Error>> {
        self.assign(Assignment::of(value)).await
    }

    /// Data has no parity, so the chip stores a damaged byte. Left there, it would be carried over
    /// by the next call that changes other bits of the register.
    pub(super) async fn assign(&mut self, wanted: Assignment) -> Result<(), Error<S::Error>> {
        let outcome = self.assign_once(wanted).await;
        let Err(Error::Mismatch { register, found, .. }) = outcome else { return outcome };
        // Ending a CRC check that began by accident can lead to SAFE.
        let ends_check = register == SafetyCheckCtrl::READ
            && found & !wanted.value & SafetyCheckCtrl::CFG_CRC_EN.0 != 0;
        if ends_check { outcome } else { self.assign_once(wanted).await }
    }

    async fn assign_once(&mut self, wanted: Assignment) -> Result<(), Error<S::Error>> {
        self.transfer(&mut [wanted.write, wanted.value], None).await?;
        self.verify(wanted, Some(wanted.write)).await
    }

    /// Fails unless a register holds what it should. `previous` is a command yet to be judged.
    pub(super) async fn verify(
        &mut self,
        wanted: Assignment,
        previous: Option<u8>,
    ) -> Result<(), Error<S::Error>> {
        let mut frames = [[wanted.read, 0]];
        self.exchange_after(previous, &mut frames).await?;
        let [[_, found]] = frames;
        let differing = (found ^ wanted.value) & wanted.stored;
        let latch_lost = wanted.read == SafetyFuncCfg::READ
            && differing == SafetyFuncCfg::IGN_PWRL.0
            && found & differing == 0;
        if differing == 0 || (latch_lost && self.woken_by_can().await?) {
            return Ok(());
        }
        Err(Error::Mismatch { register: wanted.read, wanted: wanted.value, found })
    }

    /// Whether a CAN wake explains a cleared IGN_PWRL.
    pub(super) async fn woken_by_can(&mut self) -> Result<bool, Error<S::Error>> {
        Ok(self.read::<DevStat>().await?.contains(DevStat::CANWU_L))
    }

    pub(super) async fn read_all<const N: usize>(
        &mut self,
        commands: [u8; N],
    ) -> Result<[u8; N], Error<S::Error>> {
        let mut frames = commands.map(|command| [command, 0]);
        self.exchange(&mut frames).await?;
        Ok(frames.map(|[_, data]| data))
    }

    /// Replaces each frame with its reply, and has every one judged.
    pub(super) async fn exchange(&mut self, frames: &mut [Frame]) -> Result<(), Error<S::Error>> {
        self.exchange_after(None, frames).await
    }

    pub(super) async fn exchange_after(
        &mut self,
        mut previous: Option<u8>,
        frames: &mut [Frame],
    ) -> Result<(), Error<S::Error>> {
        for frame in frames {
            let [command, _] = *frame;
            self.transfer(frame, previous).await?;
            previous = Some(command);
        }
        // A read without side effects fetches the last verdict.
        self.transfer(&mut [DevId::READ, 0], previous).await
    }

    /// One frame, whose own verdict comes only with the next.
    pub(super) async fn transfer(
        &mut self,
        frame: &mut Frame,
        previous: Option<u8>,
    ) -> Result<(), Error<S::Error>> {
        self.spi.transfer_in_place(frame).await.map_err(Error::Bus)?;
        let [status, _] = *frame;
        frame::check(status, previous, self.shared_bus)
    }
}
