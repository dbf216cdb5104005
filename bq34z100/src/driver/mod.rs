//! The I/O, written once and mounted as `blocking` and as `asynch`.

mod access;
mod blocks;
mod calibrate;
mod calibration_mode;
mod configure;
mod learning;
mod parameters;
mod program;
mod readings;

use super::{DelayNs, I2c, flavor};
use crate::command::register;
use crate::{ADDRESS, Error, Firmware, Key, Scale, subcommand};

/// From any STOP on the bus to a START for the gauge.
const BUS_FREE_US: u32 = 66;

/// A bq34z100 on an I2C bus of at most 400 kHz, whose controller allows clock stretching.
#[derive(Debug)]
pub struct Gauge<B, D> {
    bus: B,
    delay: D,
    given_scale: Option<Scale>,
    known: Known,
    /// Silence that the gauge needs, left over from a call that failed or was dropped.
    owed_ms: u16,
}

/// What the driver has found out about the gauge, or has yet to finish on it.
#[derive(Debug)]
struct Known {
    firmware: Option<Firmware>,
    scale: Option<Scale>,
    /// Kept to regain access after the driver's own resets.
    unseal_key: Option<Key>,
    full_access_key: Option<Key>,
    was_sealed: bool,
    /// Set while calibration mode may be on: the CAL_EN bit to go back to.
    calibrating: Option<bool>,
    /// Data flash has changed since the last reset.
    reset_due: bool,
    /// The driver has reset the gauge, and not yet regained access.
    reopen_due: bool,
    /// Flash Update OK as it was before the driver lowered it.
    limit_due: Option<i16>,
}

impl Known {
    const NOTHING: Self = Self {
        firmware: None,
        scale: None,
        unseal_key: None,
        full_access_key: None,
        was_sealed: false,
        calibrating: None,
        reset_due: false,
        reopen_due: false,
        limit_due: None,
    };
}

impl<B, D> Gauge<B, D> {
    /// A driver for the gauge on `bus`. Nothing is sent yet.
    pub const fn new(bus: B, delay: D) -> Self {
        Self { bus, delay, given_scale: None, known: Known::NOTHING, owed_ms: 0 }
    }

    /// Tells the driver how a large pack was scaled down, usually with
    /// [`Config::scale`](crate::Config::scale). The -G1 does not store the factors.
    #[must_use]
    pub const fn with_scale(mut self, scale: Scale) -> Self {
        self.given_scale = Some(scale);
        self
    }

    /// Gives the bus and the delay back.
    pub fn release(self) -> (B, D) {
        (self.bus, self.delay)
    }

    /// Drops the firmware version, the keys and all else the driver has learned. Call it when the
    /// gauge has been exchanged or reprogrammed.
    pub fn forget(&mut self) {
        self.known = Known::NOTHING;
    }
}

#[flavor]
impl<B: I2c, D: DelayNs> Gauge<B, D> {
    /// Identifies the firmware. The gauge is asked once; other calls do so by themselves.
    pub async fn firmware(&mut self) -> Result<Firmware, Error<B::Error>> {
        // Every public call starts here.
        self.leave_calibration_mode().await?;
        if let Some(firmware) = self.known.firmware {
            return Ok(firmware);
        }
        let device_type = self.ask(subcommand::DEVICE_TYPE.code, 2).await?;
        let firmware = match (device_type, self.ask(subcommand::FW_VERSION.code, 2).await?) {
            (0, _) | (_, 0) => return Err(Error::NotReady),
            (0x0100, version) | (0x0541, version @ 0x0006) => Firmware::from_version(version),
            _ => return Err(Error::WrongDevice { device_type }),
        };
        self.known.firmware = Some(firmware);
        Ok(firmware)
    }

    /// Waits before a transaction. The wait comes first, since the last STOP may have been
    /// another driver's.
    async fn pause(&mut self) {
        self.keep_silence().await;
        self.delay.delay_us(BUS_FREE_US).await;
    }

    async fn keep_silence(&mut self) {
        if self.owed_ms != 0 {
            self.delay.delay_ms(self.owed_ms.into()).await;
            self.owed_ms = 0;
        }
    }

    /// Writes a register's address and data, then leaves the gauge alone for `wait_ms`.
    async fn send(&mut self, bytes: &[u8], wait_ms: u16) -> Result<(), Error<B::Error>> {
        self.pause().await;
        // Owed even if the write fails: the gauge may have taken it.
        self.owed_ms = wait_ms;
        self.bus.write(ADDRESS, bytes).await.map_err(Error::Bus)?;
        self.keep_silence().await;
        Ok(())
    }

    async fn fetch(&mut self, register: u8, bytes: &mut [u8]) -> Result<(), Error<B::Error>> {
        self.pause().await;
        self.bus.write_read(ADDRESS, &[register], bytes).await.map_err(Error::Bus)
    }

    async fn word(&mut self, register: u8) -> Result<u16, Error<B::Error>> {
        let mut bytes = [0; 2];
        self.fetch(register, &mut bytes).await?;
        Ok(u16::from_le_bytes(bytes))
    }

    async fn control(&mut self, code: u16, wait_ms: u16) -> Result<(), Error<B::Error>> {
        let [low, high] = code.to_le_bytes();
        self.send(&[register::CONTROL, low, high], wait_ms).await
    }

    async fn ask(&mut self, code: u16, wait_ms: u16) -> Result<u16, Error<B::Error>> {
        self.control(code, wait_ms).await?;
        self.word(register::CONTROL).await
    }
}
