//! A UART that is buffered by interrupt.

use cortex_m::singleton;
use defmt::unwrap;
use embassy_stm32::gpio::Pull;
use embassy_stm32::peripherals::{PA2, PA3, PC4, PC5, USART1, USART2};
use embassy_stm32::usart::{BufferedInterruptHandler, BufferedUart, Config, Error};
use embassy_stm32::{Peri, bind_interrupts, pac};
use embedded_io::{ErrorType, Read, ReadReady, Write, WriteReady};

bind_interrupts!(struct ChainInterrupt { USART1 => BufferedInterruptHandler<USART1>; });
bind_interrupts!(struct HostInterrupt { USART2 => BufferedInterruptHandler<USART2>; });

/// Holds the whole answer of a long chain: the cells of one monitor take 38 bytes.
const CHAIN_BUFFER: usize = 4096;
const FRAME_BUFFER: usize = 64;

/// The HAL's buffered UART, plus a `read` that blocks and [`WriteReady`].
pub struct Serial {
    uart: BufferedUart<'static>,
    registers: pac::usart::Usart,
}

impl Serial {
    /// The ST-LINK's virtual COM port, 8N1.
    pub fn st_link(
        usart: Peri<'static, USART2>,
        tx: Peri<'static, PA2>,
        rx: Peri<'static, PA3>,
        baud: u32,
    ) -> Self {
        let sent = unwrap!(singleton!(: [u8; FRAME_BUFFER] = [0; FRAME_BUFFER]));
        let received = unwrap!(singleton!(: [u8; FRAME_BUFFER] = [0; FRAME_BUFFER]));
        let uart = BufferedUart::new(usart, rx, tx, sent, received, HostInterrupt, config(baud));
        Self { uart: unwrap!(uart), registers: pac::USART2 }
    }

    pub(crate) fn chain(
        usart: Peri<'static, USART1>,
        tx: Peri<'static, PC4>,
        rx: Peri<'static, PC5>,
    ) -> Self {
        let sent = unwrap!(singleton!(: [u8; FRAME_BUFFER] = [0; FRAME_BUFFER]));
        let received = unwrap!(singleton!(: [u8; CHAIN_BUFFER] = [0; CHAIN_BUFFER]));
        let config = config(1_000_000);
        let uart = BufferedUart::new(usart, rx, tx, sent, received, ChainInterrupt, config);
        Self { uart: unwrap!(uart), registers: pac::USART1 }
    }
}

fn config(baud: u32) -> Config {
    let mut config = Config::default();
    config.baudrate = baud;
    config.rx_pull = Pull::Up;
    config
}

impl ErrorType for Serial {
    type Error = Error;
}

impl Read for Serial {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        // The HAL would return 0 for "nothing yet", which to a caller is the end of the stream.
        while !buffer.is_empty() && !self.read_ready()? {}
        self.uart.read(buffer)
    }
}

impl ReadReady for Serial {
    fn read_ready(&mut self) -> Result<bool, Error> {
        self.uart.read_ready()
    }
}

impl Write for Serial {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.uart.write(bytes)
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.uart.flush()
    }
}

impl WriteReady for Serial {
    fn write_ready(&mut self) -> Result<bool, Error> {
        // The interrupt fills the FIFO from the buffer, so room in the one means room in the other.
        Ok(self.registers.isr().read().txe())
    }
}
