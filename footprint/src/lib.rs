//! The runtime and the stand-in hardware of the measured programs.
#![no_std]

mod stand_in;

#[cfg(feature = "async")]
pub use maybe_async::must_be_async as flavor;
#[cfg(not(feature = "async"))]
pub use maybe_async::must_be_sync as flavor;
pub use stand_in::{Hardware, consume, now};

/// The measuring script looks for this symbol.
#[panic_handler]
#[inline(never)]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        consume(0);
    }
}

/// Runs an async program.
#[cfg(feature = "async")]
pub fn run<T>(program: impl Future<Output = T>) {
    let mut program = core::pin::pin!(program);
    let mut context = core::task::Context::from_waker(core::task::Waker::noop());
    while program.as_mut().poll(&mut context).is_pending() {}
}

/// A blocking program has run by the time it gets here.
#[cfg(not(feature = "async"))]
pub fn run<T>(_result: T) {}

/// Makes `work` the program, started again whenever it fails, and records the driver's size.
#[macro_export]
macro_rules! program {
    ($work:ident, $driver:ty) => {
        #[used]
        #[unsafe(no_mangle)]
        #[unsafe(link_section = ".sizes")]
        static DRIVER_SIZE: [u8; size_of::<$driver>()] = [0; size_of::<$driver>()];

        #[unsafe(no_mangle)]
        extern "C" fn start() -> ! {
            loop {
                $crate::run($work());
            }
        }
    };
}
