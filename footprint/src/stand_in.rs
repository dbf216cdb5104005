//! Hardware that the optimiser cannot see through: every byte passes a volatile register, and
//! every transfer can fail.

use core::convert::Infallible;

use bms_units::{Instant, Micros};
use embedded_hal::{delay, digital, i2c, spi};

const REGISTER: *mut u32 = 0x40 as *mut u32;

/// Uses a value, so that the code behind it stays.
#[inline(always)]
pub fn consume(value: i32) {
    // SAFETY: these programs are only linked, never run.
    unsafe { REGISTER.write_volatile(value as u32) }
}

#[inline(always)]
fn sense() -> u32 {
    // SAFETY: as above.
    unsafe { REGISTER.read_volatile() }
}

/// The clock.
pub fn now() -> Instant {
    Instant::from_millis(sense())
}

#[inline(never)]
fn exchange(address: u8, sent: &[u8], received: &mut [u8]) -> Result<(), Fault> {
    consume(address.into());
    sent.iter().for_each(|&byte| consume(byte.into()));
    received.iter_mut().for_each(|byte| *byte = sense() as u8);
    match sense() {
        0 => Ok(()),
        1 => Err(Fault::Silence),
        _ => Err(Fault::Other),
    }
}

/// An async transfer waits at least once in some runs, as a real one does.
async fn pause() {
    use core::task::Poll;
    core::future::poll_fn(|_| if sense() == 0 { Poll::Pending } else { Poll::Ready(()) }).await;
}

/// Every bus, pin and timer.
#[derive(Clone, Copy)]
pub struct Hardware;

/// A bus error of one byte, as most HALs have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// No acknowledge.
    Silence,
    /// Anything else.
    Other,
}

impl core::fmt::Display for Fault {
    fn fmt(&self, _: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        Ok(())
    }
}

impl core::error::Error for Fault {}

impl i2c::Error for Fault {
    fn kind(&self) -> i2c::ErrorKind {
        match self {
            Self::Silence => i2c::ErrorKind::NoAcknowledge(i2c::NoAcknowledgeSource::Unknown),
            Self::Other => i2c::ErrorKind::Other,
        }
    }
}

impl spi::Error for Fault {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

impl embedded_io::Error for Fault {
    fn kind(&self) -> embedded_io::ErrorKind {
        embedded_io::ErrorKind::Other
    }
}

impl i2c::ErrorType for Hardware {
    type Error = Fault;
}

impl spi::ErrorType for Hardware {
    type Error = Fault;
}

impl embedded_io::ErrorType for Hardware {
    type Error = Fault;
}

impl digital::ErrorType for Hardware {
    type Error = Infallible;
}

impl i2c::I2c for Hardware {
    fn write(&mut self, address: u8, sent: &[u8]) -> Result<(), Fault> {
        exchange(address, sent, &mut [])
    }

    fn write_read(&mut self, address: u8, sent: &[u8], received: &mut [u8]) -> Result<(), Fault> {
        exchange(address, sent, received)
    }

    fn transaction(&mut self, address: u8, steps: &mut [i2c::Operation]) -> Result<(), Fault> {
        steps.iter_mut().try_for_each(|step| match step {
            i2c::Operation::Write(sent) => exchange(address, sent, &mut []),
            i2c::Operation::Read(received) => exchange(address, &[], received),
        })
    }
}

impl embedded_hal_async::i2c::I2c for Hardware {
    async fn write(&mut self, address: u8, sent: &[u8]) -> Result<(), Fault> {
        embedded_hal_async::i2c::I2c::write_read(self, address, sent, &mut []).await
    }

    async fn write_read(
        &mut self,
        address: u8,
        sent: &[u8],
        received: &mut [u8],
    ) -> Result<(), Fault> {
        pause().await;
        exchange(address, sent, received)
    }

