//! The LMT01's pulses, counted with no work for the core.

use core::convert::Infallible;

use embassy_stm32::Peri;
use embassy_stm32::gpio::Pull;
use embassy_stm32::peripherals::{PB4, TIM3};
use embassy_stm32::timer::input_capture::CapturePin;
use embassy_stm32::timer::low_level::{
    FilterValue, InputTISelection, SlaveMode, Timer, TriggerSource,
};
use embassy_stm32::timer::{Ch1, Channel};
use lmt01::PulseCounter;

/// TIM3 in external clock mode, clocked by the rising edges on D5.
pub struct EdgeCounter {
    timer: Timer<'static, TIM3>,
    /// Dropping it would disconnect the pin.
    _pin: CapturePin<'static, TIM3, Ch1>,
}

impl EdgeCounter {
    /// Starts counting.
    pub fn new(timer: Peri<'static, TIM3>, pin: Peri<'static, PB4>) -> Self {
        // Pulled down, so that a loose wire counts nothing.
        let pin = CapturePin::new(pin, Pull::Down);
        let timer = Timer::new(timer);
        timer.set_input_ti_selection(Channel::Ch1, InputTISelection::Normal);
        // Ignores glitches below 1 µs. The sensor's shortest phase is 4.3 µs.
        timer.set_input_capture_filter(Channel::Ch1, FilterValue::FDTS_DIV8_N8);
        timer.set_trigger_source(TriggerSource::TI1FP1);
        timer.set_slave_mode(SlaveMode::EXT_CLOCK_MODE);
        // From reset it has no prescaler and wraps after 65 535, as the driver needs.
        timer.start();
        Self { timer, _pin: pin }
    }
}

impl PulseCounter for EdgeCounter {
    type Error = Infallible;

    fn count(&mut self) -> Result<u16, Infallible> {
        Ok(self.timer.regs_core().cnt().read().cnt())
    }
}
