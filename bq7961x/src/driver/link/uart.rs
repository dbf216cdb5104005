//! A monitor or a bridge on a UART.

use super::super::{DelayNs, Read, Write, flavor};
use super::{Link, Port, Transfer};
use crate::chip::Ping;
use crate::{Bq79616, Error, Micros};

/// A comm clear is 15 to 20 bit times low.
const COMM_CLEAR_BITS: u32 = 18;
/// Bounds the emptying of a receiver that noise keeps filling; the longest answer fits.
const MOST_STRAY_READS: u16 = 9_000;

/// A BQ7961x or a BQ79600 on a UART.
#[derive(Debug)]
pub struct UartLink<P, D> {
    pub(super) port: P,
    delay: D,
    has_bridge: bool,
}

impl<P, D> UartLink<P, D> {
    /// The UART leads to the lowest monitor.
    pub const fn to_monitor(port: P, delay: D) -> Self {
        Self { port, delay, has_bridge: false }
    }

    /// The UART leads to a BQ79600.
    pub const fn to_bridge(port: P, delay: D) -> Self {
        Self { port, delay, has_bridge: true }
    }

    /// Gives the parts back.
    pub fn release(self) -> (P, D) {
        (self.port, self.delay)
    }
}

impl<P, D> Link for UartLink<P, D>
where
    P: Port<Bus: Read + Write, Error: From<<P::Bus as embedded_io::ErrorType>::Error>>,
    D: DelayNs,
{
    type Chip = Bq79616;
    type Error = P::Error;
}

#[flavor(AFIT)]
impl<P, D> Transfer for UartLink<P, D>
where
    P: Port<Bus: Read + Write, Error: From<<P::Bus as embedded_io::ErrorType>::Error>>,
    D: DelayNs,
{
    type PortError = P::Error;

    const IS_BUFFERED: bool = false;

    fn has_bridge(&self) -> bool {
        self.has_bridge
    }

    async fn delay(&mut self, time: Micros) {
        self.delay.delay_us(time.0).await;
    }

    async fn ping(&mut self, ping: Ping) -> Result<(), Error<P::Error>> {
        super::ping(&mut self.port, &mut self.delay, ping, self.has_bridge).await
    }

    async fn send(&mut self, mut frame: &[u8]) -> Result<(), Error<P::Error>> {
        // What is left of an earlier answer must not pass for the next one.
        for _ in 0..MOST_STRAY_READS {
            if self.receive(&mut [0; 16], Micros(0)).await.map_err(Error::Bus)? == 0 {
                break;
            }
        }
        // `write_all` would bring a panic with it.
        while !frame.is_empty() {
            let written =
                self.port.bus().write(frame).await.map_err(|error| Error::Bus(error.into()))?;
            frame = frame.get(written..).filter(|_| written > 0).ok_or(Error::NoBase)?;
        }
        self.port.bus().flush().await.map_err(|error| Error::Bus(error.into()))
    }

    async fn receive(&mut self, buffer: &mut [u8], timeout: Micros) -> Result<usize, P::Error> {
        if !self.port.wait_ready(timeout).await? {
            return Ok(0);
        }
        Ok(self.port.bus().read(buffer).await?)
    }

    async fn clear(&mut self) -> Result<(), P::Error> {
        self.clear_at(1).await
    }
}

#[flavor]
impl<P: Port, D: DelayNs> UartLink<P, D> {
    pub(super) async fn clear_at(&mut self, bit_micros: u32) -> Result<(), P::Error> {
        self.port.hold_low(Micros(COMM_CLEAR_BITS * bit_micros)).await?;
        self.delay.delay_us(2 * bit_micros).await;
        Ok(())
    }
}