    async fn transaction(
        &mut self,
        address: u8,
        steps: &mut [i2c::Operation<'_>],
    ) -> Result<(), Fault> {
        pause().await;
        i2c::I2c::transaction(self, address, steps)
    }
}

impl spi::SpiDevice for Hardware {
    #[inline(never)]
    fn transaction(&mut self, steps: &mut [spi::Operation<u8>]) -> Result<(), Fault> {
        steps.iter_mut().try_for_each(|step| match step {
            spi::Operation::Read(received) => exchange(0, &[], received),
            spi::Operation::Write(sent) => exchange(0, sent, &mut []),
            spi::Operation::Transfer(received, sent) => exchange(0, sent, received),
            spi::Operation::TransferInPlace(both) => {
                exchange(0, both, &mut []).and(exchange(0, &[], both))
            }
            spi::Operation::DelayNs(nanos) => exchange(*nanos as u8, &[], &mut []),
        })
    }
}

impl embedded_hal_async::spi::SpiDevice for Hardware {
    async fn transaction(&mut self, steps: &mut [spi::Operation<'_, u8>]) -> Result<(), Fault> {
        pause().await;
        spi::SpiDevice::transaction(self, steps)
    }
}

impl embedded_io::Read for Hardware {
    fn read(&mut self, received: &mut [u8]) -> Result<usize, Fault> {
        exchange(0, &[], received).map(|()| sense() as usize)
    }
}

impl embedded_io::Write for Hardware {
    fn write(&mut self, sent: &[u8]) -> Result<usize, Fault> {
        exchange(0, sent, &mut []).map(|()| sense() as usize)
    }

    fn flush(&mut self) -> Result<(), Fault> {
        exchange(0, &[], &mut [])
    }
}

impl embedded_io::ReadReady for Hardware {
    fn read_ready(&mut self) -> Result<bool, Fault> {
        Ok(sense() != 0)
    }
}

impl embedded_io::WriteReady for Hardware {
    fn write_ready(&mut self) -> Result<bool, Fault> {
        Ok(sense() != 0)
    }
}

impl embedded_io_async::Read for Hardware {
    async fn read(&mut self, received: &mut [u8]) -> Result<usize, Fault> {
        pause().await;
        embedded_io::Read::read(self, received)
    }
}

impl embedded_io_async::Write for Hardware {
    async fn write(&mut self, sent: &[u8]) -> Result<usize, Fault> {
        pause().await;
        embedded_io::Write::write(self, sent)
    }

    async fn flush(&mut self) -> Result<(), Fault> {
        embedded_io::Write::flush(self)
    }
}

impl delay::DelayNs for Hardware {
    fn delay_ns(&mut self, nanos: u32) {
        consume(nanos as i32);
    }
}

impl embedded_hal_async::delay::DelayNs for Hardware {
    async fn delay_ns(&mut self, nanos: u32) {
        consume(nanos as i32);
        pause().await;
    }
}

impl digital::InputPin for Hardware {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(sense() != 0)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(sense() == 0)
    }
}

impl digital::OutputPin for Hardware {
    fn set_low(&mut self) -> Result<(), Infallible> {
        consume(0);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        consume(1);
        Ok(())
    }
}

impl lmt01::PulseCounter for Hardware {
    type Error = Infallible;

    fn count(&mut self) -> Result<u16, Infallible> {
        Ok(sense() as u16)
    }
}

#[cfg(feature = "async")]
use bq7961x::asynch::Port;
#[cfg(not(feature = "async"))]
use bq7961x::blocking::Port;

#[crate::flavor(AFIT)]
impl Port for Hardware {
    type Bus = Self;
    type Error = Fault;

    fn bus(&mut self) -> &mut Self {
        self
    }

    async fn hold_low(&mut self, time: Micros) -> Result<(), Fault> {
        consume(time.0 as i32);
        exchange(0, &[], &mut [])
    }

    async fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Fault> {
        consume(timeout.0 as i32);
        Ok(sense() != 0)
    }
}
