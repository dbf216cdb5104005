//! The UART to a BQ7961x daisy chain.

use bms_units::Micros;
use bq7961x::asynch::Port;
use embassy_rp::Peri;
use embassy_rp::peripherals::{PIN_0, PIN_1, UART0};
use embassy_rp::uart::{BufferedUart, Config, Error};
use embassy_time::{Duration, Timer, with_timeout};
use embedded_io_async::{BufRead, ErrorType, Read, Write};

use crate::Interrupts;

const BAUD: u32 = 1_000_000;
/// A start bit and eight data bits.
const LOW_BITS_OF_A_ZERO: u32 = 9;
/// How long a byte can lie unseen in the UART's 32-byte FIFO, with a margin.
const RECEIVE_LAG: Duration = Duration::from_micros(400);

/// UART0 at 1 Mbit/s, buffered, as a [`Port`].
pub struct ChainPort(BufferedUart);

impl ChainPort {
    /// Takes the UART and its pins.
    ///
    /// # Panics
    ///
    /// If called twice: there is one set of buffers.
    pub fn new(
        uart: Peri<'static, UART0>,
        tx: Peri<'static, PIN_0>,
        rx: Peri<'static, PIN_1>,
    ) -> Self {
        let sent = defmt::unwrap!(cortex_m::singleton!(: [u8; 32] = [0; 32]));
        let received = defmt::unwrap!(cortex_m::singleton!(: [u8; 1024] = [0; 1024]));
        let mut config = Config::default();
        config.baudrate = BAUD;
        Self(BufferedUart::new(uart, tx, rx, Interrupts, sent, received, config))
    }
}

impl Port for ChainPort {
    type Bus = Self;
    type Error = Error;

    fn bus(&mut self) -> &mut Self {
        self
    }

    /// Sends a zero byte so slowly that it lasts `time`, which may be 2 µs to 75 ms. The UART ends
    /// the pulse, so no task, interrupt or flash access can stretch it.
    ///
    /// The HAL spins for 15 bits at each new rate, so the line first stays high for 1.7 × `time`.
    async fn hold_low(&mut self, time: Micros) -> Result<(), Error> {
        self.flush().await?;
        let slowed = FullRateOnDrop(&mut self.0);
        slowed.0.set_baudrate(LOW_BITS_OF_A_ZERO * 1_000_000 / time.0.max(1));
        slowed.0.write_all(&[0]).await?;
        slowed.0.flush().await?;
        Timer::after_micros(time.0.into()).await;
        Ok(())
    }

    async fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Error> {
        let lag = if timeout.0 == 0 { Duration::MIN } else { RECEIVE_LAG };
        let byte_arrives = async {
            // The line floats while the chip is off, so a garbled byte is dropped; within a frame,
            // the driver misses it. The receiver stops at such a byte, and `consume` restarts it.
            while self.0.fill_buf().await.is_err() {
                self.0.consume(0);
            }
        };
        Ok(with_timeout(Duration::from_micros(timeout.0.into()) + lag, byte_arrives).await.is_ok())
    }
}

/// Lets a slow byte finish and puts the rate back, even if the future is dropped.
struct FullRateOnDrop<'a>(&'a mut BufferedUart);

impl Drop for FullRateOnDrop<'_> {
    fn drop(&mut self) {
        while self.0.busy() {}
        self.0.set_baudrate(BAUD);
    }
}

impl ErrorType for ChainPort {
    type Error = Error;
}

impl Read for ChainPort {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.0.read(buffer).await
    }
}

impl Write for ChainPort {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.0.write(bytes).await
    }

    /// The driver's waits count from the end of a frame, but the UART's own `flush` returns while
    /// the frame is still in the FIFO.
    async fn flush(&mut self) -> Result<(), Error> {
        self.0.flush().await?;
        while self.0.busy() {}
        Ok(())
    }
}
