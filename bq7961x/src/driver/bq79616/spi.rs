//! A monitor's SPI controller, as an `SpiDevice`.

use core::fmt::Debug;

use embedded_hal::spi::{ErrorType, Mode, Operation, Phase, Polarity};

use super::super::side::copy;
use super::running::FIRST_RESULTS;
use super::{Chain, EXACT, Link, SpiDevice, flavor};
use crate::bq79616::registers::{GpioConf1, SpiConf, SpiExe, SpiRx1, SpiTx1};
use crate::registers::Register;
use crate::{Bq79616, Conflict, Error, Micros, Target};

/// GPIO4 to GPIO7.
const SPI_PINS: u8 = 0x78;
/// 24 bits at the slowest clock, and the latency of SS.
const SHIFT_TIME: Micros = Micros(60);
/// What goes out while reading.
const FILLER: u8 = 0x00;

/// The chip on one monitor's SPI controller: SS on GPIO4, MISO on 5, MOSI on 6 and a clock of
/// 500 kHz on 7. [`Chain::spi`] lends it.
///
/// Each transaction takes those pins and gives them back with SS released, after an error too. If
/// its future is dropped, the next transaction or reading does that. Unless it is masked, the CRC
/// fault is raised meanwhile.
#[derive(Debug)]
pub struct RemoteSpi<'a, L, const N: usize> {
    chain: &'a mut Chain<L, Bq79616, N>,
    device: usize,
    format: SpiConf,
    /// SPI_CONF and the data of this transaction's last transfer.
    last: Option<[u8; 4]>,
}

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> Chain<L, Bq79616, N> {
    /// Lends one monitor's SPI controller, for the driver of an EEPROM or another chip.
    pub fn spi(&mut self, device: usize, mode: Mode) -> RemoteSpi<'_, L, N> {
        let format = SpiConf(0)
            .with(SpiConf::CPOL, (mode.polarity == Polarity::IdleHigh).into())
            .with(SpiConf::CPHA, (mode.phase == Phase::CaptureOnSecondTransition).into());
        RemoteSpi { chain: self, device, format, last: None }
    }

    pub(super) async fn deselect(&mut self, target: Target) -> Result<(), Error<L::Error>> {
        self.set(target, SpiExe::ADDRESS, &[SpiExe::SS_CTRL.mask()], EXACT).await
    }

    pub(super) async fn close_spi(&mut self, device: usize) -> Result<(), Error<L::Error>> {
        let (target, gpios) = (device.into(), self.monitor(device).gpios);
        self.deselect(target).await?;
        self.set(target, GpioConf1::ADDRESS, &gpios.bytes, EXACT).await?;
        self.store_crc(target).await?;
        if gpios.analog() & SPI_PINS != 0 {
            // Their results are of the bus's levels.
            self.restart_adc(target).await?;
        } else {
            // Other inputs may hang on these pins, as a multiplexer does.
            self.wait(FIRST_RESULTS).await;
        }
        self.update(target, |monitor| monitor.is_spi_open = false);
        Ok(())
    }
}

#[flavor]
impl<L: Link<Chip = Bq79616>, const N: usize> RemoteSpi<'_, L, N> {
    async fn run(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Error<L::Error>> {
        let target = self.device.into();
        let pins = GpioConf1(self.chain.monitor(self.device).gpios.bytes[0]);
        self.last = None;
        self.chain.deselect(target).await?;
        self.chain.write(target, self.format).await?;
        self.chain.write(target, pins.with_set(GpioConf1::SPI_EN)).await?;
        for operation in operations {
            match operation {
                Operation::Read(read) => self.exchange(read, &[]).await?,
                Operation::Write(write) => self.exchange(&mut [], write).await?,
                Operation::Transfer(read, write) => self.exchange(read, write).await?,
                Operation::TransferInPlace(bytes) => {
                    for piece in bytes.chunks_mut(3) {
                        self.shift(piece, true).await?;
                    }
                }
                Operation::DelayNs(nanos) => self.chain.wait(Micros(nanos.div_ceil(1_000))).await,
            }
        }
        Ok(())
    }

    async fn exchange(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Error<L::Error>> {
        let length = read.len().max(write.len());
        for start in (0..length).step_by(3) {
            let mut buffer = [FILLER; 3];
            let piece = buffer.get_mut(..3.min(length - start)).unwrap_or_default();
            copy(write.get(start..).unwrap_or_default(), piece);
            self.shift(piece, start < read.len()).await?;
            copy(piece, read.get_mut(start..).unwrap_or_default());
        }
        Ok(())
    }

    /// Shifts one to three bytes out and, if wanted, replaces them by those that came in.
    async fn shift(&mut self, bytes: &mut [u8], reads: bool) -> Result<(), Error<L::Error>> {
        let (target, length) = (self.device.into(), bytes.len() as u8);
        let mut data = [0; 3];
        copy(bytes, data.get_mut(3 - bytes.len()..).unwrap_or_default());
        let format = self.format.with(SpiConf::NUMBIT, if length == 3 { 0 } else { 8 * length }).0;
        let [high, middle, low] = data;
        // A lost frame shows only if it changes something, and repeating it could shift twice.
        if self.last.replace([format, high, middle, low]) == Some([format, high, middle, low]) {
            self.chain.write(target, SpiTx1(!low)).await?;
        }
        let go = SpiExe::SPI_GO.mask();
        self.chain.send(target, SpiConf::ADDRESS, &[format, high, middle, low, go]).await?;
        self.chain.wait(SHIFT_TIME).await;
        self.chain
            .verify_bytes(target, SpiConf::ADDRESS, &[format, high, middle, low, 0], EXACT)
            .await?;
        if reads {
            self.chain
                .read_bytes(self.device, SpiRx1::ADDRESS + 1 - u16::from(length), bytes)
                .await?;
        }
        Ok(())
    }
}

impl<L: Link<Chip = Bq79616, Error: Debug>, const N: usize> ErrorType for RemoteSpi<'_, L, N> {
    type Error = Error<L::Error>;
}

#[flavor(AFIT)]
impl<L: Link<Chip = Bq79616, Error: Debug>, const N: usize> SpiDevice for RemoteSpi<'_, L, N> {
    async fn transaction(
        &mut self,
        operations: &mut [Operation<'_, u8>],
    ) -> Result<(), Self::Error> {
        self.chain.configured(self.device.into())?;
        if self.chain.monitor(self.device).gpios.protected() & SPI_PINS != 0 {
            return Err(Error::Conflict(Conflict::PinInUse));
        }
        self.chain.update(self.device.into(), |monitor| monitor.is_spi_open = true);
        let result = self.run(operations).await;
        let closed = self.chain.close_spi(self.device).await;
        result.and(closed)
    }
}
