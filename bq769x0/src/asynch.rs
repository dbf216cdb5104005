//! The async driver, on `embedded-hal-async`. It has the same calls as the blocking one.
//!
//! Any future may be dropped. The chip then holds the old or the new setting, and the next call
//! works. After a dropped [`configure`](Monitor::configure), configure again.
//!
//! ```
//! use bq769x0::asynch::{Monitor, wait_for_alert};
//! use bq769x0::{Charge, Error, Faults, Instant, Sample};
//! use embedded_hal_async::{delay::DelayNs, digital::Wait, i2c::I2c};
//!
//! /// Counts charge until the chip trips.
//! async fn count<B: I2c>(
//!     monitor: &mut Monitor<B>,
//!     alert: &mut impl Wait<Error = core::convert::Infallible>,
//!     delay: &mut impl DelayNs,
//!     now: impl Fn() -> Instant,
//! ) -> Result<(Charge, Faults), Error<B::Error>> {
//!     let mut total = Charge::ZERO;
//!     loop {
//!         let Ok(_) = wait_for_alert(alert, delay, Sample::POLL_INTERVAL).await;
//!         if let Some(Ok(charge)) = monitor.take_sample(now()).await?.map(Sample::charge) {
//!             total += charge;
//!         }
//!         let faults = monitor.faults().await?;
//!         if !faults.is_empty() {
//!             return Ok((total, faults));
//!         }
//!     }
//! }
//! ```

use core::future::poll_fn;
use core::pin::pin;
use core::task::Poll;

use embedded_hal_async::delay::DelayNs;
use embedded_hal_async::digital::Wait;
use embedded_hal_async::i2c::I2c;
use maybe_async::must_be_async as flavor;

use crate::Millis;

#[allow(clippy::duplicate_mod)]
#[path = "driver/mod.rs"]
mod driver;

pub use driver::{Monitor, boot, probe, probe_at};

/// Waits until ALERT is high. `false` means that `timeout` came first.
///
/// ALERT is a level: it stays high while any fault or a current sample waits, so a fault that
/// returns at once makes no new edge. Make the pin a plain input, since a pull-up trips the chip.
pub async fn wait_for_alert<P: Wait>(
    alert: &mut P,
    delay: &mut impl DelayNs,
    timeout: Millis,
) -> Result<bool, P::Error> {
    let mut high = pin!(alert.wait_for_high());
    let mut expiry = pin!(delay.delay_ms(timeout.0));
    poll_fn(|context| match high.as_mut().poll(context) {
        Poll::Ready(result) => Poll::Ready(result.map(|()| true)),
        Poll::Pending => expiry.as_mut().poll(context).map(|()| {
            // A last look, as in the blocking form: the pin may have risen meanwhile.
            match high.as_mut().poll(context) {
                Poll::Ready(result) => result.map(|()| true),
                Poll::Pending => Ok(false),
            }
        }),
    })
    .await
}
