//! The same firmware on a real bq76930, with nothing wired but I2C.
//!
//! Linux cannot count the LMT01's pulses, so the FETs' temperature is not watched here.

use std::convert::Infallible;
use std::path::Path;

use anyhow::{Context, Result};
use bms_designs::tida_00449::{Board, CELLS, Config, Firmware};
use bms_examples::Session;
use bms_units::{CellSet, Instant, Millis, Temperature};
use bq769x0::blocking::{Monitor, probe};
use bq769x0::{CellMap, Chip, Fets};
use embedded_hal::delay::DelayNs;
use linux_embedded_hal::{Delay, I2cdev};

use crate::{describe_readings, describe_state};

pub fn run(device: &Path) -> Result<()> {
    let name = device.display();
    let mut bus = I2cdev::new(device).with_context(|| format!("cannot open the I2C bus {name}"))?;
    let interface = probe(&mut bus)
        .with_context(|| format!("no monitor on {name} (its button on TS1 boots it)"))?;
    let config = Config::REFERENCE
        .with_interface(interface)
        .with_protection(Config::PROTECTION)
        .with_cooled_fets(None);
    let mut firmware = Firmware::new(&config, bus, Unwired, Unwired)?;

    let session = Session::start()?;
    session.event(format_args!("found {interface:?}; the FETs' temperature is not watched"));
    let (mut state, mut error, mut reported) = (None, None, session.now());
    while !session.is_over() {
        if let Err(latest) = firmware.poll(session.now(), &mut Delay) {
            error = Some(latest);
        }
        let (decision, fets) = (firmware.decision(), firmware.fets());
        if state.replace((decision, fets)) != Some((decision, fets)) {
            session.event(describe_state(decision, fets));
        }
        if session.now().since(reported) >= Millis::from_secs(5) {
            reported = session.now();
            session.event(describe_readings(firmware.status(), firmware.current()));
            error.take().into_iter().for_each(|error| session.event(error));
        }
        Delay.delay_ms(2);
    }

    // The chip would go on conducting and balancing without us.
    let (bus, ..) = firmware.release();
    let mut monitor = Monitor::new(bus, interface, CellMap::standard(Chip::Bq76930, CELLS)?);
    let (opened, stopped) = (monitor.set_fets(Fets::OFF), monitor.set_balancing(CellSet::EMPTY));
    opened.and(stopped).context("the FETs or the balancing may still be on")?;
    session.event("FETs opened, balancing stopped");
    Ok(())
}

/// Stands for the pins and the UART that are not there.
struct Unwired;

impl Board for Unwired {
    fn alert(&mut self) -> bool {
        true
    }

    fn button(&mut self) -> bool {
        false
    }

    fn show(&mut self, _count: usize) {}

    fn fet_temperature(&mut self, _now: Instant) -> Option<Temperature> {
        None
    }
}

impl embedded_io::ErrorType for Unwired {
    type Error = Infallible;
}

impl embedded_io::Read for Unwired {
    fn read(&mut self, _buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(0)
    }
}

impl embedded_io::ReadReady for Unwired {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(false)
    }
}

impl embedded_io::Write for Unwired {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl embedded_io::WriteReady for Unwired {
    fn write_ready(&mut self) -> Result<bool, Infallible> {
        Ok(true)
    }
}
