//! A port, bus and delay in one, which records what it is given and answers from a script.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard};

use bq7961x::Micros;
use bq7961x::frame::{Frame, MAX_FRAME, Request, Response, Scope};
use embedded_hal::spi::Operation;

#[derive(Default)]
pub struct Log {
    pub frames: Vec<Vec<u8>>,
    /// Each low pulse and the delays from it to the next pulse or frame, in µs.
    pub pings: Vec<(u32, u32)>,
    /// The delays after each frame, in µs.
    pub pauses: Vec<u32>,
    /// The addresses that answer, in their order. Each sends its place in this list as data,
    /// except that CONTROL1 reads 0.
    pub devices: Vec<u8>,
    is_after_ping: bool,
    answer: VecDeque<u8>,
}

#[derive(Clone)]
pub struct Recorder(Arc<Mutex<Log>>);

impl Recorder {
    pub fn new(devices: &[u8]) -> Self {
        Self(Arc::new(Mutex::new(Log { devices: devices.into(), ..Log::default() })))
    }

    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap()
    }

    fn take(&self, bytes: &[u8]) {
        let log = &mut *self.log();
        log.frames.push(bytes.into());
        log.pauses.push(0);
        log.is_after_ping = false;
        let Ok(Frame::Command(command)) = Frame::parse(bytes) else { return };
        let Request::Read(length) = command.request() else { return };
        let mut places: Vec<_> = log.devices.iter().copied().zip(0..).collect();
        match command.scope() {
            // The nearest device is heard first.
            Scope::Single(wanted) => places.retain(|&(address, _)| address == wanted),
            _ => places = places.into_iter().skip(1).rev().collect(),
        }
        for (address, place) in places {
            let data = vec![if command.register() == 0x0309 { 0 } else { place }; length];
            let response = Response::new(address, command.register(), &data).unwrap();
            log.answer.extend(response.encode(&mut [0; MAX_FRAME]));
        }
    }

    fn give(&self, buffer: &mut [u8]) -> usize {
        let answer = &mut self.log().answer;
        buffer.iter_mut().map_while(|slot| answer.pop_front().map(|byte| *slot = byte)).count()
    }

    fn transact(&self, operations: &mut [Operation<'_, u8>]) {
        match operations {
            [Operation::Write(bytes)] => self.take(bytes),
            [Operation::TransferInPlace(buffer)] => {
                assert!(buffer.len() <= 128 && buffer.iter().all(|&byte| byte == 0xFF));
                self.give(buffer);
            }
            _ => panic!("a command takes one nCS period"),
        }
    }

    fn ping(&self, time: Micros) {
        let log = &mut *self.log();
        log.pings.push((time.0, 0));
        log.is_after_ping = true;
    }

    fn pause(&self, nanos: u32) {
        let log = &mut *self.log();
        let ping = log.pings.last_mut().filter(|_| log.is_after_ping).map(|(_, pause)| pause);
        if let Some(pause) = ping.or(log.pauses.last_mut()) {
            *pause += nanos / 1_000;
        }
    }

    /// An idle bridge is ready too. Only the wait before an SPI write has this time-out.
    fn is_ready(&self, timeout: Micros) -> bool {
        !self.log().answer.is_empty() || timeout == Micros(250)
    }
}

impl embedded_io::ErrorType for Recorder {
    type Error = Infallible;
}

impl embedded_hal::spi::ErrorType for Recorder {
    type Error = Infallible;
}

macro_rules! implement {
    ($flavor:ident, $driver:ident, $hal:ident, $io:ident) => {
        #[maybe_async::$flavor(AFIT)]
        impl bq7961x::$driver::Port for Recorder {
            type Bus = Self;
            type Error = Infallible;

            fn bus(&mut self) -> &mut Self {
                self
            }

            async fn hold_low(&mut self, time: Micros) -> Result<(), Infallible> {
                self.ping(time);
                Ok(())
            }

            async fn wait_ready(&mut self, timeout: Micros) -> Result<bool, Infallible> {
                Ok(self.is_ready(timeout))
            }
        }

        #[maybe_async::$flavor(AFIT)]
        impl $io::Read for Recorder {
            async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
                Ok(self.give(buffer))
            }
        }

        #[maybe_async::$flavor(AFIT)]
        impl $io::Write for Recorder {
            async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
                self.take(bytes);
                Ok(bytes.len())
            }

            async fn flush(&mut self) -> Result<(), Infallible> {
                Ok(())
            }
        }

        #[maybe_async::$flavor(AFIT)]
        impl $hal::spi::SpiDevice for Recorder {
            async fn transaction(
                &mut self,
                operations: &mut [Operation<'_, u8>],
            ) -> Result<(), Infallible> {
                self.transact(operations);
                Ok(())
            }
        }

        #[maybe_async::$flavor(AFIT)]
        impl $hal::delay::DelayNs for Recorder {
            async fn delay_ns(&mut self, nanos: u32) {
                self.pause(nanos);
            }
        }
    };
}

implement!(must_be_sync, blocking, embedded_hal, embedded_io);
#[cfg(feature = "async")]
implement!(must_be_async, asynch, embedded_hal_async, embedded_io_async);
