//! The ways from the host to the base of a chain.

mod bq79606;
mod spi;
mod uart;

pub use bq79606::Bq79606Link;
pub use spi::SpiLink;
pub use uart::UartLink;

use super::flavor;
use crate::chip::Ping;
use crate::{Chip, Error, Micros};

/// Your UART or SPI device, with the two things that the embedded traits lack.
///
/// | | UART | SPI |
/// |---|---|---|
/// | [`Bus`](Self::Bus) | `embedded-io`'s `Read` and `Write` | `embedded-hal`'s `SpiDevice` |
/// | Settings | 1 Mbit/s ±1 %, 8N1, with a receive buffer | Mode 0, 2 to 6 MHz, **MOSI high when idle** |
///
/// A UART's `flush` must wait until the last bit has left the pin. In some HALs it does not.
///
/// On SPI, an answer of more than 256 bytes overflows the bridge unless each 128 are fetched
/// within 1 ms at 6 MHz, or 550 µs at 2 MHz.
#[flavor(AFIT)]
#[allow(async_fn_in_trait)]
pub trait Port {
    /// What carries the frames.
    type Bus;

    /// The port's error. The bus's error must convert into it.
    type Error;

    /// Lends the bus.
    fn bus(&mut self) -> &mut Self::Bus;

    /// Holds the chip's RX low for `time`, and then high. On SPI that is MOSI, with nCS low from
    /// 2 µs before to 2 µs after.
    ///
    /// Make the pin a plain output for that long, or send a zero byte at a rate where nine bits
    /// last `time`. Keep within 8 %: the times are 18 µs (on UART only), 275 µs and 2 to 40 ms.
    async fn hold_low(&mut self, time: Micros) -> Result<(), Self::Error>;

    /// Waits until a byte can be read, or on SPI until SPI_RDY is high. `false` means that
    /// `timeout` came first. With a `timeout` of zero, only look.
    ///
    /// The driver allows for the chain's delays. Add any of your own, such as a USB adapter's.
    async fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Self::Error>;

    /// Changes the UART's rate, or returns `false` if it cannot. Only
    /// [`Bq79606Link::with_baud`] needs it, and then also lows of 36 to 144 and of 500 µs.
    fn set_baud(&mut self, baud: u32) -> Result<bool, Self::Error> {
        let _ = baud;
        Ok(false)
    }
}

/// A [`UartLink`], an [`SpiLink`] or a [`Bq79606Link`].
pub trait Link: Transfer<PortError = Self::Error> {
    /// The kind of monitor at the other end.
    type Chip: Chip;

    /// The port's error.
    type Error;
}

/// The part of [`Link`] that cannot be named, or implemented, outside this crate.
#[flavor(AFIT)]
#[allow(async_fn_in_trait)]
pub trait Transfer {
    type PortError;

    /// The base hands an answer over in full buffers, not byte by byte.
    const IS_BUFFERED: bool;

    fn has_bridge(&self) -> bool;

    /// The time of one byte on the chain, rounded up.
    fn byte_time(&self) -> Micros {
        Micros(11)
    }

    async fn delay(&mut self, time: Micros);

    /// Pings, and waits until a bridge is ready. A monitor's time is part of the chain's.
    async fn ping(&mut self, ping: Ping) -> Result<(), Error<Self::PortError>>;

    /// COMM_CTRL's BAUD field on a BQ79606A.
    fn baud_code(&self) -> u8 {
        3
    }

    /// Brings the host and every device in reach to the same rate.
    async fn agree_on_baud(&mut self) -> Result<(), Error<Self::PortError>> {
        Ok(())
    }

    async fn send(&mut self, frame: &[u8]) -> Result<(), Error<Self::PortError>>;

    /// Reads up to `buffer.len()` bytes, and none if `timeout` comes first.
    async fn receive(
        &mut self,
        buffer: &mut [u8],
        timeout: Micros,
    ) -> Result<usize, Self::PortError>;

    /// Sends a comm clear, after which the base expects the first byte of a command.
    async fn clear(&mut self) -> Result<(), Self::PortError>;
}

/// Pulses in the middle of their windows, each with the wait that follows it.
fn pulses(ping: Ping, has_bridge: bool) -> &'static [(u16, u16)] {
    match (ping, has_bridge) {
        (Ping::Wake, false) => &[(2_250, 0)],
        // After a SHUTDOWN ping the first WAKE leaves the bridge's receivers off.
        (Ping::Wake, true) => &[(2_750, 4), (2_750, 4)],
        (Ping::Resume, _) => &[(275, 1)],
        (Ping::Reset, false) => &[(40_000, 75)],
        (Ping::Reset, true) => &[(14_000, 5)],
    }
}

#[flavor]
async fn ping<P: Port>(
    port: &mut P,
    delay: &mut impl super::DelayNs,
    ping: Ping,
    has_bridge: bool,
) -> Result<(), Error<P::Error>> {
    for &(low_micros, wait_millis) in pulses(ping, has_bridge) {
        port.hold_low(Micros(low_micros.into())).await.map_err(Error::Bus)?;
        delay.delay_ms(wait_millis.into()).await;
    }
    Ok(())
}
