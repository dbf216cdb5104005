//! A bridge on SPI.

use embedded_hal::spi::ErrorType;

use super::super::{DelayNs, SpiDevice, flavor};
use super::{Link, Port, Transfer};
use crate::chip::Ping;
use crate::{Bq79616, Error, Micros};

/// The datasheet's longer time-out before a write.
const WRITE_TIMEOUT: Micros = Micros(250);
/// SPI_RDY takes this long to fall, and nCS must rest for 1 µs.
const READY_LAG_MICROS: u32 = 5;

/// A BQ79600 on SPI.
#[derive(Debug)]
pub struct SpiLink<P, D> {
    port: P,
    delay: D,
}

impl<P, D> SpiLink<P, D> {
    /// The SPI device is a BQ79600.
    pub const fn to_bridge(port: P, delay: D) -> Self {
        Self { port, delay }
    }

    /// Gives the parts back.
    pub fn release(self) -> (P, D) {
        (self.port, self.delay)
    }
}

impl<P, D> Link for SpiLink<P, D>
where
    P: Port<Bus: SpiDevice, Error: From<<P::Bus as ErrorType>::Error>>,
    D: DelayNs,
{
    type Chip = Bq79616;
    type Error = P::Error;
}

#[flavor(AFIT)]
impl<P, D> Transfer for SpiLink<P, D>
where
    P: Port<Bus: SpiDevice, Error: From<<P::Bus as ErrorType>::Error>>,
    D: DelayNs,
{
    type PortError = P::Error;

    const IS_BUFFERED: bool = true;

    fn has_bridge(&self) -> bool {
        true
    }

    async fn delay(&mut self, time: Micros) {
        self.delay.delay_us(time.0).await;
    }

    async fn ping(&mut self, ping: Ping) -> Result<(), Error<P::Error>> {
        super::ping(&mut self.port, &mut self.delay, ping, true).await
    }

    async fn send(&mut self, frame: &[u8]) -> Result<(), Error<P::Error>> {
        if !self.port.wait_ready(WRITE_TIMEOUT).await.map_err(Error::Bus)? {
            return Err(Error::NoBase);
        }
        self.port.bus().write(frame).await.map_err(|error| Error::Bus(error.into()))?;
        self.delay.delay_us(READY_LAG_MICROS).await;
        Ok(())
    }

    async fn receive(&mut self, buffer: &mut [u8], timeout: Micros) -> Result<usize, P::Error> {
        if !self.port.wait_ready(timeout).await? {
            return Ok(0);
        }
        // Anything but 0xFF on MOSI locks the bridge up.
        buffer.fill(0xFF);
        self.port.bus().transfer_in_place(buffer).await?;
        self.delay.delay_us(READY_LAG_MICROS).await;
        Ok(buffer.len())
    }

    async fn clear(&mut self) -> Result<(), P::Error> {
        self.port.bus().write(&[0x00]).await?;
        self.delay.delay_us(READY_LAG_MICROS).await;
        Ok(())
    }
}
