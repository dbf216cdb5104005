//! A daisy chain on a PC's serial port.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use anyhow::Context;
use bms_units::Micros;
use bq7961x::blocking::Port;
use serialport::SerialPort;

const BAUD: u32 = 1_000_000;
/// A USB adapter holds received bytes back for up to 16 ms.
const ADAPTER_LATENCY: Duration = Duration::from_millis(25);

/// A serial port that can ping. The adapter must reach 1 Mbit/s and take any baud rate.
pub struct ChainPort(Box<dyn SerialPort>);

impl ChainPort {
    /// Opens the port at 1 Mbit/s.
    pub fn open(path: &str) -> anyhow::Result<Self> {
        let port = serialport::new(path, BAUD).timeout(Duration::from_secs(1)).open();
        port.map(Self).with_context(|| format!("cannot open the serial port {path}"))
    }
}

impl Port for ChainPort {
    type Bus = Self;
    type Error = io::Error;

    fn bus(&mut self) -> &mut Self {
        self
    }

    fn hold_low(&mut self, time: Micros) -> io::Result<()> {
        let duration = Duration::from_micros(time.0.into());
        if duration > Duration::from_millis(10) {
            // The long pings have no upper limit, and few adapters go that slow.
            self.0.set_break()?;
            std::thread::sleep(duration);
            return Ok(self.0.clear_break()?);
        }
        // A zero byte is low for nine bits, which the adapter times better than we could.
        self.0.set_baud_rate(9_000_000 / time.0.max(1))?;
        let sent = self.0.write_all(&[0]).and_then(|()| self.0.flush());
        std::thread::sleep(duration + Duration::from_millis(2));
        self.0.set_baud_rate(BAUD)?;
        sent
    }

    fn wait_ready(&mut self, timeout: Micros) -> io::Result<bool> {
        let latency = if timeout.0 == 0 { Duration::ZERO } else { ADAPTER_LATENCY };
        let deadline = Instant::now() + Duration::from_micros(timeout.0.into()) + latency;
        while self.0.bytes_to_read()? == 0 {
            if Instant::now() >= deadline {
                return Ok(false);
            }
            std::thread::sleep(Duration::from_micros(100));
        }
        Ok(true)
    }
}

impl embedded_io::ErrorType for ChainPort {
    type Error = io::Error;
}

impl embedded_io::Read for ChainPort {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl embedded_io::Write for ChainPort {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Delays by sleeping.
pub struct Sleep;

impl embedded_hal::delay::DelayNs for Sleep {
    fn delay_ns(&mut self, nanos: u32) {
        std::thread::sleep(Duration::from_nanos(nanos.into()));
    }
}
