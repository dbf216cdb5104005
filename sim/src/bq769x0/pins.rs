//! The TS1 and ALERT pins.

use core::convert::Infallible;

use embedded_hal::digital::ErrorType;
use embedded_hal_async::digital::Wait;

use super::Bq769x0;
use crate::delay::yield_once;
use crate::numeric::MS;
use crate::pin::{input_pin, output_pin};

/// The output that raises TS1. High for 2 ms, it boots a chip that is in SHIP. While it is high,
/// the first thermistor reads as open.
#[derive(Clone)]
pub struct BootPin(pub(super) Bq769x0);

impl BootPin {
    fn set_level(&self, high: bool) {
        self.0.device.borrow_mut().set_ts1(high);
    }
}

impl ErrorType for BootPin {
    type Error = Infallible;
}

output_pin!(BootPin);

/// The ALERT line. Reading it takes no time. Each poll of a wait advances time to the next
/// event, by 1 ms at most, and a wait for what never comes never ends.
#[derive(Clone)]
pub struct AlertPin(pub(super) Bq769x0);

impl AlertPin {
    fn level(&self) -> bool {
        self.0.alert()
    }

    async fn wait_for(&self, high: bool) -> Result<(), Infallible> {
        let sim = self.0.device.borrow().battery.sim().clone();
        while self.level() != high {
            yield_once().await;
            if self.level() != high {
                sim.advance_to_event(MS);
            }
        }
        Ok(())
    }
}

impl ErrorType for AlertPin {
    type Error = Infallible;
}

input_pin!(AlertPin);

impl Wait for AlertPin {
    async fn wait_for_high(&mut self) -> Result<(), Infallible> {
        self.wait_for(true).await
    }

    async fn wait_for_low(&mut self) -> Result<(), Infallible> {
        self.wait_for(false).await
    }

    async fn wait_for_rising_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for(false).await?;
        self.wait_for(true).await
    }

    async fn wait_for_falling_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for(true).await?;
        self.wait_for(false).await
    }

    async fn wait_for_any_edge(&mut self) -> Result<(), Infallible> {
        self.wait_for(!self.level()).await
    }
}
