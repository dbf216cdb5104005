//! Delays, and the little that async tests need.

use core::future::poll_fn;
use core::task::{Context, Poll, Waker};

use crate::Sim;
use crate::numeric::{MS, US};

/// A delay that advances virtual time, from [`Sim::delay`].
///
/// The async form is pending once, then jumps to its end: raced against another future, it does
/// not stop early for it.
#[derive(Clone)]
pub struct Delay(pub(crate) Sim);

impl Delay {
    async fn sleep(&self, nanos: u64) {
        let end = self.0.nanos() + nanos;
        yield_once().await;
        self.0.advance_to(end);
    }
}

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.0.advance_nanos(ns.into());
    }

    fn delay_us(&mut self, us: u32) {
        self.0.advance_nanos(u64::from(us) * US);
    }

    fn delay_ms(&mut self, ms: u32) {
        self.0.advance_nanos(u64::from(ms) * MS);
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        self.sleep(ns.into()).await;
    }

    async fn delay_us(&mut self, us: u32) {
        self.sleep(u64::from(us) * US).await;
    }

    async fn delay_ms(&mut self, ms: u32) {
        self.sleep(u64::from(ms) * MS).await;
    }
}

/// Is pending once, which gives a test the chance to drop the future.
pub(crate) async fn yield_once() {
    let mut yielded = false;
    poll_fn(|context| {
        if core::mem::replace(&mut yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

/// Polls a future until it is done.
pub fn block_on<F: Future>(future: F) -> F::Output {
    let mut future = core::pin::pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}
