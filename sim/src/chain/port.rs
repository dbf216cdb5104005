//! The driver's `Port` traits for both host ends.

use bms_units::Micros;

use super::{SpiPort, UartPort};
use crate::delay::yield_once;

macro_rules! port {
    ($port:ty, $error:ty $(, $more:item)?) => {
        impl ::bq7961x::blocking::Port for $port {
            type Bus = Self;
            type Error = $error;

            fn bus(&mut self) -> &mut Self {
                self
            }

            $($more)?

            fn hold_low(&mut self, time: Micros) -> Result<(), $error> {
                <$port>::hold_low(self, time)
            }

            fn wait_ready(&mut self, timeout: Micros) -> Result<bool, $error> {
                <$port>::wait_ready(self, timeout)
            }
        }

        impl ::bq7961x::asynch::Port for $port {
            type Bus = Self;
            type Error = $error;

            fn bus(&mut self) -> &mut Self {
                self
            }

            $($more)?

            async fn hold_low(&mut self, time: Micros) -> Result<(), $error> {
                yield_once().await;
                <$port>::hold_low(self, time)
            }

            async fn wait_ready(&mut self, timeout: Micros) -> Result<bool, $error> {
                yield_once().await;
                <$port>::wait_ready(self, timeout)
            }
        }
    };
}

port!(
    UartPort,
    embedded_io::ErrorKind,
    fn set_baud(&mut self, baud: u32) -> Result<bool, Self::Error> {
        UartPort::set_baud(self, baud)
    }
);
port!(SpiPort, embedded_hal::spi::ErrorKind);
