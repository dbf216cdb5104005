//! A BQ79606A on a UART, with its WAKEUP pin.

use embedded_hal::digital::OutputPin;

use super::super::{DelayNs, Read, Write, flavor};
use super::{Link, Port, Transfer, UartLink};
use crate::bq79606::Baud;
use crate::chip::{Details, Ping};
use crate::frame::{Command, Scope};
use crate::{Bq79606, Error, Micros};

/// 300 µs always wakes, and 1400 µs or more can shut down.
const WAKE_MICROS: u32 = 300;
const SHUTDOWN_MICROS: u32 = 2_000;
const COMM_RESET: Micros = Micros(500);
const COMM_CTRL: u16 = 0x0020;
const UART_TX_AND_NFAULT: u8 = 0x30;

/// A BQ79606A on a UART.
///
/// The delay times the WAKEUP pulse. It must not make 300 µs into 1400 µs, which shuts the base down.
#[derive(Debug)]
pub struct Bq79606Link<P, W, D> {
    uart: UartLink<P, D>,
    wakeup: W,
    baud: Option<Baud>,
}

impl<P, W, D> Bq79606Link<P, W, D> {
    /// For chips that wake at 1 Mbit/s, as they are shipped. `wakeup` is high when idle.
    pub const fn new(port: P, wakeup: W, delay: D) -> Self {
        Self { uart: UartLink::to_monitor(port, delay), wakeup, baud: None }
    }

    /// Brings the chain to this rate, from whichever it has, each time that it is addressed.
    ///
    /// The port must implement [`Port::set_baud`]. Configure the chain again after each addressing.
    #[must_use]
    pub const fn with_baud(mut self, baud: Baud) -> Self {
        self.baud = Some(baud);
        self
    }

    /// Gives the parts back.
    pub fn release(self) -> (P, W, D) {
        let (port, delay) = self.uart.release();
        (port, self.wakeup, delay)
    }

    fn baud(&self) -> Baud {
        self.baud.unwrap_or(Baud::M1)
    }
}

impl<P, W, D> Link for Bq79606Link<P, W, D>
where
    P: Port<Bus: Read + Write, Error: From<<P::Bus as embedded_io::ErrorType>::Error>>,
    W: OutputPin,
    D: DelayNs,
{
    type Chip = Bq79606;
    type Error = P::Error;
}

#[flavor(AFIT)]
impl<P, W, D> Transfer for Bq79606Link<P, W, D>
where
    P: Port<Bus: Read + Write, Error: From<<P::Bus as embedded_io::ErrorType>::Error>>,
    W: OutputPin,
    D: DelayNs,
{
    type PortError = P::Error;

    const IS_BUFFERED: bool = false;

    fn has_bridge(&self) -> bool {
        false
    }

    fn baud_code(&self) -> u8 {
        self.baud() as u8
    }

    fn byte_time(&self) -> Micros {
        Micros(11 * self.baud().bit_micros())
    }

    async fn delay(&mut self, time: Micros) {
        self.uart.delay(time).await;
    }

    async fn ping(&mut self, ping: Ping) -> Result<(), Error<P::Error>> {
        let (low_micros, wait_micros) = match ping {
            Ping::Resume => return self.uart.ping(ping).await,
            Ping::Wake => (WAKE_MICROS, 30),
            Ping::Reset => (SHUTDOWN_MICROS, 10_000),
        };
        // A chip that has just got its supply needs 4 ms, and one that is waking 7 ms.
        self.wakeup.set_high().map_err(|_| Error::WakeupPin)?;
        self.delay(Micros(7_000)).await;
        self.wakeup.set_low().map_err(|_| Error::WakeupPin)?;
        self.delay(Micros(low_micros)).await;
        self.wakeup.set_high().map_err(|_| Error::WakeupPin)?;
        self.delay(Micros(wait_micros)).await;
        Ok(())
    }

    async fn agree_on_baud(&mut self) -> Result<(), Error<P::Error>> {
        let Some(baud) = self.baud else { return Ok(()) };
        // A comm reset puts the base at 250 kbit/s, and stack devices take writes at any rate.
        self.uart.port.hold_low(COMM_RESET).await.map_err(Error::Bus)?;
        set_baud(&mut self.uart.port, Baud::K250)?;
        self.delay(Micros(500)).await;
        let control = UART_TX_AND_NFAULT | self.baud_code() << 2;
        for (register, value) in [(Bq79606::SYNC.start, 0), (COMM_CTRL, control)] {
            self.send(&Command::write(Scope::Broadcast, register, &[value])?.encode()).await?;
        }
        self.delay(Micros(500)).await;
        set_baud(&mut self.uart.port, baud)
    }

    async fn send(&mut self, frame: &[u8]) -> Result<(), Error<P::Error>> {
        self.uart.send(frame).await
    }

    async fn receive(&mut self, buffer: &mut [u8], timeout: Micros) -> Result<usize, P::Error> {
        self.uart.receive(buffer, timeout).await
    }

    async fn clear(&mut self) -> Result<(), P::Error> {
        self.uart.clear_at(self.baud().bit_micros()).await
    }
}

fn set_baud<P: Port>(port: &mut P, baud: Baud) -> Result<(), Error<P::Error>> {
    let is_done = port.set_baud(baud.bits_per_second()).map_err(Error::Bus)?;
    if is_done { Ok(()) } else { Err(Error::FixedBaud) }
}
