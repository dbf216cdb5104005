//! The clock and the delay.

use bms_units::Instant;
use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use embedded_hal::delay::DelayNs;

pub(crate) const CYCLES_PER_MICROSECOND: u32 = 64;
/// SysTick counts down through 24 bits.
const SYSTICK_TOP: u32 = 0x00FF_FFFF;

/// The time since start-up. It wraps after 49 days, which the drivers allow for.
pub fn now() -> Instant {
    Instant::from_millis(embassy_time::Instant::now().as_millis() as u32)
}

/// A busy wait that counts core cycles, so it is fine enough for the gaps between SPI frames.
#[derive(Debug, Clone, Copy)]
pub struct Delay;

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        // A little over the 0.064 cycles of a nanosecond, since the core cannot divide.
        wait_cycles(ns / 16 + ns / 512 + 2);
    }
}

pub(crate) fn start_cycle_counter(mut systick: SYST) {
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(SYSTICK_TOP);
    systick.clear_current();
    systick.enable_counter();
}

/// Inlined, since a call would lengthen the chain's shortest pulse.
#[inline(always)]
pub(crate) fn wait_cycles(mut cycles: u32) {
    let mut last = SYST::get_current();
    while cycles > 0 {
        let current = SYST::get_current();
        cycles = cycles.saturating_sub(last.wrapping_sub(current) & SYSTICK_TOP);
        last = current;
    }
}
